"""Holds a large table's rows by little more than their values.

A *strip* is any number of rows of one key and one length that follow each other in time, and stand evenly
spaced in one file. It records that once, so order, duplicates and gaps are tested by strip and not by row.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START

_LENGTH, _COUNT, _STEP = "@length", "@count", "@step"
STRIP = np.dtype(
    [(KEY, "u4"), (START, "i4"), (_LENGTH, "i4"), (_COUNT, "i4"), (ORIGIN, "u4"), (ROW, "u4"), (_STEP, "u4")]
)
"""ROW and START are the first row's. Rows that run backwards in their file have a step that wraps round."""

_MOST_SLICES = 64


@dataclass(frozen=True)
class Packed:
    """Run-length encoded rows. `cells` has the values of each strip, strip after strip."""

    strips: NDArray[Any]
    cells: pl.DataFrame

    def rows(self) -> pl.DataFrame:
        counts = self.strips[_COUNT]
        each = {name: np.repeat(self.strips[name], counts) for name in STRIP.names or () if name != _COUNT}
        nth = _ranges(np.zeros_like(counts), counts)
        starts = each[START] + nth.view(np.int32) * each[_LENGTH]
        rows = each[ROW] + nth * each[_STEP]
        own = {KEY: each[KEY], START: starts, END: starts + each[_LENGTH], ORIGIN: each[ORIGIN], ROW: rows}
        return pl.DataFrame(own).hstack(self.cells.get_columns())

    def extents(self) -> pl.DataFrame:
        """A row for each strip, with its KEY and the START and END of it all."""
        strips = self.strips
        return pl.DataFrame({KEY: strips[KEY].copy(), START: strips[START].copy(), END: _ends(strips)})

    def offsets(self, codes: range) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where each key begins and the last ends, among strips sorted by key and among their cells."""
        strips = self.strips[KEY].searchsorted(np.arange(codes.start, codes.stop + 1, dtype=np.uint32))
        return strips, _cell_offsets(self.strips)[strips]

    def part(self, strips: slice, cells: slice) -> Packed:
        return Packed(self.strips[strips], self.cells[cells])

    def sorted(self) -> Packed:
        """Sorted by key and start."""
        order = np.lexsort((self.strips[START], self.strips[KEY]))
        strips = self.strips[order]
        return Packed(strips, _take_ranges(self.cells, _cell_offsets(self.strips)[order], strips[_COUNT]))

    def contested_keys(self, originals: int) -> list[int]:
        """Once in order: the keys that have two rows for some time, or a row from a later origin."""
        keys, starts = self.strips[KEY], self.strips[START]
        overlapping = keys[1:][(keys[1:] == keys[:-1]) & (starts[1:] < _ends(self.strips)[:-1])]
        return list(map(int, np.union1d(overlapping, keys[self.strips[ORIGIN] >= originals])))

    def of_keys(self, codes: Sequence[int]) -> Packed:
        kept = np.isin(self.strips[KEY], codes)
        strips = self.strips[kept]
        return Packed(strips, _take_ranges(self.cells, _cell_offsets(self.strips)[:-1][kept], strips[_COUNT]))

    def within(self, start: int, end: int) -> Packed:
        """The rows that touch that time."""
        starts, lengths, counts = (self.strips[name] for name in (START, _LENGTH, _COUNT))
        first = np.clip((start - starts) // lengths, 0, counts)
        stop = np.clip(-((starts - end) // lengths), 0, counts)
        kept = first < stop
        strips, first = self.strips[kept], first[kept]
        strips[START] += first * strips[_LENGTH]
        strips[ROW] += first.astype(np.uint32) * strips[_STEP]
        strips[_COUNT] = stop[kept] - first
        cells = _take_ranges(self.cells, _cell_offsets(self.strips)[:-1][kept] + first, strips[_COUNT])
        return Packed(strips, cells)

    def __len__(self) -> int:
        return int(self.strips[_COUNT].sum())


def pack(rows: pl.DataFrame) -> Packed:
    """Encode rows by period as strips, grouped by key and otherwise in their order."""
    names = (KEY, START, END, ORIGIN, ROW)
    own, cells = {name: rows[name].to_numpy() for name in names}, rows.drop(names)
    if not rows.height:
        return Packed(np.empty(0, STRIP), cells)
    own[_LENGTH] = own.pop(END) - own[START]
    mixed = (own[KEY][1:] < own[KEY][:-1]).any()
    if mixed and (packed := _pack_time_sorted(own, cells)):
        return packed
    varying = [name for name in (KEY, _LENGTH, ORIGIN) if not _equals_previous(own[name]).all()]
    if mixed:
        order = stable_argsort(own[KEY])
        own |= {name: own[name].take(order, mode="wrap") for name in (START, ROW, *varying)}
        cells = cells.rechunk()[order]
    own[_STEP] = np.diff(own[ROW], append=own[ROW][-1])
    follows = own[START][1:] == (own[START] + own[_LENGTH])[:-1]
    for name in varying:
        follows &= _equals_previous(own[name])
    follows[1:] &= _equals_previous(own[_STEP][:-1]) | ~follows[:-1]
    firsts = np.append(0, np.flatnonzero(~follows) + 1)
    return Packed(_strips(own, firsts, np.diff(firsts, append=rows.height)), cells)


def stable_argsort(keys: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """A stable argsort. NumPy uses a counting sort for the narrowest types, in linear time."""
    return np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable").astype(np.uint32)


def _pack_time_sorted(own: Mapping[str, NDArray[Any]], cells: pl.DataFrame) -> Packed | None:
    """Fast path for a file sorted by time, where the same keys recur in each period: one strip a key."""
    keys, height = own[KEY], len(own[KEY])
    width = int((keys[1:] == keys[0]).argmax()) + 1
    step = own[ROW][width : width + 1] - own[ROW][:1]
    steps = {KEY: 0, _LENGTH: 0, ORIGIN: 0, ROW: step, START: own[_LENGTH][:-width]}
    if len(set(keys[:width].tolist())) < width or not all(
        (own[name][width:] - own[name][:-width] == steps[name]).all() for name in steps
    ):
        return None
    firsts = stable_argsort(keys[:width])
    strips = _strips(own, firsts, (height - 1 - firsts) // width + 1)
    strips[_STEP] = step
    order = np.add.outer(firsts, np.arange(0, height, width, dtype=np.uint32)).ravel()
    return Packed(strips, cells.rechunk()[order[order < height]])


def _strips(own: Mapping[str, NDArray[Any]], firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[Any]:
    """Build strips of `counts` rows, each described by its first row."""
    strips = np.empty(len(firsts), STRIP)
    for name, column in own.items():
        strips[name] = column[firsts]
    strips[_COUNT] = counts
    return strips


def concat_packed(parts: Sequence[Packed]) -> Packed:
    cells = pl.concat([part.cells for part in parts], how="vertical_relaxed", rechunk=False)
    return Packed(np.concatenate([part.strips for part in parts]), cells)


def _equals_previous(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(values[1:] == values[:-1])


def _ends(strips: NDArray[Any]) -> NDArray[np.int32]:
    return np.asarray(strips[START] + strips[_LENGTH] * strips[_COUNT])


def _cell_offsets(strips: NDArray[Any]) -> NDArray[np.intp]:
    """Where each strip's cells begin, and where the last one's end."""
    return np.concatenate([[0], np.cumsum(strips[_COUNT], dtype=np.intp)])


def _take_ranges(cells: pl.DataFrame, firsts: NDArray[Any], counts: NDArray[Any]) -> pl.DataFrame:
    """Take `counts` rows from each of `firsts`. A few long ranges are sliced, not copied."""
    if not (len(firsts) and cells.width):
        return cells.clear()
    jumps = np.concatenate([[0], np.flatnonzero(firsts[1:] != (firsts + counts)[:-1]) + 1])
    if len(jumps) > _MOST_SLICES:
        return cells.rechunk()[_ranges(firsts, counts)]
    ranges = zip(firsts[jumps].tolist(), np.add.reduceat(counts, jumps).tolist(), strict=True)
    return pl.concat([cells.slice(first, count) for first, count in ranges], rechunk=False)


def _ranges(firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.uint32]:
    """Concatenate ranges, given the first number and the length of each.

    >>> _ranges(np.array([5, 20]), np.array([2, 3])).tolist()
    [5, 6, 20, 21, 22]
    """
    numbers = np.repeat((firsts - np.cumsum(counts) + counts).astype(np.uint32), counts)
    numbers += np.arange(len(numbers), dtype=np.uint32)
    return numbers
