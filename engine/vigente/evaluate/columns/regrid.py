"""Brings an input's rows to the days or periods in use."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
import polars as pl

from vigente.check.nodes import Probe
from vigente.data.columns import END, KEY, ORIGIN, ROW, START
from vigente.data.encoding import held_as, like, magnitude
from vigente.data.table import Table
from vigente.evaluate.columns.space import PERIOD, Timeline, counting
from vigente.evaluate.columns.vector import ALWAYS, DAILY, PERIODIC, Shape, Vector, holding, measured, nothing
from vigente.model.calendar import day_number
from vigente.model.tables import Column

SPREAD_SCALE = 100
"""A spread energy gets two more decimals. Quarters are then exact; other parts still add up exactly."""

_VALUE, _SLOT = "@value", "@slot"
_LENGTH = pl.col(END) - pl.col(START)


def unit_on_grid(table: Table, column: Column, minutes: int, spread: bool) -> Fraction:
    """What a 1 stands for once the column is brought to periods of that length. It depends on no one row."""
    unit = table.unit(column)
    if table.spec.time != "period" or column.kind != "number":
        return unit
    if column.over_time == "adds":
        return unit / SPREAD_SCALE if _spreads(table, minutes, spread) else unit
    return unit * min([minutes, *table.lengths]) / minutes if table.spec.shape == "series" else unit


def window(table: Table, rows: pl.DataFrame, codes: Sequence[int], timeline: Timeline) -> pl.DataFrame:
    """The rows that `regrid` needs: those of the keys in `codes`, which ascend, during the timeline."""
    rows = rows.drop(ORIGIN, ROW)
    rows = _within(rows, timeline) if table.spec.time == "period" else rows
    return _slotted(rows, codes, len(table.keys))


def regrid(
    table: Table,
    rows: pl.DataFrame,
    count: int,
    column: Column | None,
    probe: Probe,
    timeline: Timeline,
    spread: bool,
) -> Vector:
    """A value for each of the `count` keys of a window, and each day or period."""
    if column:
        rows = rows.select(_SLOT, START, END, pl.col(column.name).alias(_VALUE))
        rows = rows.drop_nulls(_VALUE) if rows[_VALUE].has_nulls() else rows
    else:
        needed = [c.name for c in table.spec.columns if table.spec.complete and not c.optional]
        value = _LENGTH.cast(pl.Int64) if probe == "minutes" else pl.lit(True)
        rows = rows.drop_nulls(needed).with_columns(value.alias(_VALUE)).select(_SLOT, START, END, _VALUE)
    if table.spec.time != "period":
        return _by_day(rows, count, timeline, table.unit(column) if column else Fraction(1))
    if probe == "day":
        return _touched_days(rows, count, timeline)
    if column is None:
        cells = _covered(_flattened(rows, timeline), count, timeline, pl.col(_VALUE).max())
        return measured(cells, Shape(True, PERIODIC), Fraction(1, 60))
    bring = _published if table.spec.shape == "published" else _series
    cells = bring(rows, count, table, column, timeline, spread)
    return measured(cells, Shape(True, PERIODIC), unit_on_grid(table, column, timeline.minutes, spread))


def period_rows(table: Table, timeline: Timeline, spread: bool) -> pl.DataFrame:
    """A table of rows, each within one period and marked with it."""
    adding = [column.name for column in table.spec.columns if column.over_time == "adds"]
    rows = _cut(_within(table.rows(), timeline), adding, timeline, _spreads(table, timeline.minutes, spread))
    return rows.with_columns(_period(timeline).alias(PERIOD))


def dense(
    table: Table, rows: pl.DataFrame, count: int, column: Column, timeline: Timeline, spread: bool
) -> Vector | None:
    """A short cut for `regrid`: sorted rows of one length that leave no gap are already in their places."""
    if table.spec.shape != "series" or len(table.lengths) != 1 or column.kind != "number":
        return None
    cells, parts = rows[column.name], timeline.minutes // min(table.lengths)
    if cells.has_nulls() or not parts or len(cells) != count * timeline.count(PERIODIC) * parts:
        return None
    bound = magnitude(cells) * parts
    if parts > 1 and count:
        cells = _summed(cells.rechunk(), parts, holding(bound))
    unit = unit_on_grid(table, column, timeline.minutes, spread)
    return Vector(held_as(cells.rechunk(), holding(bound)), Shape(True, PERIODIC), unit, bound)


def _summed(cells: pl.Series, parts: int, dtype: pl.DataType) -> pl.Series:
    """The sum of each so many cells in turn, in a type that holds it."""
    if pl.Int128 in (cells.dtype, dtype):
        return held_as(cells, dtype).reshape((-1, parts)).arr.sum()
    first, second, *rest = cells.to_numpy().reshape(-1, parts).T
    sums = np.add(first, second, dtype=np.int64)
    for more in rest:
        sums += more
    return pl.Series(sums)


def _spreads(table: Table, minutes: int, spread: bool) -> bool:
    return spread and table.spec.shape != "published" and any(length > minutes for length in table.lengths)


def _slotted(rows: pl.DataFrame, codes: Sequence[int], count: int) -> pl.DataFrame:
    if len(codes) == count:
        return rows.with_columns(pl.col(KEY).alias(_SLOT))
    if codes and codes[-1] - codes[0] == len(codes) - 1:
        inside = (rows[KEY] >= codes[0]) & (rows[KEY] <= codes[-1])
        return (rows if inside.all() else rows.filter(inside)).with_columns(
            (pl.col(KEY) - codes[0]).alias(_SLOT)
        )
    slots = nothing(pl.UInt32()).new_from_index(0, count).scatter(list(codes), counting(len(codes)))
    return rows.with_columns(slots.gather(rows[KEY]).alias(_SLOT)).drop_nulls(_SLOT)


def _within(rows: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    inside = (rows[END] > timeline.days.start) & (rows[START] < timeline.days.end)
    return rows if inside.all() else rows.filter(inside)


def _period(timeline: Timeline) -> pl.Expr:
    return ((pl.col(START) - timeline.days.start) // timeline.minutes).cast(pl.UInt32)


def _placed(places: pl.Series, values: pl.Series, length: int) -> pl.Series:
    """Each value at its place, and null elsewhere. No two share a place."""
    if len(places) == length and places.is_sorted():
        return values
    index = nothing(pl.UInt32()).new_from_index(0, length)
    return values.gather(index.scatter(places, counting(len(places))) if len(places) else index)


def _by_day(rows: pl.DataFrame, count: int, timeline: Timeline, unit: Fraction) -> Vector:
    first, days = day_number(timeline.days.first), len(timeline.days)
    rows = rows.with_columns((pl.col(START, END) - first).clip(0, days)).filter(_LENGTH > 0)
    if rows.select(_LENGTH.eq(days).all()).item():
        return measured(_placed(rows[_SLOT], rows[_VALUE], count), Shape(True, ALWAYS), unit)
    rows = rows.with_columns(pl.int_ranges(START, END, dtype=pl.UInt32).alias("@day")).explode("@day")
    return measured(
        _placed(rows[_SLOT] * days + rows["@day"], rows[_VALUE], count * days), Shape(True, DAILY), unit
    )


def _touched_days(rows: pl.DataFrame, count: int, timeline: Timeline) -> Vector:
    rows, days = _cut(rows, [], timeline, False), len(timeline.days)
    places = (
        rows[_SLOT] * days + timeline.day_of_period.gather(rows.select(_period(timeline)).to_series())
    ).unique()
    return Vector(_placed(places, places.is_not_null(), count * days), Shape(True, DAILY))


def _cut(rows: pl.DataFrame, adding: Sequence[str], timeline: Timeline, spread: bool) -> pl.DataFrame:
    """Cuts long rows into periods. What adds up is shared out if allowed, and is otherwise unknown."""
    minutes = timeline.minutes
    if spread:
        scaled = (rows[name].cast(holding(magnitude(rows[name]) * SPREAD_SCALE * 1500)) for name in adding)
        rows = rows.with_columns(cells * like(cells, SPREAD_SCALE) for cells in scaled)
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
    return _within(rows.drop("@parts", "@part"), timeline)


def _flattened(rows: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Rows that do not overlap, each with the greatest value of those that did.

    Two files may give different columns for one time, and a table of rows may have several points.
    """
    if not rows.height:
        return rows
    finest = replace(timeline, minutes=min(timeline.minutes, rows.select(_LENGTH.min()).item()))
    return _cut(rows, [], finest, False).group_by(_SLOT, START, END).agg(pl.col(_VALUE).max())


