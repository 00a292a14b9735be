"""A form that describes a file's layout, and the mapping that it writes."""

import glob
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from pydantic import BaseModel

from vigente.diagnostics import Diagnostic, VigenteError, error
from vigente.ingest.formats.markup import XmlDocument
from vigente.ingest.formats.opening import FilePart, open_file
from vigente.ingest.formats.sheet import STORED_NUMBER, Sheet
from vigente.ingest.formats.text import TextOptions
from vigente.ingest.grid import Grid, header_key
from vigente.ingest.layouts.mapping import STATEMENT
from vigente.ingest.raw_table import columns_of
from vigente.ingest.statement import member_keys, read_statement, time_grain
from vigente.ingest.typed import read_all
from vigente.model.calendar import format_instant
from vigente.model.measures import PLAIN, Measure
from vigente.model.rulebook import Output, Rulebook
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.publishers.catalogue import LAYOUTS
from vigente.settlement.inputs import discover_inputs
from vigente.workbench.state.own_mappings import list_mapping, written_mapping
from vigente.workbench.state.session import WorkbenchSession

WIDE, MINUTES = "wide", "minutes"
# Each way of naming a period, with the keys of `time` that it takes.
TIME_KEYS = {
    "start": ("start",),
    "end": ("end",),
    "number": ("date", "number"),
    "start_time": ("date", "start_time"),
    "end_time": ("date", "end_time"),
    WIDE: ("date",),
}
SHOWN_ROWS, MOST_VALUES = 5, 200

_STATEMENT_OF = "statement of "


class ColumnForm(BaseModel):
    """Where one of our columns comes from. In a wide table, `column` and `last` span the day's periods."""

    column: str | None = None
    last: str | None = None
    constant: str = ""
    unit: str = ""
    reversed: bool = False
    values: dict[str, str | None] = {}

    def entry(self, wide: bool) -> dict[str, object]:
        if self.column and wide and self.last:
            source = {"from": self.column, "to": self.last}
        elif self.column or self.constant.strip():
            source = {"column": self.column} if self.column else {"constant": self.constant.strip()}
        else:
            return {}
        translated = {"values": values} if self.column and (values := _given(**self.values)) else {}
        return {**source, **_given(unit=self.unit, sign="reversed" if self.reversed else ""), **translated}


class MappingForm(BaseModel):
    """`target` is one of `targets`, and `time` holds the keys of a mapping's `time`."""

    files: str
    sheet: str = ""
    records: str = ""
    header_row: int = 0
    target: str | None = None
    columns: dict[str, ColumnForm] = {}
    period: str = "start"
    time: dict[str, str | None] = {}
    decimal: str | None = None
    only_column: str | None = None
    only_values: list[str] = []

    def time_keys(self, table: InputTable) -> tuple[str, ...]:
        return TIME_KEYS[self.period] if table.time == TimeGrain.PERIOD else ("date",) if table.time else ()

    def entries(self, table: InputTable) -> dict[str, object]:
        """Return the keys of the mapping, some of them empty."""
        by_period = table.time == TimeGrain.PERIOD
        wide = by_period and self.period == WIDE
        headers = [*headers_to_map(table), *[MINUTES] * (by_period and not wide)]
        columns = {header: self.columns.get(header, ColumnForm()).entry(wide) for header in headers}
        keys = [
            *self.time_keys(table),
            "date_format",
            *((MINUTES, "timezone", "repeated_hour") if by_period else ()),
        ]
        return {
            **_given(files=self.files, sheet=glob.escape(self.sheet), records=self.records),
            **_given(table=str(table.name), decimal=self.decimal),
            "columns": {str(header): entry for header, entry in columns.items() if entry},
            "time": _given(**{key: self.time.get(key) for key in keys}),
            "only": {self.only_column: self.only_values} if self.only_column and self.only_values else {},
            "ignore": "*",
        }


@dataclass(frozen=True)
class Preview:
    """The first rows as they are read, and the number of all."""

    headers: list[str]
    rows: list[list[str]]
    count: int
    notices: Sequence[Diagnostic]


