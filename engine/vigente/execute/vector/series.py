"""A stage's terms as one sorted series, and how a reader looks them up: by shift, window or range."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import assert_never

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.execute.usage import Usage
from vigente.execute.vector import arithmetic
from vigente.execute.vector.space import Space, TimeGrid
from vigente.execute.vector.values import DAILY, Shape, TimeAxis, Vector, from_series
from vigente.ingest.tables.encoding import scalar_like
from vigente.model.calendar import DayRange, day_number, same_local_time
from vigente.model.operators import AggregateFunction, RoundingMode
from vigente.model.plan.stages import Frame, FrameKind, Stage
from vigente.model.tables import TimeGrain

Integers = NDArray[np.int64]


def position(owners: Integers, times: Integers) -> Integers:
    """One sort key for a member or group and a time, which is a minute or a day number."""
    return (owners << 32) + times


@dataclass(frozen=True, eq=False)
class Series:
    """Rows sorted by `starts`. Those and `ends` are positions, so each member's rows are one range.

    A row stands for `counts` terms, reduced to one value; `unknown` if any of them is. Across members,
    `groups` names the owners, and one more owner holds the terms whose group is unknown or not listed.
    """

    starts: Integers
    ends: Integers
    values: Vector
    weights: Vector
    counts: Integers
    unknown: NDArray[np.bool_]
    groups: pl.Enum | None
    usage: Usage

    @cached_property
    def run_starts(self) -> Integers:
        """For each row, the first of the unbroken run of rows that it belongs to."""
        breaks = np.append(True, self.starts[1:] != self.ends[:-1])[: len(self.starts)]
        return np.maximum.accumulate(np.where(breaks, np.arange(len(breaks)), 0))

    def containing(self, positions: Integers) -> Integers:
        """The row that covers each position, or -1."""
        rows = self.starts.searchsorted(positions, "right") - 1
        return np.where(np.append(self.ends, np.iinfo(np.int64).min)[rows] > positions, rows, -1)


def look_up(stage: Stage, series: Series, owners: Vector, dates: Sequence[Vector], space: Space) -> Vector:
    """The stage's result for each reader. `owners` says whose rows each reads, or is null if nobody's."""
    frame, grid = stage.frame, space.time_grid
    shape = space.joint(Shape(False, TimeAxis.of(stage.result_grain)), *(v.shape for v in (owners, *dates)))
    ids = space.broadcast(owners, shape).values.cast(pl.Int64).fill_null(-1).to_numpy()

    def each_reader(times: Integers) -> Integers:
        vector = Vector(pl.Series(times), Shape(False, TimeAxis.of(stage.result_grain)))
        return space.broadcast(vector, shape).values.to_numpy()

    low, high = map(each_reader, _bounds(frame, stage.result_grain, grid))
    if frame.unit == TimeGrain.PERIOD and frame.kind != FrameKind.WITHIN and frame.count:
        return _by_periods(stage, series, position(ids, low), grid.minutes, shape)
    if stage.function is None:
        return _take(series, series.containing(position(ids, low)), shape)
    known = np.ones(len(ids), bool)
    if dates:
        first, last = (space.broadcast(_day_numbers(day), shape).values for day in dates)
        known = ((first > last) | ((first >= low) & (last < high))).fill_null(False).to_numpy()
        low = first.fill_null(0).to_numpy()
        high = np.maximum(low, last.fill_null(0).to_numpy() + 1)
    first_rows, end_rows = (series.starts.searchsorted(position(ids, times)) for times in (low, high))
    if dates:
        known = known & (end_rows - first_rows == high - low)
    if series.groups is not None:
        strays = np.full(len(ids), len(series.groups.categories))
        before, after = (series.starts.searchsorted(position(strays, times)) for times in (low, high))
        known = known & (before == after)
    return _reduce(stage.function, series, first_rows, end_rows, shape).where_known(pl.Series(known))


def _by_periods(stage: Stage, series: Series, positions: Integers, minutes: int, shape: Shape) -> Vector:
    """Count back from the reader's own row. A member that has another length of period has no such row."""
    rows = series.containing(positions)
    found = rows >= 0
    rows = np.where(found, rows, 0)
    if not found.any():
        return (
            _take(series, rows - 1, shape) if stage.function is None else _unknown(stage, series, shape, rows)
        )
    found &= (series.starts[rows] == positions) & (series.ends[rows] == positions + minutes)
    earliest = series.run_starts[rows]
    if stage.function is None:
        rows = rows - stage.frame.count
        return _take(series, np.where(found & (rows >= earliest), rows, -1), shape)
    first_rows = np.maximum(earliest, rows - stage.frame.count + 1)
    return _reduce(stage.function, series, first_rows, rows + 1, shape).where_known(pl.Series(found))


