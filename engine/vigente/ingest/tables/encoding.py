"""Encodes typed rows as integers: times as minutes or days, numbers scaled by a power of ten."""

from collections.abc import Mapping
from decimal import Decimal
from typing import assert_never
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import error, join_words
from vigente.ingest.tables.columns import END, FOREVER, ORIGIN, ROW, START
from vigente.model.calendar import EPOCH, PERIOD_LENGTHS, format_instant, start_of_day
from vigente.model.sources import Origin
from vigente.model.tables import MAX_WHOLE_DIGITS, Column, InputTable, TimeGrain

INT64_MAX = 2**63 - 1
_INT32_MAX = 2**31 - 1
_LONGEST_ROW = 25 * 60
_STORED = {"text": pl.Categorical, "boolean": pl.Boolean}

Scales = dict[str, int]
Encoded = tuple[pl.DataFrame, Scales]


def empty_frame(spec: InputTable) -> pl.DataFrame:
    cells = {column.name: _STORED.get(column.kind, pl.Int64) for column in spec.keys + spec.columns}
    return pl.DataFrame(schema={START: pl.Int32, END: pl.Int32, ORIGIN: pl.UInt32, ROW: pl.UInt32, **cells})


def encode(batch: pl.DataFrame, spec: InputTable, origins: pl.Series) -> Encoded:
    """Encode a batch, giving each number column the fewest decimals that hold it exactly."""
    if defaults := [_fill_default(column, spec) for column in spec.columns if column.default]:
        batch = batch.with_columns(defaults)
    columns = _interval(batch, spec)
    columns[ORIGIN] = origins
    columns[ROW] = batch["row"]
    scales: Scales = {}
    for column in spec.keys + spec.columns:
        cells = batch[column.name]
        if column.kind == "number":
            cells, scales[column.name] = _integers(cells)
        elif column.kind == "date":
            cells = cells.cast(pl.Int64)
        elif column.kind == "time":
            cells = cells.dt.epoch("s")
        columns[column.name] = cells
    return pl.DataFrame({name: cells.rechunk() for name, cells in columns.items()}), scales


def rescale(frame: pl.DataFrame, scales: Mapping[str, int], wanted: Mapping[str, int]) -> pl.DataFrame:
    for name, scale in scales.items():
        if (factor := 10 ** (wanted[name] - scale)) > 1:
            cells = cast_unchecked(frame[name], narrowest_int(max(1, max_abs(frame[name])) * factor))
            frame = frame.with_columns(cells * scalar_like(cells, factor))
    return frame


def cast_unchecked(cells: pl.Series, dtype: pl.DataType) -> pl.Series:
    """Cast integers to a type that is known to hold them. Polars' range check costs ten additions."""
    return cells if cells.dtype == dtype else cells.cast(dtype, wrap_numerical=True)


def physical(cells: pl.Series) -> pl.Series:
    """The integers behind decimals, without a costly call if they are integers already."""
    return cells if cells.dtype.is_integer() else cells.to_physical()


def narrowest_int(bound: int) -> pl.DataType:
    return pl.Int32() if bound <= _INT32_MAX else pl.Int64() if bound <= INT64_MAX else pl.Int128()


def scalar_like(cells: pl.Series, number: int) -> pl.Series:
    """A number as a series of the cells' type. Polars cannot combine Int128 with a Python integer."""
    return pl.Series([number], dtype=cells.dtype)


def max_abs(cells: pl.Series) -> int:
    """The largest absolute value."""
    return max(
        (abs(extreme) for extreme in (cells.min(), cells.max()) if isinstance(extreme, int)), default=0
    )


def time_extent(frame: pl.DataFrame) -> tuple[int, int]:
    """The first start and the last end."""
    return int(frame[START].to_numpy().min()), int(frame[END].to_numpy().max())


def rows_touching(rows: pl.DataFrame, start: int, end: int) -> pl.DataFrame:
    inside = (rows[END] > start) & (rows[START] < end)
    return rows if inside.all() else rows.filter(inside)


