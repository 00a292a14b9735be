"""Each statement is worked out here by hand, from the toll of 1 EUR/km and the fault that it is given."""

import csv
import hashlib
import importlib
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

import openpyxl
import pytest

import vigente
from support.tolls import RULEBOOK, Tolls
from vigente.diagnostics import VigenteError

HOURS = [datetime(2024, 1, 31) + timedelta(hours=count) for count in range(48)]
LAW = """
provisions:
  - {rule: rate, title: The price of a km, unit: EUR/km, cite: art. 7, quote: Each km costs <b>a euro</b>., value: 1 EUR/km}
  - {rule: toll, value: 'round(distance * rate, 0.01 EUR)'}
  - {rule: toll, from: 2024-02-01, when: distance > 40 km, value: earlier + 3 EUR}
"""  # noqa: E501


def km(truck, at):
    return Decimal(Random(f"{truck}{at.day}{at.hour}").randint(1000, 60000)) / 1000


def toll(distance, at, rate="1", limit=40, rounding="ROUND_HALF_UP"):
    extra = 3 if at.month == 2 and distance > limit else 0
    return (distance * Decimal(rate)).quantize(Decimal("0.01"), rounding) + extra


def ours(truck, at):
    return toll(km(truck, at), at)


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    payments = "payments: {counterparty: the agency, member: the fleet, positive: paid}\n"
    (tmp_path / "rules" / "rulebook.yaml").write_text(RULEBOOK + payments)
    tolls.trucks("A,RED,north,false,2024-01-01,2024-12-31", "B,RED,south,false,,", "C,BLUE,north,false,,")
    tolls.trips("2024-01-31", "2024-02-01", **{name: lambda at, name=name: km(name, at) for name in "ABC"})
    tolls.draft(LAW)
    return tolls


def bill(tolls, cells, columns="toll_eur"):
    rows = (f"{truck},{at:%Y-%m-%dT%H:%M},60,{cells(truck, at)}" for truck in "ABC" for at in HOURS)
    (path := tolls.folder / "bill.csv").write_text("\n".join([f"truck,start,minutes,{columns}", *rows]))
    return path


