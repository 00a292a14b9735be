"""Sets of delivery days, as sorted ranges."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import join_words
from vigente.model.calendar import DAY, DayRange, month_end
from vigente.model.day_sets import merge_days
from vigente.model.plan.stages import Stage
from vigente.model.rulebook import Rulebook

_NO_END = date(2999, 12, 31)


def whole_months(ranges: Iterable[DayRange]) -> list[DayRange]:
    return merge_days(
        replace(days, first=days.first.replace(day=1), last=month_end(days.last)) for days in ranges
    )


def overlaps(ranges: Iterable[DayRange], other: DayRange) -> bool:
    return any(days.first <= other.last and other.first <= days.last for days in ranges)


def common_intervals(*timelines: LawTimeline) -> list[DayRange]:
    """Split the days that any timeline covers wherever one's law may change."""
    covered = [timeline.all_days() for timeline in timelines]
    edges = {day for days in covered for day in (days.first, days.last + DAY)}
    edges.update(*(timeline.breaks for timeline in timelines))
    return [
        DayRange(first, following - DAY, covered[-1].zone) for first, following in pairwise(sorted(edges))
    ]


def covers(book: Rulebook, day: date) -> bool:
    return book.first_day <= day <= book.last_day


def reading_days(stage: Stage, terms: DayRange, among: DayRange) -> list[DayRange]:
    """Those of some days on which the stage reads any of the terms' days."""

    def read(offset: int) -> tuple[date, date]:
        return stage.days(among.first + offset * DAY, among.first + offset * DAY)

    start = bisect_left(range(len(among)), terms.first, key=lambda offset: read(offset)[1])
    stop = bisect_right(range(len(among)), terms.last, key=lambda offset: read(offset)[0])
    first, last = among.first + start * DAY, among.first + (stop - 1) * DAY
    return [DayRange(first, last, among.zone)] if start < stop else []


def last_day(days: DayRange) -> date | None:
    """None if the range has no end."""
    return days.last if days.last < _NO_END else None


def describe_days(ranges: Sequence[DayRange]) -> str:
    return join_words(str(days) if last_day(days) else f"{days.first} onwards" for days in ranges)
