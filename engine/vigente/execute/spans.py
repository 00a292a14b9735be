"""A long run is worked a year at a time. This cuts its days, and puts its rows back in order."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from vigente.execute.rows import merge_sorted
from vigente.model.calendar import DayRange, year_end
from vigente.model.rulebook import Output
from vigente.runtime.spool import Spool

LONGEST_SPAN = 400
"""In days. A year stays whole, wherever it begins, and so does a year with the month before it."""

_MERGED_ROWS = 120_000


def split_into_spans(days: DayRange) -> list[DayRange]:
    return [days] if len(days) <= LONGEST_SPAN else days.split(year_end)


def merge_by_member(
    output: Output, spans: Iterable[Iterable[pl.DataFrame]], *, whole_members: bool = True
) -> Iterator[pl.DataFrame]:
    """Spool the sorted frames of each span, unless they are already, and merge them by member."""
    spools = [span if isinstance(span, Spool) else Spool(span, on_disk=True) for span in spans]
    blocks = [spool.blocks(height=max(1, _MERGED_ROWS // len(spools))) for spool in spools]
    for parts in align_by_member(blocks, next(iter(output.level.keys), None)):
        frame = merge_sorted(parts, output)
        yield from [frame] if whole_members else _slices(frame, _MERGED_ROWS // 2)


def align_by_member(
    tables: Sequence[Iterable[pl.DataFrame]], key: str | None
) -> Iterator[list[pl.DataFrame]]:
    """Cut tables that are sorted by `key` into lists of frames with the same members, none of them split.

    Each table comes in at least one frame, of any size.
    """
    if key is None:
        yield [pl.concat(table, how="vertical_relaxed") for table in tables]
        return
    streams = [iter(table) for table in tables]
    held, unread = [next(stream) for stream in streams], list(range(len(streams)))

    def last_member(index: int) -> str:
        return _member(held[index][key][-1]) if held[index].height else ""

    while unread:
        behind = min(unread, key=last_member)
        cuts = [bisect_left(frame[key], last_member(behind), key=_member) for frame in held]
        if any(cuts):
            yield [frame.head(cut) for frame, cut in zip(held, cuts, strict=True)]
            held = [frame.slice(cut) for frame, cut in zip(held, cuts, strict=True)]
        if (more := next(streams[behind], None)) is None:
            unread.remove(behind)
        else:
            held[behind] = (
                pl.concat([held[behind], more], how="vertical_relaxed") if held[behind].height else more
            )
    yield held


def _slices(frame: pl.DataFrame, height: int) -> Iterable[pl.DataFrame]:
    return frame.iter_slices(height) if frame.height else [frame]


def _member(cell: str | None) -> str:
    return cell or ""
