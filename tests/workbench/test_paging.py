from datetime import UTC, datetime, timedelta
from decimal import Decimal
from unittest.mock import patch
from zoneinfo import ZoneInfo

import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from vigente.export.headings import Headings
from vigente.workbench.state import paging
from vigente.workbench.state.paging import RowQuery, build_paged_table
from vigente.workbench.state.trends import trends

ROME = ZoneInfo("Europe/Rome")
SCHEMA = {"unit": pl.String, "start": pl.Datetime("us", "Europe/Rome"), "total": pl.Decimal(38, 2)}
ROWS = st.fixed_dictionaries(
    {
        "unit": st.sampled_from(["Alba", "Bora", "a.b"]),
        "start": st.integers(0, 60).map(
            lambda hours: (datetime(2025, 3, 30, tzinfo=UTC) + timedelta(hours=hours)).astimezone(ROME)
        ),
        "total": st.decimals(-3, 3, places=2),
    }
)
VIEWS = st.builds(
    RowQuery,
    search=st.sampled_from(["", "ALB", "a.", "a 03-31", "02:00", "31/03/2025", "0.00"]),
    where=st.sampled_from([(), (("unit", "Bora"),), (("month", "2025-04"),)]),
    sort=st.sampled_from([None, "unit", "total"]),
    descending=st.booleans(),
)


def spilled(rows):
    with patch.multiple(paging, _BATCH_ROWS=3, _MEMORY_ROWS=4):
        return build_paged_table(pl.DataFrame(part, SCHEMA) for part in (rows[:5], rows[5:]))


@settings(max_examples=60)
@given(st.lists(ROWS, max_size=20), VIEWS, st.integers(0, 8))
def test_a_page_is_a_slice_of_the_filtered_and_sorted_rows(rows, view, offset):
    def matches(row):
        texts, values = (
            f"{row['unit']} {row['start']:%F %H:%M %d/%m/%Y} {row['total']:.2f}".lower(),
            row | {"month": f"{row['start']:%Y-%m}"},
        )
        found = all(word.lower() in texts for word in view.search.split())
        return found and all(values[name] == value for name, value in view.where)

    wanted = list(filter(matches, rows))
    if view.sort:
        wanted.sort(key=lambda row: row[view.sort], reverse=view.descending)
    page = spilled(rows).page(view, offset, 6)
    assert (page.rows, page.total) == (wanted[offset : offset + 6], len(wanted))


@settings(max_examples=20)
@given(st.lists(ROWS, min_size=1, max_size=20))
def test_the_charts_hold_exact_sums_by_local_day_and_by_member(rows):
    days, units = {}, {}
    for row in rows:
        for sums, label in ((days, str(row["start"].date())), (units, row["unit"])):
            sums[label] = sums.get(label, Decimal(0)) + row["total"]
    found = trends(spilled(rows), "total", ["unit"], Headings(), adds=True)
    assert [trend.series["total"] for trend in found] == [days, units]
