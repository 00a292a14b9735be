"""Reads input tables for the vector evaluator, resampling each column once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import polars as pl

from vigente.execute.context import EvaluationContext
from vigente.execute.vector.resampling import resample, resample_dense, window
from vigente.execute.vector.series import same_times
from vigente.execute.vector.space import Space, TimeGrid, arange, key_enum
from vigente.execute.vector.values import ALWAYS, DAILY, PERIODIC, Shape, TimeAxis, Vector
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.packing import Packed
from vigente.model.calendar import DayRange, earlier_day
from vigente.model.plan.nodes import InputRef


@dataclass
class InputReader:
    """Some keys of one table. With a `block`, only its rows are read."""

    table: LoadedTable
    codes: Sequence[int]
    block: Block | None = None
    _grids: dict[object, Vector] = field(default_factory=dict)
    _windows: dict[TimeGrid, pl.DataFrame] = field(default_factory=dict)

    @cached_property
    def key_type(self) -> pl.Enum:
        return key_enum([self.table.keys[code] for code in self.codes])

    def look_up(
        self,
        node: InputRef,
        keys: Sequence[Vector],
        slots: Vector,
        lag: Vector | None,
        space: Space,
        context: EvaluationContext,
    ) -> Vector:
        """Gather an input's values. `slots` are the keys' positions in `key_type`."""
        if node.probe == "offered":
            return self._offered(node, keys, slots, space, context)
        if lag is None:
            return space.gather(self._grid(node, space.time_grid, context), slots, len(self.codes))
        counts, days = node.lags, space.time_grid.days
        longer = DayRange(earlier_day(days.first, counts[-1], node.lag_unit), days.last, days.zone)
        time_grid = TimeGrid(longer, space.time_grid.minutes)
        grid = self._grid(node, time_grid, context)
        times = _earlier_times(counts, node.lag_unit, grid.shape.time, space.time_grid, time_grid)
        position = {Fraction(count): index for index, count in enumerate(counts)}
        which = Vector(pl.Series([position.get(count) for count in lag.items()], dtype=pl.UInt32), lag.shape)  # type: ignore[arg-type]
        then = replace(space.gather(times, which, -1), bound=time_grid.count(grid.shape.time))
        return space.gather(grid, slots, len(self.codes), then)

    def _grid(self, node: InputRef, time_grid: TimeGrid, context: EvaluationContext) -> Vector:
        key = node.column, node.probe, time_grid
        if key not in self._grids:
            table, count, spread = self.table, len(self.codes), context.data.data_options.spread
            found = (
                node.column
                and node.probe != "any"
                and resample_dense(table, self._cells(time_grid), count, node.column, time_grid, spread)
            )
            self._grids[key] = found or resample(
                table, self._window(time_grid), count, node.column, node.probe, time_grid, spread
            )
        return self._grids[key]

    def _cells(self, time_grid: TimeGrid) -> pl.DataFrame:
        if self.block and isinstance(packed := self.block.load(), Packed):
            return packed.within(time_grid.days.start, time_grid.days.end).of_keys(self.codes).cells
        return self._window(time_grid)

    def _window(self, time_grid: TimeGrid) -> pl.DataFrame:
        if time_grid not in self._windows:
            days = time_grid.days
            rows = self.block.read(days.start, days.end) if self.block else self.table.rows(days)
            self._windows[time_grid] = window(self.table, rows, self.codes)
        return self._windows[time_grid]

    def _offered(
        self, node: InputRef, keys: Sequence[Vector], slots: Vector, space: Space, context: EvaluationContext
    ) -> Vector:
        assert node.column
        if context.data.fills_gaps(self.table):
            found = self.look_up(replace(node, probe="value"), keys, slots, None, space, context)
        else:
            found = space.locate(keys, key_enum(context.offered(self.table, node.column)))
        offered = Vector(found.values.is_not_null(), found.shape)
        for key in keys:
            offered = offered.where_known(space.broadcast(key, offered.shape).values.is_not_null())
        return offered


def _earlier_times(
    counts: Sequence[int], unit: str, time: TimeAxis, now: TimeGrid, window: TimeGrid
) -> Vector:
    """For each lag, and each day or period, the position of the earlier time in the longer window."""
    days, first = list(now.days), window.days.first
    if time == ALWAYS:
        return Vector(arange(len(counts)) * 0, Shape(True, ALWAYS))
    if time == DAILY:
        places = [(earlier_day(day, count, unit) - first).days for count in counts for day in days]
        return Vector(pl.Series(places, dtype=pl.UInt32), Shape(True, DAILY))
    starts = (
        start
        for count in counts
        for day in days
        for start in same_times(day, earlier_day(day, count, unit), now)
    )
    places = [(start - window.days.start) // now.minutes for start in starts]
    return Vector(pl.Series(places, dtype=pl.UInt32), Shape(True, PERIODIC))
