from datetime import datetime, timedelta
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vigente.commands.reconcile.api import reconcile
from vigente.commands.reconcile.split import split_differences
from vigente.diagnostics import VigenteError

CAUSES = ["volume_eur", "price_eur", "rounding_eur", "missing_line_eur"]


def statement(day, columns="imbalance_mwh,total_eur", usual="2,100.00", changed=None, minutes=15):
    """`changed` gives some lines other cells; a list repeats the line, or leaves it out."""
    first, lines = datetime.fromisoformat("2025-01-02T00:00+01:00"), [f"unit,start,minutes,{columns}"]
    for count in range(24 * 60 // minutes):
        cells, start = (changed or {}).get(count, usual), first + timedelta(minutes=minutes * count)
        lines += [
            f"=1+1,{start.isoformat()},{minutes},{c}" for c in ([cells] if isinstance(cells, str) else cells)
        ]
    path = day.parent / "bill.csv"
    path.write_text("\n".join(lines) + "\n")
    return path


def split_of(result):
    return [[float(cell) for cell in row] for row in result.frame("disputes").select(CAUSES).rows()]


def test_a_statement_that_agrees_is_no_finding(day, cli):
    status, out, _ = cli("reconcile", day, "--statement", statement(day))
    assert status == 0
    assert "0 of the 96 compared differ" in out


def test_each_difference_is_split_and_the_parts_add_up(day):
    changed = {
        0: "3,150.00",
        1: "2,110.00",
        2: "2,100.01",
        3: [],
        4: "3,165.00",
        5: ["2,100.00"] * 2,
        6: "2,",
    }
    result = reconcile(day, statement=statement(day, changed=changed))
    assert split_of(result) == [
        [50, 0, 0, 0],
        [0, 10, 0, 0],
        [0, 0, 0.01, 0],
        [0, 0, 0, -100],
        [50, 15, 0, 0],
        [0, 0, 0, 100],
        [0, 0, 0, -100],
    ]
    assert result.frame("disputes")["statement_row"].to_list() == [2, 3, 4, None, 5, 7, 8]
    total = result.frame("summary").row(-1, named=True)
    assert (total["stated_eur"], total["computed_eur"]) == (Decimal("9625.01"), 9600)
    assert total["difference_eur"] == sum(total[cause] for cause in CAUSES) == Decimal("25.01")


def test_a_tolerance_forgives_a_line_but_leaves_it_in_the_totals(day):
    path = statement(day, changed={0: "2,100.01", 1: "2,100.02", 2: "2.001,100.00"})
    assert reconcile(day, statement=path, tolerance="0.01").findings == 2
    result = reconcile(day, statement=path, tolerance=[Decimal("0.02"), "1 kWh"])
    assert (result.findings, result.frame("summary")["difference_eur"][-1]) == (0, Decimal("0.03"))


def test_a_total_and_its_fees_are_not_counted_twice(day):
    columns = "imbalance_mwh,imbalance_fee_eur,total_eur"
    path = statement(day, columns, "2,100.00,100.00", {0: "2,110.00,110.00"})
    assert split_of(reconcile(day, statement=path)) == [[0, 10, 0, 0]]


@pytest.mark.thorough
def test_hourly_lines_meet_the_sum_of_our_quarters(day):
    result = reconcile(day, statement=statement(day, usual="8,400.00", changed={1: "9,450.00"}, minutes=60))
    assert (result.compared, split_of(result)) == (24, [[50, 0, 0, 0]])


def test_with_no_volume_stated_no_cause_is_guessed(day):
    result = reconcile(day, statement=statement(day, "total_eur", "100.00", {0: "150.00"}))
    assert result.frame("disputes").select("volume_eur", "price_eur", "unsplit_eur").rows() == [(0, 0, 50)]


def test_meter_readings_alone_are_checked_against_the_inputs(day):
    result = reconcile(day, statement=statement(day, "metered_mwh", "12", {7: "12.5", 8: []}))
    assert result.frame("disputes")["finding"].to_list() == ["metered apart", "not in the statement"]
    assert any("total_eur: not in the statement" in words for words in result.not_checked)


def test_a_charge_that_the_rulebook_lacks_is_listed_as_not_checked(day):
    result = reconcile(day, statement=statement(day, "total_eur,metering_fee_eur", "100.00,0.50"))
    assert result.findings == 0
    assert result.not_checked[0].startswith("metering_fee_eur, 48.00 in all")


def test_the_folder_has_real_numbers_and_no_formulas(day, cli, tmp_path):
    out, path = tmp_path / "out", statement(day, changed={0: "3,165.00"})
    assert cli("reconcile", day, "--statement", path, "--out", out).status == 1
    assert (
        (out / "disputes.csv").read_text().splitlines()[1].startswith("'=1+1,2025-01-02T00:00:00+01:00,15,2,")
    )
    book = openpyxl.load_workbook(out / "reconciliation.xlsx")
    assert book.sheetnames == [
        "summary",
        "lines to dispute",
        "lines in our favour",
        "subtotals",
        "differences",
        "rules and assumptions",
        "inputs",
    ]
    line = {header.value: cell for header, cell in zip(*book["lines in our favour"][1:2], strict=True)}
    assert (line["unit"].value, line["unit"].data_type, line["price_eur"].value) == ("=1+1", "s", 15)
    assert "output-exists" in cli("reconcile", day, "--statement", path, "--out", out).err


@pytest.mark.parametrize(
    ("lines", "options", "code"),
    [
        ("unit,start,minutes,total_eur\nU,2024-01-02T00:00+01:00,15,1.00", {}, "nothing-to-reconcile"),
        ("unit,start,minutes,importo_eur\nU,2025-01-02T00:00+01:00,15,1.00", {}, "nothing-to-reconcile"),
        ("", {}, "unreadable-file"),
        ("unit,start,minutes,total_eur\nU,2025-01-02T00:07+01:00,15,1.00", {}, "bad-period"),
        (
            "unit,start,minutes,total_eur\nU,2025-01-02T00:00+01:00,15,1.00",
            {"tolerance": "0,01"},
            "bad-option",
        ),
    ],
)
def test_what_cannot_be_compared_is_refused(day, lines, options, code):
    (day.parent / "bill.csv").write_text(lines + "\n")
    with pytest.raises(VigenteError) as caught:
        reconcile(day, statement=day.parent / "bill.csv", **options)
    assert caught.value.diagnostics[0].code == code


def test_a_unit_that_we_do_not_have_is_a_missing_line(day):
    (day.parent / "bill.csv").write_text("unit,start,minutes,total_eur\nU,2025-01-02T00:00+01:00,15,1.00\n")
    result = reconcile(day, statement=day.parent / "bill.csv")
    assert split_of(result) == [[0, 0, 0, 1]]
    assert any("our lines for =1+1" in words for words in result.not_checked)


def test_a_misspelt_member_is_pointed_out(day):
    def warnings(path):
        return [
            each.hint for each in reconcile(day, statement=path).diagnostics if each.code == "unknown-member"
        ]

    path = statement(day)
    assert warnings(path) == []
    path.write_text(path.read_text().replace("=1+1", "=1+1.", 1))
    assert warnings(path) == ["did you mean =1+1?"]


figures = st.none() | st.integers(-(10**12), 10**12) | st.integers(-3, 3)


def split(stated, theirs, computed, ours, limit):
    line = {"stated": stated, "theirs": theirs, "computed": computed, "ours": ours, "rounding_limit": limit}
    return split_differences(pl.DataFrame([line], dict.fromkeys(line, pl.Int128))).row(0)[3:]


@given(figures, figures, figures, figures, st.integers(1, 12))
def test_the_parts_always_add_up(stated, theirs, computed, ours, noise):
    assert sum(split(stated, theirs, computed, ours, noise)) == (stated or 0) - (computed or 0)


@given(st.integers(-(10**6), 10**6), st.integers(-(10**5), 10**5), st.integers(-(10**5), 10**5))
def test_one_price_on_both_sides_is_never_called_a_difference_in_price(price, theirs, ours):
    stated, computed = ((price * volume + 5000) // 10_000 for volume in (theirs, ours))
    _, by_price, rounding, *others = split(stated, theirs, computed, ours, 1)
    assert (by_price, *others) == (0, 0, 0)
    assert abs(rounding) <= 1


def test_terna_s_own_layout_is_compared_by_its_energies(day):
    header = "CODICE RUC;DATA RIFERIMENTO CORRISPETTIVO;MO [MWh];PV [MWh];SBILANCIAMENTO FISICO [MWh]"
    figures = ["48,5;40;8,5", *["48;40;8"] * 23]
    lines = [f"=1+1;02/01/2025 {hour:02}:00:00;{cells}" for hour, cells in enumerate(figures)]
    (day.parent / "terna.csv").write_text("\n".join(["Title", "Subtitle", header, *lines]) + "\n")
    disputes = reconcile(day, statement=day.parent / "terna.csv").frame("disputes")
    assert disputes.select("finding", "stated_metered_mwh", "computed_metered_mwh").rows() == [
        ("imbalance, metered apart", Decimal("48.5"), 48)
    ]
