"""A table's rows for some consecutive keys: as a frame, packed, or spilled to disk."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from vigente.data.packing import STRIP, Packed
from vigente.model.groups import grouped

_ROWS_IN_A_RECORD = 8192


@dataclass(frozen=True)
class Spilled:
    """Packed rows in two temporary files."""

    strips: Path
    cells: Path

    @staticmethod
    def of(packed: Packed, scratch: Callable[[], Path]) -> Spilled:
        files = Spilled(scratch(), scratch())
        files.strips.write_bytes(packed.strips.tobytes())
        packed.cells.write_ipc(files.cells, compression="uncompressed", record_batch_size=_ROWS_IN_A_RECORD)
        return files

    def whole(self) -> Packed:
        return Packed(np.fromfile(self.strips, STRIP), pl.read_ipc(self.cells.read_bytes()))

    def part(self, strips: slice, cells: slice) -> Packed:
        count, offset = strips.stop - strips.start, strips.start * STRIP.itemsize
        values = pl.scan_ipc(self.cells, glob=False).slice(cells.start, cells.stop - cells.start)
        return Packed(np.fromfile(self.strips, STRIP, count, offset=offset), values.collect())

    def discard(self) -> None:
        self.strips.unlink()
        self.cells.unlink()


@dataclass(frozen=True)
class Block:
    """Its rows are sorted by key and start."""

    codes: range
    content: pl.DataFrame | Packed | Spilled

    def held(self) -> pl.DataFrame | Packed:
        return self.content.whole() if isinstance(self.content, Spilled) else self.content

    def read(self) -> pl.DataFrame:
        return held.rows() if isinstance(held := self.held(), Packed) else held

    def cut(self, height: int) -> Iterator[Block]:
        """The same rows in memory: if they are packed, as blocks of about that height."""
        if not isinstance(held := self.held(), Packed):
            yield self
            return
        strips, cells = (offsets.tolist() for offsets in held.offsets(self.codes))
        for group in grouped(cells, height):
            low, high = group.start, group.stop
            part = held.part(slice(strips[low], strips[high]), slice(cells[low], cells[high]))
            yield Block(self.codes[low:high], part)
