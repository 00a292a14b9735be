"""Reads and checks every cell of a draft, which makes it a piece."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import lru_cache, partial

import polars as pl

from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.ingest.cells.decimal_mark import DecimalMark
from vigente.ingest.cells.distinct import BadCell, translate
from vigente.ingest.cells.numbers import read_numbers, scaled
from vigente.ingest.cells.stamps import instants, parse_date, parse_first_day, parse_stamp
from vigente.ingest.cells.words import among, parse_boolean, parse_text
from vigente.ingest.clock import LAST_YEAR, Clock
from vigente.ingest.formats.sheet import is_text
from vigente.ingest.raw_table import Dialect, RawTable, columns_of, time_headers
from vigente.ingest.spacing import parse_minutes, with_spacing
from vigente.model.calendar import to_local
from vigente.model.sources import InputSource
from vigente.model.tables import Column, TimeGrain
from vigente.runtime.threads import parallel_map, prefetch

DOUBTFUL_INPUT = "doubtful-input"


def piece_of(draft: RawTable) -> InputSource:
    notices = list(draft.notices)
    return InputSource(draft.table.name, draft.origin, partial(_batches, draft, notices), notices)


def whole(piece: InputSource) -> pl.DataFrame:
    """All the rows of a piece that is small enough to hold."""
    batches = list(piece.batches())
    scales: dict[str, int] = {}
    for name, dtype in (item for batch in batches for item in batch.schema.items()):
        if isinstance(dtype, pl.Decimal):
            scales[name] = max(dtype.scale, scales.get(name, 0))
    widest = [pl.col(name).cast(pl.Decimal(38, scale)) for name, scale in scales.items()]
    texts = pl.col(pl.Categorical).cast(pl.String)
    return pl.concat(batch.with_columns(*widest, texts) for batch in batches) if batches else pl.DataFrame()


def _batches(draft: RawTable, notices: list[Diagnostic]) -> Iterator[pl.DataFrame]:
    table = draft.table
    doubt = partial(_doubt, draft, notices)
    mark = DecimalMark(
        partial(_figures, draft), draft.dialect.decimal, draft.dialect.separator, draft.origin, doubt
    )
    stream = partial(_read_cells, draft, mark)
    times = time_headers(table) if table.time in (None, "period") else ("day",)
    for batch in _with_minutes(draft, stream) if table.time == TimeGrain.PERIOD else stream():
        for mismatch in draft.unit_mismatches:
            if not (mismatch.equal_over_an_hour and (batch["minutes"] == 60).all()):
                doubt(mismatch.refusal)
        if draft.dialect.end_labels:
            batch = batch.with_columns(pl.col("start") - pl.col("minutes"))
        numbers = [
            _converted(batch, column, draft) for column in columns_of(table) if column.kind == "number"
        ]
        yield batch.with_columns(numbers)[["row", *(column.name for column in columns_of(table)), *times]]
    notices += [notice for notice in (*mark.confirm(), *draft.sheet_notices) if notice not in notices]


def _doubt(draft: RawTable, notices: list[Diagnostic], refusal: Diagnostic) -> None:
    """Refuses a file whose figures could mean two things, unless a stored run was made from it."""
    if not draft.lenient:
        raise VigenteError(refusal)
    message = f"the stored run may be wrong: {refusal.message}"
    notes = [*refusal.notes, "the file is read all the same, but a new run would refuse it"]
    hint = f"check the figures; for a new run, {refusal.hint}"
    if (notice := warning(DOUBTFUL_INPUT, message, *refusal.places, notes=notes, hint=hint)) not in notices:
        notices.append(notice)


def _with_minutes(draft: RawTable, stream: Callable[[], Iterator[pl.DataFrame]]) -> Iterator[pl.DataFrame]:
    for batch in stream():
        if "minutes" not in batch.columns:
            yield from with_spacing(stream, draft)
            return
        yield batch


def _figures(draft: RawTable) -> Iterator[pl.DataFrame]:
    """`row` and the columns of numbers, if any of them is text."""
    headers = [column.header for column in columns_of(draft.table) if column.kind == "number"]
    for cells in draft.frames() if headers else ():
        texts = [cells[name].cast(pl.String) for name in headers if name in cells and is_text(cells[name])]
        if not texts:
            return
        yield pl.DataFrame([cells["row"], *texts])


def _read_cells(draft: RawTable, mark: DecimalMark) -> Iterator[pl.DataFrame]:
    table, origin, dialect = draft.table, draft.origin, draft.dialect
    clock = Clock(draft)
    for cells, batch in parallel_map(partial(_read_values, draft, mark), prefetch(draft.frames())):
        rows = cells["row"]
        if table.time == TimeGrain.PERIOD:
            batch = clock.stamp(batch, cells)
        elif table.time:
            first_day = partial(parse_first_day, span=table.time, order=dialect.order, zone=dialect.timezone)
            batch = batch.with_columns(day=translate(cells[table.time], rows, first_day, pl.Date(), origin))
        yield batch
    yield from clock.finish()


def _read_values(
    draft: RawTable, mark: DecimalMark, frame: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The cells, and all that can be made of them without knowing any other batch."""
    cells = _without_ignored(frame, draft)
    values = [_read_column(cells, column, draft, mark) for column in columns_of(draft.table)]
    if draft.table.time == TimeGrain.PERIOD and "minutes" in cells.columns:
        values.append(translate(cells["minutes"], cells["row"], parse_minutes, pl.Int32(), draft.origin))
    return cells, pl.DataFrame([cells["row"], *values])