def diagnosed(tolls, path, **options):
    out = tolls.folder / "out"
    result = vigente.reconcile(tolls.data, statement=path, diagnose=True, out=out, **tolls.options, **options)
    with (out / "diagnosis.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(int(row["lines"]) for row in rows) == result.findings
    assert rows[-1]["hypothesis"] == "not explained"
    return rows


def left_after(tolls, cli, monkeypatch, path, rows):
    """Run `reconcile` again with the options that the diagnosis gives, and return its status."""
    monkeypatch.chdir(tolls.folder / "out")
    options = [word for row in rows for word in row["reproduce"].split()[1:]]
    law = ["--rules", tolls.folder / "rules", "--with", tolls.folder / "draft.yaml"]
    statement = [] if "--statement" in options else ["--statement", path]
    return cli("reconcile", tolls.data, *law, *statement, *options).status


@pytest.mark.parametrize(
    ("theirs", "words"),
    [
        (lambda t, at: toll(km(t, at), at, "1.0375"), "rate is 1.0375 EUR/km, not 1 EUR/km"),
        (
            lambda t, at: toll(km(t, at), at, "1" if t == "B" else "0.8"),
            "rate is 0.8 EUR/km, not 1 EUR/km, for each truck whose region is north",
        ),
        (lambda t, at: toll(km(t, at), at, limit=30), "toll uses 30 km in place of 40 km"),
        (lambda t, at: toll(km(t, at), at, rounding="ROUND_FLOOR"), "toll rounds by floor, not half_away"),
        (lambda t, at: toll(km(t, at), at, limit=99), "the law in force from 2024-01-01 to 2024-01-31"),
        (lambda t, at: ours(t, at) * (-1 if t == "C" else 1), "the sign of toll reversed, for C"),
    ],
)
def test_a_fault_is_named_and_its_file_reproduces_it(tolls, cli, monkeypatch, theirs, words):
    found, rest = rows = diagnosed(tolls, path := bill(tolls, theirs))
    gaps = [theirs(truck, at) - ours(truck, at) for truck in "ABC" for at in HOURS]
    assert words in found["hypothesis"]
    assert (int(found["lines"]), Decimal(found["explained_eur"])) == (sum(map(bool, gaps)), sum(gaps))
    assert (rest["lines"], rest["explained_eur"]) == ("0", "0.00")
    assert left_after(tolls, cli, monkeypatch, path, rows) == 0


def test_it_goes_on_with_what_is_left(tolls, cli, monkeypatch):
    def cells(truck, at):
        distance = km(truck, at) + (Decimal("2.3456") if (truck, at.hour) == ("B", 5) else 0)
        return f"{distance},{toll(distance, at, '1.2')}"

    rows = diagnosed(tolls, path := bill(tolls, cells, "distance_km,toll_eur"))
    assert [(row["hypothesis"][:17], row["lines"]) for row in rows] == [
        ("rate is 1.2 EUR/k", "142"),
        ("other readings of", "2"),
        ("not explained", "0"),
    ]
    assert left_after(tolls, cli, monkeypatch, path, rows) == 0


def test_a_register_value_is_named_and_an_equal_constant_is_no_second_row(tolls, cli, monkeypatch):
    tolls.draft(
        LAW.replace("value: 1 EUR/km", 'per: [truck], value: if region = "north" then 1 EUR/km else 2 EUR/km')
    )
    path = bill(tolls, lambda truck, at: toll(km(truck, at), at, "1" if truck == "C" else "2"))
    found, _ = rows = diagnosed(tolls, path)
    assert found["hypothesis"].startswith("A has region south in trucks, not north")
    assert (tolls.folder / "out" / found["file"]).read_text().splitlines()[
        1
    ] == "A,2024-01-01,2024-12-31,RED,south,false"
    assert left_after(tolls, cli, monkeypatch, path, rows) == 0


def test_one_or_two_lines_that_a_rate_would_fit_are_not_explained(tolls):
    path = bill(tolls, lambda t, at: toll(km(t, at), at, "1.5" if (t, at.hour) == ("A", 3) else "1"))
    assert [row["lines"] for row in diagnosed(tolls, path)] == ["2"]


@pytest.mark.parametrize("keys", ["fleet,month", "truck,month", "month"])
def test_an_invoice_of_monthly_totals(tolls, keys):
    totals = {}
    for truck, at in ((truck, at) for truck in "ABC" for at in HOURS):
        names = {"truck": truck, "fleet": "BLUE" if truck == "C" else "RED", "month": f"{at:%Y-%m}"}
        key = ",".join(names[name] for name in keys.split(","))
        totals[key] = totals.get(key, 0) + toll(km(truck, at), at, "1.15")
    lines = [f"{keys},toll_eur", *(f"{key},{total}" for key, total in totals.items())]
    (path := tolls.folder / "invoice.csv").write_text("\n".join(lines))
    found, _ = diagnosed(tolls, path)
    assert (found["hypothesis"], int(found["lines"])) == ("rate is 1.15 EUR/km, not 1 EUR/km", len(totals))
    page = (tolls.folder / "out" / "dispute.html").read_text()
    assert "the largest in that sum" in page
    assert "Each km costs &lt;b&gt;a euro" in page


def test_a_stored_run_gives_the_claim_with_what_is_in_our_favour_apart(tolls):
    errors = {("A", HOURS[1]): 10, ("A", HOURS[2]): -4, ("B", HOURS[3]): Decimal("0.50")}
    path = bill(tolls, lambda truck, at: ours(truck, at) + errors.get((truck, at), 0))
    tolls.run(out=tolls.folder / "run")
    result = vigente.reconcile(tolls.folder / "run", statement=path, out=(out := tolls.folder / "out"))
    assert result.claim[:3] == (
        "To put the statement right, the agency pays the fleet 6.50 EUR.",
        "On 2 lines the statement is out by 10.50 EUR in favour of the agency.",
        "On 1 line the statement is out by 4.00 EUR in favour of the fleet.",
    )
    subtotals = result.frame("subtotals").select(
        "truck", "computed_eur", "against_us_eur", "in_our_favour_eur"
    )
    sums = [sum(ours(truck, at) for at in HOURS) for truck in "ABC"]
    assert subtotals.rows() == [("A", sums[0], 10, -4), ("B", sums[1], 0.5, 0), ("C", sums[2], 0, 0)]
    book = openpyxl.load_workbook(out / "reconciliation.xlsx")
    assert (book["lines to dispute"].max_row, book["lines in our favour"].max_row) == (3, 2)
    assert result.claim[0] in [row[0] for row in book["summary"].values]
    assert ("statement", "bill.csv", hashlib.sha256(path.read_bytes()).hexdigest()) in [
        row[:3] for row in book["inputs"].values
    ]
    page = (out / "dispute.html").read_text()
    assert result.claim[0] in page
    assert "row 3 of the statement" in page
    assert str(tolls.folder) not in page


def test_blocks_of_members_give_the_same_tables(tolls, monkeypatch):
    path = bill(tolls, lambda truck, at: ours(truck, at) + (at.hour == 4))
    path.write_text(path.read_text() + "\nZ,2024-01-31T00:00,60,5.00")
    whole = vigente.reconcile(tolls.data, statement=path, **tolls.options)
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 48)
    parts = vigente.reconcile(tolls.data, statement=path, **tolls.options)
    assert (parts.compared, parts.findings) == (145, 7)
    assert all(parts.frame(name).equals(whole.frame(name)) for name in whole.tables)