def _covered(rows: pl.DataFrame, count: int, timeline: Timeline, merged: pl.Expr) -> pl.Series:
    """The rows of each period merged into one value; null unless they cover it all. None may overlap."""
    rows, periods = _cut(rows, [], timeline, False), timeline.count(PERIODIC)
    rows = rows.with_columns((pl.col(_SLOT) * periods + _period(timeline)).alias("@place"))
    if not rows.select(_LENGTH.eq(timeline.minutes).all()).item():
        whole = (_LENGTH.sum() == timeline.minutes) & (pl.col(_VALUE).null_count() == 0)
        rows = rows.group_by("@place").agg(merged.alias(_VALUE), whole.alias("@whole")).filter("@whole")
    return _placed(rows["@place"], rows[_VALUE], count * periods)


def _series(
    rows: pl.DataFrame, count: int, table: Table, column: Column, timeline: Timeline, spread: bool
) -> pl.Series:
    value = pl.col(_VALUE)
    if column.kind != "number":
        return _covered(rows, count, timeline, pl.when(value.n_unique() == 1).then(value.first()))
    rows = rows.with_columns(value.cast(holding(magnitude(rows[_VALUE]) * timeline.minutes)))
    if column.over_time == "adds":
        rows = _cut(rows, [_VALUE], timeline, _spreads(table, timeline.minutes, spread))
    elif (finest := min([timeline.minutes, *table.lengths])) < timeline.minutes:
        rows = rows.with_columns(value * (_LENGTH.clip(upper_bound=timeline.minutes) // finest))
    return _covered(rows, count, timeline, value.sum())


def _published(
    rows: pl.DataFrame, count: int, table: Table, column: Column, timeline: Timeline, _: bool
) -> pl.Series:
    """Each period takes the rows of the nearest length that can serve it."""
    value, adds = pl.col(_VALUE), column.over_time == "adds"
    if adds:
        rows = rows.with_columns(value.cast(holding(magnitude(rows[_VALUE]) * timeline.minutes)))
    candidates = [
        _covered(rows.filter(length == _LENGTH), count, timeline, value.sum() if adds else value.first())
        for length in column.serving(table.lengths, timeline.minutes)
    ]
    return pl.select(pl.coalesce(candidates)).to_series()
