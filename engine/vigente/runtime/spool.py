"""Rows that wait to be used: in memory up to a budget, and past it in a temporary file."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import polars as pl

from vigente.runtime.scratch import ScratchFiles, scratch_error

HELD_BYTES = 4_000_000
BLOCK_ROWS = 20_000
PIECE_ROWS = 5_000


@dataclass(frozen=True)
class SpooledFrame:
    """A frame in an Arrow file. It keeps `scratch`, which owns the file, alive."""

    path: Path
    scratch: object = None

    @staticmethod
    def of(frame: pl.DataFrame, scratch: Callable[[], Path]) -> "SpooledFrame":
        try:
            frame.write_ipc(path := scratch())
        except OSError as fault:
            raise scratch_error(fault) from None
        return SpooledFrame(path, scratch)

    def read(self) -> pl.DataFrame:
        return pl.read_ipc(self.path)


@dataclass(frozen=True)
class _Piece:
    """Some rows, compressed, in a part of a file."""

    path: Path
    offset: int
    size: int
    columns: list[str]

    def read(self, names: Sequence[str]) -> pl.DataFrame:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            content = file.read(self.size)
        return pl.read_ipc_stream(content, columns=[name for name in self.columns if name in names])


class Spool:
    """A table that grows at its end, and from which any rows can be read, any number of times.

    Each column comes back in a type that holds all its cells. Unless it is kept `on_disk`, the first
    rows stay in memory.
    """

    def __init__(self, frames: Iterable[pl.DataFrame] = (), *, on_disk: bool = False) -> None:
        self.empty = pl.DataFrame()
        self._pieces: list[pl.DataFrame | _Piece] = []
        self._starts = [0]
        self._room: float = 0 if on_disk else HELD_BYTES
        self._scratch = ScratchFiles()
        self._path: Path | None = None
        self._last_read: tuple[object, pl.DataFrame] = None, self.empty
        for frame in frames:
            self.add(frame)

    @property
    def height(self) -> int:
        return self._starts[-1]

    def add(self, frame: pl.DataFrame) -> None:
        if frame.schema != self.empty.schema:
            self.empty = pl.concat([self.empty, frame.clear()], how="diagonal_relaxed")
        self._room -= frame.estimated_size()
        for rows in frame.iter_slices(PIECE_ROWS):
            self._pieces.append(rows if self._room > 0 else self._write(rows))
            self._starts.append(self.height + rows.height)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        return self.blocks()

    def blocks(self, *columns: str, height: int | None = None) -> Iterator[pl.DataFrame]:
        """Yield those columns, or all, in at least one block."""
        for span in pairwise([*range(0, max(1, self.height), height or BLOCK_ROWS), self.height]):
            yield self.read([span], *columns)

    def filtered(self, mask: pl.Series, *columns: str) -> Iterator[pl.DataFrame]:
        """Yield the rows that the mask marks, in at least one block."""
        yield self.read([], *columns)
        for first in range(0, self.height, BLOCK_ROWS):
            if (marks := mask.slice(first, BLOCK_ROWS)).any():
                yield self.read([(first, first + len(marks))], *columns).filter(marks)

    def read(self, spans: Iterable[tuple[int, int]], *columns: str) -> pl.DataFrame:
        """Return the rows from the start of each span, up to its stop."""
        parts = [empty := self.empty[list(columns)] if columns else self.empty]
        for first, stop in spans:
            for index in range(bisect_right(self._starts, first) - 1, bisect_left(self._starts, stop)):
                start = self._starts[index]
                parts.append(self._piece(index, empty.columns)[max(0, first - start) : stop - start])
        is_uniform = all(part.schema == empty.schema for part in parts[1:])
        return pl.concat(parts, how="vertical" if is_uniform else "diagonal_relaxed", rechunk=True)

    def _piece(self, index: int, names: list[str]) -> pl.DataFrame:
        """The last piece is remembered, since the next span often begins in it."""
        if isinstance(piece := self._pieces[index], pl.DataFrame):
            return piece[[name for name in piece.columns if name in names]]
        key, rows = self._last_read
        if key != (index, names):
            self._last_read = (index, names), (rows := piece.read(names))
        return rows

    def _write(self, rows: pl.DataFrame) -> _Piece:
        content = rows.rechunk().write_ipc_stream(None, compression="lz4").getbuffer()
        try:
            self._path = self._path or self._scratch()
            with self._path.open("ab") as file:
                return _Piece(self._path, file.tell(), file.write(content), rows.columns)
        except OSError as fault:
            raise scratch_error(fault) from None
