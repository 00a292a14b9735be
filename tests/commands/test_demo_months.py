"""`demo --month` repeats the example's days over whole months."""

import csv
from collections import Counter

import pytest

import vigente
from vigente.commands.demo.months import month_span
from vigente.loader.rulebooks import load_rulebook


def column(path, name):
    return [row[name] for row in csv.DictReader(path.read_text().splitlines())]


def test_a_month_with_a_short_day_is_whole_and_takes_a_monthly_rule(tmp_path, cli):
    assert (
        "--at 2025-03-01T" in cli("demo", tmp_path / "d", "--rules", "eu-imbalance", "--month", "2025-03").out
    )
    (tmp_path / "fee.yaml").write_text(
        "act: fee\nadopted: 2025-01-01\nfrom: 2025-03-01\nprovisions:\n"
        "  - {rule: fee, title: Fee, per: [unit, month], unit: EUR, billed: true,\n"
        "     value: sum(1 EUR for period)}\n"
    )
    result = vigente.run(tmp_path / "d/data", rules="eu-imbalance", with_=tmp_path / "fee.yaml")
    units = column(tmp_path / "d/data/units.csv", "unit")
    assert result.table("statement")["fee_eur"].sum() == len(units) * (31 * 96 - 4)


@pytest.mark.thorough
def test_the_months_in_between_are_filled_and_a_long_day_has_its_extra_hour(tmp_path):
    example = vigente.demo(tmp_path / "d", rules="eu-imbalance", month=["2024-11", "2024-09"])
    starts = set(column(example.data / "positions.csv", "start"))
    assert Counter(start[:7] for start in starts) == {"2024-09": 2880, "2024-10": 2980, "2024-11": 2880}


@pytest.mark.thorough
def test_a_monthly_table_begins_a_year_early(tmp_path):
    months = column(vigente.demo(tmp_path / "d", month="2025-02").data / "system_months.csv", "month")
    assert (months[0], months[-1], len(months)) == ("2024-02", "2025-02", 13)


@pytest.mark.thorough(keep=1)
@pytest.mark.parametrize(
    ("rules", "month", "lines"),
    [
        ("nl-imbalance", "2024-10", 2 * (31 * 96 + 4)),
        ("be-imbalance", "2023-03", 2 * (31 * 96 - 4)),
        ("dk-imbalance", "2025-03", 2 * (31 * 96 - 4)),
        ("dk-imbalance", "2025-04", 2 * 30 * 96),
    ],
)
def test_a_demo_in_its_publishers_layout_fills_a_month(tmp_path, rules, month, lines):
    example = vigente.demo(tmp_path / "d", rules=rules, month=month)
    assert example.result.rows("lines") == lines
    assert not vigente.reconcile(example.data, rules=rules).findings


def test_36_months_are_allowed():
    span = month_span(["2022-01", "2024-12"], load_rulebook("it-imbalance"))
    assert len(span) == 365 + 365 + 366


@pytest.mark.parametrize(
    ("month", "message"),
    [
        ("2025-13", "not a month"),
        ("", "not a month"),
        ("2009-12", "does not cover"),
        (["2022-01", "2025-01"], "too long"),
    ],
)
def test_a_bad_month_writes_nothing(tmp_path, month, message):
    with pytest.raises(vigente.VigenteError, match=message):
        vigente.demo(tmp_path / "d", month=month)
    assert not (tmp_path / "d").exists()
