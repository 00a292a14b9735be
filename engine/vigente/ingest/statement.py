"""Read a statement: someone else's figures for one of the rulebook's output tables."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words
from vigente.ingest.cells.distinct import UNKNOWN_FIGURES
from vigente.ingest.cells.words import normalise_header, plain_text
from vigente.ingest.fee_rows import AMOUNT, FEE, fees_as_columns
from vigente.ingest.formats.opening import open_file
from vigente.ingest.formats.sheet import Sheet, unreadable
from vigente.ingest.grid import best_grid, find_grid
from vigente.ingest.layouts.external import Layout, ReadContext, UnusableFile
from vigente.ingest.layouts.mapped import read_mapped, source_headers
from vigente.ingest.layouts.mapping import STATEMENT, FileMapping, load_mappings, match_mappings, text_options
from vigente.ingest.layouts.own import require_columns, select_columns
from vigente.ingest.raw_table import Dialect, RawTable
from vigente.ingest.typed import parse_table
from vigente.model.measures import BUILT_IN, Measure
from vigente.model.rulebook import Output, Rulebook
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.runtime.spool import Spool

_TIME_HEADERS = {TimeGrain.PERIOD: "start", TimeGrain.DAY: "day", TimeGrain.MONTH: "month"}
_RESERVED = ("", "row", "start", "minutes")
_FIGURE = re.compile(r"[-+−]?(0|[1-9]\d{0,11}|[1-9]\d{0,2}([., ]\d{3})+)([.,]\d+)?")


@dataclass(frozen=True)
class Statement:
    """A statement's lines, and the output table that they correspond to.

    A line has `row`, the time as in an `InputSource`, and each other column under its normalised header.
    """

    output: Output
    spool: Spool
    diagnostics: tuple[Diagnostic, ...]

    @property
    def lines(self) -> pl.DataFrame:
        """All the lines at once, in the order of the file."""
        return pl.concat(self.spool).sort("row", maintain_order=True)


def time_grain(output: Output) -> TimeGrain | None:
    """Return the time grain of an output's rows. A summary over the whole run has none."""
    return next((grain for grain, header in _TIME_HEADERS.items() if header in output.key_names), None)


def member_keys(output: Output) -> list[str]:
    """Return an output's key columns, without those of its time grain."""
    times = (*_RESERVED, time_grain(output))
    return [key for key in output.key_names if key not in times]


def read_statement(
    path: Path, rulebook: Rulebook, layouts: Sequence[Layout], maps: Sequence[Path] = ()
) -> Statement:
    mappings = [mapping for mapping in load_mappings(maps, rulebook.folders) if mapping.table == STATEMENT]
    parts = open_file(path, text_options(mappings, path))
    parts = [next((sheet for _, sheet in match_mappings(mappings, part)), part) for part in parts]
    sheets = [part for part in parts if isinstance(part, Sheet) and not part.hidden]
    if sheets and not any(sheet.top for sheet in sheets):
        raise unreadable(str(path), "it is empty")
    reader = _StatementReader(rulebook, layouts, mappings)
    try:
        statements = list(filter(None, map(reader.read, sheets)))
    except UnusableFile as reason:
        raise unreadable(str(path), reason) from None
    if not statements:
        raise reader.missing_keys(SourceLocation(str(path)))
    if len(statements) > 1:
        labels = join_words(raw.origin.label for _, raw in statements)
        hint = "keep one, or name it in a mapping"
        raise unreadable(str(path), f"it has several statements: {labels}", hint)
    ((output, raw),) = statements
    source = parse_table(raw)
    lines = Spool(map(_as_lines, source.batches()))
    if not lines.height:
        raise unreadable(raw.origin.label, "it has a header but no rows")
    if reader.has_fee_rows(lines.empty.columns) and not lines.empty[FEE].dtype.is_decimal():
        lines = Spool(map(_as_lines, reader.join_fee_rows(lines, output, str(path))))
    notices = (*source.notices, *(notice for sheet in sheets for notice in sheet.notices))
    return Statement(output, lines, notices)


def _as_lines(batch: pl.DataFrame) -> pl.DataFrame:
    first = [name for name in ("row", "start", "minutes") if name in batch.columns]
    return batch.select(*first, pl.exclude(first)).cast({pl.Categorical: pl.String})


