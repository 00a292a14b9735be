"""Parse a column by parsing each distinct cell once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from vigente.diagnostics import VigenteError, error
from vigente.ingest.categoricals import distinct_labels, index_in, to_categorical
from vigente.ingest.formats.sheet import STORED_NUMBER, cell_text
from vigente.model.sources import Origin

UNKNOWN_WORDS = frozenset({"", "-", "–", "—", "null", "n/a", "#n/a", "#n/d"})
UNKNOWN_FIGURES = UNKNOWN_WORDS | {"--", "na", "nan", "none", "nd", "n.d.", "n/d", "n.a.", "<na>"}


class CellError(Exception):
    """A cell that cannot be parsed. `problem` ends the message, and `at` adds the cell's location."""

    def __init__(self, code: str, problem: str, hint: str) -> None:
        super().__init__(code, problem, hint)
        self.code, self.problem, self.hint = code, problem, hint

    def at(self, origin: Origin, row: int, header: str, cell: object) -> VigenteError:
        text = cell_text(cell).removeprefix(STORED_NUMBER).strip()[:60]
        message = f"{header} is {repr(text) if text else 'empty'}, {self.problem}"
        return error(self.code, message, origin.place(row), hint=self.hint)


def clean_text(cell: object) -> str:
    """Strip spaces, and the apostrophe or quotes that protect text in a spreadsheet."""
    text = cell_text(cell).strip().strip("\ufeff\u200b").strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def map_distinct(
    cells: pl.Series, rows: pl.Series, parse: Callable[[Any], object], dtype: pl.DataType, origin: Origin
) -> pl.Series:
    """Apply `parse` to each distinct cell, null included, and return the column of results."""
    if cells.dtype == pl.String and len(cells) > 1 and cells.eq_missing(cells.head(1)).all():
        return map_distinct(cells.head(1), rows.head(1), parse, dtype, origin).new_from_index(0, len(cells))
    cells = to_categorical(cells) if cells.dtype == pl.String else cells
    distinct = distinct_labels(cells)
    labels = (distinct.cast(pl.String) if distinct.dtype.is_temporal() else distinct).to_list()
    values = []
    for index, label in enumerate(labels):
        try:
            values.append(parse(label))
        except CellError as fault:
            row = rows.filter(cells.eq_missing(distinct.slice(index, 1)))[0]
            raise fault.at(origin, row, cells.name, label) from None
    if cells.dtype == dtype and values == labels:
        return cells
    results = pl.Series(cells.name, values, dtype)
    if len(values) < 2:
        return results.new_from_index(0, len(cells)) if values else results
    if results.equals(distinct, check_dtypes=True):
        return cells
    if cells.dtype == pl.Categorical:
        return results.gather(index_in(cells, distinct).view(np.uint32))
    if cells.dtype.is_temporal():
        cells, distinct = cells.to_physical(), distinct.to_physical()
    return cells.replace_strict(distinct, results, return_dtype=dtype)
