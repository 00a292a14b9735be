"""Parse and check every cell of a `RawTable`, to make an `InputSource`."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import lru_cache, partial

import polars as pl

from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.ingest.cells.decimal_mark import DecimalMark
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.numbers import read_numbers, scale_numbers
from vigente.ingest.cells.stamps import parse_date, parse_datetime, parse_first_day, possible_instants
from vigente.ingest.cells.words import match_word, parse_boolean, parse_text
from vigente.ingest.clock import LAST_YEAR, TimeResolver
from vigente.ingest.formats.sheet import is_text
from vigente.ingest.raw_table import Dialect, RawTable, columns_of, time_headers
from vigente.ingest.spacing import infer_minutes, parse_minutes
from vigente.model.calendar import to_local
from vigente.model.sources import InputSource
from vigente.model.tables import Column, TimeGrain
from vigente.runtime.threads import parallel_map, prefetch

DOUBTFUL_INPUT = "doubtful-input"


def parse_table(raw_table: RawTable) -> InputSource:
    notices = list(raw_table.notices)
    return InputSource(raw_table.table.name, raw_table.origin, partial(_batches, raw_table, notices), notices)


def read_all(source: InputSource) -> pl.DataFrame:
    """Read all the batches of a small source into one frame."""
    batches = list(source.batches())
    scales: dict[str, int] = {}
    for name, dtype in (item for batch in batches for item in batch.schema.items()):
        if isinstance(dtype, pl.Decimal):
            scales[name] = max(dtype.scale, scales.get(name, 0))
    widest = [pl.col(name).cast(pl.Decimal(38, scale)) for name, scale in scales.items()]
    texts = pl.col(pl.Categorical).cast(pl.String)
    return pl.concat(batch.with_columns(*widest, texts) for batch in batches) if batches else pl.DataFrame()


def _batches(raw_table: RawTable, notices: list[Diagnostic]) -> Iterator[pl.DataFrame]:
    table = raw_table.table
    on_ambiguity = partial(_on_ambiguity, raw_table, notices)
    for refusal in raw_table.refusals:
        on_ambiguity(refusal)
    mark = DecimalMark(
        partial(_number_cells, raw_table),
        raw_table.dialect.decimal,
        raw_table.dialect.separator,
        raw_table.origin,
        on_ambiguity,
    )
    stream = partial(_read_cells, raw_table, mark)
    times = time_headers(table) if table.time in (None, "period") else ("day",)
    for batch in _with_minutes(raw_table, stream) if table.time == TimeGrain.PERIOD else stream():
        for mismatch in raw_table.unit_mismatches:
            if not (mismatch.equal_over_an_hour and (batch["minutes"] == 60).all()):
                on_ambiguity(mismatch.refusal)
        if raw_table.dialect.end_labels:
            batch = batch.with_columns(pl.col("start") - pl.col("minutes"))
        numbers = [
            _convert(batch, column, raw_table) for column in columns_of(table) if column.kind == "number"
        ]
        yield batch.with_columns(numbers)[["row", *(column.name for column in columns_of(table)), *times]]
    notices += [notice for notice in (*mark.confirm(), *raw_table.sheet_notices) if notice not in notices]


def _on_ambiguity(raw_table: RawTable, notices: list[Diagnostic], diagnostic: Diagnostic) -> None:
    """Raise the diagnostic, or record it as a warning if the file is the input of a stored run."""
    if not raw_table.lenient:
        raise VigenteError(diagnostic)
    message = f"the stored run may be wrong: {diagnostic.message}"
    notes = [*diagnostic.notes, "the file is read all the same, but a new run would refuse it"]
    hint = f"check the figures; for a new run, {diagnostic.hint}"
    if (
        notice := warning(DOUBTFUL_INPUT, message, *diagnostic.places, notes=notes, hint=hint)
    ) not in notices:
        notices.append(notice)


def _with_minutes(
    raw_table: RawTable, stream: Callable[[], Iterator[pl.DataFrame]]
) -> Iterator[pl.DataFrame]:
    for batch in stream():
        if "minutes" not in batch.columns:
            yield from infer_minutes(stream, raw_table)
            return
        yield batch


def _number_cells(raw_table: RawTable) -> Iterator[pl.DataFrame]:
    """Stream `row` and the number columns that are stored as text."""
    headers = [column.header for column in columns_of(raw_table.table) if column.kind == "number"]
    for cells in raw_table.frames() if headers else ():
        texts = [cells[name].cast(pl.String) for name in headers if name in cells and is_text(cells[name])]
        if not texts:
            return
        yield pl.DataFrame([cells["row"], *texts])


def _read_cells(raw_table: RawTable, mark: DecimalMark) -> Iterator[pl.DataFrame]:
    table, origin, dialect = raw_table.table, raw_table.origin, raw_table.dialect
    clock = TimeResolver(raw_table)
    for cells, batch in parallel_map(partial(_read_values, raw_table, mark), prefetch(raw_table.frames())):
        rows = cells["row"]
        if table.time == TimeGrain.PERIOD:
            batch = clock.add_starts(batch, cells)
        elif table.time:
            first_day = partial(parse_first_day, span=table.time, order=dialect.order, zone=dialect.timezone)
            batch = batch.with_columns(
                day=map_distinct(cells[table.time], rows, first_day, pl.Date(), origin)
            )
        yield batch
    yield from clock.finish()


def _read_values(
    raw_table: RawTable, mark: DecimalMark, frame: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the cells, and the columns that can be parsed without any other batch."""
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


def _convert(batch: pl.DataFrame, column: Column, raw_table: RawTable) -> pl.Series:
    values, rows = batch[column.name], batch["row"]
    if conversion := raw_table.conversions.get(column.header):
        minutes = batch["minutes"] if conversion.by_minutes else None
        values = scale_numbers(values, conversion.factor, minutes, rows, raw_table.origin)
    if not column.negative and (below := values < 0).any():
        index = below.arg_true()[0]
        hint = "give its size; if the whole column has the other sign, a mapping (--map) can reverse it"
        fault = CellError("negative-number", "and it is never negative", hint)
        raise fault.at(raw_table.origin, rows[index], column.header, values[index])
    return values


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