@dataclass(frozen=True)
class _StatementReader:
    rulebook: Rulebook
    layouts: Sequence[Layout]
    mappings: Sequence[FileMapping]

    def read(self, sheet: Sheet) -> tuple[Output, RawTable] | None:
        """Read a sheet by its mapping, by a publisher's layout, or by its headers, in that order."""
        if matches := match_mappings(self.mappings, sheet):
            return self._read_mapped(sheet, matches[0][0])
        if any(sheet.path and mapping.names(sheet.path) and not mapping.headers for mapping in self.mappings):
            return None
        for layout in self.layouts:
            if external := layout.read_statement(sheet):
                cells = external.cells
                output = self._require_output(cells.columns, external.origin.place())
                table = self._table(output, {name: pl.col(name) for name in cells.columns}, [cells])
                return output, external.as_raw(table)
        if (grid := find_grid(sheet, lambda grid: bool(self._output_for(grid.names)))) is None:
            return None
        output = self._require_output(grid.names, grid.place)
        columns = {name: grid.column(name) for name in grid.names if name not in ("", "row")}
        table = self._table(output, columns, grid.frames())
        require_columns(grid, table, columns, ())
        dialect = Dialect(self.rulebook.timezone, sheet.separator)
        return output, RawTable(
            table, grid.origin("a statement"), lambda: select_columns(grid, columns), dialect
        )

    def has_fee_rows(self, headers: Collection[str]) -> bool:
        """Whether a column names each row's fee. A rulebook's own column of that name does not."""
        outputs = self.rulebook.outputs.values()
        own = {*self._all_keys, *self._text_headers.intersection(c.name for o in outputs for c in o.columns)}
        return FEE in headers and FEE not in own

    def join_fee_rows(self, rows: Spool, output: Output, file: str) -> Iterator[pl.DataFrame]:
        times = ("start", "minutes") if time_grain(output) == TimeGrain.PERIOD else ("day",)
        keys = [*member_keys(output), *(times if time_grain(output) else ())]
        return fees_as_columns(rows, keys, {name: self._suffix(name) for name in rows.empty.columns}, file)

    def missing_keys(self, place: SourceLocation) -> VigenteError:
        tables = [
            f"{output.name} needs {join_words(_key_headers(output)) or 'one of its figures'}"
            for output in self.rulebook.outputs.values()
        ]
        message = f"no header here has the key columns of a table of {self.rulebook.name}"
        hint = "name the columns as in one of these tables, or give a mapping (--map) with `table: statement`"
        return error("missing-column", message, place, notes=tables, hint=hint)

    def _read_mapped(self, sheet: Sheet, mapping: FileMapping) -> tuple[Output, RawTable]:
        grid, _ = best_grid(sheet, source_headers(mapping) or self._all_keys)
        used = {*map(normalise_header, source_headers(mapping)), *mapping.columns}
        used |= set(filter(mapping.ignores, grid.names))
        sources = {header: source.column or "" for header, source in mapping.columns.items()}
        sources |= {name: name for name in grid.names if name not in used and not mapping.is_wide}
        if mapping.is_wide or mapping.time.keys() & {"start", "end", "number", "start_time", "end_time"}:
            times = ["start"]
        else:
            times = ["day", "month"] if "date" in mapping.time else []
        headers = [*sources, *times, *(grid.names if mapping.is_wide else ())]
        output = self._require_output(headers, grid.place)
        columns = {header: grid.column(name) if name else pl.lit(None) for header, name in sources.items()}
        table = self._table(output, columns, grid.frames())
        return output, read_mapped(sheet, mapping, table, ReadContext.of(self.rulebook))

    def _require_output(self, headers: Collection[str], place: SourceLocation) -> Output:
        if (output := self._output_for(headers)) is None:
            raise self.missing_keys(place)
        return output

    def _output_for(self, headers: Collection[str]) -> Output | None:
        """Choose among the outputs whose keys are all in `headers`.

        Prefer one that shares a value column, then the most keys, the finest time and the most columns.
        """
        names = {header.removesuffix(self._suffix(header)) for header in headers} | set(headers)
        if self.has_fee_rows(headers) and AMOUNT in names and self.rulebook.statement:
            names |= {column.name for column in self.rulebook.statement.columns}

        def rank(output: Output) -> tuple[bool, int, bool, bool, int]:
            values = names & {column.name for column in output.columns}
            inputs = {
                column.header
                for table in self.rulebook.inputs.values()
                if table.complete and table.key_names == output.level.keys and not output.sums
                for column in table.columns
            }
            keys = (values | set(member_keys(output))) & self._all_keys
            grain = time_grain(output)
            return bool(values or names & inputs), len(keys), grain == "period", grain == "day", len(values)

        outputs, statement = self.rulebook.outputs.values(), self.rulebook.statement
        by_month = (replace(output, time=TimeGrain.MONTH) for output in outputs if output.month_end)
        # A fee table's total is only a part of the statement's, so it takes a fee's name to choose one.
        unnamed = [
            name
            for name in (statement.fee_tables if statement else ())
            if not any(names.intersection(column.addends) for column in self.rulebook.outputs[name].columns)
        ]
        candidates = [
            output
            for output in (*outputs, *by_month, *_invoices(self.rulebook))
            if set(_key_headers(output)) <= set(headers)
            and output.name not in unnamed
            and (rank(output)[0] or (member_keys(output) and time_grain(output)))
        ]
        return max(candidates, key=rank, default=None)

    def _table(
        self, output: Output, columns: Mapping[str, pl.Expr], frames: Iterable[pl.DataFrame]
    ) -> InputTable:
        """Declare the statement as an input table. `columns` select each header's cells in the `frames`."""
        keys, grain = member_keys(output), time_grain(output)
        # The first day of each month is returned as `day`.
        taken = (*_RESERVED, *keys, grain, *(["day"] if grain == TimeGrain.MONTH else []))
        headers = [header for header in columns if header not in taken]
        unknown = (h for h in headers if h not in self._text_headers and not self._measure(h))
        numeric = _numeric_columns({header: columns[header] for header in unknown}, frames)
        values = [self._column(header, header in numeric) for header in headers]
        shape = TableShape.ROWS if output.level.rows and not output.sums else TableShape.SERIES
        return InputTable(STATEMENT, shape, tuple(map(Column, keys)), tuple(values), grain)

    def _column(self, header: str, numeric: bool) -> Column:
        if header in self._text_headers:
            return Column(header, optional=True)
        if measure := self._measure(header):
            unit = _UnitInName(measure.name, measure.size, measure.dimension)
            return Column(header, "number", unit, optional=True)
        return Column(header, "number" if numeric else "text", optional=True)

    def _suffix(self, header: str) -> str:
        return measure.suffix if (measure := self._measure(header)) else ""

    def _measure(self, header: str) -> Measure | None:
        """Return the unit that a header ends in. A duration needs a declared name: `due_day` has no unit."""
        matches = [
            measure
            for name, measure in self._measures
            if header == name + measure.suffix
            or (header.endswith(measure.suffix) and (measure.name == "%" or measure.name not in BUILT_IN))
        ]
        return max(matches, key=lambda measure: len(measure.suffix), default=None)

    @cached_property
    def _measures(self) -> list[tuple[str, Measure]]:
        """Each unit that the rulebook uses, with the name of a rule or column in that unit."""
        rulebook = self.rulebook
        named = [
            (column.name, column.measure) for table in rulebook.inputs.values() for column in table.columns
        ]
        rules = [(name, rule.measure) for name, rule in rulebook.declarations.items() if rule.measure]
        units = [("", measure) for measure in rulebook.measures.values()]
        return [(name, measure) for name, measure in (*named, *rules, *units) if measure.suffix]

    @cached_property
    def _all_keys(self) -> set[str]:
        return {key for output in self.rulebook.outputs.values() for key in _key_headers(output)}

    @cached_property
    def _text_headers(self) -> set[str]:
        """The columns that hold names or codes, even if these look like numbers."""
        rulebook = self.rulebook
        columns = (column for table in rulebook.inputs.values() for column in table.keys + table.columns)
        choices = (name for name, rule in rulebook.declarations.items() if rule.choices)
        return {*rulebook.levels, *choices, *(column.name for column in columns if column.kind == "text")}


