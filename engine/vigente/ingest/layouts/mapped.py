"""Read a sheet through a mapping. Columns that it does not mention are read by their native headers."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from pathlib import Path

import polars as pl

from vigente.diagnostics import SourceLocation, error, join_words, suggestion, warning
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.ranges import are_ranges, parse_range
from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import STORED_NUMBER, Sheet, is_text
from vigente.ingest.grid import Grid, best_grid
from vigente.ingest.layouts.external import ReadContext
from vigente.ingest.layouts.mapping import ColumnSource, FileMapping
from vigente.ingest.layouts.own import (
    date_order_notice,
    headers_of,
    require_columns,
    uncorrected_columns,
    unread_headers,
)
from vigente.ingest.layouts.units import conversion, unit_mismatch
from vigente.ingest.layouts.wide import WideTable, is_blank
from vigente.ingest.raw_table import (
    DATE_COLUMN,
    PERIOD_NUMBER,
    Conversion,
    Dialect,
    RawTable,
    UnitMismatch,
    columns_of,
)
from vigente.ingest.spacing import parse_minutes
from vigente.model.sources import Origin
from vigente.model.tables import InputTable, TableShape, TimeGrain
from vigente.model.text import location_of

_TIME_KEYS = ("start", "end", "date", "number", "start_time", "end_time")


def read_mapped(sheet: Sheet, mapping: FileMapping, table: InputTable, context: ReadContext) -> RawTable:
    for header in mapping.columns:
        if header not in headers_of(table):
            hint = suggestion(header, headers_of(table))
            raise error(
                "unknown-column", f"{table.name} has no column {header}", location_of(header), hint=hint
            )
    grid, _ = best_grid(sheet, source_headers(mapping) or headers_of(table))
    spans = {header: _span(grid, source.span) for header, source in mapping.columns.items() if source.span}
    if len({len(span) for span in spans.values()}) > 1:
        message = f"{join_words(spans)} do not span the same number of columns"
        raise error(
            "bad-mapping", message, grid.place, location_of(next(iter(spans))), hint="check `from` and `to`"
        )
    columns = _columns(grid, mapping, table)
    mismatches = tuple(_unit_mismatches(grid, mapping, table, context))
    ignored = filter(mapping.ignores, grid.written)
    available = {*columns, *spans, *(["start"] if DATE_COLUMN in columns else [])}
    unread_headers(grid, table, available, [*source_headers(mapping), *available, *ignored], context)
    require_columns(grid, table, available, () if table.shape == TableShape.REGISTER else None)
    filters = [
        _match_key(_column(grid, header)).is_in([value.lower() for value in values])
        for header, values in mapping.only.items()
    ]

    dialect = mapping.dialect(sheet, context.timezone)

    def kept_rows() -> Iterator[pl.DataFrame]:
        kept = 0
        for frame in grid.frames():
            rows = frame.filter(filters) if filters else frame
            kept += rows.height
            yield rows
        if filters and not kept:
            place = location_of(next(iter(mapping.only)))
            raise error("bad-mapping", "no row passes `only`", grid.place, place, hint="check its values")

    def frames() -> Iterator[pl.DataFrame]:
        if spans:
            keys = [key.header for key in table.keys if key.header in columns]
            minutes = parse_minutes(mapping.time["minutes"]) if "minutes" in mapping.time else None
            return WideTable(grid, columns, spans, keys, dialect, minutes).unpivot(kept_rows())
        cells = (rows.select("row", **columns) for rows in kept_rows() if rows.height)
        return _split_ranges(cells, mapping, table, dialect, origin) if "start" in columns else cells

    dated = {**columns, "start": columns[DATE_COLUMN]} if DATE_COLUMN in columns else columns
    notices = () if dialect.order else tuple(date_order_notice(grid, table, dated))
    if mapping.caveat:
        hint = "to read the file in another way, give a mapping of your own (--map)"
        notices += (warning("mapping-caveat", mapping.caveat, SourceLocation(sheet.label), hint=hint),)
    origin = grid.origin(f"{table.name} by the mapping {Path(mapping.label).name}")
    origin = replace(origin, lacks=uncorrected_columns(table, available, context))
    return RawTable(
        table,
        origin,
        frames,
        dialect,
        _conversions(mapping, table, context),
        notices,
        unit_mismatches=mismatches,
    )


def source_headers(mapping: FileMapping) -> list[str]:
    """Return the file's headers that the mapping refers to."""
    sources = mapping.columns.values()
    return [
        *(source.column for source in sources if source.column),
        *(header for source in sources for header in source.span or ()),
        *(mapping.time[key] for key in _TIME_KEYS if key in mapping.time),
        *mapping.only,
    ]


