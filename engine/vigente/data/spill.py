"""Gathers a table's rows in any order, and gives them back sorted, a block of keys at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path

import polars as pl

from vigente.data.encoding import Scales, rescaled
from vigente.data.table import KEY, START

BLOCK_ROWS = 400_000
MEMORY_ROWS = 2_000_000


@dataclass(frozen=True)
class _Run:
    """A batch sorted by key. The rows of key k lie from `offsets[k]` to `offsets[k + 1]`."""

    content: pl.DataFrame | Path
    offsets: list[int]
    scales: Scales

    def rows(self, codes: range) -> pl.DataFrame:
        first, count = self.offsets[codes.start], self.offsets[codes.stop] - self.offsets[codes.start]
        if isinstance(self.content, pl.DataFrame):
            return self.content.slice(first, count)
        return pl.scan_ipc(self.content, glob=False).slice(first, count).collect()


@dataclass
class Spill:
    """Holds rows in memory while they are few. `scratch` gives the path of a new temporary file."""

    key_count: int
    scratch: Callable[[], Path]
    height: int = 0
    _runs: list[_Run] = field(default_factory=list)

    def add(self, frame: pl.DataFrame, scales: Scales) -> None:
        if not frame[KEY].is_sorted():
            frame = frame.sort(KEY, maintain_order=True)
        offsets = frame[KEY].search_sorted(pl.int_range(self.key_count + 1, dtype=pl.UInt32, eager=True))
        self.height += frame.height
        self._runs.append(_Run(self.keep(frame), offsets.to_list(), scales))

    def keep(self, frame: pl.DataFrame) -> pl.DataFrame | Path:
        if self.height <= MEMORY_ROWS:
            return frame
        path = self.scratch()
        frame.write_ipc(path, compression="uncompressed", record_batch_size=16_384)
        return path

    def blocks(self) -> Iterator[range]:
        counts = (
            sum(run.offsets[k + 1] - run.offsets[k] for run in self._runs) for k in range(self.key_count)
        )
        first, done = 0, 0
        for code, total in enumerate(accumulate(counts), start=1):
            if total - done >= BLOCK_ROWS or code == self.key_count:
                yield range(first, code)
                first, done = code, total

    def rows(self, codes: range, scales: Scales) -> list[pl.DataFrame]:
        runs = [run for run in self._runs if run.offsets[codes.start] < run.offsets[codes.stop]]
        return [rescaled(run.rows(codes), run.scales, scales) for run in runs]

    def discard(self) -> None:
        for run in self._runs:
            if isinstance(run.content, Path):
                run.content.unlink()


def in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """Sorted by key and start; rows that share both stay as they came."""
    order = rows[KEY].cast(pl.Int64) * 2**32 + rows[START]
    return rows if order.is_sorted() else rows.sort(KEY, START, maintain_order=True)
