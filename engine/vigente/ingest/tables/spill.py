"""An external sort: takes a table's rows in any order, and returns them a block of keys at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vigente.ingest.tables.blocks import SpillFile
from vigente.ingest.tables.encoding import Scales, rescale
from vigente.ingest.tables.packing import Packed, concat_packed
from vigente.runtime.partitions import partition_by_size

BLOCK_ROWS = 1_200_000
MEMORY_BYTES = 100_000_000
_BLOCKS_IN_A_FILE = 2
_PIECES_OF_A_BLOCK = 80


@dataclass(frozen=True)
class _SortedRun:
    """Rows grouped by key. Those of key k lie from offset k to offset k + 1, in strips and in cells."""

    content: Packed | SpillFile
    strips: NDArray[np.intp]
    cells: NDArray[np.intp]
    scales: Scales

    def part(self, codes: range, scales: Scales) -> Packed:
        strips, cells = (slice(int(at[codes.start]), int(at[codes.stop])) for at in (self.strips, self.cells))
        part = self.content.part(strips, cells)
        return replace(part, cells=rescale(part.cells, self.scales, scales))


@dataclass
class Spill:
    """Holds rows in memory up to a budget. `scratch` gives the path of a new temporary file."""

    key_count: int
    scratch: Callable[[], Path]
    _bytes: float = 0
    _runs: list[_SortedRun] = field(default_factory=list)
    _waiting: list[_SortedRun] = field(default_factory=list)

    def add(self, packed: Packed, scales: Scales) -> None:
        self._bytes += packed.strips.nbytes + packed.cells.estimated_size()
        run = _SortedRun(packed, *packed.offsets(range(self.key_count)), scales)
        (self._runs if self._bytes <= MEMORY_BYTES else self._waiting).append(run)
        if sum(run.cells[-1] for run in self._waiting) >= BLOCK_ROWS * _BLOCKS_IN_A_FILE:
            self._write()

    def _write(self) -> None:
        """Merge the waiting batches into one file, since each block must read from every file."""
        runs, self._waiting = self._waiting, []
        scales = {name: max(run.scales[name] for run in runs) for name in runs[0].scales}
        everyone = range(self.key_count)
        packed = _merged(runs, everyone, scales)
        self._runs.append(
            _SortedRun(self.keep(packed, _PIECES_OF_A_BLOCK), *packed.offsets(everyone), scales)
        )

    def keep(self, packed: Packed, sources: int = 1) -> Packed | SpillFile:
        """Keep rows in memory or, past the budget, on disk in about `pieces` separately readable chunks."""
        if self._bytes <= MEMORY_BYTES:
            return packed
        return SpillFile.of(packed, self.scratch(), max(1, 2 * BLOCK_ROWS // sources))

    def blocks(self) -> Iterator[range]:
        """Partition the keys into ranges that each fill a block."""
        if self._waiting:
            self._write()
        return partition_by_size(np.sum([run.cells for run in self._runs], axis=0).tolist(), BLOCK_ROWS)

    def rows(self, codes: range, scales: Scales) -> Packed:
        runs = [run for run in self._runs if run.cells[codes.start] < run.cells[codes.stop]]
        return _merged(runs or self._runs[:1], codes, scales)

    def discard(self) -> None:
        for run in self._runs:
            if isinstance(run.content, SpillFile):
                run.content.path.unlink()


def _merged(runs: list[_SortedRun], codes: range, scales: Scales) -> Packed:
    return concat_packed([run.part(codes, scales) for run in runs]).sorted()