def _without_ignored(cells: pl.DataFrame, draft: RawTable) -> pl.DataFrame:
    for column in columns_of(draft.table):
        if column.ignored and column.header in cells.columns:
            find = partial(among, words=column.ignored)
            cells = cells.filter(
                translate(cells[column.header], cells["row"], find, pl.String(), draft.origin).is_null()
            )
    return cells


def _read_column(frame: pl.DataFrame, column: Column, draft: RawTable, mark: DecimalMark) -> pl.Series:
    rows, origin, dialect = frame["row"], draft.origin, draft.dialect
    if column.header not in frame.columns:
        # Every row is alike, so one is read.
        one = frame.head(1).with_columns(pl.lit(None, pl.String).alias(column.header))
        read = _read_column(one, column, draft, mark)
        return read.new_from_index(0, frame.height) if frame.height else read
    cells = frame[column.header]
    match column.kind:
        case "number":
            if is_text(cells):
                mark.watch(cells.cast(pl.String))
            values = read_numbers(cells, rows, mark.mark, origin)
        case "text":
            values = translate(cells, rows, _text_parser(column), pl.Categorical(), origin)
        case "boolean":
            values = translate(cells, rows, parse_boolean, pl.Boolean(), origin)
        case "date":
            day = partial(parse_date, order=dialect.order, zone=dialect.timezone)
            values = translate(cells, rows, day, pl.Date(), origin)
        case "time":
            moment = partial(_parse_moment, dialect=dialect)
            values = translate(cells, rows, moment, pl.Datetime("us", "UTC"), origin)
    if column in draft.table.keys and not column.optional and values.has_nulls():
        index = values.is_null().arg_true()[0]
        fault = BadCell("missing-cell", "and every row needs one", "fill it in, or delete the row")
        raise fault.at(origin, rows[index], column.header, cells[index])
    return values.alias(column.name)


@lru_cache(maxsize=64)
def _text_parser(column: Column) -> Callable[[object], str | None]:
    """The same names come in batch after batch."""
    return lru_cache(maxsize=2**14, typed=True)(partial(parse_text, column=column))


def _converted(batch: pl.DataFrame, column: Column, draft: RawTable) -> pl.Series:
    values, rows = batch[column.name], batch["row"]
    if conversion := draft.conversions.get(column.header):
        minutes = batch["minutes"] if conversion.by_minutes else None
        values = scaled(values, conversion.factor, minutes, rows, draft.origin)
    if not column.negative and (below := values < 0).any():
        index = below.arg_true()[0]
        hint = "give its size; if the whole column has the other sign, a mapping (--map) can reverse it"
        fault = BadCell("negative-number", "and it is never negative", hint)
        raise fault.at(draft.origin, rows[index], column.header, values[index])
    return values


def _parse_moment(cell: object, dialect: Dialect) -> datetime | None:
    """A time that may have seconds, such as when an order was submitted."""
    stamp = parse_stamp(cell, dialect.order, seconds=True)
    if stamp is None:
        return None
    minute = stamp.replace(second=0, microsecond=0)
    found = instants(minute, dialect.timezone) if stamp.year <= LAST_YEAR else []
    if len(found) != 1:
        raise BadCell("ambiguous-time", f"which is not one instant in {dialect.timezone}", "write its offset")
    return to_local(found[0], UTC) + (stamp - minute)