def _columns(grid: Grid, mapping: FileMapping, table: InputTable) -> dict[str, pl.Expr]:
    taken = set(map(normalise_header, source_headers(mapping)))
    native = [header for header in headers_of(table) if grid.has(header) and header not in taken]
    native = [header for header in native if not mapping.ignores(header)]
    columns = {header: grid.column(header) for header in native if header not in mapping.columns}
    columns |= {
        header: _source_column(grid, source) for header, source in mapping.columns.items() if not source.span
    }
    if table.time != TimeGrain.PERIOD:
        if other := [key for key in mapping.time if key not in ("date", "date_format", "timezone")]:
            message = f"{table.name} is not by period, so {other[0]} has no meaning for it"
            raise error(
                "bad-mapping", message, location_of(other[0]), hint="name its day or month with `date`"
            )
        dated = table.time and "date" in mapping.time
        return columns | ({str(table.time): _column(grid, mapping.time["date"])} if dated else {})
    return columns | _period(grid, mapping.time, mapping.is_wide)


def _period(grid: Grid, time: Mapping[str, str], wide: bool) -> dict[str, pl.Expr]:
    time_columns = {key: _column(grid, time[key]) for key in _TIME_KEYS if key in time}
    columns = {"minutes": pl.lit(str(time["minutes"]))} if "minutes" in time else {}
    if wide:
        return columns | {DATE_COLUMN: time_columns["date"]}
    if "number" in time_columns:
        return columns | {DATE_COLUMN: time_columns["date"], PERIOD_NUMBER: time_columns["number"]}
    if "date" in time_columns:
        day = _text(time_columns.pop("date")).str.replace(r"[ T]00:00(:00(\.0+)?)?$", "")
        if not time_columns:
            hint = "add `number`, `start_time` or `end_time`; or name it as `start`"
            raise error(
                "bad-mapping", "a date alone does not name a period", location_of(time["date"]), hint=hint
            )
        clock = _text(time_columns.popitem()[1]).str.replace(r"^1 day, 0:00:00$", "24:00")
        return columns | {"start": pl.concat_str(day, clock, separator=" ")}
    return columns | ({"start": time_columns.popitem()[1]} if time_columns else {})


def _source_column(grid: Grid, source: ColumnSource) -> pl.Expr:
    if source.name_before:
        name = grid.sheet.member or (grid.sheet.path.name if grid.sheet.path else "")
        if not (prefix := re.match(f"(.+?){re.escape(source.name_before)}", name, re.IGNORECASE)):
            message = f"the name {name} has nothing before {source.name_before}"
            raise error("bad-mapping", message, location_of(source.name_before), hint="rename the file")
        return pl.lit(prefix[1])
    if source.column is None:
        constant = str(source.constant)
        return pl.lit(STORED_NUMBER + constant if re.fullmatch(r"-?\d+\.\d+", constant) else constant)
    cells = grid.column(source.column) if source.optional else _column(grid, source.column)
    if not source.values:
        return cells
    translations = {written.lower(): str(value) for written, value in source.values.items()}
    return _match_key(cells).replace_strict(translations, default=cells.cast(pl.String))


def _match_key(cells: pl.Expr) -> pl.Expr:
    """Normalise cells for `only` and `values`. An empty cell becomes `""`, quoted or not."""
    return _text(cells).str.to_lowercase().fill_null("")


def _position(grid: Grid, header: str) -> int:
    position = grid.position(header) if normalise_header(header) else None
    if position is None:
        message = f"the mapping names the column {header}, which this file lacks"
        hint = suggestion(header, grid.written[:200], "check the mapping's `files` and `sheet`")
        raise error("missing-column", message, grid.place, location_of(header), hint=hint)
    return position


