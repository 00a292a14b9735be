"""A part of a table's rows: as a frame or packed, in memory or on disk."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from vigente.ingest.tables.columns import ALL_TIME
from vigente.ingest.tables.encoding import rows_touching
from vigente.ingest.tables.packing import STRIP, Packed, concat_packed
from vigente.model.calendar import DayRange
from vigente.runtime.partitions import partition_by_size
from vigente.runtime.scratch import scratch_error
from vigente.runtime.spool import SpooledFrame


@dataclass(frozen=True)
class SpillFile:
    """Packed rows in a temporary file: the strips, and then the cells in pieces that can be read alone.

    `offsets` say where each piece begins, and where the last one ends. `scratch` may own the file.
    """

    path: Path
    piece_rows: int
    offsets: list[int]
    scratch: object = None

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
    """The rows of some consecutive keys, sorted by key and start. They all lie within `extent`."""

    codes: range
    content: pl.DataFrame | SpooledFrame | Packed | SpillFile
    extent: tuple[int, int] = ALL_TIME

    def load(self) -> pl.DataFrame | Packed:
        if isinstance(self.content, SpooledFrame):
            return self.content.read()
        return self.content.read_all() if isinstance(self.content, SpillFile) else self.content

    def on_disk(self, scratch: Callable[[], Path]) -> Block:
        """The same rows in a temporary file, which lasts as long as they do."""
        if isinstance(held := self.load(), pl.DataFrame):
            return replace(self, content=SpooledFrame.of(held, scratch))
        try:
            return replace(
                self, content=replace(SpillFile.of(held, scratch(), max(1, len(held))), scratch=scratch)
            )
        except OSError as fault:
            raise scratch_error(fault) from None

    def touches(self, start: int, end: int) -> bool:
        return self.extent[0] < end and start < self.extent[1]

    def read(self, start: int = ALL_TIME[0], end: int = ALL_TIME[1]) -> pl.DataFrame:
        """The rows that touch that time."""
        held, whole = self.load(), start <= self.extent[0] and self.extent[1] <= end
        if isinstance(held, Packed):
            return (held if whole else held.within(start, end)).rows()
        return held if whole else rows_touching(held, start, end)


def regroup(blocks: Sequence[Block], days: DayRange, height: int) -> Iterator[Block]:
    """Load the fact table's rows of those days, in blocks of about `height` rows."""
    held, first = list[Packed](), blocks[0].codes.start
    for block in blocks:
        packed = block.load()
        assert isinstance(packed, Packed)
        part = packed.within(days.start, days.end)
        # A copy lets go of the other days' rows.
        held.append(part if len(part) == len(packed) else replace(part, cells=part.cells.rechunk()))
        if sum(map(len, held)) >= height or block is blocks[-1]:
            yield from _split(concat_packed(held), range(first, block.codes.stop), height)
            held, first = [], block.codes.stop


def _split(packed: Packed, codes: range, height: int) -> Iterator[Block]:
    strips, cells = (offsets.tolist() for offsets in packed.offsets(codes))
    for group in partition_by_size(cells, height):
        low, high = group.start, group.stop
        part = packed.part(slice(strips[low], strips[high]), slice(cells[low], cells[high]))
        yield Block(codes[low:high], part)
