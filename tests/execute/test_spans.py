"""A run of more than 400 days is worked a year at a time, and comes out as if it were not."""

import gc
import weakref
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import polars as pl
import pytest

import vigente
from support.tolls import Tolls, rows
from vigente.execute.spans import align_batches
from vigente.pipeline import Session, run_pipeline

PRICES = """
inputs:
  fuel: {time: period, columns: {litre: {unit: EUR, over_time: holds}}}
provisions:
  - {rule: toll, value: litre}
"""


@pytest.fixture(scope="module")
def tolls(tmp_path_factory):
    tolls = Tolls(tmp_path_factory.mktemp("tolls"))
    tolls.trips("2024-12-01", "2026-01-31", A=1, B=2, C=lambda at: at.year - 2020)
    return tolls


def test_the_lines_of_three_years_are_sorted_and_add_up(tolls):
    tolls.draft("provisions: [{rule: toll, value: distance * 1.5 EUR/km}]", start="2025-07-01")
    result = tolls.run()
    lines = pl.concat(result.frames("lines"))
    assert lines.height == 3 * 427 * 24
    assert lines.equals(lines.sort("truck", "start"))
    bills = {(fleet, month): toll for fleet, month, toll in rows(result, "statement")}
    assert bills["BLUE", "2024-12"] == 744 * 4
    assert bills["BLUE", "2025-01"] == 744 * 5
    assert bills["RED", "2026-01"] == 744 * 3 * Decimal("1.5")


def test_an_earlier_value_is_read_across_new_year(tolls):
    tolls.draft("provisions: [{rule: toll, value: 'distance[1 period earlier] * 1 EUR/km'}]", "2025-01-01")
    bills = {(fleet, month): toll for fleet, month, toll in rows(tolls.run(), "statement")}
    assert bills["BLUE", "2025-01"] == 4 + 743 * 5
    assert bills["BLUE", "2026-01"] == 5 + 743 * 6


def test_a_diff_of_three_years(tolls):
    tolls.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]", start="2025-12-31")
    diff = vigente.diff(tolls.data, **tolls.options)
    assert diff.total - diff.base_total == 24 * (1 + 2 + 5) + 744 * (1 + 2 + 6)
    assert pl.concat(diff.frames("changes")).height == 3 * 32 * 24


def test_a_diff_pairs_lines_when_batches_end_within_a_member(tolls, monkeypatch):
    """A fee of 1 EUR a day for each fleet is new, and the hourly toll doubles on the last two days."""
    monkeypatch.setattr("vigente.execute.spans._MERGED_ROWS", 900)
    tolls.draft("""
        provisions:
          - {rule: toll, from: 2026-01-30, value: distance * 2 EUR/km}
          - {rule: permit, title: Permit, per: [fleet, day], unit: EUR, billed: true, value: 1 EUR}
    """)
    changes = pl.concat(vigente.diff(tolls.data, **tolls.options).frames("changes"))
    sums = changes.group_by("table", maintain_order=True).agg(pl.len(), pl.col("change_eur").sum())
    assert [row[1:] for row in sums.rows()] == [(3 * 48, 48 * (1 + 2 + 6)), (2 * 427, 2 * 427)]


def test_a_totalled_requirement_is_tested_on_all_of_a_members_years(tolls, monkeypatch):
    """C drives 4, 5 and then 6 km an hour, so it is over 5 km in 2026 alone, and level in all."""
    monkeypatch.setattr("vigente.execute.spans._MERGED_ROWS", 90)
    requirement = """
        provisions:
          - {requirement: limit, title: Limit, per: [truck, period], unit: km, on_breach: warn,
             total_not_positive: distance - %s km}
    """
    for limit, notes in (("5", []), ("4.5", [f"not met for C (the total is {427 * 12}.0)"])):
        tolls.draft(requirement % limit)
        assert [d.notes[0] for d in tolls.run().diagnostics if d.code == "requirement"] == notes


def test_the_data_of_a_run_are_freed_without_the_garbage_collector(tolls):
    """A batch command seldom collects, and a ledger loads data for every month."""
    tolls.draft("provisions: [{rule: toll, value: 'distance[1 period earlier] * 1 EUR/km'}]", "2025-01-01")
    gc.disable()
    try:
        session = Session.start(tolls.data, tolls.options)
        data = weakref.ref(run_pipeline(session)._loaded_inputs.data)
        del session
        assert data() is None
    finally:
        gc.enable()


def test_a_row_that_runs_past_new_year_still_clashes_with_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr("vigente.ingest.tables.years.HELD_ROWS", 0)
    tolls = Tolls(tmp_path)
    tolls.trips("2025-01-01", "2025-01-01", A=1, B=1, C=1)
    tolls.draft(PRICES)
    tolls.table("fuel", "start,minutes,litre_eur", "2024-12-31T23:00Z,120,1", "2025-01-01T00:00Z,60,2")
    with pytest.raises(vigente.VigenteError, match=r"fuel\.csv:3") as raised:
        tolls.run()
    assert raised.value.diagnostics[0].code in ("duplicate-value", "overlap")


def test_tables_are_aligned_without_splitting_a_members_day():
    def table(*parts):
        rows = [[(cell[0], date(2025, 1, int(cell[1]))) for cell in part.split()] for part in parts]
        return [pl.DataFrame(part, {"key": pl.String, "day": pl.Date}, orient="row") for part in rows]

    output = SimpleNamespace(level=SimpleNamespace(keys=("key",)), time="day")
    aligned = align_batches([table("a1 a2", "a2 b1", "d1"), table("", "a1 a3", "b1 b1", "b1 c9")], output)
    cells = [[" ".join(f"{key}{day.day}" for key, day in side.rows()) for side in sides] for sides in aligned]
    assert cells == [["a1", "a1"], ["a2 a2", ""], ["", "a3"], ["b1", "b1 b1 b1"], ["", "c9"], ["d1", ""]]