def _column(grid: Grid, header: str) -> pl.Expr:
    return pl.col(str(_position(grid, header)))


def _text(cells: pl.Expr) -> pl.Expr:
    return cells.cast(pl.String).str.strip_chars(f" \t\xa0{STORED_NUMBER}")


def _span(grid: Grid, span: tuple[str, str]) -> range:
    first, last = (_position(grid, header) for header in span)
    if last < first:
        message = f"the column {span[1]} stands before {span[0]}"
        raise error("bad-mapping", message, grid.place, location_of(span[1]), hint="check `from` and `to`")
    return range(first, last + 1)


def _split_ranges(
    frames: Iterator[pl.DataFrame], mapping: FileMapping, table: InputTable, dialect: Dialect, origin: Origin
) -> Iterator[pl.DataFrame]:
    """If `start` holds ranges, split it into `start` and `minutes`. Drop the empty rows of a skipped hour."""
    if (first := next(frames, None)) is None:
        return
    if not (is_text(first["start"]) and are_ranges(first["start"].unique(maintain_order=True).head(200))):
        yield from chain([first], frames)
        return
    if dialect.end_labels:
        hint = "name it as `start` or `start_time`"
        raise error(
            "bad-mapping", "the time is a range, not an end", origin.place(first["row"][0]), hint=hint
        )
    parse = cache(partial(parse_range, order=dialect.order, zone=dialect.timezone))
    headers = [column.header for column in table.columns if column.kind == "number"]
    constants = {header for header, source in mapping.columns.items() if source.constant is not None}
    blank = [is_blank(header) for header in headers if header in first and header not in constants]
    for cells in chain([first], frames):
        labels, rows = cells["start"], cells["row"]
        starts = map_distinct(labels, rows, lambda cell: parse(cell)[0], pl.String(), origin)
        minutes = map_distinct(labels, rows, lambda cell: parse(cell)[1], pl.Int32(), origin)
        if "minutes" in cells:
            stated = map_distinct(cells["minutes"], rows, parse_minutes, pl.Int32(), origin)
            for index in (stated != minutes).arg_true().head(1):
                fault = CellError("bad-time", f"which is not {stated[index]} minutes", "leave out `minutes`")
                raise fault.at(origin, rows[index], "the period", labels[index])
        # A skipped time that has figures keeps any length, and is refused when its start is resolved.
        cells = cells.with_columns(start=starts, minutes=minutes.fill_null(1))
        yield cells.filter(~pl.all_horizontal(pl.lit(minutes.is_null()), *blank))


def _unit_mismatches(
    grid: Grid, mapping: FileMapping, table: InputTable, context: ReadContext
) -> Iterator[UnitMismatch]:
    """Check the unit in each mapped header for which the mapping states none."""
    for column in columns_of(table):
        source = mapping.columns.get(column.header)
        if source and not source.unit and column.kind == "number":
            for name in filter(grid.has, filter(None, source.span or [source.column])):
                header = grid.written[_position(grid, name)]
                if mismatch := unit_mismatch(
                    header,
                    column,
                    context.measures,
                    table.time == TimeGrain.PERIOD,
                    grid.place,
                    location_of(name),
                ):
                    yield mismatch


def _conversions(mapping: FileMapping, table: InputTable, context: ReadContext) -> dict[str, Conversion]:
    conversions = {}
    for column in columns_of(table):
        source = mapping.columns.get(column.header)
        if source is None or not (source.unit or source.reversed or source.decimals is not None):
            continue
        if column.kind != "number":
            place = location_of(next(header for header in mapping.columns if header == column.header))
            raise error(
                "bad-mapping",
                f"{column.header} is not a number",
                place,
                hint="remove `unit`, `sign` and `round`",
            )
        scale = (
            conversion(source.unit, column, context.measures, table.time == TimeGrain.PERIOD)
            if source.unit
            else Conversion(Fraction(1))
        )
        factor = -scale.factor if source.reversed else scale.factor
        conversions[column.header] = replace(scale, factor=factor, decimals=source.decimals)
    return conversions
