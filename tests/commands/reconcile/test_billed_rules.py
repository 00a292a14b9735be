"""Reconciling billed rules, and the lines whose window or month lacks days."""

from decimal import Decimal

import pytest

import vigente
from support.tolls import Tolls, rows


def fee(name, per, value):
    return f"  - {{rule: {name}, title: Fee, per: [{per}], unit: EUR, billed: true, value: '{value}'}}\n"


LEVY = fee("levy", "fleet, month", "10% * sum(toll for truck, period)")
STREAK = fee("streak", "truck, period", "50% * sum(toll for last 3 periods)")


@pytest.fixture
def tolls(tmp_path):
    """Truck A of RED drives 1 km in each of February's 696 hours."""
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-02-29", A=1)
    return tolls


def reconcile(tolls, fees, *lines):
    tolls.draft("provisions:\n" + fees)
    (file := tolls.folder / "stated.csv").write_text("\n".join(lines) + "\n")
    return vigente.reconcile(tolls.data, statement=file, **tolls.options)


@pytest.mark.parametrize(
    "lines",
    [
        ("fleet,month,toll_eur,levy_eur,rent_eur,total_eur", "RED,2024-02,696,70.60,29,795.60"),
        ("fleet,month,toll_eur,levy_eur", "RED,2024-02,696,70.60"),
        ("fleet,month,total_eur", "RED,2024-02,795.60"),
        ("fleet,day,levy_eur", "RED,2024-02-29,70.60"),
        ("truck,month,rent_eur", "A,2024-02,30"),
    ],
)
def test_one_euro_too_much_is_found_once(tolls, lines):
    result = reconcile(tolls, LEVY + fee("rent", "truck, month", "count(for day) * 1 EUR"), *lines)
    assert result.compared == 1
    assert rows(result, "disputes", "difference_eur") == [(1,)]


def test_a_fee_is_charged_beside_the_amount_that_it_reads(tolls):
    result = reconcile(tolls, LEVY, "fleet,month,toll_eur,levy_eur", "RED,2024-02,700,70.60")
    assert rows(result, "disputes", "difference_eur") == [(5,)]


def test_a_period_whose_window_lacks_days_is_not_checked(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=1)
    lines = (f"A,2024-02-01T{hour:02}:00,60,{9 if hour < 3 else 1.5}" for hour in range(24))
    result = reconcile(tolls, STREAK, "truck,start,minutes,streak_eur", *lines)
    assert (result.compared, rows(result, "disputes", "difference_eur")) == (22, [(7.5,)])
    assert result.not_checked[0].startswith("2 lines, for 2024-02-01T00:00+00:00 to 2024-02-01T01:00+00:00")
    assert "needs trips for 2024-01-31" in result.not_checked[0]


@pytest.mark.parametrize(("fees", "total"), [(LEVY, "765.60"), (STREAK, "1740")])
def test_a_month_that_lacks_days_is_not_checked(tolls, fees, total):
    tolls.trips("2024-01-30", "2024-02-29", A=1)
    result = reconcile(tolls, fees, "fleet,month,total_eur", "RED,2024-01,1", f"RED,2024-02,{total}")
    assert (result.compared, result.findings) == (1, 0)
    assert result.not_checked[0].startswith("1 line, for 2024-01: ")


def test_a_month_that_the_run_does_not_finish_is_not_checked(tolls):
    tolls.trips("2024-02-01", "2024-03-02", A=1)
    result = reconcile(tolls, LEVY, "fleet,month,levy_eur", "RED,2024-02,69.60", "RED,2024-03,74.30")
    assert (result.compared, result.findings) == (1, 0)
    assert result.not_checked[0].startswith("1 line, for 2024-03: we have not booked levy")


def test_a_statement_with_no_line_to_check_does_not_pass(tolls):
    tolls.trips("2024-02-28", "2024-02-29", A=1)
    with pytest.raises(vigente.VigenteError, match="no line of the statement can be checked"):
        reconcile(tolls, LEVY, "fleet,month,levy_eur", "RED,2024-02,69.60")


