"""A rulebook: its levels, its tables, and its stack of acts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from vigente.diagnostics import Diagnostic
from vigente.model.acts import Act, Declaration, Provision
from vigente.model.calendar import WEEKDAYS
from vigente.model.measures import Measure
from vigente.model.tables import InputTable, TimeGrain
from vigente.model.text import Document, SourceStr

TIMES = (TimeGrain.PERIOD, TimeGrain.DAY, TimeGrain.MONTH)
TOTAL = "total"


@dataclass(frozen=True)
class Level:
    """What a rule can be `per`.

    Its members are listed, or are the keys found in a `table`, or that table's `rows`, or every
    combination of some `parts`. A linked level groups the members of its `base` by the rule or
    column of its own name, and is computed once for each of them. A level that is `derived_from` a
    register's level has the values, or combinations of values, that occur in some of the register's columns.
    With `omit_absent`, a listed member that the data never mention is left out.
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
    derived_from: Level | None = None
    aliases: tuple[tuple[str, str], ...] = ()
    omit_absent: bool = False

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
    """A column that an act adds is `dated`: it is empty on days when its rule has no provision.

    Once a rule is billed, a total's source is the sum of its `addends`, in the statement's `measure`.
    """

    name: str
    source: SourceStr
    required: bool = True
    dated: bool = False
    measure: Measure | None = None
    addends: tuple[SourceStr, ...] = ()


@dataclass(frozen=True)
class Output:
    """An output table: rules side by side, or the `sums` of another table `by` some of its columns.

    A statement also sums its `fee_tables`. Each counts as zero in the columns that it lacks.
    A `month_end` table has a row only on each member's last day in a month.
    """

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
    fee_tables: tuple[str, ...] = ()
    month_end: bool = False

    @property
    def summed_tables(self) -> tuple[str, ...]:
        return (self.sums, *self.fee_tables) if self.sums else ()

    def column(self, name: str) -> OutputColumn:
        return next(column for column in self.columns if column.name == name)

    @property
    def key_names(self) -> tuple[str, ...]:
        """The columns that say what a row is for. The others hold its values."""
        times = ("start", "minutes") if self.time == TimeGrain.PERIOD else (self.time,)
        return self.by if self.sums else (*self.level.keys, *times)


@dataclass(frozen=True)
class Payments:
    """Whom the members settle with, what to call one, and whether it receives a positive amount."""

    counterparty: str
    member: str
    receives_positive: bool


@dataclass(frozen=True)
class RulebookFolder:
    """One folder that went into a rulebook, with the files read from it by their relative paths.

    A base that `extends` gives `by_path` is a team's folder, and not a shipped rulebook.
    """

    name: str
    path: Path
    documents: Mapping[str, Document]
    by_path: bool = False

    @property
    def mappings(self) -> list[Document]:
        return [document for name, document in self.documents.items() if name.startswith("mappings/")]


@dataclass(frozen=True, eq=False)
class Rulebook:
    """A loaded rulebook.

    `folders` runs from the furthest base to the rulebook's own, and `acts` from lowest rank to highest.
    `config` is the folders' `rulebook.yaml` files, merged, before any act adds to their tables.
    """

    name: str
    title: str
    about: str
    timezone: ZoneInfo
    first_day: date
    last_day: date
    period: SourceStr | None
    measures: Mapping[str, Measure]
    levels: Mapping[str, Level] = field(default_factory=dict)
    inputs: Mapping[str, InputTable] = field(default_factory=dict)
    outputs: Mapping[str, Output] = field(default_factory=dict)
    acts: tuple[Act, ...] = ()
    declarations: Mapping[str, Declaration] = field(default_factory=dict)
    folders: tuple[RulebookFolder, ...] = ()
    published_under: Rulebook | None = None
    omitted: Mapping[str, Diagnostic] = field(default_factory=dict)
    config: Mapping[str, Any] = field(default_factory=dict)
    payments: Payments | None = None

    @property
    def statement(self) -> Output | None:
        """The summary that billed rules join: the one of that name, or else the first."""
        summaries = {name: output for name, output in self.outputs.items() if output.sums}
        return summaries.get("statement") or next(iter(summaries.values()), None)

    def fee_tables_beside(self, lines: Output) -> list[Output]:
        """The fee tables that the statement adds to this table."""
        statement = self.statement
        names = statement.fee_tables if statement and statement.sums == lines.name else ()
        return [self.outputs[name] for name in names]

    @cached_property
    def as_published(self) -> Rulebook:
        """The rulebook under which published values are made: the one that it names, or else itself."""
        named = self.published_under or self
        return replace(named, published_under=None) if named.published_under else named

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
