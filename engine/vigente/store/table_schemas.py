"""Describe a stored table's columns for `run.json`, and read the table back."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from vigente.export.parquet import read_parquet
from vigente.export.record import JsonObject
from vigente.export.tables import TIME_FORMAT

_BATCH_ROWS = 250_000
_ESCAPED_FORMULA = r"^'('*[=+\-@\t\r])"
_SIMPLE_TYPES: dict[str, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int32(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
}


def describe_schema(schema: pl.Schema) -> list[JsonObject]:
    return [{"name": name, **_describe_dtype(dtype)} for name, dtype in schema.items()]


def read_table(path: Path, columns: Sequence[JsonObject]) -> Iterator[pl.DataFrame]:
    """Read a table with its original types, in batches, at least one."""
    schema = {column["name"]: _dtype(column) for column in columns}
    batches = _read_csv(path, schema) if path.suffix == ".csv" else read_parquet(path)
    yield next(batches, pl.DataFrame(schema=schema))
    yield from batches


def _describe_dtype(dtype: pl.DataType) -> JsonObject:
    if isinstance(dtype, pl.Decimal):
        return {"type": "number", "decimals": dtype.scale}
    if isinstance(dtype, pl.Datetime):
        return {"type": "time", "zone": dtype.time_zone}
    return {"type": next(name for name, simple in _SIMPLE_TYPES.items() if simple == dtype)}


def _dtype(column: JsonObject) -> pl.DataType:
    if column["type"] == "number":
        return pl.Decimal(38, column["decimals"])
    return pl.Datetime("us", column["zone"]) if column["type"] == "time" else _SIMPLE_TYPES[column["type"]]


def _read_csv(path: Path, schema: dict[str, pl.DataType]) -> Iterator[pl.DataFrame]:
    csv_schema = {name: pl.String() if dtype == pl.Datetime else dtype for name, dtype in schema.items()}
    scan = pl.scan_csv(path.absolute(), schema=csv_schema, glob=False)
    typed = scan.select(_restore_column(pl.nth(index), dtype) for index, dtype in enumerate(schema.values()))
    yield from typed.collect_batches(chunk_size=_BATCH_ROWS)


def _restore_column(cells: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Parse times, and remove the apostrophe that escapes a formula."""
    if isinstance(dtype, pl.Datetime):
        return cells.str.to_datetime(TIME_FORMAT, time_unit="us", time_zone=dtype.time_zone)
    return cells.str.replace(_ESCAPED_FORMULA, "$1") if dtype == pl.String else cells
