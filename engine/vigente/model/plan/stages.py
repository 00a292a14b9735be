"""Stages: values that are read across time or across members, and so are computed before their readers."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import assert_never

from vigente.model.calendar import DAY, earlier_day, month_end, months_earlier
from vigente.model.operators import AggregateFunction
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain

MAX_LOOK_BACK = 1000
_SHORTEST_DAY = 23 * 60


class FrameKind(Enum):
    SHIFT = auto()
    """The one time that lies `count` units before the reader's."""
    WINDOW = auto()
    """The last `count` units, ending with the reader's."""
    WITHIN = auto()
    """All the times within the reader's own unit of time."""
    DATES = auto()
    """The days between two dates that the reader gives."""


@dataclass(frozen=True)
class Frame:
    """Which times a reader takes its terms from, as with a window frame in SQL."""

    kind: FrameKind
    unit: TimeGrain
    count: int = 0

    def days(self, day: date, minutes: int = 60) -> tuple[date, date]:
        """The first and last day that a reader on that day can need, if no period is longer than `minutes`.

        >>> Frame(FrameKind.WINDOW, TimeGrain.MONTH, 2).days(date(2025, 3, 10))
        (datetime.date(2025, 2, 1), datetime.date(2025, 3, 31))
        """
        match self.kind:
            case FrameKind.DATES:
                return day.replace(day=1) - MAX_LOOK_BACK * DAY, month_end(day)
            case FrameKind.SHIFT if self.unit == TimeGrain.MONTH:
                return (months_earlier(day, self.count),) * 2
            case FrameKind.SHIFT if self.unit == TimeGrain.DAY:
                return (day - self.count * DAY,) * 2
            case FrameKind.SHIFT:
                back = self.count
            case FrameKind.WINDOW | FrameKind.WITHIN:
                back = max(0, self.count - 1)
            case _:
                assert_never(self.kind)
        if self.unit == TimeGrain.MONTH:
            return earlier_day(day, back, "month"), month_end(day)
        return day - (back if self.unit == TimeGrain.DAY else -(-back * minutes // _SHORTEST_DAY)) * DAY, day


@dataclass(frozen=True)
class Stage:
    """A term for each member of `level` and each time of its `grain`, and how readers combine those.

    A stage is the same under every law. The compiler turns its `recipe` into a plan for each day's law.
    With no `function`, a reader takes one value. `across_members`, it takes the terms of all the members
    whose keys match its own, and each such key must name a member of `groups`, if that is set.
    """

    text: str
    address: str
    level: Level
    grain: TimeGrain
    frame: Frame
    function: AggregateFunction | None = None
    across_members: bool = False
    groups: Level | None = None
    recipe: Hashable = field(default=None, compare=False)

    def __hash__(self) -> int:
        return hash((self.text, self.address))

    @property
    def signature(self) -> tuple[object, ...]:
        """What the stage means, wherever it is written."""
        groups = self.groups and (self.groups.name, self.groups.members)
        return self.text, self.level.name, self.grain, self.frame, self.function, self.across_members, groups

    @property
    def is_monthly_sum(self) -> bool:
        """Whether it aggregates the periods or days of a month."""
        return self.frame == Frame(FrameKind.WITHIN, TimeGrain.MONTH) and self.grain != TimeGrain.MONTH

    @property
    def result_grain(self) -> TimeGrain:
        return self.grain if self.frame.kind == FrameKind.SHIFT else self.frame.unit

    def days(self, first: date, last: date, minutes: int = 60) -> tuple[date, date]:
        """The first and last day of the terms that readers on those days can need."""
        start, end = self.frame.days(first, minutes)[0], self.frame.days(last, minutes)[1]
        return (start.replace(day=1), month_end(end)) if self.grain == TimeGrain.MONTH else (start, end)
