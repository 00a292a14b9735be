"""Resamples an input's rows to the days or periods in use."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import polars as pl

from vigente.execute.context import SPREAD_SCALE
from vigente.execute.vector.space import PERIOD, TimeGrid, arange
from vigente.execute.vector.values import (
    ALWAYS,
    DAILY,
    PERIODIC,
    Shape,
    TimeAxis,
    Vector,
    from_series,
    int_type_for,
    null_series,
)
from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.encoding import cast_unchecked, max_abs, rows_touching, scalar_like
from vigente.model.calendar import day_number
from vigente.model.plan.nodes import Probe
from vigente.model.tables import Column, TableShape, TimeGrain

_VALUE, _SLOT = "@value", "@slot"
_LENGTH = pl.col(END) - pl.col(START)


def resampled_unit(table: LoadedTable, column: Column, minutes: int, spread: bool) -> Fraction:
    """The value of a stored 1 after resampling to that length of period. It depends on no one row."""
    unit = table.unit(column)
    if table.spec.time != TimeGrain.PERIOD or column.kind != "number":
        return unit
    if column.over_time == "adds":
        return unit / SPREAD_SCALE if _spreads(table, minutes, spread) else unit
    return unit * min([minutes, *table.lengths]) / minutes if table.spec.shape == TableShape.SERIES else unit


def window(table: LoadedTable, rows: pl.DataFrame, codes: Sequence[int]) -> pl.DataFrame:
    """Filter rows to the keys in `codes`, which ascend, and give each its position there."""
    return _with_slots(rows.drop(ORIGIN, ROW), codes, len(table.keys))


def resample(
    table: LoadedTable,
    rows: pl.DataFrame,
    count: int,
    column: Column | None,
    probe: Probe,
    time_grid: TimeGrid,
    spread: bool,
) -> Vector:
    """Return a value for each of the `count` keys of a window, and each day or period."""
    if column:
        rows = rows.select(_SLOT, START, END, pl.col(column.name).alias(_VALUE))
        rows = rows.drop_nulls(_VALUE) if rows[_VALUE].has_nulls() else rows
    else:
        needed = [c.name for c in table.spec.columns if table.spec.complete and not c.optional]
        value = _LENGTH.cast(pl.Int64) if probe == "minutes" else pl.lit(True)
        rows = rows.drop_nulls(needed).with_columns(value.alias(_VALUE)).select(_SLOT, START, END, _VALUE)
    if table.spec.time != TimeGrain.PERIOD:
        return _by_day(rows, count, time_grid, table.unit(column) if column else Fraction(1))
    if probe in ("day", "any"):
        return _touched(rows, count, time_grid, DAILY if probe == "day" else PERIODIC)
    if column is None:
        cells = _merge_periods(_remove_overlaps(rows, time_grid), count, time_grid, pl.col(_VALUE).max())
        return from_series(cells, Shape(True, PERIODIC), Fraction(1, 60))
    bring = _published if table.spec.shape == TableShape.PUBLISHED else _series
    cells = bring(rows, count, table, column, time_grid, spread)
    return from_series(cells, Shape(True, PERIODIC), resampled_unit(table, column, time_grid.minutes, spread))


def period_rows(table: LoadedTable, time_grid: TimeGrid, spread: bool) -> pl.DataFrame:
    """A table of rows, each within one period and marked with it."""
    adding = [column.name for column in table.spec.columns if column.over_time == "adds"]
    rows = _split_rows(
        table.rows(time_grid.days), adding, time_grid, _spreads(table, time_grid.minutes, spread)
    )
    return rows.with_columns(_period(time_grid).alias(PERIOD))


def resample_dense(
    table: LoadedTable, rows: pl.DataFrame, count: int, column: Column, time_grid: TimeGrid, spread: bool
) -> Vector | None:
    """Fast path of `resample`: sorted rows of one length with no gap are already in position."""
    if table.spec.shape != TableShape.SERIES or len(table.lengths) != 1 or column.kind != "number":
        return None
    cells, parts = rows[column.name], time_grid.minutes // min(table.lengths)
    if cells.has_nulls() or not parts or len(cells) != count * time_grid.count(PERIODIC) * parts:
        return None
    bound = max_abs(cells) * parts
    if parts > 1 and count:
        cells = _sum_runs(cells.rechunk(), parts, int_type_for(bound))
    unit = resampled_unit(table, column, time_grid.minutes, spread)
    return Vector(cast_unchecked(cells.rechunk(), int_type_for(bound)), Shape(True, PERIODIC), unit, bound)


def _sum_runs(cells: pl.Series, parts: int, dtype: pl.DataType) -> pl.Series:
    """Sum each run of `parts` cells, in a type that holds the sum."""
    if pl.Int128 in (cells.dtype, dtype):
        return cast_unchecked(cells, dtype).reshape((-1, parts)).arr.sum()
    first, second, *rest = cells.to_numpy().reshape(-1, parts).T
    sums = np.add(first, second, dtype=np.int64)
    for more in rest:
        sums += more
    return pl.Series(sums)


def _spreads(table: LoadedTable, minutes: int, spread: bool) -> bool:
    return (
        spread
        and table.spec.shape != TableShape.PUBLISHED
        and any(length > minutes for length in table.lengths)
    )


def _with_slots(rows: pl.DataFrame, codes: Sequence[int], count: int) -> pl.DataFrame:
    if len(codes) == count:
        return rows.with_columns(pl.col(KEY).alias(_SLOT))
    if codes and codes[-1] - codes[0] == len(codes) - 1:
        inside = (rows[KEY] >= codes[0]) & (rows[KEY] <= codes[-1])
        return (rows if inside.all() else rows.filter(inside)).with_columns(
            (pl.col(KEY) - codes[0]).alias(_SLOT)
        )
    slots = null_series(pl.UInt32()).new_from_index(0, count).scatter(list(codes), arange(len(codes)))
    return rows.with_columns(slots.gather(rows[KEY]).alias(_SLOT)).drop_nulls(_SLOT)


def _period(time_grid: TimeGrid) -> pl.Expr:
    return ((pl.col(START) - time_grid.days.start) // time_grid.minutes).cast(pl.UInt32)


def _scatter(places: pl.Series, values: pl.Series, length: int) -> pl.Series:
    """Scatter values to distinct positions, with null elsewhere."""
    if len(places) == length and places.is_sorted():
        return values
    index = null_series(pl.UInt32()).new_from_index(0, length)
    return values.gather(index.scatter(places, arange(len(places))) if len(places) else index)


def _by_day(rows: pl.DataFrame, count: int, time_grid: TimeGrid, unit: Fraction) -> Vector:
    first, days = day_number(time_grid.days.first), len(time_grid.days)
    start, end = ((rows[name].to_numpy().astype(np.int64) - first).clip(0, days) for name in (START, END))
    lengths, slots = end - start, rows[_SLOT].to_numpy()
    if np.isin(lengths, (0, days)).all():
        picks, shape, size = np.flatnonzero(lengths), Shape(True, ALWAYS), count
        places = slots[picks]
    else:
        picks, shape, size = np.arange(len(lengths)).repeat(lengths), Shape(True, DAILY), count * days
        places = (slots * days + end - lengths.cumsum())[picks] + np.arange(len(picks))
    cells = _scatter(pl.Series(places, dtype=pl.UInt32), rows[_VALUE][picks], size)
    return from_series(cells, shape, unit)


def _touched(rows: pl.DataFrame, count: int, time_grid: TimeGrid, time: TimeAxis) -> Vector:
    """True for each key's days, or periods, that have a row. The others are unknown."""
    rows, width = _split_rows(rows, [], time_grid, False), time_grid.count(time)
    periods = rows.select(_period(time_grid)).to_series()
    places = (
        rows[_SLOT] * width + (time_grid.day_of_period.gather(periods) if time == DAILY else periods)
    ).unique()
    return Vector(_scatter(places, places.is_not_null(), count * width), Shape(True, time))


