"""Columns that only one side has, and columns that do not add up, on the day of the fixture `small`."""

from decimal import Decimal
from pathlib import Path

import pytest

import vigente
from vigente import diff

FEE = "{rule: meter_fee, title: Fee, per: [unit, period], unit: EUR, value: -0.25 EUR}"
TOTAL = "{rule: total, value: earlier + meter_fee}"
HOURS = "{rule: settlement_period, value: 60 min}"


@pytest.fixture
def with_fee(team, write):
    """Gives `team` a fee of 0.25 on each of the 96 lines, and these columns."""

    def add(columns="imbalance_fee, meter_fee, total", by="brp"):
        team("fee", FEE, TOTAL)
        write(
            "team/rulebook.yaml",
            "format: 1",
            "extends: it-imbalance",
            "published_under: it-imbalance",
            "outputs:",
            f"  lines: {{needs: [positions], per: [unit, period], columns: [{by}, {columns}]}}",
            f"  statement: {{sums: lines, by: [{by}, month], columns: [{columns}]}}",
        )

    return add


def by_column(result):
    return {name: tuple(map(str, sums)) for name, *sums in result.table("totals_by_column").values}


@pytest.mark.parametrize("columns", ["meter_fee, total", "total, meter_fee"])
@pytest.mark.parametrize("base", [None, "billed"])
@pytest.mark.thorough(keep=2)
def test_a_new_fee_is_zero_in_the_base(small, with_fee, causes, columns, base):
    vigente.run(small(), rules="team", out="billed")
    with_fee(columns)
    result = diff(small(), rules="team", base=base)
    assert (result.base_total, causes(result)) == (-15_360, [("total", -24)])
    assert by_column(result)["meter_fee_eur"] == ("0.00", "-24.00", "-24.00")


@pytest.mark.parametrize("base", [None, "billed"])
@pytest.mark.thorough(keep=1)
def test_the_new_fee_itself_can_be_compared(small, with_fee, causes, base):
    vigente.run(small(), rules="team", out="billed")
    with_fee()
    result = diff(small(), rules="team", base=base, column="meter_fee", out="out")
    assert (str(result.base_total), causes(result)) == ("0.00", [("meter_fee", -24)])
    assert result.causes[0].acts == ["fee"]
    assert Path("out/changes.csv").read_text().splitlines()[1].endswith(",0.00,-0.25,-0.25")


@pytest.mark.thorough
def test_a_fee_that_is_gone_is_zero_in_the_scenario(small, with_fee):
    with_fee()
    vigente.run(small(), rules="team", out="billed")
    for options in {"base": "billed", "rules": "it-imbalance"}, {"base": "billed", "without": "fee"}:
        result = diff(**options)
        assert (result.change, by_column(result)["meter_fee_eur"]) == (24, ("-24.00", "0.00", "24.00"))
        assert diff(**options, column="meter_fee").change == 24


def test_totals_are_grouped_by_what_both_sides_have(small, with_fee):
    with_fee(by="brp, kind")
    assert diff(small(), rules="team").table("totals").values.tolist() == [
        ["ALFA", "2025-02", -15_360, -15_384, -24]
    ]


def test_a_price_that_one_side_lacks_is_not_taken_for_zero(small, with_fee):
    with_fee()
    with pytest.raises(vigente.VigenteError, match="team has no table lines with brp and single_price"):
        diff(small(), rules="team", column="single_price")


def test_the_same_price_by_the_hour_has_not_moved(small, draft):
    result = diff(small(), with_=draft(HOURS), table="prices", column="single_price")
    assert (result.base_total, result.total, result.moved) == (80, 80, 0)


def test_an_hours_price_is_set_against_each_of_its_quarters(small, draft, cli, causes):
    """One quarter's energy costs 176, so its hour costs 104 and the day 81 on average."""
    file = (data := small()) / "balancing.csv"
    file.write_text(file.read_text().replace("T10:15:00+01:00,15,up,5,80", "T10:15:00+01:00,15,up,5,176"))
    options = {"table": "prices", "column": "single_price"}
    result = diff(data, with_=draft(HOURS), **options)
    assert (result.base_total, result.total) == (81, 81)
    assert [(start.minute, *rest) for _, start, *rest in result.table("changes").values] == [
        (0, 15, 80, 104, 24),
        (15, 15, 176, 104, -72),
        (30, 15, 80, 104, 24),
        (45, 15, 80, 104, 24),
    ]
    dearer = draft(HOURS, "{rule: incentive, value: 2.5 EUR/MWh}")
    assert causes(diff(data, with_=dearer, **options)) == [
        ("settlement_period", 0),
        ("incentive", Decimal("2.5")),
    ]
    shown = cli("diff", data, "--with", dearer, "--table", "prices", "--column", "single_price").out
    assert "the mean of single_price_eur_mwh in prices" in shown
    assert ["NORD", "81.000000", "83.500000", "2.500000"] in [line.split() for line in shown.splitlines()]


def test_a_mean_weighs_a_line_by_its_length(small, draft, tmp_path):
    """An hourly unit at 20 weighs as much as a quarter-hourly one at 80, with a quarter of the lines."""
    data = small()
    for name in "units", "positions":
        rows = (data / f"{name}.csv").read_text().splitlines(keepends=True)
        more = (row.replace("UC,", "UD,").replace("ALFA", "BETA") for row in rows[1:])
        (data / f"{name}.csv").write_text("".join([*rows, *more]))
    mixed = draft(
        "{rule: settlement_period, value: 'if brp = \"BETA\" then 60 min else 15 min'}",
        "{rule: incentive, value: 'if period_length = 60 min then -60 EUR/MWh else 0 EUR/MWh'}",
    )
    result = diff(data, with_=mixed, column="single_price", out=tmp_path / "out")
    assert (result.base_total, result.total, result.moved) == (80, 50, 96)
    assert "running sum" not in result.html()
