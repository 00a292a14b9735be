"""The interface of a publisher's layout, and how the tables that it finds are matched to the rulebook's."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, error, join_words, warning
from vigente.ingest.formats.markup import XmlDocument
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.grid import Grid
from vigente.ingest.raw_table import Conversion, Dialect, RawTable
from vigente.model.measures import Measure
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain

_SHORTEST_DAY_HOURS = 23


class UnusableFile(Exception):
    """The file is known, but holds nothing that the rulebook reads. The message says why."""

    def __init__(self, reason: str, hint: str = "") -> None:
        super().__init__(reason)
        self.hint = hint


@dataclass(frozen=True)
class ExternalTable:
    """The cells that a layout found for the input table named `table`, which the rulebook may not have.

    `cells` has `row`, and text under the headers of that table, as the frames of a `RawTable` do.
    """

    table: str
    origin: Origin
    cells: pl.DataFrame
    dialect: Dialect
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    notices: tuple[Diagnostic, ...] = ()
    refusals: tuple[Diagnostic, ...] = ()
    has_whole_days: ClassVar[bool] = True
    """Whether each key has whole days, so that an unknown name in a few rows is a garbled cell."""

    def for_table(self, table: InputTable) -> ExternalTable:
        """Adapt the cells to the rulebook's table. Override it where they depend on the table's keys."""
        return self

    def as_raw(self, table: InputTable) -> RawTable:
        cells = [self.cells]
        return RawTable(
            table,
            self.origin,
            lambda: iter(cells),
            self.dialect,
            self.conversions,
            self.notices,
            refusals=self.refusals,
        )


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read one family of files. Give only the fields that it needs.

    A reader returns nothing for a file that is not its own. For one of its own it returns the tables, or
    raises `UnusableFile` to have the file passed over with a reason, or `VigenteError` to stop the run.
    It only finds cells: numbers and times are parsed and checked later, as in any other file.
    """

    read_sheet: Callable[[Sheet], Sequence[ExternalTable]] = lambda _sheet: ()
    """Read a CSV, Parquet or JSON file, a worksheet, or an XML file of flat records."""
    read_xml: Callable[[XmlDocument], Sequence[ExternalTable]] = lambda _document: ()
    """Read any other XML file."""
    read_statement: Callable[[Sheet], ExternalTable | None] = lambda _sheet: None
    """Read a statement for `reconcile`, with its columns under the headers of an output table."""
    cross_check: Callable[[Sequence[RawTable]], Sequence[RawTable]] = lambda tables: tables
    """Given the tables of all files, return those to keep, perhaps with notices. Refuse any that conflict."""
    explain_unread: Callable[[Sheet], str | None] = lambda _sheet: None
    """Say what a sheet seems to be, after nothing could read it."""
    is_provisional: Callable[[Sheet], bool] = lambda _sheet: False
    """Say whether a sheet that a mapping reads is a provisional edition."""
    table_aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names for input tables, in the names of files and sheets and in mappings."""
    download_names: Collection[str] = ()
    """Patterns of the publisher's own file names that start like a table's, and so do not promise one."""
    ignored_headers: Collection[str] = ()
    """Normalised headers that need no notice when they are not read."""


@dataclass(frozen=True)
class ReadContext:
    """The rulebook's input tables, time zone, units and folders, and the publishers' layouts.

    When `correcting`, a file may lack required columns.
    """

    tables: Mapping[str, InputTable]
    timezone: ZoneInfo
    measures: Mapping[str, Measure]
    layouts: Sequence[Layout] = ()
    folders: Sequence[RulebookFolder] = ()
    correcting: bool = False

    @staticmethod
    def of(rulebook: Rulebook, layouts: Sequence[Layout] = ()) -> ReadContext:
        return ReadContext(rulebook.inputs, rulebook.timezone, rulebook.measures, layouts, rulebook.folders)

    @property
    def tables_with_aliases(self) -> dict[str, InputTable]:
        aliases = (pair for layout in self.layouts for pair in layout.table_aliases.items())
        return {alias: self.tables[name] for alias, name in aliases if name in self.tables} | {**self.tables}


def text_cells(grid: Grid) -> pl.DataFrame:
    """Return all the grid's cells as stripped text."""
    frames = [
        frame.select("row", pl.exclude("row").cast(pl.String).str.strip_chars()) for frame in grid.frames()
    ]
    if not frames:
        raise UnusableFile("it has a header but no rows")
    return pl.concat(frames)


def match_tables(
    external_tables: Sequence[ExternalTable], tables: Mapping[str, InputTable]
) -> list[RawTable]:
    raw_tables, reasons = [], []
    for external in external_tables:
        try:
            raw_tables.append(_match_table(external, tables))
        except UnusableFile as reason:
            reasons.append(str(reason))
    if not raw_tables:
        raise UnusableFile(
            f"it holds {external_tables[0].origin.layout}, and {join_words(dict.fromkeys(reasons))}"
        )
    return raw_tables


def _match_table(external: ExternalTable, tables: Mapping[str, InputTable]) -> RawTable:
    if (table := tables.get(external.table)) is None:
        raise UnusableFile(f"no table {external.table} is read here")
    cells = external.for_table(table).cells
    keyed = all(key.optional or key.header in cells.columns for key in table.keys)
    if (
        table.time != TimeGrain.PERIOD
        or not keyed
        or not any(column.header in cells.columns for column in table.columns)
    ):
        raise UnusableFile(f"the table {table.name} has other columns")
    for key in table.keys:
        if key.choices and key.header in cells.columns and external.has_whole_days:
            external = _flag_stray_name(external, key, table)
        if key.choices and not key.open and key.header in cells.columns:
            names = [name.upper() for name in (*key.choices, *dict(key.aliases))]
            known = pl.col(key.header).str.to_uppercase().is_in(names)
            if (kept := cells.filter(known.fill_null(True))).is_empty() and cells.height:
                raise UnusableFile(
                    f"the rulebook has no {key.name} {join_words(cells[key.header].unique().sort(), 'or')}"
                )
            cells = kept
    return replace(external, cells=cells).as_raw(table)


def _flag_stray_name(external: ExternalTable, key: Column, table: InputTable) -> ExternalTable:
    """Refuse an unknown name that too few rows have. Only warn where a table may be sparse."""
    name = pl.col(key.header).str.to_uppercase()
    count = pl.len().over(name)
    known = [word.upper() for word in (*key.choices, *dict(key.aliases), *key.ignored)]
    strays = external.cells.filter(~name.is_in(known), count < _SHORTEST_DAY_HOURS, count * 2 < count.max())
    if strays.is_empty():
        return external
    message = f"{key.header} is {strays[key.header][0]!r}, which is unknown, and which few rows have"
    place, hint = (
        external.origin.place(strays["row"][0]),
        "correct it, delete the row, or download the file again",
    )
    if table.shape == TableShape.ROWS:
        notice = warning("rows-skipped", f"{message}: they were not read", place, hint=hint)
        return replace(external, notices=(*external.notices, notice))
    refusals = error("bad-choice", message, place, hint=hint).diagnostics
    return replace(external, refusals=(*external.refusals, *refusals))
