"""Partitions a large table's rows by calendar year, so that one year can be checked and read alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from vigente.ingest.tables.columns import ALL_TIME, START
from vigente.ingest.tables.encoding import Encoded, Scales, empty_frame, rescale, time_extent
from vigente.model.calendar import DayRange, to_local, year_end
from vigente.model.tables import InputTable, TimeGrain
from vigente.runtime.spool import SpooledFrame

HELD_ROWS = 500_000


@dataclass(frozen=True)
class _Piece:
    """The rows of one batch that start in one year, from the first one's start to the last one's end."""

    order: int
    year_end: date
    start: int
    end: int
    rows: SpooledFrame
    scales: Scales


@dataclass
class YearPartitions:
    """Takes batches in any order. They stay in memory, unless they are by period and very many."""

    spec: InputTable
    zone: ZoneInfo
    scratch: Callable[[], Path]
    rows: int = 0
    _held: list[Encoded] = field(default_factory=list)
    _pieces: list[_Piece] = field(default_factory=list)

    @property
    def is_spooled(self) -> bool:
        return self.spec.time == TimeGrain.PERIOD and self.rows > HELD_ROWS

    def add(self, frame: pl.DataFrame, scales: Scales) -> None:
        self.rows += frame.height
        self._held.append((frame, scales))
        while self.is_spooled and self._held:
            self._spool(*self._held.pop(0))

    def partitions(self, scales: Scales) -> Iterator[tuple[pl.DataFrame, tuple[int, int]]]:
        """Each year's rows in the order in which they came, with a start and an end that enclose them."""
        if not self.is_spooled:
            yield self._joined(self._held, scales), ALL_TIME
        for group in self._disjoint_groups():
            pieces = [(piece.rows.read(), piece.scales) for piece in sorted(group, key=lambda p: p.order)]
            yield self._joined(pieces, scales), (group[0].start, max(piece.end for piece in group))

    def _spool(self, frame: pl.DataFrame, scales: Scales) -> None:
        first, last = (to_local(instant, self.zone).date() for instant in time_extent(frame))
        for days in DayRange(first, last, self.zone).split(year_end):
            if (rows := frame.filter(pl.col(START).is_between(days.start, days.end - 1))).height:
                spooled = SpooledFrame.of(rows, self.scratch)
                piece = _Piece(len(self._pieces), year_end(days.first), *time_extent(rows), spooled, scales)
                self._pieces.append(piece)

    def _disjoint_groups(self) -> list[list[_Piece]]:
        """A row that runs past New Year may overlap the next year's, so the two years then stay together."""
        groups, reached = list[list[_Piece]](), ALL_TIME[0]
        for piece in sorted(self._pieces, key=lambda piece: piece.start):
            if not groups or (piece.year_end > groups[-1][-1].year_end and piece.start >= reached):
                groups.append([])
            groups[-1].append(piece)
            reached = max(reached, piece.end)
        return groups

    def _joined(self, batches: list[Encoded], scales: Scales) -> pl.DataFrame:
        frames = [rescale(frame, own, scales) for frame, own in batches]
        batches.clear()
        return pl.concat([empty_frame(self.spec), *frames], how="vertical_relaxed")
