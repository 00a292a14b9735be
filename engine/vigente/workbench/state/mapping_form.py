"""A form that describes a file's layout, and the mapping that it writes."""

import glob
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
import yaml
from pydantic import BaseModel

from vigente.diagnostics import Diagnostic, VigenteError, error
from vigente.ingest.formats.opening import open_file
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
from vigente.workbench.state.session import WorkbenchSession

WIDE = "wide"
# Each way of naming a period, with the keys of `time` that it takes.
TIME_KEYS = {
    "start": ("start",),
    "end": ("end",),
    "number": ("date", "number"),
    "start_time": ("date", "start_time"),
    "end_time": ("date", "end_time"),
    WIDE: ("date",),
}
SHOWN_ROWS = 5

_STATEMENT_OF = "statement of "


class ColumnForm(BaseModel):
    """Where one of our columns comes from. In a wide table, `column` and `last` span the day's periods."""

    column: str | None = None
    last: str | None = None
    constant: str = ""
    unit: str = ""
    reversed: bool = False

    def entry(self, wide: bool) -> dict[str, str]:
        if self.column and wide and self.last:
            source = {"from": self.column, "to": self.last}
        elif self.column or self.constant.strip():
            source = {"column": self.column} if self.column else {"constant": self.constant.strip()}
        else:
            return {}
        return source | _given(unit=self.unit, sign="reversed" if self.reversed else "")


class MappingForm(BaseModel):
    """`target` is one of `targets`, and `time` holds the keys of a mapping's `time`."""

    files: str
    sheet: str = ""
    header_row: int = 0
    target: str | None = None
    columns: dict[str, ColumnForm] = {}
    period: str = "start"
    time: dict[str, str | None] = {}
    decimal: str | None = None

    def time_keys(self, table: InputTable) -> tuple[str, ...]:
        return TIME_KEYS[self.period] if table.time == TimeGrain.PERIOD else ("date",) if table.time else ()

    def text(self, table: InputTable) -> str:
        by_period = table.time == TimeGrain.PERIOD
        entries = {
            header: entry
            for header in headers_to_map(table)
            if (entry := self.columns.get(header, ColumnForm()).entry(by_period and self.period == WIDE))
        }
        keys = [*self.time_keys(table), "date_format", *(("minutes", "timezone") if by_period else ())]
        mapping = {
            "format": 1,
            **_given(files=self.files, sheet=glob.escape(self.sheet), table=table.name, decimal=self.decimal),
            "columns": entries,
            "time": _given(**{key: self.time.get(key) for key in keys}),
            "ignore": "*",
        }
        return yaml.safe_dump({k: v for k, v in mapping.items() if v}, sort_keys=False, allow_unicode=True)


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
        self.targets = _targets(self._book)
        parts = [part for part in open_file(path, TextOptions()) if isinstance(part, Sheet) and part.top]
        if not parts:
            raise error("unreadable-file", f"{path.name} has no table of rows and columns")
        self.sheets = {
            part.name if part.format == "workbook" else "": part for part in parts if not part.hidden
        }
        self._key = session.workspace.stored(path)
        self.form = MappingForm(**session.page("mappings").get(self._key, {"files": glob.escape(path.name)}))
        if self.form.sheet not in self.sheets:
            self.form.sheet = next(iter(self.sheets), "")

    @property
    def table(self) -> InputTable | None:
        return self.targets.get(self.form.target or "")

    @property
    def grid(self) -> Grid:
        """The table under the chosen header row, or else under the first of the fullest rows."""
        sheet = self.sheets[self.form.sheet]
        fullest = max(sheet.top, key=lambda row: sum(bool(cell.strip()) for cell in row[1]))
        return Grid(sheet, next((row for row in sheet.top if row[0] == self.form.header_row), fullest))

    def sample(self) -> list[list[str]]:
        grid = self.grid
        below = [cells for number, cells in grid.sheet.top if number > grid.header[0]][:SHOWN_ROWS]
        return [[cell.removeprefix(STORED_NUMBER) for cell in cells] for cells in below]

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
        return [
            f"the column of the {name.replace('_', ' ')}" for name in (*times, *(key.name for key in keys))
        ]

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
            saved = self._session.workspace.store_upload(mapping, mapping.name)
        if earlier := [file for file in files.with_role("mapping") if file.name == saved.name]:
            files.replace(earlier[-1], saved)
        files.add([saved], "mapping")
        if self.table and self.table.name == STATEMENT:
            files.add([self.path], "statement")
        elif files.each().get(self.path) not in ("data", "correction"):
            files.add([self.path], "data")
        return saved

    @contextmanager
    def _written(self) -> Iterator[Path]:
        if self.table is None:
            raise error("bad-mapping", "the form does not say what the file holds")
        with tempfile.TemporaryDirectory(prefix="vigente-") as folder:
            mapping = Path(folder, f"{self.path.name}.mapping.yaml")
            mapping.write_text(self.form.text(self.table), "utf-8")
            try:
                yield mapping
            except VigenteError as fault:
                raise VigenteError(*(_outside(mapping, each) for each in fault.diagnostics)) from None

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

        labels = (
            {column.name: column_label(column) for column in columns_of(self.table)} if self.table else {}
        )
        first = rows.head(SHOWN_ROWS).iter_rows(named=True)
        cells = [[text(name, cell) for name, cell in row.items()] for row in first]
        return Preview([labels.get(name, name) for name in rows.columns], cells, rows.height, notices)


def headers_to_map(table: InputTable) -> dict[str, Column]:
    return {column.header: column for column in columns_of(table)}


def column_label(column: Column) -> str:
    unit = f" ({column.measure.name})" if column.measure.name else ""
    return column.name.replace("_", " ") + unit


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


def _outside(mapping: Path, diagnostic: Diagnostic) -> Diagnostic:
    """Leave out the places in the temporary mapping, which the user never sees."""
    return replace(diagnostic, places=tuple(p for p in diagnostic.places if p.file != str(mapping)))


def _given(**values: str | None) -> dict[str, str]:
    return {key: value.strip() for key, value in values.items() if value and value.strip()}
