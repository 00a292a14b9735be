"""Sorts tables of any length by their keys, through temporary files."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import polars as pl

from vigente.runtime.scratch import ScratchFiles
from vigente.runtime.spool import SpooledFrame

HELD_BYTES = 4_000_000
BLOCK_ROWS = 20_000
_PIECE_ROWS = 4_000
_RUN, _ROWS, _FIRST, _BLOCK, _SIDE = "@run", "@rows", "@first", "@block", "@side"


class RowSpool:
    """A spool from which any rows can be read. Each column comes back in a type that holds all its cells."""

    def __init__(self, frames: Iterable[pl.DataFrame] = ()) -> None:
        self.empty = pl.DataFrame()
        self._pieces: list[pl.DataFrame | SpooledFrame] = []
        self._starts = [0]
        self._bytes: float = 0
        self._scratch = ScratchFiles()
        for frame in frames:
            self.add(frame)

    @property
    def height(self) -> int:
        return self._starts[-1]

    def add(self, frame: pl.DataFrame) -> None:
        self.empty = pl.concat([self.empty, frame.clear()], how="diagonal_relaxed")
        self._bytes += frame.estimated_size()
        for piece in frame.iter_slices(_PIECE_ROWS):
            self._pieces.append(piece if self._bytes <= HELD_BYTES else SpooledFrame.of(piece, self._scratch))
            self._starts.append(self.height + piece.height)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        """Yield all the rows, in at least one block."""
        for first, stop in pairwise([*range(0, max(1, self.height), BLOCK_ROWS), self.height]):
            yield self.read([(first, stop)])

    def filtered(self, mask: pl.Series) -> Iterator[pl.DataFrame]:
        """Yield the rows that the mask marks, in at least one block."""
        return (block.filter(mask.slice(index * BLOCK_ROWS, BLOCK_ROWS)) for index, block in enumerate(self))

    def read(self, spans: Iterable[tuple[int, int]]) -> pl.DataFrame:
        """Return the rows from the start of each span, up to its stop."""
        parts = [self.empty]
        for first, stop in spans:
            for index in range(bisect_right(self._starts, first) - 1, bisect_left(self._starts, stop)):
                start, piece = self._starts[index], self._pieces[index]
                rows = piece.read() if isinstance(piece, SpooledFrame) else piece
                parts.append(rows[max(0, first - start) : stop - start])
        return pl.concat(parts, how="diagonal_relaxed", rechunk=True)


def grouped_blocks(
    keys: Sequence[pl.Expr], *tables: Iterable[pl.DataFrame]
) -> Iterator[tuple[pl.DataFrame, ...]]:
    """An external sort of several tables at once. Yield the rows that each has for some consecutive keys.

    Rows with equal keys are in one block, and keep their order. Each table needs at least one frame.

    >>> ours, theirs = [pl.DataFrame({"a": [2, 1]})], [pl.DataFrame({"a": [3]})]
    >>> [[side["a"].to_list() for side in block] for block in grouped_blocks([pl.col("a")], ours, theirs)]
    [[[1, 2], [3]]]
    """
    keys = [key.alias(str(index)) for index, key in enumerate(keys or [pl.repeat(0, pl.len())])]
    names, spools = [key.meta.output_name() for key in keys], [RowSpool() for _ in tables]
    groups = pl.concat(
        _add_run(spools[side], frame, keys).with_columns(pl.lit(side).alias(_SIDE))
        for side, frames in enumerate(tables)
        for frame in frames
    ).sort(names)
    number = (pl.col(_ROWS).cum_sum() - pl.col(_ROWS)) // (BLOCK_ROWS * len(tables))
    groups = groups.with_columns(number.alias(_BLOCK)).with_columns(pl.min(_BLOCK).over(names))
    spans = groups.group_by(_BLOCK, _SIDE, _RUN).agg(pl.min(_FIRST), stop=pl.min(_FIRST) + pl.sum(_ROWS))
    for block in spans.sort(_BLOCK, _RUN).partition_by(_BLOCK) or [spans]:
        yield tuple(
            spool.read(block.filter(pl.col(_SIDE) == side).select(_FIRST, "stop").rows())
            for side, spool in enumerate(spools)
        )


def _add_run(spool: RowSpool, frame: pl.DataFrame, keys: Sequence[pl.Expr]) -> pl.DataFrame:
    """Add the rows sorted by their keys, and return where each group of them lies."""
    start = pl.lit(spool.height, pl.Int64)
    spool.add(frame := frame.sort(keys, maintain_order=True))
    groups = frame.group_by(keys, maintain_order=True).agg(pl.len().cast(pl.Int64).alias(_ROWS))
    return groups.with_columns(
        start.alias(_RUN), (start + pl.col(_ROWS).cum_sum() - pl.col(_ROWS)).alias(_FIRST)
    )
