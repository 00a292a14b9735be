"""Parse the columns in which each cell can be read without the other rows."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import lru_cache, partial

import polars as pl

from vigente.diagnostics import Diagnostic
from vigente.ingest.cells.decimal_mark import DecimalMark
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.numbers import read_numbers
from vigente.ingest.cells.stamps import parse_date, parse_datetime, possible_instants
from vigente.ingest.cells.words import match_word, parse_boolean, parse_text
from vigente.ingest.clock import LAST_YEAR
from vigente.ingest.formats.sheet import is_text
from vigente.ingest.raw_table import Dialect, RawTable, columns_of
from vigente.ingest.spacing import parse_minutes
from vigente.model.calendar import to_local
from vigente.model.tables import Column, TimeGrain

Parsed = tuple[pl.DataFrame, pl.DataFrame]
"""Some rows' cells, and their values."""


def decimal_mark(raw_table: RawTable, on_ambiguity: Callable[[Diagnostic], None]) -> DecimalMark:
    figures, dialect = partial(number_cells, raw_table), raw_table.dialect
    return DecimalMark(figures, dialect.decimal, dialect.separator, raw_table.origin, on_ambiguity)


def number_cells(raw_table: RawTable) -> Iterator[pl.DataFrame]:
    """Stream `row` and the number columns that are stored as text."""
    headers = [column.header for column in columns_of(raw_table.table) if column.kind == "number"]
    for cells in raw_table.frames() if headers else ():
        texts = [cells[name].cast(pl.String) for name in headers if name in cells and is_text(cells[name])]
        if not texts:
            return
        yield pl.DataFrame([cells["row"], *texts])


def read_values(raw_table: RawTable, mark: DecimalMark, frame: pl.DataFrame) -> Parsed:
    cells = _without_ignored(frame, raw_table)
    values = [_read_column(cells, column, raw_table, mark) for column in columns_of(raw_table.table)]
    if raw_table.table.time == TimeGrain.PERIOD and "minutes" in cells.columns:
        values.append(
            map_distinct(cells["minutes"], cells["row"], parse_minutes, pl.Int32(), raw_table.origin)
        )
    return cells, pl.DataFrame([cells["row"], *values])


def _without_ignored(cells: pl.DataFrame, raw_table: RawTable) -> pl.DataFrame:
    for column in columns_of(raw_table.table):
        if column.ignored and column.header in cells.columns:
            find = partial(match_word, words=column.ignored)
            cells = cells.filter(
                map_distinct(
                    cells[column.header], cells["row"], find, pl.String(), raw_table.origin
                ).is_null()
            )
    return cells


def _read_column(frame: pl.DataFrame, column: Column, raw_table: RawTable, mark: DecimalMark) -> pl.Series:
    rows, origin, dialect = frame["row"], raw_table.origin, raw_table.dialect
    if column.header not in frame.columns:
        # Every row is alike, so one is read.
        one = frame.head(1).with_columns(pl.lit(None, pl.String).alias(column.header))
        parsed = _read_column(one, column, raw_table, mark)
        return parsed.new_from_index(0, frame.height) if frame.height else parsed
    cells = frame[column.header]
    match column.kind:
        case "number":
            conversion = raw_table.conversions.get(column.header)
            decimals = conversion.decimals if conversion else None
            values = read_numbers(cells, rows, mark.mark, origin, decimals, mark.watch)
        case "text":
            values = map_distinct(cells, rows, _text_parser(column), pl.Categorical(), origin)
        case "boolean":
            values = map_distinct(cells, rows, parse_boolean, pl.Boolean(), origin)
        case "date":
            day = partial(parse_date, order=dialect.order, zone=dialect.timezone)
            values = map_distinct(cells, rows, day, pl.Date(), origin)
        case "time":
            parse = partial(_parse_moment, dialect=dialect)
            values = map_distinct(cells, rows, parse, pl.Datetime("us", "UTC"), origin)
    if column in raw_table.table.keys and not column.optional and values.has_nulls():
        index = values.is_null().arg_true()[0]
        fault = CellError("missing-cell", "and every row needs one", "fill it in, or delete the row")
        raise fault.at(origin, rows[index], column.header, cells[index])
    return values.alias(column.name)


@lru_cache(maxsize=64)
def _text_parser(column: Column) -> Callable[[object], str | None]:
    """Return a cached parser, since the same names recur in every batch."""
    return lru_cache(maxsize=2**14, typed=True)(partial(parse_text, column=column))


def _parse_moment(cell: object, dialect: Dialect) -> datetime | None:
    """Parse a time that may have seconds."""
    moment = parse_datetime(cell, dialect.order, seconds=True)
    if moment is None:
        return None
    minute = moment.replace(second=0, microsecond=0)
    candidates = possible_instants(minute, dialect.timezone) if moment.year <= LAST_YEAR else []
    if len(candidates) != 1:
        raise CellError(
            "ambiguous-time", f"which is not one instant in {dialect.timezone}", "write its offset"
        )
    return to_local(candidates[0], UTC) + (moment - minute)