def _split_rows(rows: pl.DataFrame, adding: Sequence[str], time_grid: TimeGrid, spread: bool) -> pl.DataFrame:
    """Split long rows into periods. An additive value is shared out if allowed, and is otherwise unknown."""
    minutes = time_grid.minutes
    if spread:
        scaled = (rows[name].cast(int_type_for(max_abs(rows[name]) * SPREAD_SCALE * 1500)) for name in adding)
        rows = rows.with_columns(cells * scalar_like(cells, SPREAD_SCALE) for cells in scaled)
    if not rows.select((minutes < _LENGTH).any()).item():
        return rows
    parts, part = pl.col("@parts"), pl.col("@part")
    rows = rows.with_columns((_LENGTH // minutes).clip(lower_bound=1).alias("@parts"))
    rows = rows.with_columns(pl.int_ranges(parts, dtype=pl.Int32).alias("@part")).explode("@part")
    start = pl.col(START) + part * minutes

    def share(whole: pl.Expr) -> pl.Expr:
        return (
            whole * (part + 1) // parts - whole * part // parts
            if spread
            else pl.when((parts == 1) | (whole == 0)).then(whole)
        )

    rows = rows.with_columns(
        *(share(pl.col(name)).alias(name) for name in adding),
        start.alias(START),
        (start + _LENGTH.clip(upper_bound=minutes)).alias(END),
    )
    return rows_touching(rows.drop("@parts", "@part"), time_grid.days.start, time_grid.days.end)


def _remove_overlaps(rows: pl.DataFrame, time_grid: TimeGrid) -> pl.DataFrame:
    """Rows that do not overlap, each with the greatest value of those that did.

    Two files may give different columns for one time, and a table of rows may have several points.
    """
    if not rows.height:
        return rows
    finest = replace(time_grid, minutes=min(time_grid.minutes, rows.select(_LENGTH.min()).item()))
    return _split_rows(rows, [], finest, False).group_by(_SLOT, START, END).agg(pl.col(_VALUE).max())


def _merge_periods(rows: pl.DataFrame, count: int, time_grid: TimeGrid, merged: pl.Expr) -> pl.Series:
    """The rows of each period merged into one value; null unless they cover it all. None may overlap."""
    rows, periods = _split_rows(rows, [], time_grid, False), time_grid.count(PERIODIC)
    rows = rows.with_columns((pl.col(_SLOT) * periods + _period(time_grid)).alias("@place"))
    if not rows.select(_LENGTH.eq(time_grid.minutes).all()).item():
        whole = (_LENGTH.sum() == time_grid.minutes) & (pl.col(_VALUE).null_count() == 0)
        rows = rows.group_by("@place").agg(merged.alias(_VALUE), whole.alias("@whole")).filter("@whole")
    return _scatter(rows["@place"], rows[_VALUE], count * periods)


def _series(
    rows: pl.DataFrame, count: int, table: LoadedTable, column: Column, time_grid: TimeGrid, spread: bool
) -> pl.Series:
    value = pl.col(_VALUE)
    if column.kind != "number":
        return _merge_periods(rows, count, time_grid, pl.when(value.n_unique() == 1).then(value.first()))
    rows = rows.with_columns(value.cast(int_type_for(max_abs(rows[_VALUE]) * time_grid.minutes)))
    if column.over_time == "adds":
        rows = _split_rows(rows, [_VALUE], time_grid, _spreads(table, time_grid.minutes, spread))
    elif (finest := min([time_grid.minutes, *table.lengths])) < time_grid.minutes:
        rows = rows.with_columns(value * (_LENGTH.clip(upper_bound=time_grid.minutes) // finest))
    return _merge_periods(rows, count, time_grid, value.sum())


def _published(
    rows: pl.DataFrame, count: int, table: LoadedTable, column: Column, time_grid: TimeGrid, _: bool
) -> pl.Series:
    """Each period takes the rows of the nearest length that can serve it."""
    value, adds = pl.col(_VALUE), column.over_time == "adds"
    if adds:
        rows = rows.with_columns(value.cast(int_type_for(max_abs(rows[_VALUE]) * time_grid.minutes)))
    candidates = [
        _merge_periods(
            rows.filter(length == _LENGTH), count, time_grid, value.sum() if adds else value.first()
        )
        for length in column.serving(table.lengths, time_grid.minutes)
    ]
    return pl.select(pl.coalesce(candidates)).to_series()
