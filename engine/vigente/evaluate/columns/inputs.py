"""Looks up input tables for the column evaluator, bringing each column to the grid once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import polars as pl

from vigente.check.nodes import Lookup
from vigente.data.packing import Packed
from vigente.data.table import Table
from vigente.evaluate.columns.regrid import dense, regrid, window
from vigente.evaluate.columns.space import Space, Timeline, counting, spelling
from vigente.evaluate.columns.vector import ALWAYS, DAILY, PERIODIC, Shape, Vector
from vigente.evaluate.context import Segment
from vigente.model.calendar import Days, earlier_day, same_clock


@dataclass
class Source:
    """Some keys of one table, with their rows."""

    table: Table
    codes: Sequence[int]
    rows: pl.DataFrame | Packed
    _grids: dict[object, Vector] = field(default_factory=dict)
    _windows: dict[Timeline, pl.DataFrame] = field(default_factory=dict)

    @cached_property
    def spelt(self) -> pl.Enum:
        return spelling([self.table.keys[code] for code in self.codes])

    def look_up(
        self,
        node: Lookup,
        keys: Sequence[Vector],
        slots: Vector,
        lag: Vector | None,
        space: Space,
        segment: Segment,
    ) -> Vector:
        """`slots` are the keys' positions in `spelt`."""
        if node.probe == "offered":
            return self._offered(node, keys, slots, space, segment)
        if lag is None:
            return space.fetch(self._grid(node, space.timeline, segment), slots, len(self.codes))
        counts, days = node.lags, space.timeline.days
        longer = Days(earlier_day(days.first, counts[-1], node.lag_unit), days.last, days.zone)
        timeline = Timeline(longer, space.timeline.minutes)
        grid = self._grid(node, timeline, segment)
        times = _earlier_times(counts, node.lag_unit, grid.shape.time, space.timeline, timeline)
        position = {Fraction(count): index for index, count in enumerate(counts)}
        which = Vector(pl.Series([position.get(count) for count in lag.items()], dtype=pl.UInt32), lag.shape)  # type: ignore[arg-type]
        then = replace(space.fetch(times, which, -1), bound=timeline.count(grid.shape.time))
        return space.fetch(grid, slots, len(self.codes), then)

    def _grid(self, node: Lookup, timeline: Timeline, segment: Segment) -> Vector:
        key = node.column, node.probe, timeline
        if key not in self._grids:
            table, count, spread = self.table, len(self.codes), segment.data.handling.spread
            found = node.column and dense(table, self._cells(timeline), count, node.column, timeline, spread)
            self._grids[key] = found or regrid(
                table, self._window(timeline), count, node.column, node.probe, timeline, spread
            )
        return self._grids[key]

    def _cells(self, timeline: Timeline) -> pl.DataFrame:
        if isinstance(self.rows, Packed):
            return self.rows.cells_within(self.codes, timeline.days.start, timeline.days.end)
        return self._window(timeline)

    def _window(self, timeline: Timeline) -> pl.DataFrame:
        if timeline not in self._windows:
            rows = self.rows.rows() if isinstance(self.rows, Packed) else self.rows
            self._windows[timeline] = window(self.table, rows, self.codes, timeline)
        return self._windows[timeline]

    def _offered(
        self, node: Lookup, keys: Sequence[Vector], slots: Vector, space: Space, segment: Segment
    ) -> Vector:
        assert node.column
        if segment.data.handling.fill_gaps:
            found = self.look_up(replace(node, probe="value"), keys, slots, None, space, segment)
        else:
            found = space.locate(keys, spelling(segment.offered(self.table, node.column)))
        offered = Vector(found.values.is_not_null(), found.shape)
        for key in keys:
            offered = offered.only(space.spread(key, offered.shape).values.is_not_null())
        return offered


def _earlier_times(counts: Sequence[int], unit: str, time: int, now: Timeline, window: Timeline) -> Vector:
    """For each count in turn, and each of our days or periods, its place in the longer window."""
    days, first = list(now.days), window.days.first
    if time == ALWAYS:
        return Vector(counting(len(counts)) * 0, Shape(True, ALWAYS))
    if time == DAILY:
        places = [(earlier_day(day, count, unit) - first).days for count in counts for day in days]
        return Vector(pl.Series(places, dtype=pl.UInt32), Shape(True, DAILY))
    places = []
    for count in counts:
        for day in days:
            here, there = (Days(d, d, now.days.zone) for d in (day, earlier_day(day, count, unit)))
            starts: Sequence[int] = there.periods(now.minutes)
            if {here.end - here.start, there.end - there.start} != {24 * 60} and count:
                starts = [same_clock(start, there.first, there.zone) for start in here.periods(now.minutes)]
            places += [(start - window.days.start) // now.minutes for start in starts]
    return Vector(pl.Series(places, dtype=pl.UInt32), Shape(True, PERIODIC))
