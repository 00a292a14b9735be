"""The tables of a stored run: how `run.json` describes their columns, and how they are read back."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from vigente.export.parquet import read_parquet
from vigente.export.record import JsonObject
from vigente.export.tables import TIME_FORMAT

_BATCH_ROWS = 250_000
_GUARDED = r"^'('*[=+\-@\t\r])"
_PLAIN: dict[str, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int32(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
}


def described(schema: pl.Schema) -> list[JsonObject]:
    return [{"name": name, **_description(dtype)} for name, dtype in schema.items()]


def read_table(path: Path, columns: Sequence[JsonObject]) -> Iterator[pl.DataFrame]:
    """The rows as they were computed, in parts, at least one."""
    schema = {column["name"]: _dtype(column) for column in columns}
    parts = _from_csv(path, schema) if path.suffix == ".csv" else read_parquet(path)
    yield next(parts, pl.DataFrame(schema=schema))
    yield from parts


def _description(dtype: pl.DataType) -> JsonObject:
    if isinstance(dtype, pl.Decimal):
        return {"type": "number", "decimals": dtype.scale}
    if isinstance(dtype, pl.Datetime):
        return {"type": "time", "zone": dtype.time_zone}
    return {"type": next(name for name, plain in _PLAIN.items() if plain == dtype)}


def _dtype(column: JsonObject) -> pl.DataType:
    if column["type"] == "number":
        return pl.Decimal(38, column["decimals"])
    return pl.Datetime("us", column["zone"]) if column["type"] == "time" else _PLAIN[column["type"]]


def _from_csv(path: Path, schema: dict[str, pl.DataType]) -> Iterator[pl.DataFrame]:
    as_read = {name: pl.String() if dtype == pl.Datetime else dtype for name, dtype in schema.items()}
    scan = pl.scan_csv(path.absolute(), schema=as_read, glob=False)
    typed = scan.select(_restored(pl.nth(index), dtype) for index, dtype in enumerate(schema.values()))
    yield from typed.collect_batches(chunk_size=_BATCH_ROWS)


def _restored(cells: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Text loses the apostrophe that kept a spreadsheet from taking it for a formula."""
    if isinstance(dtype, pl.Datetime):
        return cells.str.to_datetime(TIME_FORMAT, time_unit="us", time_zone=dtype.time_zone)
    return cells.str.replace(_GUARDED, "$1") if dtype == pl.String else cells
