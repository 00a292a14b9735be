"""Parse and check every cell of a `RawTable`, to make an `InputSource`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import polars as pl

from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.numbers import scale_numbers
from vigente.ingest.cells.stamps import parse_first_day
from vigente.ingest.clock import TimeResolver
from vigente.ingest.raw_table import RawTable, columns_of, time_headers
from vigente.ingest.read_ahead import ReadAhead
from vigente.ingest.spacing import infer_minutes
from vigente.ingest.values import Parsed, decimal_mark, read_values
from vigente.model.sources import InputSource
from vigente.model.tables import Column, TimeGrain
from vigente.runtime.threads import parallel_map, prefetch

DOUBTFUL_INPUT = "doubtful-input"


def parse_tables(raw_tables: Sequence[RawTable]) -> tuple[InputSource, ...]:
    """Like `parse_table` for each, but quicker for many small files that are read in turn."""
    ahead = {
        table: ReadAhead([one for one in raw_tables if one.table == table])
        for table in {one.table for one in raw_tables}
    }
    return tuple(parse_table(one, ahead[one.table]) for one in raw_tables)


def parse_table(raw_table: RawTable, ahead: ReadAhead | None = None) -> InputSource:
    notices = list(raw_table.notices)
    batches = partial(_batches, raw_table, notices, ahead)
    return InputSource(raw_table.table.name, raw_table.origin, batches, notices)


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


def _batches(
    raw_table: RawTable, notices: list[Diagnostic], ahead: ReadAhead | None
) -> Iterator[pl.DataFrame]:
    on_ambiguity = partial(_on_ambiguity, raw_table, notices)
    for refusal in raw_table.refusals:
        on_ambiguity(refusal)
    batches, doubts = [], []
    if ahead and (parsed := ahead.take(raw_table)):
        # A fault is found again below, so that its message quotes a figure with this file's own decimals.
        with suppress(VigenteError):
            batches = list(_completed(raw_table, lambda: [parsed], on_ambiguity))
    yield from batches
    if not batches:
        mark = decimal_mark(raw_table, on_ambiguity)
        read = partial(read_values, raw_table, mark)
        yield from _completed(
            raw_table, lambda: parallel_map(read, prefetch(raw_table.frames())), on_ambiguity
        )
        doubts = mark.confirm()
    notices += [notice for notice in (*doubts, *raw_table.sheet_notices) if notice not in notices]


def _completed(
    raw_table: RawTable, parsed: Callable[[], Iterable[Parsed]], on_ambiguity: Callable[[Diagnostic], None]
) -> Iterator[pl.DataFrame]:
    """Add the times to the values, and convert their units."""
    table, columns = raw_table.table, columns_of(raw_table.table)
    stream = partial(_with_times, raw_table, parsed)
    times = time_headers(table) if table.time in (None, "period") else ("day",)
    for batch in _with_minutes(raw_table, stream) if table.time == TimeGrain.PERIOD else stream():
        for mismatch in raw_table.unit_mismatches:
            if not (mismatch.equal_over_an_hour and (batch["minutes"] == 60).all()):
                on_ambiguity(mismatch.refusal)
        if raw_table.dialect.end_labels:
            batch = batch.with_columns(pl.col("start") - pl.col("minutes"))
        values = (
            _convert(batch, column, raw_table) if column.kind == "number" else batch[column.name]
            for column in columns
        )
        yield pl.DataFrame([batch["row"], *values, *map(batch.get_column, times)])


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


def _with_times(raw_table: RawTable, parsed: Callable[[], Iterable[Parsed]]) -> Iterator[pl.DataFrame]:
    table, origin, dialect = raw_table.table, raw_table.origin, raw_table.dialect
    clock = TimeResolver(raw_table)
    for cells, batch in parsed():
        if table.time == TimeGrain.PERIOD:
            batch = batch if "start" in batch else clock.add_starts(batch, cells)
        elif table.time:
            first_day = partial(parse_first_day, span=table.time, order=dialect.order, zone=dialect.timezone)
            batch = batch.with_columns(
                day=map_distinct(cells[table.time], cells["row"], first_day, pl.Date(), origin)
            )
        yield batch
    yield from clock.finish()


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