def test_a_long_statement_is_screened_on_its_worst_day(tolls, monkeypatch):
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.fitting.SAMPLE_LINES", 30)
    found, _ = diagnosed(tolls, bill(tolls, lambda truck, at: toll(km(truck, at), at, "0.93")))
    assert (found["hypothesis"], found["lines"]) == ("rate is 0.93 EUR/km, not 1 EUR/km", "144")


def test_a_diagnosis_needs_a_statement(tolls):
    with pytest.raises(VigenteError, match="needs a statement"):
        vigente.reconcile(tolls.data, diagnose=True, **tolls.options)


@pytest.mark.parametrize(
    ("fault", "seed"),
    [("act_left_out", 1), ("shift", 0), ("thousandfold", 0), ("thousandfold", 1), ("noise", 0)],
)
@pytest.mark.thorough(keep=2)
def test_some_of_the_benchmarks_statements(tmp_path, cli, monkeypatch, fault, seed):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    planted = importlib.import_module("diagnoses")
    case = planted.plant(planted.HAULAGE, [getattr(planted, fault)], seed, tmp_path)
    result = planted.diagnosed(case)
    assert planted.is_right(case, result)
    result.write(tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    for options in result.frame("diagnosis")["reproduce"].drop_nulls():
        data = [tmp_path / "tolls", "--rules", planted.HAULAGE.options["rules"]]
        statement = [] if "--statement" in options else ["--statement", case.folder / "statement.csv"]
        assert cli("reconcile", *data, *statement, *options.split()[1:]).status == 0


def test_a_value_close_to_the_first_one_tried_is_one_reason(tolls):
    tolls.draft(LAW.replace("distance * rate", "(distance - 0.2 km) * rate"))
    found, _ = diagnosed(tolls, bill(tolls, lambda t, at: ours_less(t, at, "0.237")))
    assert (found["hypothesis"], found["lines"]) == ("toll uses 0.237 km in place of 0.2 km", "144")


def ours_less(truck, at, free):
    surcharge = 3 if at.month == 2 and km(truck, at) > 40 else 0
    return toll(km(truck, at) - Decimal(free), at, limit=99) + surcharge


def test_a_second_fault_in_one_rule_cites_the_law_and_not_the_first_draft(tolls):
    rows = diagnosed(tolls, bill(tolls, lambda t, at: toll(km(t, at), at, limit=30, rounding="ROUND_FLOOR")))
    assert [bool(row["article"]) for row in rows] == [True, True, False]
    assert not any("diagnosis" in row["article"] for row in rows)


def test_a_rule_that_sums_a_column_of_its_own_name_does_not_stop_the_search(tolls):
    tolls.table("closures", "start,minutes,detour_km", *(f"{at:%Y-%m-%dT%H:%M},60,2" for at in HOURS))
    tolls.draft(
        "inputs: {closures: {shape: rows, time: period, columns: {detour: {unit: km, over_time: adds}}}}\n"
        "provisions:\n"
        "  - {rule: detour, title: Detour, per: [period], unit: km, value: 1.5 * sum(detour for closures)}\n"
        "  - {rule: toll, value: 'round((distance + detour) * 1 EUR/km, 0.01 EUR)'}\n"
    )
    path = bill(tolls, lambda t, at: toll(km(t, at) + (3 if t == "B" else 4), at, limit=99))
    assert sum(Decimal(row["explained_eur"]) for row in diagnosed(tolls, path)) == 96


def test_the_page_names_missing_and_extra_lines_and_days_that_we_lack(tolls):
    header, _, _, *rows = bill(tolls, ours).read_text().splitlines()
    (path := tolls.folder / "bill.csv").write_text(
        "\n".join([header, *rows, rows[0], "A,2024-02-02T00:00,60,9"])
    )
    diagnosed(tolls, path)
    page = (tolls.folder / "out" / "dispute.html").read_text()
    assert "1 line is not in our lines. 2 lines are not in the statement. 1 line is repeated" in page
    assert "Our figures cover only 2024-01-31 to 2024-02-01" in page


def test_monthly_totals_that_curve_are_solved_after_an_overshoot(tolls):
    tolls.draft(
        "provisions: [{rule: toll, value: 'round(max(distance - 55 km, 0 km) * 9 EUR/km, 0.01 EUR)'}]"
    )
    totals = {"2024-01": 0, "2024-02": 0}
    for truck, at in ((truck, at) for truck in "ABC" for at in HOURS):
        totals[f"{at:%Y-%m}"] += toll(max(km(truck, at) - Decimal("50.3"), Decimal(0)), at, "9", limit=99)
    lines = ["month,toll_eur", *(f"{month},{total}" for month, total in totals.items())]
    (path := tolls.folder / "invoice.csv").write_text("\n".join(lines))
    assert diagnosed(tolls, path)[0]["hypothesis"] == "toll uses 50.3 km in place of 55 km"


@pytest.fixture
def in_parts(monkeypatch):
    """The search sees one of the two days, and validation a truck at a time."""
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.validation.SEARCHED_LINES", 72)
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.corrections.EDITED_ROWS", 40)
    monkeypatch.setattr("vigente.runtime.spool.BLOCK_ROWS", 40)


def test_what_is_found_on_some_days_counts_for_all(tolls, in_parts):
    found, _ = diagnosed(tolls, bill(tolls, lambda truck, at: toll(km(truck, at), at, "0.93")))
    assert (found["hypothesis"], found["lines"]) == ("rate is 0.93 EUR/km, not 1 EUR/km", "144")


def test_what_holds_only_on_the_days_searched_is_no_reason(tolls, in_parts):
    path = bill(tolls, lambda truck, at: toll(km(truck, at), at, "0.93" if at.month == 1 else "1"))
    assert [(row["hypothesis"], row["lines"]) for row in diagnosed(tolls, path)] == [("not explained", "72")]


@pytest.mark.parametrize(("overcharged", "reason"), [("ABC", "rate is 0.93 EUR/km"), ("A", "not explained")])
def test_what_is_found_for_some_members_is_checked_for_all(tolls, in_parts, monkeypatch, overcharged, reason):
    """A day has 72 lines, so two of the three trucks are searched. A's own rate ends with January."""
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.validation.SEARCHED_LINES", 48)

    def cells(truck, at):
        other = truck in overcharged and (overcharged == "ABC" or at.month == 1)
        return toll(km(truck, at), at, "0.93" if other else "1")

    first = diagnosed(tolls, bill(tolls, cells))[0]
    assert (first["hypothesis"].split(",")[0], first["lines"]) == (reason, "144" if overcharged[1:] else "24")


def test_readings_are_taken_from_all_of_a_long_statement(tolls, in_parts, cli, monkeypatch):
    def cells(truck, at):
        distance = km(truck, at) + (Decimal("2.0005") if at.hour == ord(truck) % 24 != 18 else 0)
        return f"{distance},{toll(distance, at)}"

    found, _ = rows = diagnosed(tolls, path := bill(tolls, cells, "distance_km,toll_eur"))
    assert (found["hypothesis"].split(":")[0], found["lines"]) == ("other readings of distance", "4")
    assert left_after(tolls, cli, monkeypatch, path, rows) == 0


def test_a_long_statement_may_differ_only_on_days_that_we_lack(tolls, in_parts):
    path = bill(tolls, ours)
    path.write_text(path.read_text() + "\nA,2024-02-02T00:00,60,5.00\nZ,2024-02-02T00:00,60,1.00")
    assert [(row["lines"], row["explained_eur"]) for row in diagnosed(tolls, path)] == [("2", "6.00")]
