"""A rulebook: its levels, its tables, and its stack of acts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from vigente.diagnostics import Diagnostic
from vigente.model.acts import Act, Declaration, Provision
from vigente.model.calendar import WEEKDAYS
from vigente.model.measures import Measure
from vigente.model.tables import InputTable, TimeGrain
from vigente.model.text import Document, SourceStr

TIMES = (TimeGrain.PERIOD, TimeGrain.DAY, TimeGrain.MONTH)


@dataclass(frozen=True)
class Level:
    """What a rule can be `per`.

    Its members are listed, or are the keys found in a `table`, or that table's `rows`, or every
    combination of some `parts`. A linked level groups the members of its `base` by the rule or
    column of its own name, and is computed once for each of them.
    """

    name: str
    keys: tuple[str, ...]
    members: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    exists: SourceStr | None = None
    table: str | None = None
    rows: bool = False
    parts: tuple[Level, ...] = ()
    base: Level | None = None
    aliases: tuple[tuple[str, str], ...] = ()

    @property
    def storage(self) -> Level:
        return self.base or self

    @property
    def sources(self) -> list[str]:
        """The input tables that list its members."""
        own = [self.storage.table] if self.storage.table and not self.rows else []
        return own + [name for part in self.storage.parts for name in part.sources]


GLOBAL = Level("", ())


@dataclass(frozen=True)
class OutputColumn:
    name: str
    source: SourceStr
    required: bool = True


@dataclass(frozen=True)
class Output:
    """An output table: rules side by side, or the `sums` of another table `by` some of its columns."""

    name: str
    columns: tuple[OutputColumn, ...]
    level: Level = GLOBAL
    time: TimeGrain = TimeGrain.DAY
    title: str = ""
    needs: tuple[str, ...] = ()
    where: SourceStr | None = None
    used_by: str | None = None
    sums: str | None = None
    by: tuple[str, ...] = ()

    def column(self, name: str) -> OutputColumn:
        return next(column for column in self.columns if column.name == name)

    @property
    def key_names(self) -> tuple[str, ...]:
        """The columns that say what a row is for. The others hold its values."""
        times = ("start", "minutes") if self.time == TimeGrain.PERIOD else (self.time,)
        return self.by if self.sums else (*self.level.keys, *times)


@dataclass(frozen=True)
class RulebookFolder:
    """One folder that went into a rulebook, with the files read from it by their relative paths."""

    name: str
    path: Path
    documents: Mapping[str, Document]

    @property
    def mappings(self) -> list[Document]:
        return [document for name, document in self.documents.items() if name.startswith("mappings/")]


@dataclass(frozen=True, eq=False)
class Rulebook:
    """A loaded rulebook.

    `folders` runs from the furthest base to the rulebook's own, and `acts` from lowest rank to highest.
    """

    name: str
    title: str
    about: str
    timezone: ZoneInfo
    first_day: date
    last_day: date
    period: SourceStr | None
    measures: Mapping[str, Measure]
    levels: Mapping[str, Level]
    inputs: Mapping[str, InputTable]
    outputs: Mapping[str, Output]
    acts: tuple[Act, ...]
    declarations: Mapping[str, Declaration]
    folders: tuple[RulebookFolder, ...] = ()
    published_under: Rulebook | None = None
    omitted: Mapping[str, Diagnostic] = field(default_factory=dict)

    @property
    def coverage(self) -> str:
        ending = f" to {self.last_day}" if self.last_day.year < 2999 else ""
        return f"covers delivery from {self.first_day}{ending}"

    def provisions(self) -> Iterator[Provision]:
        return (provision for act in self.acts for provision in act.provisions)

    def level_of(self, rule: str) -> Level:
        name = self.declarations[rule].level
        return self.levels[name] if name else GLOBAL

    @cached_property
    def choice_values(self) -> frozenset[str]:
        """Every value of every choice."""
        columns = (column for table in self.inputs.values() for column in table.keys + table.columns)
        return frozenset(
            [word for column in columns for word in column.choices]
            + [word for level in self.levels.values() for word in level.members]
            + [word for declaration in self.declarations.values() for word in declaration.choices]
            + list(WEEKDAYS)
        )

    @cached_property
    def events(self) -> frozenset[str]:
        """Every event that something waits for."""
        awaited = [provision.subject_to for provision in self.provisions()]
        awaited += [revocation.until for act in self.acts for revocation in act.revocations]
        return frozenset(event for event in awaited if event)
