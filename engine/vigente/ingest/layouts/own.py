"""The native layout: columns under the headers that the rulebook declares."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import SequenceMatcher

import polars as pl

from vigente.diagnostics import Diagnostic, error, join_words, note, warning
from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import Sheet, is_text
from vigente.ingest.grid import Grid, best_grid, header_key
from vigente.ingest.layouts.external import ReadContext
from vigente.ingest.layouts.units import is_unit_suffix
from vigente.ingest.raw_table import Dialect, RawTable, columns_of, time_headers
from vigente.model.tables import InputTable, TableShape

_DAY_AND_MONTH = r"^\s*(\d{1,2})[-/.](\d{1,2})[-/.]\d{2}"
_SYNONYMS = {
    "from": {"start", "since", "dal", "inizio"},
    "until": {"to", "end", "till", "al", "fine"},
    "minutes": {"min", "duration", "durata"},
}
_TIMES = {"hour", "ora", "time", "period", "periodo", "quarter", "offset", "timezone", "tz"}


def table_for_name(name: str, tables: Mapping[str, InputTable]) -> InputTable | None:
    """Return the table that a file or sheet is named after: `sales_2025-01.csv` is `sales`."""
    key = normalise_header(name)
    named = [
        known for known in tables if re.match(rf"{normalise_header(known).replace('_', '_?')}(_|\d|$)", key)
    ]
    return tables[max(named, key=len)] if named else None


def headers_of(table: InputTable) -> list[str]:
    return [*(column.header for column in columns_of(table)), *time_headers(table)]


def resembles(sheet: Sheet, table: InputTable) -> bool:
    return bool(sheet.top) and best_grid(sheet, headers_of(table))[1] >= min(2, len(headers_of(table)))


def read_native(sheet: Sheet, table: InputTable, context: ReadContext) -> RawTable:
    grid, _ = best_grid(sheet, headers_of(table))
    available = {header: grid.column(header) for header in headers_of(table) if grid.has(header)}
    unread = unread_headers(grid, table, available, available, context)
    values = [column for column in table.columns if column.required]
    lacks = uncorrected_columns(table, available, context)
    require_columns(
        grid,
        table,
        available,
        None if table.shape == TableShape.PUBLISHED or lacks else [column.header for column in values],
    )
    notices = (*_unread_notice(grid, unread, context), *date_order_notice(grid, table, available))
    origin = replace(grid.origin(f"{table.name} as {sheet.format}"), lacks=lacks)
    return RawTable(
        table,
        origin,
        lambda: select_columns(grid, available),
        Dialect(context.timezone, sheet.separator),
        {},
        notices,
    )


def uncorrected_columns(
    table: InputTable, available: Collection[str], context: ReadContext
) -> tuple[str, ...]:
    """Return the columns that a correction lacks, if one of them is required. Otherwise it has whole rows."""
    absent = [column for column in table.columns if column.header not in available]
    partial = context.correcting and any(column.required for column in absent)
    return tuple(column.name for column in absent) if partial else ()


def select_columns(grid: Grid, columns: Mapping[str, pl.Expr]) -> Iterator[pl.DataFrame]:
    if not all(column.meta.is_column() for column in columns.values()):
        return (frame.select("row", **columns) for frame in grid.frames())
    # Unlike `select`, this does not copy each column into one chunk.
    names = {"row": "row"} | {header: column.meta.output_name() for header, column in columns.items()}
    return (pl.DataFrame({new: frame[old] for new, old in names.items()}) for frame in grid.frames())


def require_columns(
    grid: Grid, table: InputTable, available: Collection[str], values: Collection[str] | None
) -> None:
    """Refuse a grid that lacks a key, its time or one of `values`. With None, any one value will do."""
    keys = [key.header for key in table.keys if not key.optional]
    missing = [
        header for header in (*keys, *time_headers(table)[:1], *(values or ())) if header not in available
    ]
    any_value = [column.header for column in table.columns]
    if missing:
        message = f"{table.name} needs the column{'s' * (len(missing) > 1)} {join_words(missing)}"
    elif values is None and any_value and not set(any_value) & set(available):
        message = f"{table.name} needs one of the columns {join_words(any_value, 'or')}"
    else:
        return
    seen = f"the header has {join_words(cell[:40] for cell in grid.written if cell)}"
    hint = "rename the columns, or describe this layout in a mapping (--map)"
    raise error("missing-column", message, grid.place, notes=[seen], hint=hint)


def unread_headers(
    grid: Grid, table: InputTable, available: Collection[str], used: Collection[str], context: ReadContext
) -> list[str]:
    """Return the headers that are not `used`. Refuse one that resembles a column the file lacks."""
    taken = set(map(header_key, used))
    unread = [cell for cell in grid.written if header_key(cell) and header_key(cell) not in taken]
    stems = {column.header: column.name for column in columns_of(table)}
    stems.update({header: header for header in time_headers(table)})
    absent = {header: stem for header, stem in stems.items() if header not in available}
    for written in unread:
        name = normalise_header(written)
        for header, stem in absent.items():
            if (
                header != stem
                and name.startswith(stem)
                and is_unit_suffix(name.removeprefix(stem), context.measures)
            ):
                message = f"the column {written} is not in the unit of {header}, or does not say so"
                hint = f"if it is, rename it {header}; if not, give its unit in a mapping (--map)"
                raise error("wrong-unit", message, grid.place, hint=hint)
        if similar := [header for header, stem in absent.items() if _is_similar(name, header, stem)]:
            closest = max(similar, key=lambda header: SequenceMatcher(None, name, header).ratio())
            message = f"{table.name} has no column {written}, and this file lacks {closest}"
            hint = f"did you mean {closest}? If not, give it a name less alike, or `ignore` it in a mapping"
            raise error("unknown-column", message, grid.place, hint=hint)
    return unread


def date_order_notice(
    grid: Grid, table: InputTable, available: Mapping[str, pl.Expr]
) -> Iterator[Diagnostic]:
    """Warn if every date could also be read month first, unless the separator is a semicolon."""
    dated = [column.header for column in columns_of(table) if column.kind in ("date", "time")]
    names = [header for header in (*dated, *time_headers(table)[:1]) if header in available]
    columns = [available[name].cast(pl.String) for name in names]
    sample = (cell for _, cells in grid.sheet.top[1:] for cell in cells)
    if grid.sheet.separator == ";" or not columns:
        return
    if len(grid.sheet.top) > 1 and not any(map(re.compile(_DAY_AND_MONTH).match, sample)):
        return
    ambiguous = None
    for frame in grid.frames():
        if not any(map(is_text, frame.select(**{name: available[name] for name in names}))):
            return
        texts = pl.concat([frame.select(column.alias("text")) for column in columns])["text"].unique().sort()
        pairs = [pair for text in texts.drop_nulls() if (pair := re.match(_DAY_AND_MONTH + r"\d*", text))]
        if any(int(pair[1]) > 12 for pair in pairs) or not (pairs or ambiguous):
            return
        ambiguous = ambiguous or next((pair[0] for pair in pairs if int(pair[1]) != int(pair[2])), None)
    if ambiguous:
        message = (
            f"dates such as {ambiguous.strip()} were read with the day first; none of them proves that order"
        )
        hint = "write dates like 2025-04-03, or give `date_format` in a mapping (--map)"
        yield warning("day-first", message, grid.place, hint=hint)


def _is_similar(name: str, header: str, stem: str) -> bool:
    """Whether a header is a misspelling, a part, an extension or a synonym of one of ours."""
    words, stem_words = set(name.split("_")), set(stem.split("_"))
    related = words <= stem_words or stem_words <= words or bool(words & _SYNONYMS.get(header, set()))
    return related or SequenceMatcher(None, name, header).ratio() >= 0.75


def _unread_notice(grid: Grid, unread: list[str], context: ReadContext) -> Iterator[Diagnostic]:
    expected = {"unnamed_0", *(header for layout in context.layouts for header in layout.ignored_headers)}
    if shown := [header for header in unread if normalise_header(header) not in expected]:
        message = f"{join_words(shown)} {'were' if shown[1:] else 'was'} not read"
        if _TIMES.isdisjoint(map(normalise_header, shown)):
            yield note("column-not-read", message, grid.place)
        else:
            hint = "if it is a part of the time, describe that in a mapping (--map)"
            yield warning("column-not-read", message, grid.place, hint=hint)