class _UnitInName(Measure):
    """A unit that its column's name already ends in, so that one name may appear in two units."""

    @property
    def suffix(self) -> str:
        return ""


def _invoices(rulebook: Rulebook) -> Iterator[Output]:
    """Yield the rulebook's statement summed in other ways: for each member of its lines, and for all."""
    if (statement := rulebook.statement) is None or not statement.sums:
        return
    members, parties = rulebook.outputs[statement.sums].level.keys, member_keys(statement)
    for keys in dict.fromkeys([members, tuple(dict.fromkeys([*parties, *members])), ()]):
        tables = [rulebook.outputs[name] for name in statement.summed_tables]
        tables = [each for each in tables if set(keys) <= {*each.level.keys, *(c.name for c in each.columns)}]
        sources = {column.name for table in tables for column in table.columns}
        yield replace(
            statement,
            name=f"{statement.name} by {join_words([*keys, 'month'])}",
            by=(*keys, "month"),
            columns=tuple(column for column in statement.columns if column.source in sources),
            fee_tables=tuple(table.name for table in tables[1:]),
        )


def _key_headers(output: Output) -> list[str]:
    return [key for key in output.key_names if key != "minutes"]


def _numeric_columns(columns: Mapping[str, pl.Expr], frames: Iterable[pl.DataFrame]) -> set[str]:
    """Return the headers that have some numbers below them, and nothing else."""
    candidates, filled = dict(columns), set()
    for frame in takewhile(lambda _: candidates, frames):
        for header, column in list(candidates.items()):
            cells = frame.select(column.cast(pl.String).unique()).to_series()
            texts = [text for text in map(plain_text, cells) if text.lower() not in UNKNOWN_FIGURES]
            filled |= {header} if texts else set()
            if not all(map(_FIGURE.fullmatch, texts)):
                del candidates[header]
    return filled & candidates.keys()
