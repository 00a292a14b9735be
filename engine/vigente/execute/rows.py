"""Turns vectors into the rows of a table, and merges the rows of several contexts in order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.execute.vector.arithmetic import summable
from vigente.execute.vector.space import Space, TimeGrid
from vigente.execute.vector.values import CONSTANT, DAILY, PERIODIC, Shape, Vector, pick
from vigente.ingest.tables.encoding import scalar_like
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain

_MOST_SLICES = 2000


def to_frame(columns: Mapping[str, Vector], mask: Vector, space: Space, shape: Shape) -> pl.DataFrame:
    """Build a frame with a row for each position where the mask is true."""
    places = None if mask.values.all() else space.broadcast(mask, shape).values.arg_true()
    height = space.length(shape) if places is None else len(places)

    def cells(vector: Vector) -> pl.Series:
        if vector.shape == CONSTANT or not height:
            return vector.values.new_from_index(0, height) if height else vector.values.clear()
        if places is None:
            return space.broadcast(vector, shape).values
        index = places if vector.shape == shape else space.positions(vector.shape, shape).gather(places)
        return vector.values.gather(index)

    return pl.DataFrame({name: cells(vector) for name, vector in columns.items()})


def day_sums(vector: Vector, mask: Vector, space: Space) -> Vector:
    """For each member and day, the sum over the periods in the mask. Nulls count for nothing."""
    full, time_grid = Shape(True, PERIODIC), space.time_grid
    values = summable(space.broadcast(vector, full), space.length(full))
    if not mask.values.all():
        values = pick(space.broadcast(mask, full).values, values, scalar_like(values, 0))
    values = values.fill_null(0) if values.has_nulls() else values
    firsts = _first_periods(time_grid, space.size)
    if values.dtype == pl.Int64:
        sums = pl.Series(np.add.reduceat(values.to_numpy(), firsts))
    else:
        ends = values.cum_sum().gather([*(firsts[1:] - 1), len(values) - 1])
        sums = ends - scalar_like(ends, 0).append(ends.head(-1))
    return replace(vector, values=sums, shape=Shape(True, DAILY), bound=vector.bound * len(values), none=None)


@lru_cache(maxsize=8)
def _first_periods(time_grid: TimeGrid, members: int) -> NDArray[np.intp]:
    """The place of each member's first period on each day."""
    firsts = (np.array(time_grid.days.midnights) - time_grid.days.start) // time_grid.minutes
    return np.ravel(np.add.outer(np.arange(members) * time_grid.count(PERIODIC), firsts))


def merge_sorted(parts: Sequence[pl.DataFrame], output: Output) -> pl.DataFrame:
    """Merge frames that are sorted by member and time. A month keeps its first day's row."""
    rows = _in_order([part for part in parts if part.height] or list(parts[:1]), output)
    if output.time != TimeGrain.MONTH:
        return rows
    if "day" in rows.columns:
        rows = rows.with_columns(pl.col("day").dt.strftime("%Y-%m")).rename({"day": "month"})
    return rows.unique([*output.level.keys, "month"], keep="first", maintain_order=True)


def _in_order(filled: Sequence[pl.DataFrame], output: Output) -> pl.DataFrame:
    if len(filled) == 1 and not output.level.rows:
        return filled[0]
    keys = output.level.keys
    day_or_month = "day" if "day" in filled[0].columns else "month"
    times = ["start", "minutes"] if output.time == TimeGrain.PERIOD else [day_or_month]
    if len(keys) == 1 and not output.level.rows:
        slices = _member_slices(filled, keys[0], times[0])
        if slices is not None:
            return pl.concat(slices, how="vertical_relaxed", rechunk=False)
    return pl.concat(filled, how="vertical_relaxed").sort(*keys, *times, maintain_order=True)


def _member_slices(parts: Sequence[pl.DataFrame], key: str, time: str) -> list[pl.DataFrame] | None:
    """Each member's rows from each part, in order; None if they interleave, or are too many."""
    runs = []
    for part in parts:
        lengths, members = part[key].rle().struct.unnest()
        if len(lengths) * len(parts) > _MOST_SLICES:
            return None
        ends, moments = lengths.cum_sum(), part[time].to_physical()
        spans = zip(
            members, moments.gather(ends - lengths), moments.gather(ends - 1), ends, lengths, strict=True
        )
        runs += [
            (member, first, last, part.slice(end - count, count)) for member, first, last, end, count in spans
        ]
    runs.sort(key=lambda run: run[:2])
    apart = all(one[0] != other[0] or one[2] < other[1] for one, other in pairwise(runs))
    return [run[3] for run in runs] if apart else None
