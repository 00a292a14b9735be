"""Gathers a table's rows in any order, and gives them back sorted, a block of keys at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from vigente.data.encoding import Scales, magnitude, rescaled
from vigente.data.table import KEY, START, grouped, offsets_of

BLOCK_ROWS = 600_000
MEMORY_BYTES = 300_000_000
_INT32_MAX = 2**31 - 1
_MOST_SLICES = 5000


@dataclass(frozen=True)
class _Run:
    """A batch sorted by key. The rows of key k lie from `offsets[k]` to `offsets[k + 1]`."""

    content: pl.DataFrame | Path
    offsets: list[int]
    scales: Scales

    def count(self, codes: range) -> int:
        return self.offsets[codes.stop] - self.offsets[codes.start]

    def rows(self, codes: range) -> pl.DataFrame:
        if isinstance(self.content, pl.DataFrame):
            return self.content.slice(self.offsets[codes.start], self.count(codes))
        return (
            pl.scan_ipc(self.content, glob=False)
            .slice(self.offsets[codes.start], self.count(codes))
            .collect()
        )


@dataclass
class Spill:
    """Holds rows in memory up to a budget. `scratch` gives the path of a new temporary file."""

    key_count: int
    scratch: Callable[[], Path]
    _bytes: float = 0
    _runs: list[_Run] = field(default_factory=list)
    _pending: list[pl.DataFrame] = field(default_factory=list)
    _scales: Scales = field(default_factory=dict)

    def add(self, frame: pl.DataFrame, scales: Scales) -> None:
        small = [name for name in scales if magnitude(frame[name]) <= _INT32_MAX]
        frame = frame.cast(dict.fromkeys(small, pl.Int32))
        if self._pending and (scales, frame.schema) != (self._scales, self._pending[0].schema):
            self._end_run()
        self._pending.append(frame)
        self._scales = scales
        if sum(map(len, self._pending)) >= BLOCK_ROWS * 5 // 2:
            self._end_run()

    def _end_run(self) -> None:
        frame, self._pending = pl.concat(self._pending, rechunk=True), []
        if not frame[KEY].is_sorted():
            frame = frame.sort(KEY, maintain_order=True)
        self._bytes += frame.estimated_size()
        self._runs.append(_Run(self.keep(frame), offsets_of(frame, range(self.key_count)), self._scales))

    def keep(self, frame: pl.DataFrame) -> pl.DataFrame | Path:
        if self._bytes <= MEMORY_BYTES:
            return frame
        path = self.scratch()
        frame.write_ipc(path, compression="uncompressed", record_batch_size=8192)
        return path

    def blocks(self) -> Iterator[range]:
        """The keys, in groups that each fill a block."""
        if self._pending:
            self._end_run()
        offsets = [sum(run.offsets[code] for run in self._runs) for code in range(self.key_count + 1)]
        return grouped(range(self.key_count), offsets, BLOCK_ROWS)

    def rows(self, codes: range, scales: Scales) -> list[pl.DataFrame]:
        """The rows of those keys: key by key where that takes few slices, which spares a sort."""
        runs = [run for run in self._runs if run.count(codes)]
        parts = [rescaled(run.rows(codes), run.scales, scales) for run in runs]
        if len(parts) < 2 or len(parts) * len(codes) > _MOST_SLICES:
            return parts
        return [
            part.slice(run.offsets[code] - run.offsets[codes.start], count)
            for code in codes
            for run, part in zip(runs, parts, strict=True)
            if (count := run.count(range(code, code + 1)))
        ]

    def discard(self) -> None:
        for run in self._runs:
            if isinstance(run.content, Path):
                run.content.unlink()


def in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """Sorted by key and start; rows that share both stay as they came."""
    keys, starts = rows[KEY], rows[START]
    backward = (starts[1:] < starts[:-1]) & (keys[1:] == keys[:-1])
    return rows if keys.is_sorted() and not backward.any() else rows.sort(KEY, START, maintain_order=True)
