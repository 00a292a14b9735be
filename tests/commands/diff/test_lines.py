"""Lines pair off however the two sides are cut into parts, and in any rulebook."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vigente
from vigente.commands.diff import lines
from vigente.commands.diff.api import diff
from vigente.commands.diff.subject import subject_of
from vigente.pipeline import Session
from vigente.shipped import RULESETS

ACTUAL = Session(None, {}).timeline
SUBJECT = subject_of(ACTUAL, date(2025, 1, 1), ACTUAL.rulebook.outputs["lines"], None, None)
SCHEMA = {
    "unit": pl.String,
    "start": pl.Datetime("us", "Europe/Rome"),
    "minutes": pl.Int32,
    "total_eur": pl.Decimal(38, 2),
}
# The two hours that the clock calls 02:00.
REPEATED = datetime(2025, 10, 26, tzinfo=UTC)


@st.composite
def sides(draw):
    """The parts of a table, and each unit's sum in each hour."""
    rows, sums = [], {}
    for unit in sorted(draw(st.sets(st.sampled_from(["A", "B", "a", "é"])))):
        minutes = draw(st.sampled_from([15, 30, 60]))
        for offset in range(0, 120, minutes):
            figure = Decimal(draw(st.integers(-2, 2)))
            rows.append((unit, REPEATED + timedelta(minutes=offset), minutes, figure))
            sums[unit, offset // 60] = sums.get((unit, offset // 60), 0) + figure
    frame = pl.DataFrame(rows, SCHEMA, orient="row")
    cuts = sorted(draw(st.lists(st.integers(0, len(rows)), max_size=4)))
    return [frame[first:last] for first, last in pairwise([0, *cuts, len(rows)])], sums


@given(sides(), sides())
@pytest.mark.thorough
def test_the_moved_lines_add_up_in_each_hour(base, scenario):
    moved = pl.concat(lines.moved_lines(base[0], scenario[0], SUBJECT))
    expected = {key: scenario[1].get(key, 0) - base[1].get(key, 0) for key in base[1] | scenario[1]}
    found = dict.fromkeys(expected, 0)
    for unit, start, _, before, after, change in moved.rows():
        key = unit, start.astimezone(UTC).hour
        found[key] += change
        assert (before is not None, after is not None) == (key in base[1], key in scenario[1])
    assert found == expected
    assert moved.equals(moved.sort("unit", "start"))


def test_many_lines_wait_on_disk(small, draft, monkeypatch):
    monkeypatch.setattr("vigente.runtime.spool.HELD_BYTES", 0)
    result = diff(small(), with_=draft("{rule: incentive, value: 1 EUR/MWh}"))
    assert result.table("changes")["change_eur"].tolist() == [-2] * 96


@pytest.mark.parametrize(
    ("rules", "table", "column"),
    [
        ("it-day-ahead", "flows", "congestion_rent_eur"),
        ("it-day-ahead", "accepted", "accepted_mwh"),
        ("italy-north-capacity", "allocations", "congestion_income_eur"),
        ("it-market-charges", "lines", "total_eur"),
    ],
)
@pytest.mark.thorough(keep=1)
def test_other_rulebooks_add_up(rules, table, column):
    data, draft = (RULESETS / rules / "demo" / name for name in ("data", "draft.yaml"))
    result = diff(data, rules=rules, with_=draft, table=table, column=column)
    runs = (vigente.run(data, rules=rules, with_=acts, table=table) for acts in ([], [draft]))
    before, after = (pl.concat(run.frames(table))[column].sum() for run in runs)
    assert result.moved
    assert sum(cause.change for cause in result.causes) == after - before
    assert pl.concat(result.frames("changes"))[:, -1].sum() == after - before
