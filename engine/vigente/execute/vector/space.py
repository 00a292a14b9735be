"""The grid of a level's members over some days, and broadcasting between shapes on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import polars as pl

from vigente.execute.vector.values import ALWAYS, CONSTANT, DAILY, PERIODIC, Shape, TimeAxis, Vector
from vigente.ingest.tables.dataset import Key
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Level

PERIOD = "@period"
_LONG = 500
KEY_SEPARATOR = "\x1f"


def arange(count: int) -> pl.Series:
    return pl.int_range(count, dtype=pl.UInt32, eager=True)


@dataclass(frozen=True)
class TimeGrid:
    days: DayRange
    minutes: int

    def count(self, time: TimeAxis) -> int:
        return (1, len(self.days), len(self.days.periods(self.minutes)))[time]

    @cached_property
    def starts(self) -> pl.Series:
        return pl.int_range(self.days.start, self.days.end, self.minutes, eager=True)

    @cached_property
    def day_of_period(self) -> pl.Series:
        return pl.Series(self.days.midnights).search_sorted(self.starts, side="right") - 1


@dataclass(frozen=True, eq=False)
class Space:
    """A level's members on a time grid. `members` has a column for each key, and rows have a PERIOD."""

    level: Level
    members: pl.DataFrame
    size: int
    time_grid: TimeGrid

    def full(self, time: TimeAxis) -> Shape:
        return Shape(True, ALWAYS if self.level.rows else time)

    def length(self, shape: Shape) -> int:
        return (self.size if shape.member else 1) * self.time_grid.count(shape.time)

    def joint(self, *shapes: Shape) -> Shape:
        time = max((shape.time for shape in shapes), default=ALWAYS)
        return self.full(time) if any(shape.member for shape in shapes) else Shape(False, time)

    def align(self, *vectors: Vector) -> list[Vector]:
        """Broadcast vectors to one shape, except that a constant stays one value."""
        shape = self.joint(*(vector.shape for vector in vectors))
        return [vector if vector.shape == CONSTANT else self.broadcast(vector, shape) for vector in vectors]

    def broadcast(self, vector: Vector, shape: Shape) -> Vector:
        if vector.shape == shape:
            return vector
        cells, count = vector.values, self.time_grid.count(shape.time)
        if vector.is_plain and vector.shape == CONSTANT and (length := self.length(shape)):
            return replace(vector, values=cells.new_from_index(0, length), shape=shape)
        if vector.is_plain and shape.member and self._has_long_runs(count):
            # Copying whole runs is several times as quick as gathering value by value.
            if vector.shape == Shape(False, shape.time):
                return replace(vector, values=pl.concat([cells] * self.size, rechunk=True), shape=shape)
            if vector.shape == Shape(True, ALWAYS):
                runs = [cells.new_from_index(member, count) for member in range(self.size)]
                return replace(vector, values=pl.concat(runs, rechunk=True), shape=shape)
        return vector.take(self.positions(vector.shape, shape), shape)

    def positions(self, narrow: Shape, wide: Shape) -> pl.Series:
        """For each position in the wide shape, the matching position in the narrow one."""
        if self.level.rows and wide.member and not narrow.member and narrow.time != ALWAYS:
            periods = self.members[PERIOD]
            return periods if narrow.time == PERIODIC else self.time_grid.day_of_period.gather(periods)
        return _positions(self.time_grid, self.size if wide.member else 1, narrow, wide.time)

    def gather(self, source: Vector, slots: Vector, source_size: int, times: Vector | None = None) -> Vector:
        """From a vector on another level's grid, the values of the members in `slots`.

        `times` says which of the source's times to take, with their count as its bound; by default, ours.
        """
        if not source.shape.member:
            if not slots.values.has_nulls():
                return source
            source, slots = (
                self.broadcast(source, self.joint(source.shape, slots.shape)),
                self.align(slots, source)[0],
            )
            return source.where_known(slots.values.is_not_null())
        if times is None:
            count = self.time_grid.count(source.shape.time)
            if self._is_everyone(slots, source_size):
                return source
            times = Vector(arange(count), Shape(False, source.shape.time), bound=count)
            each = slots.shape == Shape(True, ALWAYS) and not slots.values.has_nulls()
            if each and source.is_plain and self._has_long_runs(count):
                parts = [source.values.slice(slot * count, count) for slot in slots.values]
                return replace(source, values=pl.concat(parts, rechunk=True))
        offsets, times = self.align(replace(slots, values=slots.values * times.bound), times)
        return source.take(offsets.values + times.values, self.joint(offsets.shape, times.shape))

    def locate(self, keys: Sequence[Vector], among: pl.Enum) -> Vector:
        """Each key's position in a `key_enum`; null if it is unknown or not there."""
        if not keys:
            return Vector(pl.Series([0 if len(among.categories) else None], dtype=pl.UInt32))
        joined = joined_keys(self.align(*keys), self)
        return Vector(
            joined.values.cast(pl.String).cast(among, strict=False).to_physical().cast(pl.UInt32),
            joined.shape,
        )

    @cached_property
    def key_type(self) -> pl.Enum:
        return key_enum(self.members.select(self.level.keys).rows() if self.level.keys else [()])

    def _has_long_runs(self, count: int) -> bool:
        return count >= _LONG and self.size > 0 and not self.level.rows

    def _is_everyone(self, slots: Vector, count: int) -> bool:
        whole = slots.shape == Shape(True, ALWAYS) and count == self.size and not self.level.rows
        return whole and slots.values.equals(arange(count))


def joined_keys(keys: Sequence[Vector], space: Space) -> Vector:
    """Aligned keys as one text, which is null if any of them is."""
    texts = keys[0].values if keys else pl.Series([""])
    for key in keys[1:]:
        texts = texts.cast(pl.String) + KEY_SEPARATOR + key.values.cast(pl.String)
    return Vector(texts, space.joint(*(key.shape for key in keys)))


def key_enum(keys: Sequence[Key]) -> pl.Enum:
    return pl.Enum([KEY_SEPARATOR.join(key) for key in keys])


def member_space(level: Level, members: Sequence[Key], time_grid: TimeGrid) -> Space:
    frame = pl.DataFrame(
        {name: [key[n] for key in members] for n, name in enumerate(level.keys)},
        dict.fromkeys(level.keys, pl.String),
    )
    return Space(level, frame, len(members), time_grid)


@lru_cache(maxsize=24)
def _positions(time_grid: TimeGrid, members: int, narrow: Shape, time: TimeAxis) -> pl.Series:
    count = time_grid.count(time)
    places = arange(members * count)
    if narrow == CONSTANT:
        return places * 0
    if narrow.time == ALWAYS:
        return places // count
    times = places % count
    if narrow.time == DAILY and time == PERIODIC:
        times = time_grid.day_of_period.gather(times)
    return places // count * time_grid.count(narrow.time) + times if narrow.member else times