class FileDescription:
    """One file, with the form about it. The workspace remembers the form."""

    def __init__(self, session: WorkbenchSession, path: Path) -> None:
        self.path, self._session, self._book = path, session, session.rulebook()
        self.targets, self.headings = _targets(self._book), session.headings
        self._key = session.workspace.stored(path)
        self.form = MappingForm(**session.page("mappings").get(self._key, {"files": glob.escape(path.name)}))
        parts = open_file(path, TextOptions())
        self._is_xml = any(isinstance(part, XmlDocument) for part in parts)
        self.sheets = {name: sheet for part in parts for name, sheet in _sheets(part).items() if sheet.top}
        if not self.sheets:
            raise error("unreadable-file", f"{path.name} has no table of rows and columns")
        if getattr(self.form, self.part_key) not in self.sheets:
            setattr(self.form, self.part_key, next(iter(self.sheets)))

    @property
    def part_key(self) -> str:
        """The field of the form that chooses among the `sheets`."""
        return "records" if self._is_xml else "sheet"

    @property
    def table(self) -> InputTable | None:
        return self.targets.get(self.form.target or "")

    @property
    def grid(self) -> Grid:
        """The table under the chosen header row, or else under the first of the fullest rows."""
        sheet = self.sheets[getattr(self.form, self.part_key)]
        fullest = max(sheet.top, key=lambda row: sum(bool(cell.strip()) for cell in row[1]))
        return Grid(sheet, next((row for row in sheet.top if row[0] == self.form.header_row), fullest))

    def sample(self) -> list[list[str]]:
        grid = self.grid
        below = [cells for number, cells in grid.sheet.top if number > grid.header[0]][:SHOWN_ROWS]
        return [[cell.removeprefix(STORED_NUMBER) for cell in cells] for cells in below]

    def values(self, header: str) -> list[str]:
        """List the first of the different cells in one of the file's columns."""
        cells = self.grid.column(header).cast(pl.String).str.strip_chars(f" {STORED_NUMBER}").fill_null("")
        found = {
            cell: None for rows in self.grid.frames() for (cell,) in rows.select(cells.unique().sort()).rows()
        }
        return list(found)[:MOST_VALUES]

    def column(self, header: str) -> ColumnForm:
        """Return a column's part of the form. At first it takes the file's column of the same name."""
        namesake = next((name for name in self.grid.written if header_key(name) == header_key(header)), None)
        return self.form.columns.setdefault(header, ColumnForm(column=namesake))

    def unchosen(self) -> list[str]:
        """List what the form must say before the file can be read at all."""
        if (table := self.table) is None:
            return ["what the file holds"]
        keys = [key for key in table.keys if key.required and not self.column(key.header).entry(False)]
        times = [key for key in self.form.time_keys(table) if not self.form.time.get(key)]
        names = map(self.headings.words, (*times, *(key.name for key in keys)))
        lacks_values = bool(self.form.only_column and not self.form.only_values)
        return [*(f"the column of the {name}" for name in names), *["the rows to keep"] * lacks_values]

    def remember(self) -> None:
        self._session.page("mappings").set(**{self._key: self.form.model_dump(exclude_defaults=True)})

    def preview(self) -> Preview:
        """Read the whole file through the mapping, as a run would."""
        with self._written() as mapping:
            return self._read(mapping)

    def save(self) -> Path:
        """List the mapping in place of this file's earlier one, if the file can be read with it."""
        files = self._session.files
        with self._written() as mapping:
            self._read(mapping)
            saved = list_mapping(self._session, self.path, mapping)
        if self.table and self.table.name == STATEMENT:
            files.add([self.path], "statement")
        elif files.each().get(self.path) not in ("data", "correction"):
            files.add([self.path], "data")
        return saved

    def _written(self) -> AbstractContextManager[Path]:
        if self.table is None:
            raise error("bad-mapping", "the form does not say what the file holds")
        return written_mapping(self._session, self.path, self.form.entries(self.table))

    def _read(self, mapping: Path) -> Preview:
        if self.table and self.table.name == STATEMENT:
            statement = read_statement(self.path, self._book, LAYOUTS, [mapping])
            return self._preview(statement.lines, statement.diagnostics)
        correcting = self._session.files.each().get(self.path) == "correction"
        found = discover_inputs([self.path], self._book, {"maps": [mapping]}, correcting)
        sources = [source for source in found.sources if mapping.name in source.origin.layout]
        if not sources:
            message = f"the name {self.path.name} does not fit {self.form.files}"
            raise error("bad-mapping", message, hint="* stands for any part of a name")
        rows = pl.concat(map(read_all, sources), how="vertical_relaxed")
        return self._preview(rows, [notice for source in sources for notice in source.notices])

    def _preview(self, rows: pl.DataFrame, notices: Sequence[Diagnostic]) -> Preview:
        def text(name: str, cell: object) -> str:
            if name == "start" and isinstance(cell, int):
                return format_instant(cell, self._book.timezone)
            return "" if cell is None else str(cell)

        headers = {column.name: column.header for column in columns_of(self.table)} if self.table else {}
        first = rows.head(SHOWN_ROWS).iter_rows(named=True)
        cells = [[text(name, cell) for name, cell in row.items()] for row in first]
        labels = [self.headings.label(headers.get(name, name)) for name in rows.columns]
        return Preview(labels, cells, rows.height, notices)


def headers_to_map(table: InputTable) -> dict[str, Column]:
    return {column.header: column for column in columns_of(table)}


def _sheets(part: FilePart) -> dict[str, Sheet]:
    """Return a sheet by its name or, for XML, a sheet for each kind of record, the commonest first."""
    if isinstance(part, Sheet):
        return {} if part.hidden else {part.name if part.format == "workbook" else "": part}
    sheets, tags = {}, (element.tag for element in part.root.iter() if len(element) or element.attrib)
    for tag in dict.fromkeys([part.commonest_record, *tags]):
        with suppress(VigenteError):
            sheets[tag] = part.records(tag)
    return sheets


def _targets(book: Rulebook) -> dict[str, InputTable]:
    """Return the input tables, and a statement of each output that is billed, or sums one."""
    billed = [book.statement.name, *book.statement.summed_tables] if book.statement else list(book.outputs)
    return {
        **book.inputs,
        **{_STATEMENT_OF + name: _as_statement(book.outputs[name], book) for name in billed},
    }


def _as_statement(output: Output, book: Rulebook) -> InputTable:
    measures: dict[str, Measure] = {
        column.name: column.measure for table in book.inputs.values() for column in table.columns
    }
    measures |= {name: rule.measure or PLAIN for name, rule in book.declarations.items()}
    summed = {c.name: c.source for name in output.summed_tables for c in book.outputs[name].columns}
    figures = (
        Column(column.name, "number", measure, optional=True)
        for column in output.columns
        if (measure := column.measure or measures.get(summed.get(column.source, column.source), PLAIN)).name
    )
    keys, title = tuple(map(Column, member_keys(output))), output.title
    return InputTable(STATEMENT, TableShape.SERIES, keys, tuple(figures), time_grain(output), title)


def _given(**values: str | None) -> dict[str, str]:
    return {key: value.strip() for key, value in values.items() if value and value.strip()}
