"""A statement to reconcile: its columns are not declared anywhere, so they are found from the file."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, error, join_words
from vigente.ingest.cells.distinct import UNKNOWN_FIGURES
from vigente.ingest.cells.words import normalised, plain
from vigente.ingest.formats.opening import open_file
from vigente.ingest.formats.sheet import Sheet, unreadable
from vigente.ingest.grid import Grid, best_grid, find_grid
from vigente.ingest.layouts.mapped import named_in, read_mapped
from vigente.ingest.layouts.mapping import STATEMENT, FileMapping, load_mapping, text_options
from vigente.ingest.layouts.market import NotUsable
from vigente.ingest.layouts.own import require, selected
from vigente.ingest.raw_table import Dialect, RawTable
from vigente.ingest.typed import piece_of, whole
from vigente.model.measures import Measure
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.publishers.terna import statement_grid, statement_header, statement_offer

_UNITS = {"_eur_mwh": "EUR/MWh", "_mwh": "MWh", "_mw": "MW", "_eur": "EUR", "_percent": "%"}
_NAMES = ("unit", "brp", "zone", "macrozone")
_RESERVED = ("", "row", "start", "minutes")
_FIGURE = re.compile(r"[-+−]?(0|[1-9]\d{0,11}|[1-9]\d{0,2}([., ]\d{3})+)([.,]\d+)?")


def read_statement(
    path: Path, timezone: ZoneInfo, maps: Sequence[Path] = (), notices: list[Diagnostic] | None = None
) -> pl.DataFrame:
    """`row`, `start`, `minutes`, and every other column under its normalised header. Adds to `notices`."""
    mappings = [mapping for mapping in map(load_mapping, maps) if mapping.table == STATEMENT]
    parts = open_file(path, text_options(mappings, path))
    sheets = [part for part in parts if isinstance(part, Sheet) and not part.hidden]
    try:
        drafts = [draft for sheet in sheets if (draft := _draft(sheet, mappings, timezone))]
    except NotUsable as reason:
        raise unreadable(str(path), reason) from None
    if not drafts:
        hint = "give our own lines, Terna's statement, or a mapping (--map) with `table: statement`"
        raise error(
            "missing-column",
            "no header here has the columns unit and start",
            SourceLocation(str(path)),
            hint=hint,
        )
    if len(drafts) > 1:
        found = join_words(draft.origin.label for draft in drafts)
        raise unreadable(
            str(path), f"it has several statements: {found}", "keep one, or name it in a mapping"
        )
    (draft,) = drafts
    lines = whole(piece := piece_of(draft))
    if notices is not None:
        notices += [*piece.notices, *(notice for sheet in sheets for notice in sheet.notices)]
    if lines.is_empty():
        raise unreadable(draft.origin.label, "it has a header but no rows")
    first = ("row", "start", "minutes")
    return lines.sort("row", maintain_order=True).select(*first, pl.exclude(first))


def _draft(sheet: Sheet, mappings: Sequence[FileMapping], timezone: ZoneInfo) -> RawTable | None:
    if any(sheet.path and mapping.names(sheet.path) for mapping in mappings):
        mapping = next((mapping for mapping in mappings if mapping.applies_to(sheet)), None)
        return _mapped(sheet, mapping, timezone) if mapping else None
    if grid := statement_grid(sheet):
        offer = statement_offer(grid)
        table = _table(_column(statement_header(name), grid, name) for name in grid.names)
        return RawTable(table, offer.origin, lambda: iter([offer.cells]), offer.dialect, offer.conversions)
    if own := find_grid(sheet, lambda grid: grid.has("unit", "start")):
        columns = {name: own.column(name) for name in own.names if name not in ("", "row")}
        table = _table(_column(name, own, name) for name in own.names)
        require(own, table, columns, ())
        return RawTable(
            table,
            own.origin("a statement"),
            lambda: selected(own, columns),
            Dialect(timezone, sheet.separator),
        )
    return None


def _mapped(sheet: Sheet, mapping: FileMapping, timezone: ZoneInfo) -> RawTable:
    grid, _ = best_grid(sheet, named_in(mapping) or ("unit", "start"))
    taken = {*map(normalised, named_in(mapping)), *mapping.columns}
    wide = any(source.span for source in mapping.columns.values())
    mapped = [_column(header, grid, source.column or "") for header, source in mapping.columns.items()]
    others = [_column(name, grid, name) for name in grid.names if name not in taken and not wide]
    return read_mapped(sheet, mapping, _table([*mapped, *others]), timezone)


def _table(columns: Iterable[Column]) -> InputTable:
    values = {column.header: column for column in columns if column.header not in (*_RESERVED, "unit")}
    return InputTable(
        STATEMENT, TableShape.SERIES, (Column("unit"),), tuple(values.values()), TimeGrain.PERIOD
    )


def _column(header: str, grid: Grid, written: str) -> Column:
    """A number if the header ends in a unit, or if its cells are all figures."""
    unit = next((unit for suffix, unit in _UNITS.items() if header.endswith(suffix)), None)
    if unit:
        return Column(header, "number", _Stated(unit), optional=True)
    numeric = header not in (*_NAMES, *_RESERVED) and bool(written) and _is_numeric(grid, written)
    return Column(header, "number" if numeric else "text", optional=True)


class _Stated(Measure):
    """A unit that the column's name already ends in. `total_eur` and `total_mwh` may both be there."""

    @property
    def suffix(self) -> str:
        return ""


def _is_numeric(grid: Grid, name: str) -> bool:
    figures = False
    for frame in grid.frames():
        for text in map(plain, frame.select(grid.column(name).cast(pl.String).unique()).to_series()):
            if text.lower() not in UNKNOWN_FIGURES:
                if not _FIGURE.fullmatch(text):
                    return False
                figures = True
    return figures
