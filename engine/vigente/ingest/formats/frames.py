"""Wrap typed tables, such as Polars and pandas DataFrames, as sheets."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from vigente.diagnostics import SourceLocation, error
from vigente.ingest.formats.sheet import BATCH_ROWS, Sheet, cell_text

if TYPE_CHECKING:
    import pandas as pd


def read_dataframe(value: object, label: str) -> Sheet:
    pandas = sys.modules.get("pandas")
    if isinstance(value, pl.DataFrame | pl.LazyFrame):
        frame = value.lazy().collect()
        names = frame.columns
    elif pandas and isinstance(value, pandas.DataFrame):
        levels = [name for name in value.index.names if name is not None and name not in value.columns]
        flat = value.reset_index(levels) if levels else value
        names = list(map(str, flat.columns))
        frame = pl.DataFrame({str(index): _from_pandas(flat.iloc[:, index]) for index in range(len(names))})
    else:
        hint = "give a pandas DataFrame, a Polars DataFrame or a path"
        raise error("bad-data", f"a {type(value).__name__} is not a table", SourceLocation(label), hint=hint)
    return typed_sheet(names, lambda: frame.iter_slices(BATCH_ROWS), label, "DataFrame", None)


def _from_pandas(column: pd.Series) -> pl.Series:
    if getattr(column.dtype, "tz", None):
        column = column.dt.tz_convert("UTC")
    if column.dtype.kind in "biufM" or column.dtype in ("str", "string"):
        return pl.from_pandas(column)
    cells = zip(column, column.isna(), strict=True)
    return pl.Series([None if missing else cell_text(cell) for cell, missing in cells], dtype=pl.String)


def typed_sheet(
    names: list[str],
    batches: Callable[[], Iterator[pl.DataFrame]],
    label: str,
    format: str,
    path: Path | None,
) -> Sheet:
    def below(_number: int, width: int) -> Iterator[pl.DataFrame]:
        row = 1
        for batch in batches():
            columns = {
                str(index): _simplify_type(pl.nth(index), dtype)
                for index, dtype in enumerate(batch.dtypes[:width])
            }
            yield batch.select(**columns).with_row_index("row", row)
            row += batch.height

    return Sheet(label, format, [(0, names)], below, path)


def _simplify_type(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float():
        return column.fill_nan(None)
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
        return pl.when(column.is_not_null()).then(pl.lit(f"<{dtype.base_type()}>"))
    if dtype == pl.Categorical():
        return column
    return column.cast(pl.String) if dtype in (pl.Categorical, pl.Enum, pl.Null, pl.Time) else column
