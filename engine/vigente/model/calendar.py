"""Local days, and the periods in them. An instant is a whole number of minutes since 1970, in UTC."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property
from math import floor
from zoneinfo import ZoneInfo

DAY = timedelta(days=1)
EPOCH = date(1970, 1, 1)
_EPOCH_MOMENT = datetime.combine(EPOCH, time(), UTC)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# Each divides the next, so a row either fits in one period or covers several whole.
PERIOD_LENGTHS = (1, 5, 15, 30, 60)


def start_of_day(day: date, zone: tzinfo) -> int:
    return instant_of(datetime.combine(day, time(), zone))


def instant_of(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


def to_local(instant: int, zone: tzinfo) -> datetime:
    return (_EPOCH_MOMENT + timedelta(minutes=instant)).astimezone(zone)


def day_number(day: date) -> int:
    return (day - EPOCH).days


def day_from_number(number: int) -> date:
    return EPOCH + number * DAY


def earlier_day(day: date, count: int, unit: str) -> date:
    """Go back `count` days, or to the first day of the month `count` months before.

    >>> earlier_day(date(2025, 3, 31), 1, "month")
    datetime.date(2025, 2, 1)
    """
    if unit == "day":
        return day - count * DAY
    year, month = divmod(day.year * 12 + day.month - 1 - count, 12)
    return date(year, month + 1, 1)


def month_end(day: date) -> date:
    return earlier_day(day, -1, "month") - DAY


def year_end(day: date) -> date:
    return day.replace(month=12, day=31)


def months_earlier(day: date, count: int) -> date:
    """The same day of an earlier month, or that month's last if it is too short.

    >>> months_earlier(date(2025, 3, 31), 1)
    datetime.date(2025, 2, 28)
    """
    first = earlier_day(day, count, "month")
    return min(first + (day.day - 1) * DAY, month_end(first))


def same_local_time(instant: int, day: date, zone: ZoneInfo) -> int:
    """The same local time on another day: a repeated hour's first run, or the hour before a skipped one."""
    moment = datetime.combine(day, to_local(instant, zone).time(), zone)
    return min(instant_of(moment.replace(fold=fold)) for fold in (0, 1))


def format_instant(instant: int, zone: ZoneInfo) -> str:
    """An instant for a message: `2016-10-30 at 02:00 (+01:00, the repeated hour)`."""
    moment = to_local(instant, zone)
    repeated = ", the repeated hour" if moment.fold else ""
    return f"{moment:%Y-%m-%d at %H:%M} ({moment.isoformat()[-6:]}{repeated})"


@dataclass(frozen=True)
class DayRange:
    """A run of local days, both ends included."""

    first: date
    last: date
    zone: ZoneInfo

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def __iter__(self) -> Iterator[date]:
        return (self.first + offset * DAY for offset in range(len(self)))

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"

    @cached_property
    def start(self) -> int:
        return start_of_day(self.first, self.zone)

    @cached_property
    def end(self) -> int:
        return start_of_day(self.last + DAY, self.zone)

    @cached_property
    def midnights(self) -> list[int]:
        return [start_of_day(day, self.zone) for day in self]

    def periods(self, minutes: int) -> range:
        return range(self.start, self.end, minutes)

    def split(self, last_of: Callable[[date], date]) -> list["DayRange"]:
        """Cut the days into parts. `last_of`, such as `month_end`, gives the last day of a day's part."""
        parts, first = [], self.first
        while (last := last_of(first)) < self.last:
            parts.append(DayRange(first, last, self.zone))
            first = last + DAY
        return [*parts, DayRange(first, self.last, self.zone)]

    def intersection(self, *others: "DayRange") -> "DayRange":
        """The days in common. If there are none, the last comes before the first."""
        ranges = self, *others
        return DayRange(max(days.first for days in ranges), min(days.last for days in ranges), self.zone)

    @property
    def is_empty(self) -> bool:
        return self.last < self.first

    @staticmethod
    def covering(ranges: Iterable["DayRange"]) -> "DayRange":
        """From the first day of any to the last of any."""
        ranges = list(ranges)
        return DayRange(min(days.first for days in ranges), max(days.last for days in ranges), ranges[0].zone)


def date_value(day: date) -> Fraction:
    return Fraction(day_number(day) * 24)


def as_date(hours: Fraction) -> date:
    return day_from_number(floor(hours / 24))


def as_moment(hours: Fraction, zone: ZoneInfo) -> datetime:
    minutes, rest = divmod(hours * 60, 1)
    return to_local(minutes, zone).replace(second=floor(rest * 60))