def _unknown(stage: Stage, series: Series, shape: Shape, zeros: Integers) -> Vector:
    assert stage.function
    return _reduce(stage.function, series, zeros, zeros, shape).where_known(pl.Series(zeros != 0))


def _take(series: Series, rows: Integers, shape: Shape) -> Vector:
    index = pl.Series(np.maximum(rows, 0).astype(np.uint32))
    return series.values.take(index.scatter(np.flatnonzero(rows < 0), None), shape)


def _reduce(
    function: AggregateFunction, series: Series, low: Integers, high: Integers, shape: Shape
) -> Vector:
    """Aggregate the rows from each of `low` up to each of `high`."""

    def total(numbers: NDArray[np.int64 | np.bool_]) -> Integers:
        running = np.append(0, np.cumsum(numbers, dtype=np.int64))
        return np.asarray(running[high] - running[low])

    def vector_total(vector: Vector) -> Vector:
        values = arithmetic.summable(vector, len(vector.values)).fill_null(0)
        running = scalar_like(values, 0).append(values.cum_sum())
        return from_series(running.gather(high) - running.gather(low), shape, vector.unit)

    counts = total(series.counts)
    match function:
        case AggregateFunction.SUM | AggregateFunction.COUNT:
            result = vector_total(series.values)
        case AggregateFunction.MEAN:
            result = arithmetic.divide(vector_total(series.values), vector_total(series.weights))
        case AggregateFunction.ANY:
            result = Vector(vector_total(series.values).values > 0, shape)
        case AggregateFunction.ALL:
            result = Vector(vector_total(series.values).values == pl.Series(counts), shape)
        case AggregateFunction.MIN | AggregateFunction.MAX:
            result = _take(
                series,
                _extreme_rows(series.values.values, low, high, function == AggregateFunction.MAX),
                shape,
            )
        case _:
            assert_never(function)
    if function in (AggregateFunction.MEAN, AggregateFunction.MIN, AggregateFunction.MAX):
        result = replace(result, none=pl.Series(counts == 0))
    return result.where_known(pl.Series(total(series.unknown) == 0)) if series.unknown.any() else result


def _extreme_rows(values: pl.Series, low: Integers, high: Integers, greatest: bool) -> Integers:
    """The row of the least or greatest value in each range, found by rank, or -1 if it is empty."""
    order = np.append(values.arg_sort(descending=greatest, nulls_last=True).to_numpy().astype(np.int64), -1)
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order))
    best = np.minimum.reduceat(ranks, np.column_stack([low, high]).ravel())[::2] if len(low) else low
    return np.where(low < high, order[best], -1)


def _day_numbers(dates: Vector) -> Vector:
    return arithmetic.rounded(dates, Fraction(24), RoundingMode.FLOOR)


@lru_cache(maxsize=32)
def _bounds(frame: Frame, grain: TimeGrain, grid: TimeGrid) -> tuple[Integers, Integers]:
    """For each of the reader's periods or days, the first time in its frame, and the first after it."""
    if TimeAxis.of(grain) == DAILY:
        first, last = (
            np.array(list(map(day_number, days))) for days in zip(*map(frame.days, grid.days), strict=True)
        )
        return first, last + 1
    starts = grid.starts.to_numpy()
    if frame.unit != TimeGrain.PERIOD:
        starts = np.concatenate([same_times(day, frame.days(day)[0], grid) for day in grid.days])
    return starts, starts + grid.minutes


def same_times(day: date, earlier: date, grid: TimeGrid) -> Sequence[int]:
    here, there = (DayRange(own, own, grid.days.zone) for own in (day, earlier))
    if day == earlier or {here.end - here.start, there.end - there.start} == {24 * 60}:
        return there.periods(grid.minutes)
    return [same_local_time(start, earlier, there.zone) for start in here.periods(grid.minutes)]
