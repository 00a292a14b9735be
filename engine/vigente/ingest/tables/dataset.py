"""The loaded input tables, as the evaluators read them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import ALL_TIME, END, FOREVER, KEY, ORIGIN, ROW, START
from vigente.model.calendar import DayRange, day_from_number, day_number, format_instant, to_local
from vigente.model.rulebook import Level, Rulebook
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain

Key = tuple[str, ...]


def count_by_day(rows: pl.DataFrame) -> pl.DataFrame:
    """For each day in UTC: how many `rows` begin in it, the earliest of them, and the `last` start."""
    earliest = pl.col(START, ORIGIN, ROW).get(pl.col(START).arg_min())
    return rows.group_by(day=pl.col(START) // (24 * 60)).agg(earliest, last=pl.max(START), rows=pl.len())


@dataclass(frozen=True, eq=False)
class LoadedTable:
    """A validated input table.

    `keys` are sorted, and a row's KEY is its key's index among them. A number is stored times 10^scale.
    The fact table has a block for each range of keys. Any other has one, or if it is large one for each year.
    """

    spec: InputTable
    keys: Sequence[Key]
    blocks: Sequence[Block]
    scales: Mapping[str, int]
    origins: Sequence[Origin] = ()
    lengths: frozenset[int] = frozenset()
    extent: tuple[int, int] | None = None
    notices: tuple[Diagnostic, ...] = ()
    height: int = 0
    """The number of rows that were read."""
    _given: dict[tuple[Column, int, DayRange], list[Key]] = field(default_factory=dict, init=False)

    @cached_property
    def codes(self) -> dict[Key, int]:
        return {key: code for code, key in enumerate(self.keys)}

    @cached_property
    def provisional_origins(self) -> list[int]:
        return [index for index, origin in enumerate(self.origins) if origin.provisional]

    @cached_property
    def rows_by_day(self) -> pl.DataFrame:
        """`count_by_day` of each block, for a table by period."""
        return pl.concat(map(count_by_day, self.frames()))

    @property
    def is_windowed(self) -> bool:
        """Whether some of its files count only for some days."""
        return any(origin.days is not None for origin in self.origins)

    def frames(self, days: DayRange | None = None) -> Iterator[pl.DataFrame]:
        """The rows that touch those days, or all, a block at a time. There is at least one frame."""
        start, end = self.limits(days) if days else ALL_TIME
        blocks = [block for block in self.blocks if block.touches(start, end)] or self.blocks[:1]
        return (block.read(start, end) for block in blocks)

    def rows(self, days: DayRange | None = None) -> pl.DataFrame:
        """The rows that touch those days, or all, sorted by key and start."""
        first, *rest = self.frames(days)
        rows = pl.concat([first, *rest], how="vertical_relaxed") if rest else first
        return rows.sort(KEY, maintain_order=True) if rest and not rows[KEY].is_sorted() else rows

    def limits(self, days: DayRange) -> tuple[int, int]:
        """The START and END that a row for just those days would have."""
        if self.spec.time == TimeGrain.PERIOD:
            return days.start, days.end
        return day_number(days.first), day_number(days.last) + 1

    def distinct(self, name: str) -> set[Any]:
        """The values that a column takes."""
        return {value for rows in self.frames() for value in rows[name].drop_nulls().unique()}

    def keys_given(self, column: Column, minutes: int, days: DayRange) -> list[Key]:
        """The keys for which a published rule is given, at that length, for any period of those days."""
        if (column, minutes, days) not in self._given:
            serves = (pl.col(END) - pl.col(START)).is_in(column.serving(self.lengths, minutes))
            given = (rows.filter(serves, pl.col(column.name).is_not_null()) for rows in self.frames(days))
            codes = {code for rows in given for code in rows[KEY].unique()}
            self._given[column, minutes, days] = [self.keys[code] for code in sorted(codes)]
        return self._given[column, minutes, days]

    def unit(self, column: Column) -> Fraction:
        """The value of a stored 1, in base units."""
        if column.kind == "number":
            return column.measure.size / int(10 ** self.scales[column.name])
        return {"date": Fraction(24), "time": Fraction(1, 3600)}.get(column.kind, Fraction(1))

    def days(self, zone: ZoneInfo) -> DayRange | None:
        """From the first day with a row to the last. A register has no days of its own."""
        if self.extent is None or self.spec.time is None:
            return None
        first, last = (self.day_of(moment, zone) for moment in (self.extent[0], self.extent[1] - 1))
        return DayRange(first, last, zone)

    def day_of(self, moment: int, zone: ZoneInfo) -> date:
        return (
            to_local(moment, zone).date() if self.spec.time == TimeGrain.PERIOD else day_from_number(moment)
        )

    def place(self, row: Mapping[str, Any]) -> SourceLocation:
        origin: Origin = self.origins[row[ORIGIN]]
        return origin.place(row[ROW])

    def subject(self, key: Key, moment: int, zone: ZoneInfo, *, whole_day: bool = False) -> str:
        """Name a key and a time for a message: `for NORD on 2016-10-30 at 02:00 (+02:00)`."""
        whose = f"for {', '.join(key)}" if key else ""
        if self.spec.time == TimeGrain.PERIOD:
            time = self.day_of(moment, zone) if whole_day else format_instant(moment, zone)
            return f"{whose} on {time}".strip()
        if abs(moment) == FOREVER:
            return whose
        when = {"month": "in %Y-%m", "year": "in %Y"}.get(self.spec.time or "", "on %Y-%m-%d")
        return f"{whose} {day_from_number(moment):{when}}".strip()


@dataclass(frozen=True)
class DataOptions:
    """The command's options about data: the days, what may be split or missing, and the cluster."""

    first: date | None = None
    last: date | None = None
    spread: bool = False
    allow_gaps: bool = False
    fill_gaps: bool = False
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """Every input table of a rulebook, empty where none was given."""

    rulebook: Rulebook
    tables: Mapping[str, LoadedTable]
    data_options: DataOptions = field(default_factory=DataOptions)
    notices: tuple[Diagnostic, ...] = ()
    _members: dict[Level, list[Key]] = field(default_factory=dict, init=False)

    def has(self, table: str) -> bool:
        return self.tables[table].extent is not None

    @property
    def fact_table(self) -> LoadedTable | None:
        """The complete table, if it was given. It sets the days of a run, and is partitioned into blocks."""
        return next((t for name, t in self.tables.items() if t.spec.complete and self.has(name)), None)

    @cached_property
    def days(self) -> DayRange | None:
        """The fact table's days. Without one, the days that all the tables by day or period cover."""
        zone, grains = self.rulebook.timezone, (TimeGrain.PERIOD, TimeGrain.DAY)
        tables = (
            [self.fact_table]
            if self.fact_table
            else [t for t in self.tables.values() if t.spec.time in grains]
        )
        spans = [days for table in tables if (days := table.days(zone))]
        return DayRange.intersection(*spans) if spans else None

    @cached_property
    def published(self) -> dict[str, LoadedTable]:
        """The rules for which the data give at least one value that may stand in for the formula."""
        unused = {c.name for table in self.tables.values() for c in table.spec.columns if c.reconcile_only}
        return {name: table for name, table in self.reconcilable.items() if name not in unused}

    @cached_property
    def reconcilable(self) -> dict[str, LoadedTable]:
        """The rules for which the data give at least one published value."""
        return {
            column.name: table
            for table in self.tables.values()
            if table.spec.shape == TableShape.PUBLISHED
            for column in table.spec.columns
            if any(rows[column.name].count() for rows in table.frames())
        }

    def fills_gaps(self, table: LoadedTable) -> bool:
        """Whether a rule is computed where this table of published values has none for it."""
        return self.data_options.fill_gaps or table.spec.fill_gaps

    def members(self, level: Level) -> list[Key]:
        """Every member that the level ever has, sorted. Not for a level of rows."""
        if level not in self._members:
            self._members[level] = self._find_members(level)
        return self._members[level]

    def _find_members(self, level: Level) -> list[Key]:
        if level.parts:
            members: list[Key] = [()]
            for part in level.parts:
                members = [(*key, *more) for key in members for more in self.members(part)]
            return members
        if level.base:
            return sorted((name,) for name in self._groups(level.name))
        if level.derived_from and level.table:
            table = self.tables[level.table]
            named = [name for name in level.keys if name not in table.spec.key_names]
            rows = (
                row | dict(zip(table.spec.key_names, table.keys[row[KEY]], strict=True))
                for frame in table.frames()
                for row in frame.select(KEY, *named).unique().iter_rows(named=True)
            )
            keys = {tuple(row[name] for name in level.keys) for row in rows}
            return sorted(key for key in keys if None not in key)
        if level.table:
            table = self.tables[level.table]
            places = [table.spec.key_names.index(name) for name in level.keys]
            return sorted({tuple(key[place] for place in places) for key in table.keys})
        mentioned = self._mentioned(level) if level.omit_absent else None
        return sorted((member,) for member in mentioned or level.members) if level.keys else [()]

    def _mentioned(self, level: Level) -> set[str]:
        """The level's members that some table has as a key, or in a column of the level's name."""
        names: set[str] = set()
        for table in self.tables.values():
            if level.name in table.spec.key_names:
                names.update(key[table.spec.key_names.index(level.name)] for key in table.keys)
            elif table.spec.column(level.name):
                names |= table.distinct(level.name)
        return names.intersection(level.members)

    def _groups(self, name: str) -> set[str]:
        """The choices of the rule that links a level, or else the values in the column that does."""
        if name in self.rulebook.declarations:
            return set(self.rulebook.declarations[name].choices)
        tables = (t for t in self.tables.values() if any(column.name == name for column in t.spec.columns))
        return {value for table in tables for value in table.distinct(name)}
