"""Tell whether two sets of files hold the same values for a month, however those are written."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from vigente.ingest.tables.columns import END, KEY, START
from vigente.ingest.tables.dataset import Dataset, Key, LoadedTable
from vigente.ingest.tables.encoding import rescale
from vigente.model.calendar import DayRange
from vigente.model.tables import MAX_DECIMALS, TableShape


def same_rows(one: Dataset, other: Dataset, days: DayRange) -> bool:
    return all(_digest(one.tables[name], days) == _digest(other.tables[name], days) for name in one.tables)


def keys_on(table: LoadedTable, days: DayRange) -> set[Key]:
    """The keys that have a row on any of those days."""
    return {table.keys[code] for rows in table.frames(days) for code in rows[KEY].unique()}


def _digest(table: LoadedTable, days: DayRange) -> Counter[tuple[str, ...]]:
    """Sum the hashes of the rows. A series is hashed by column, since a row may come from several files."""
    names = tuple(column.name for column in table.spec.columns)
    whole = table.spec.shape in (TableShape.ROWS, TableShape.REGISTER) or not names
    sums = Counter[tuple[str, ...]]()
    for rows in _rows(table, days):
        for group in [names] if whole else [(name,) for name in names]:
            cells = (rows if whole else rows.drop_nulls(group)).select(KEY, START, END, *group)
            sums[group] += int(cells.cast(pl.String).hash_rows().cast(pl.Int128).sum())
    return sums


def _rows(table: LoadedTable, days: DayRange) -> Iterator[pl.DataFrame]:
    """Yield the rows of those days, with keys by name and numbers to one scale. A register's go by day."""
    start, end = table.limits(days)
    keys = pl.Series(KEY, list(map(repr, table.keys)), dtype=pl.String)
    for rows in table.frames(days):
        if table.spec.time is None:
            each_day = pl.int_ranges(pl.col(START).clip(start), pl.col(END).clip(None, end))
            rows = rows.with_columns(each_day.alias(START), pl.lit(0).alias(END)).explode(START)
        rows = rescale(rows, table.scales, dict.fromkeys(table.scales, MAX_DECIMALS))
        yield rows.with_columns(keys.gather(rows[KEY]))
