"""Tables that have types of their own: Parquet, and DataFrames of Polars or pandas."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from vigente.diagnostics import Place, error
from vigente.readers.formats.sheet import BATCH_ROWS, Sheet, cell_text, unreadable

if TYPE_CHECKING:
    import pandas as pd

_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def read_parquet(path: Path, label: str) -> Sheet:
    try:
        return _sheet(pl.scan_parquet(path, glob=False), label, "Parquet", path)
    except _FAULTS as fault:
        raise unreadable(label, fault) from None


def read_dataframe(value: object, label: str) -> Sheet:
    if isinstance(value, pl.DataFrame | pl.LazyFrame):
        return _sheet(value.lazy(), label, "DataFrame", None)
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(value, pandas.DataFrame):
        hint = "give a pandas DataFrame, a Polars DataFrame or a path"
        raise error("bad-data", f"a {type(value).__name__} is not a table", Place(label), hint=hint)
    levels = [name for name in value.index.names if name is not None and name not in value.columns]
    flat = value.reset_index(levels) if levels else value
    columns = [_from_pandas(flat.iloc[:, index]).alias(str(index)) for index in range(flat.shape[1])]
    return _sheet(pl.DataFrame(columns).lazy(), label, "DataFrame", None, list(map(str, flat.columns)))


def _from_pandas(column: pd.Series) -> pl.Series:
    if column.dtype.kind in "biufM" or column.dtype in ("str", "string"):
        return pl.from_pandas(column)
    cells = zip(column, column.isna(), strict=True)
    return pl.Series([None if missing else cell_text(cell) for cell, missing in cells], dtype=pl.String)


def _sheet(
    frame: pl.LazyFrame, label: str, format: str, path: Path | None, names: list[str] | None = None
) -> Sheet:
    schema = frame.collect_schema()
    columns = [_plain(pl.nth(index), dtype).alias(str(index)) for index, dtype in enumerate(schema.dtypes())]

    def below(_number: int, width: int) -> Iterator[pl.DataFrame]:
        try:
            height = frame.select(pl.len()).collect().item()
            for offset in range(0, height, BATCH_ROWS):
                batch = frame.slice(offset, BATCH_ROWS).select(columns[:width]).collect()
                yield batch.with_row_index("row", offset + 1)
        except _FAULTS as fault:
            raise unreadable(label, fault) from None

    return Sheet(label, format, [(0, names or schema.names())], below, path)


def _plain(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float():
        return column.fill_nan(None)
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
        return pl.when(column.is_not_null()).then(pl.lit(f"<{dtype.base_type()}>"))
    if isinstance(dtype, pl.Duration):
        return (column.dt.total_seconds() / 60).cast(pl.String).str.strip_suffix(".0") + " min"
    return column.cast(pl.String) if dtype in (pl.Categorical, pl.Enum, pl.Null, pl.Time) else column