def row_lengths(frame: pl.DataFrame, origin: Origin, zone: ZoneInfo) -> set[int]:
    """Return the distinct row lengths. Refuse a length or a start that does not align with periods."""
    minutes = frame[END] - frame[START]
    lengths: set[int] = set(minutes.head(1) if minutes.min() == minutes.max() else minutes.unique())
    for length in lengths:
        if length not in PERIOD_LENGTHS and (length % 60 or not 0 < length <= _LONGEST_ROW):
            place = origin.place(frame.filter(minutes == length)[ROW][0])
            hint = f"a row lasts {join_words(PERIOD_LENGTHS, 'or')} minutes, or whole hours up to a day"
            raise error("bad-period", f"a row cannot last {length} minutes", place, hint=hint)
    step = min(*lengths, 60) if len(lengths) == 1 else minutes.to_numpy().clip(max=60)
    offset = start_of_day(EPOCH.replace(year=2020), zone) % 60
    since = frame[START].to_numpy() - offset
    if (misaligned := since // step * step != since).any():
        row = frame.filter(misaligned).row(0, named=True)
        message = (
            f"a row of {row[END] - row[START]} minutes cannot start on {format_instant(row[START], zone)}"
        )
        raise error(
            "bad-period", message, origin.place(row[ROW]), hint="check the row's start and its minutes"
        )
    return lengths


def _interval(batch: pl.DataFrame, spec: InputTable) -> dict[str, pl.Series]:
    match spec.time:
        case TimeGrain.PERIOD:
            return {START: batch["start"], END: batch["start"].rechunk() + batch["minutes"].rechunk()}
        case TimeGrain.DAY:
            start, end = pl.col("day"), pl.col("day").dt.offset_by("1d")
        case TimeGrain.MONTH:
            start, end = pl.col("day"), pl.col("day").dt.offset_by("1mo")
        case TimeGrain.YEAR:
            start, end = pl.col("day"), pl.col("day").dt.offset_by("1y")
        case None:
            start = pl.col("from").cast(pl.Int32).fill_null(-FOREVER)
            end = (pl.col("until").cast(pl.Int32) + 1).fill_null(FOREVER)
        case _:
            assert_never(spec.time)
    return batch.select(start.alias(START), end.alias(END)).cast(pl.Int32).to_dict()


def _fill_default(column: Column, spec: InputTable) -> pl.Expr:
    default, cells = str(column.default), pl.col(column.name)
    if column.kind == "number":
        sibling = pl.col(default) if spec.column(default) else pl.lit(Decimal(default))
        return cells.cast(pl.Decimal(38, 9)).fill_null(sibling.cast(pl.Decimal(38, 9)))
    if spec.column(default) and default not in column.choices:
        return cells.fill_null(pl.col(default))
    return cells.fill_null(default == "true" if column.kind == "boolean" else default)


def _integers(decimals: pl.Series) -> tuple[pl.Series, int]:
    assert isinstance(decimals.dtype, pl.Decimal)
    cells, scale = decimals.to_physical(), decimals.dtype.scale
    # The readers have refused any figure with more digits.
    cells = cast_unchecked(cells, narrowest_int(10 ** (MAX_WHOLE_DIGITS + scale)))
    bound = max_abs(cells)
    cells = cast_unchecked(cells, narrowest_int(max(bound, 10**scale)))
    for sample in (cells.head(256), cells):
        # The sample rules out most scales cheaply; the whole column has the last word.
        spare = next(n for n in range(scale, -1, -1) if n == 0 or _divides(10**n, sample))
        if spare == 0 or _divides(10**spare, cells):
            break
    if spare:
        cells = cast_unchecked(cells // scalar_like(cells, 10**spare), narrowest_int(bound // 10**spare))
    return cells, scale - spare


def _divides(divisor: int, cells: pl.Series) -> bool:
    return not (cells % scalar_like(cells, divisor) != 0).any()
