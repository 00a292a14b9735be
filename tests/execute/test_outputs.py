"""Output tables of an invented rulebook, where a row could be lost or counted twice."""

from decimal import Decimal
from pathlib import Path

import pytest

import vigente
from support.small_day import save, starts

HEAD = """
format: 1
timezone: Europe/Rome
first_day: 2025-01-01
period: length
levels:
  site: {members: [A, B]}
  meter: {from: meters}
inputs:
  meters: {shape: register, keys: [meter], columns: {site: {level: site}}}
  readings: {keys: [meter], time: period, complete: true, columns: {used: {type: number, over_time: adds}}}
  extras: {shape: rows, keys: [meter], time: period, columns: {size: {type: number, over_time: adds}}}
outputs:
"""
ACT = """
act: one
adopted: 2020-01-01
provisions:
  - {rule: length, per: [site], unit: min, value: if site = A then 15 min else 60 min}
  - {rule: rate, per: [meter], value: if site = A then 2 else 3}
  - {rule: rent, per: [meter, month], value: 100}
  - {rule: all_used, per: [period], value: sum(used for meter)}
  - {rule: extra, per: [meter, period], value: sum(size for extras)}
"""
LINES = "  lines: {per: [meter, period], columns: [rate, used, extra]}\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """M1, in A, uses 1 each quarter-hour of two days. M2, in B, does so from the second."""
    monkeypatch.chdir(tmp_path)
    days = [("M1", "2025-01-01"), ("M1", "2025-01-02"), ("M2", "2025-01-02")]
    readings = [f"{meter},{at},15,1" for meter, day in days for at in starts(day, 15)]
    meters = ["meter,site,from", "M1,A,", "M2,B,2025-01-02"]
    save(Path("data"), {"meters": meters, "readings": ["meter,start,minutes,used", *readings]})

    def settle(outputs, more="", **options):
        Path("book/acts").mkdir(parents=True, exist_ok=True)
        Path("book/rulebook.yaml").write_text(HEAD + outputs)
        Path("book/acts/one.yaml").write_text(ACT + more)
        return vigente.run("data", rules="book", **options)

    return settle


def rows(result, name):
    return next(result.frames(name)).rows()


def test_a_length_of_period_is_found_through_a_link(run):
    result = run(LINES + "  total: {sums: lines, by: [meter], columns: [used]}")
    assert (result.rows("lines"), rows(result, "total")) == (192 + 24, [("M1", 192), ("M2", 96)])


def test_rows_at_several_lengths_are_never_summed(run):
    with pytest.raises(vigente.VigenteError, match="total would count them twice"):
        run("  whole: {per: [period], columns: [all_used]}\n  total: {sums: whole, columns: [all_used]}")


@pytest.mark.parametrize("only", [None, "total"])
def test_a_number_that_groups_is_not_itself_summed(run, only):
    result = run(LINES + "  total: {sums: lines, by: [rate], columns: [used]}", table=only)
    assert rows(result, "total") == [(2, 192), (3, 96)]


def test_a_member_that_begins_within_a_month_has_that_month(run):
    result = run("  rents: {per: [meter, month], columns: [rent]}")
    assert rows(result, "rents") == [("M1", "2025-01", Decimal(100)), ("M2", "2025-01", Decimal(100))]


def test_a_table_of_rows_with_no_file_is_said(run):
    assert [found.message for found in run(LINES).diagnostics] == [
        "no extras table was given, so it counts as having no rows"
    ]


@pytest.mark.parametrize(
    ("outputs", "refusal"),
    [
        ("  lines: {per: [meter, period], columns: [meter, used]}", "already has a column meter"),
        ("  lines: {per: [meter, period], columns: [used, {used: rate}]}", "already has a column used"),
        (LINES + "  total: {sums: lines, where: site = A, columns: [used]}", "cannot have `where`"),
    ],
)
def test_a_table_that_would_not_be_as_written_is_refused(run, outputs, refusal):
    with pytest.raises(vigente.VigenteError, match=refusal):
        run(outputs)


def test_days_settled_at_different_lengths_are_not_added_at_one(run):
    more = "  - {rule: daily, per: [meter], value: sum(abs(used) for period)}\n"
    with pytest.raises(vigente.VigenteError, match="the members of meter have periods of different lengths"):
        run("  days: {per: [day], columns: [{all: sum(daily for meter)}]}", more)


def test_a_tie_that_only_earlier_reaches_is_refused(run):
    more = "  - {rule: rate, value: 5}\n  - {rule: rate, from: 2021-01-01, value: earlier * 2}\n"
    with pytest.raises(vigente.VigenteError, match="two provisions for rate tie"):
        run(LINES, more)
