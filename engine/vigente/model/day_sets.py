"""Sets of days, which may be open at either end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from vigente.model.calendar import DAY, DayRange, day_from_number, day_number

FOREVER = 1_000_000


@dataclass(frozen=True)
class DaySet:
    """Sorted spans of day numbers that do not touch. A span includes its start, and not its end.

    >>> march = DaySet.between(date(2025, 3, 1), date(2025, 3, 31))
    >>> (march - DaySet.between(date(2025, 3, 11), None)).to_json()
    [['2025-03-01', '2025-03-10']]
    """

    spans: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def of(spans: Iterable[tuple[int, int]]) -> DaySet:
        merged: list[tuple[int, int]] = []
        for start, end in sorted(span for span in spans if span[0] < span[1]):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        return DaySet(tuple(merged))

    @staticmethod
    def between(first: date | None, last: date | None) -> DaySet:
        """Both days are included, and None leaves that end open."""
        span = day_number(first) if first else -FOREVER, day_number(last) + 1 if last else FOREVER
        return DaySet.of([span])

    @staticmethod
    def union(sets: Iterable[DaySet]) -> DaySet:
        return DaySet.of(span for days in sets for span in days.spans)

    @staticmethod
    def from_json(spans: Iterable[Sequence[str | None]]) -> DaySet:
        ends = ([date.fromisoformat(day) if day else None for day in span] for span in spans)
        return DaySet.union(DaySet.between(first, last) for first, last in ends)

    def to_json(self) -> list[list[str | None]]:
        return [
            [None if start == -FOREVER else str(day_from_number(start)), _last_day(end)]
            for start, end in self.spans
        ]

    @property
    def first(self) -> date:
        return day_from_number(self.spans[0][0])

    @property
    def last(self) -> date:
        return day_from_number(self.spans[-1][1]) - DAY

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __contains__(self, number: int) -> bool:
        return any(start <= number < end for start, end in self.spans)

    def __or__(self, other: DaySet) -> DaySet:
        return DaySet.union((self, other))

    def __and__(self, other: DaySet) -> DaySet:
        return DaySet.of((max(a, c), min(b, d)) for a, b in self.spans for c, d in other.spans)

    def __sub__(self, other: DaySet) -> DaySet:
        edges = [-FOREVER, *(edge for span in other.spans for edge in span), FOREVER]
        return self & DaySet.of(zip(edges[::2], edges[1::2], strict=True))


ALL_DAYS = DaySet.between(None, None)


def merge_days(ranges: Iterable[DayRange]) -> list[DayRange]:
    """Sort ranges, and join those that touch."""
    merged: list[DayRange] = []
    for days in sorted(ranges, key=lambda days: days.first):
        if merged and days.first - DAY <= merged[-1].last:
            merged[-1] = replace(merged[-1], last=max(merged[-1].last, days.last))
        else:
            merged.append(days)
    return merged


def _last_day(end: int) -> str | None:
    return None if end == FOREVER else str(day_from_number(end - 1))