def test_a_published_value_whose_window_lacks_days_is_not_checked(tolls):
    """Two hours of 1 km give 2 EUR, but the first hour needs the day before. A later act splits the run."""
    book = tolls.folder / "rules" / "rulebook.yaml"
    table = "  rates: {shape: published, time: period, columns: {rate: {}}}\noutputs:"
    book.write_text(book.read_text().replace("outputs:", table))
    (tolls.folder / "rules" / "acts" / "rates.yaml").write_text(
        "act: rates\nadopted: 2023-02-01\nprovisions:\n"
        "  - {rule: flow, title: Flow, per: [period], unit: EUR, value: sum(toll for truck)}\n"
        "  - {rule: rate, title: Rate, per: [period], unit: EUR, value: sum(flow for last 2 periods)}\n"
        "  - {rule: other, title: Other, from: 2024-02-02, value: '1'}\n"
    )
    stated = ("2024-02-01T00:00,60,2", "2024-02-01T01:00,60,2", "2024-02-02T00:00,60,3")
    tolls.table("rates", "start,minutes,rate_eur", *stated)
    result = vigente.reconcile(tolls.data, rules=tolls.options["rules"])
    assert rows(result, "summary", "agree", "differ", "not_computed") == [("1", "1", "1")]
    assert "needs trips for 2024-01-31" in result.not_checked[0]


def test_a_total_under_another_name_adds_up_with_a_fee(tolls):
    book = tolls.folder / "rules" / "rulebook.yaml"
    text = book.read_text().replace("[fleet, toll]", "[fleet, toll, tax, net]")
    book.write_text(text.replace("columns: [toll]", "columns: [toll, tax, {total: net}]"))
    with (tolls.folder / "rules" / "acts" / "base.yaml").open("a") as act:
        act.write("  - {rule: tax, title: Tax, per: [truck, period], unit: EUR, value: 1 EUR}\n")
        act.write("  - {rule: net, title: Net, per: [truck, period], unit: EUR, value: toll + tax}\n")
    result = reconcile(tolls, LEVY, "fleet,month,toll_eur,levy_eur,total_eur", "RED,2024-02,696,70.6,1462.6")
    assert rows(result, "disputes", "difference_eur") == [(1,)]
    assert not result.diagnostics
    assert vigente.diff(tolls.data, **tolls.options).change == Decimal("69.6")


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("fleet,month,fee,amount_eur", "RED,"),
        ("fleet,month,fee,total_eur", "RED,"),
        ("month,fee,amount_eur", ""),
    ],
)
def test_an_invoice_with_a_row_for_each_fee(tolls, header, key):
    fees = ("toll,696", "Levy,70.60", "Stamp duty,2")
    result = reconcile(tolls, LEVY, header, *(f"{key}2024-02,{each}" for each in fees))
    assert (result.compared, rows(result, "disputes", "difference_eur")) == (1, [(1,)])
    assert result.not_checked[0].startswith("stamp_duty_eur, 2.00 in all")


def test_a_fee_that_is_named_twice_is_a_repeated_line(tolls):
    fees = (f"RED,2024-02,{each},X1,1" for each in ("toll,696", "levy,69.60", "levy,69.60"))
    result = reconcile(tolls, LEVY, "fleet,month,fee,amount_eur,invoice,vat_eur", *fees)
    found = rows(result, "disputes", "statement_row", "finding", "difference_eur")
    assert found == [("4", "repeated in the statement", Decimal("69.60"))]
    assert any(line.startswith("vat_eur, 3") for line in result.not_checked)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("fleet,month,fee,amount_eur,total_eur", "RED,2024-02,toll,696,800"), "needs one column"),
        (("fleet,month,fee,amount_eur", "RED,2024-02,toll,696", "RED,2024-02,,5"), "has no fee"),
    ],
)
def test_fee_rows_that_are_unclear_are_refused(tolls, lines, words):
    with pytest.raises(vigente.VigenteError, match=words):
        reconcile(tolls, LEVY, *lines)


def test_the_page_says_that_our_sums_are_for_part_of_a_month(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=1)
    result = reconcile(
        tolls, fee("rent", "truck, period", "1 EUR"), "fleet,month,toll_eur", "RED,2024-02,696"
    )
    assert "which is not whole months" in result.html()


def test_a_month_is_checked_if_its_members_end_with_the_run(tolls):
    """The fleet's only truck drives for 48 hours, so its levy of 4.80 is booked on 2 February."""
    tolls.trucks("A,RED,n,false,,2024-02-02")
    tolls.trips("2024-02-01", "2024-02-02", A=1)
    result = reconcile(tolls, LEVY, "fleet,month,levy_eur", "RED,2024-02,5.00")
    assert rows(result, "disputes", "difference_eur") == [(Decimal("0.20"),)]
    assert not tolls.run().diagnostics
