"""A batch of rows of an output table, with its schema."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import polars as pl


@dataclass(frozen=True)
class OutputBatch:
    """`schema` has the table's true types, and `cells` may have cheaper ones.

    A figure may be an integer that counts its last decimal, and a text may be Categorical.
    `headers` gives the header of each column that the rulebook names: `fee` is under `fee_eur`.
    """

    cells: pl.DataFrame
    schema: pl.Schema
    headers: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def of(frame: pl.DataFrame) -> OutputBatch:
        return OutputBatch(frame, frame.schema)

    def frame(self, names: Iterable[str] | None = None) -> pl.DataFrame:
        """Return those columns, or all, in their declared types."""
        names = names or self.schema
        return pl.DataFrame([to_declared_type(self.cells[name], self.schema[name]) for name in names])


def to_declared_type(cells: pl.Series, dtype: pl.DataType) -> pl.Series:
    if dtype.is_decimal() and cells.dtype.is_integer():
        return cells.cast(pl.Int128, wrap_numerical=True).reinterpret(dtype=dtype)
    return cells.cast(dtype)
