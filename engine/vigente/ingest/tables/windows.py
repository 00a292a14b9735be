"""Files that count only for some days, as when a version in a ledger reads each month from its own files."""

from collections.abc import Callable
from itertools import pairwise
from zoneinfo import ZoneInfo

import polars as pl

from vigente.ingest.tables.columns import END, FOREVER, KEY, ORIGIN, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.calendar import day_from_number, start_of_day
from vigente.model.day_sets import DaySet
from vigente.model.tables import TimeGrain


def rows_within(rows: pl.DataFrame, days: DaySet, time: TimeGrain, zone: ZoneInfo) -> pl.DataFrame:
    """Keep the rows that start on one of the days."""

    def moment(day: int) -> int:
        return start_of_day(day_from_number(day), zone) if time == TimeGrain.PERIOD else day

    tests = (pl.col(START).is_between(moment(start), moment(end), "left") for start, end in days.spans)
    return rows.filter(pl.any_horizontal(False, *tests))


def spliced_register(
    rows: pl.DataFrame, table: LoadedTable, resolve: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """Give each day the register that its own files make, once `resolve` has applied their corrections."""
    windows = [origin.days for origin in table.origins]
    edges = {edge for days in windows if days for span in days.spans for edge in span}
    pieces = []
    for start, end in pairwise(sorted({-FOREVER, *edges, FOREVER})):
        counting = [index for index, days in enumerate(windows) if days is None or start in days]
        piece = resolve(rows.filter(pl.col(ORIGIN).is_in(counting)))
        pieces.append(piece.with_columns(pl.col(START, END).clip(start, end)))
    return pl.concat(pieces, how="vertical_relaxed").filter(pl.col(START) < pl.col(END)).sort(KEY, START)
