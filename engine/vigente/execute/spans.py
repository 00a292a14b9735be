"""A long run is worked a year at a time. This cuts its days, and puts its rows back in order."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import polars as pl

from vigente.execute.rows import merge_sorted
from vigente.model.calendar import DayRange, year_end
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.runtime.spool import Spool

LONGEST_SPAN = 400
"""In days. A year stays whole, wherever it begins, and so does a year with the month before it."""

_MERGED_ROWS = 120_000
_Position = tuple[str, ...]


def split_into_spans(days: DayRange) -> list[DayRange]:
    return [days] if len(days) <= LONGEST_SPAN else days.split(year_end)


def merge_spans(output: Output, spans: Iterable[Iterable[pl.DataFrame]]) -> Iterator[pl.DataFrame]:
    """Spool the sorted frames of each span, unless they are already, and merge them by member and time."""
    spools = [span if isinstance(span, Spool) else Spool(span, on_disk=True) for span in spans]
    blocks = [spool.blocks(height=max(1, _MERGED_ROWS // len(spools))) for spool in spools]
    held = list[pl.DataFrame]()
    for parts in align_batches(blocks, output):
        if sum(part.height for part in held) >= _MERGED_ROWS // 2:
            yield merge_sorted(held, output)
            held = []
        held += parts
    yield merge_sorted(held, output)


def align_batches(tables: Sequence[Iterable[pl.DataFrame]], output: Output) -> Iterator[list[pl.DataFrame]]:
    """Cut sorted tables of that shape at the same places, and never within a member's day.

    Each table comes in at least one frame, of any size.
    """
    streams = [iter(table) for table in tables]
    held, unread = [next(stream) for stream in streams], list(range(len(streams)))
    lasts = [_position(frame, output, -1) for frame in held]
    while unread:
        behind = min(unread, key=lasts.__getitem__)
        cuts = [_rows_before(frame, output, lasts[behind]) for frame in held]
        if any(cuts):
            yield [frame.head(cut) for frame, cut in zip(held, cuts, strict=True)]
            held = [frame.slice(cut) for frame, cut in zip(held, cuts, strict=True)]
        if (more := next(streams[behind], None)) is None:
            unread.remove(behind)
        elif more.height:
            held[behind] = pl.concat([held[behind], more], how="vertical_relaxed")
            lasts[behind] = _position(more, output, -1)
    yield held


def _rows_before(frame: pl.DataFrame, output: Output, position: _Position) -> int:
    if position <= _position(frame, output, 0):
        return 0
    return bisect_left(range(frame.height), position, key=partial(_position, frame, output))


def _position(frame: pl.DataFrame, output: Output, row: int) -> _Position:
    """A row's member, and its day or month. An empty frame comes before any row."""
    if frame.is_empty():
        return ()
    time = frame["start"][row].date() if output.time == TimeGrain.PERIOD else frame[output.time][row]
    return *(frame[key][row] or "" for key in output.level.keys), str(time)
