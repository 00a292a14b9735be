"""A table's rows for some consecutive keys: as a frame, packed, or spilled to disk."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from vigente.ingest.tables.packing import STRIP, Packed
from vigente.runtime.partitions import partition_by_size


@dataclass(frozen=True)
class SpillFile:
    """Packed rows in a temporary file: the strips, and then the cells in pieces that can be read alone.

    `offsets` say where each piece begins, and where the last one ends.
    """

    path: Path
    piece_rows: int
    offsets: list[int]

    @staticmethod
    def of(packed: Packed, path: Path, piece_rows: int) -> SpillFile:
        with path.open("wb") as file:
            offsets = [file.write(packed.strips.tobytes())]
            for first in range(0, max(1, packed.cells.height), piece_rows):
                source = packed.cells.slice(first, piece_rows).rechunk()
                offsets.append(offsets[-1] + file.write(source.write_ipc_stream(None).getbuffer()))
        return SpillFile(path, piece_rows, offsets)

    def read_all(self) -> Packed:
        strips, sources = self.offsets[0] // STRIP.itemsize, len(self.offsets) - 1
        return self.part(slice(0, strips), slice(0, sources * self.piece_rows))

    def part(self, strips: slice, cells: slice) -> Packed:
        first = min(cells.start // self.piece_rows, len(self.offsets) - 2)
        last = max(first, (cells.stop - 1) // self.piece_rows)
        with self.path.open("rb") as file:
            file.seek(strips.start * STRIP.itemsize)
            own = np.frombuffer(file.read((strips.stop - strips.start) * STRIP.itemsize), STRIP)
            file.seek(self.offsets[first])
            extents = pairwise(self.offsets[first : last + 2])
            sources = [pl.read_ipc_stream(file.read(end - start)) for start, end in extents]
        values = pl.concat(sources, rechunk=False)
        return Packed(own, values.slice(cells.start - first * self.piece_rows, cells.stop - cells.start))


@dataclass(frozen=True)
class Block:
    """The rows of some consecutive keys, sorted by key and start."""

    codes: range
    content: pl.DataFrame | Packed | SpillFile

    def load(self) -> pl.DataFrame | Packed:
        return self.content.read_all() if isinstance(self.content, SpillFile) else self.content

    def read(self) -> pl.DataFrame:
        return held.rows() if isinstance(held := self.load(), Packed) else held

    def split(self, height: int) -> Iterator[Block]:
        """Load the rows, and split them into blocks of about `height` rows if they are packed."""
        if not isinstance(held := self.load(), Packed):
            yield self
            return
        strips, cells = (offsets.tolist() for offsets in held.offsets(self.codes))
        for group in partition_by_size(cells, height):
            low, high = group.start, group.stop
            part = held.part(slice(strips[low], strips[high]), slice(cells[low], cells[high]))
            yield Block(self.codes[low:high], part)
