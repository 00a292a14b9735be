"""Tables of any length: held in memory while they are small, and then in a temporary file."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import polars as pl

from vigente.runtime.atomic import reporting_write_errors
from vigente.runtime.scratch import ScratchFiles

HELD_BYTES = 4_000_000
BLOCK_ROWS = 40_000
_PIECE_ROWS = 4_000
_RUN, _ROWS, _FIRST, _BLOCK, _SIDE = "@run", "@rows", "@first", "@block", "@side"


class RowSpool:
    """Rows in the order in which they were added. Each column is read back in a type that holds them all."""

    def __init__(self, frames: Iterable[pl.DataFrame] = ()) -> None:
        self.empty = pl.DataFrame()
        self._pieces: list[pl.DataFrame | range] = []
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
            self._pieces.append(piece if self._bytes <= HELD_BYTES else self._write(piece))
            self._starts.append(self.height + piece.height)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        """Yield all the rows, in at least one block."""
        for first, stop in pairwise([*range(0, max(1, self.height), BLOCK_ROWS), self.height]):
            yield self.read([(first, stop)])

    def read(self, spans: Iterable[tuple[int, int]]) -> pl.DataFrame:
        """Return the rows from the start of each span, up to its stop."""
        parts = [self.empty]
        for first, stop in spans:
            for index in range(bisect_right(self._starts, first) - 1, bisect_left(self._starts, stop)):
                start = self._starts[index]
                parts.append(self._load(self._pieces[index])[max(0, first - start) : stop - start])
        return pl.concat(parts, how="diagonal_relaxed", rechunk=True)

    @cached_property
    def _path(self) -> Path:
        return self._scratch()

    def _write(self, piece: pl.DataFrame) -> range:
        with reporting_write_errors(Path("a temporary file")), self._path.open("ab") as file:
            start = file.tell()
            return range(
                start, start + file.write(piece.write_ipc_stream(None, compression="lz4").getbuffer())
            )

    def _load(self, piece: pl.DataFrame | range) -> pl.DataFrame:
        if isinstance(piece, pl.DataFrame):
            return piece
        with self._path.open("rb") as file:
            file.seek(piece.start)
            return pl.read_ipc_stream(file.read(len(piece)))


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
