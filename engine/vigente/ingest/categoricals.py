"""Looks up Categorical labels by their codes, which is many times quicker than by their text."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

ABSENT = -1
_FEW = 4000
_MANY = _FEW * 8


def to_categorical(cells: pl.Series, dtype: pl.DataType | type[pl.DataType] = pl.Categorical) -> pl.Series:
    """Cast text. A sorted table's keys and times come in runs or in a cycle, and then few need hashing."""
    if cells.dtype != pl.String or len(cells) < _MANY or cells.has_nulls():
        return cells.cast(dtype)
    cells = cells.rechunk()
    cycle = (cells[1:].index_of(cells[0]) or 0) + 1
    if cycle > 1 and cells[cycle:].equals(cells[:-cycle]):
        return cells[:cycle].cast(dtype)[np.resize(np.arange(cycle, dtype=np.uint32), len(cells))]
    if cells[:_FEW].rle().len() < _FEW // 8:
        lengths, labels = cells.rle().struct.unnest()
        runs = np.repeat(np.arange(len(labels), dtype=np.uint32), lengths.to_numpy())
        return labels.cast(dtype)[runs].alias(cells.name)
    return cells.cast(dtype)


def index_in(labels: pl.Series, known: pl.Series) -> NDArray[np.int32]:
    """Each label's index in `known`, or ABSENT. Null is a label like any other."""
    shift = int(labels.has_nulls() or known.has_nulls())
    wanted, codes = _codes(labels, shift), _codes(known, shift)
    places = np.full(int(codes.max(initial=0)) + 2, ABSENT, np.int32)
    places[codes] = np.arange(len(codes))
    return places.take(wanted, mode="clip")


def distinct_labels(labels: pl.Series) -> pl.Series:
    """Each label once, in the order in which they first come. Long runs, or a few labels, cost little."""
    codes = labels.to_physical()
    if labels.has_nulls() or len(labels) < 2 or codes.dtype not in (pl.UInt32, pl.Int32, pl.Int64):
        return labels.unique(maintain_order=True)
    numbers = codes.to_numpy()
    changes = numbers[1:] != numbers[:-1]
    if np.count_nonzero(changes) < len(labels) // 8:
        labels = labels.gather(np.append(0, np.flatnonzero(changes) + 1))
    elif labels.dtype == pl.Categorical and len(labels) > _MANY:
        early = labels.head(_FEW * 2).unique(maintain_order=True)
        if len(early) <= _FEW and index_in(labels, early).min() != ABSENT:
            return early
    return labels.unique(maintain_order=True)


def _codes(labels: pl.Series, shift: int) -> NDArray[np.uint32]:
    """A shift frees the code 0 for null."""
    return ((labels.to_physical() + shift).fill_null(0) if shift else labels.to_physical()).to_numpy()
