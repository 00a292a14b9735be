"""Read the time at the end of a name under `given`: `on 2025-03-03 at 10:00`, `in 2025-01 to 2025-06`."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from vigente.diagnostics import VigenteError, error
from vigente.execute.scalar.evaluator import When
from vigente.loader.scalars import read_date
from vigente.model.calendar import DAY, DayRange, instant_of, month_end, to_local
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, one_line

_TIMED = re.compile(r"(?P<name>[\w.]+\s*(?:\[.*\])?)\s+(?P<time>(?:on|in|at)\s.*)")
_TIME = re.compile(
    r"(?:on (?P<day>\d{4}-\d\d-\d\d)(?: to (?P<last_day>\d{4}-\d\d-\d\d))?"
    r"|in (?P<month>\d{4}-\d\d)(?: to (?P<last_month>\d{4}-\d\d))?)?"
    r" ?(?:at (?P<clock>(?:[01]\d|2[0-3]):[0-5]\d)(?P<offset>[+-]\d\d:\d\d)?)?"
)


@dataclass(frozen=True)
class GivenTime:
    """Some whole days, or the period that starts at `clock` on each. `offset` tells repeated hours apart."""

    label: SourceStr
    days: DayRange
    clock: time | None
    offset: str

    def moments(self, grain: TimeGrain | None, minutes: int) -> list[When]:
        """List the times under which the evaluator looks for a value of this grain.

        `minutes` is the shortest length of period.
        """
        first, after = self.days.first, self.days.last + DAY
        if self.clock is not None:
            if grain != TimeGrain.PERIOD:
                raise _bad_time(self.label, "has no value by period", "leave `at` out")
            return [(day, self._start(day, self.clock, minutes)) for day in self.days]
        if grain == TimeGrain.MONTH and (first.day, after.day) != (1, 1):
            raise _bad_time(self.label, "has one value for a whole month", f"write `in {first:%Y-%m}`")
        if grain == TimeGrain.YEAR and {(day.month, day.day) for day in (first, after)} != {(1, 1)}:
            hint = f"write `in {first.year}-01 to {first.year}-12`"
            raise _bad_time(self.label, "has one value for a whole year", hint)
        return [(day, None) for day in self.days]

    def _start(self, day: date, clock: time, minutes: int) -> int:
        zone = self.days.zone
        for fold in (0, 1):
            start = instant_of(datetime.combine(day, clock.replace(fold=fold), zone))
            local = to_local(start, zone)
            is_start = start in DayRange(day, day, zone).periods(minutes)
            if is_start and local.time() == clock and local.isoformat().endswith(self.offset):
                return start
        raise _bad_time(self.label, f"names no period on {day}", "give the local time at which one starts")


def split_time(label: SourceStr, day: date, zone: ZoneInfo) -> tuple[str, GivenTime | None]:
    """Split a label into its name, with any brackets, and its time. A time of day alone is on `day`."""
    if not (timed := _TIMED.fullmatch(label)):
        return label, None
    if not (written := _TIME.fullmatch(one_line(timed["time"]))):
        hint = "write `at 10:00`, `on 2025-03-03 at 10:00`, `on 2025-03-03 to 2025-03-09` or `in 2025-03`"
        raise _bad_time(label, "does not end in a time", hint)
    first = last = day
    if written["day"]:
        texts = written["day"], written["last_day"] or written["day"]
        first, last = (read_date(text, label.place()) for text in texts)
    elif written["month"]:
        texts = written["month"], written["last_month"] or written["month"]
        first, last = (read_date(f"{text}-01", label.place()) for text in texts)
    if not first <= last or last.year - first.year > 100 or last.year == date.max.year:
        raise _bad_time(label, "is not a usable span of days", "put the earlier first, and check the years")
    days = DayRange(first, month_end(last) if written["month"] else last, zone)
    clock = time.fromisoformat(written["clock"]) if written["clock"] else None
    return timed["name"].strip(), GivenTime(label, days, clock, written["offset"] or "")


def _bad_time(label: SourceStr, cause: str, hint: str) -> VigenteError:
    return error("bad-value", f"{label} {cause}", label.place(), hint=hint)
