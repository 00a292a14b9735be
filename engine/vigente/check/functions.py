"""Built-in functions of single values: the calendar, remainders, the order of names, and connected groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from math import floor
from zoneinfo import ZoneInfo

from vigente.check.nodes import BOOLEAN, NUMBER, Type, Value
from vigente.model.calendar import WEEKDAYS, day_number, instant_of, local, numbered_day
from vigente.model.measures import DURATION

DATE, TIME, LENGTH = Type("date"), Type("time"), Type("number", DURATION)


@dataclass(frozen=True)
class Function:
    """`compute` takes the time zone, then the arguments. It raises ValueError where it has no answer."""

    takes: tuple[Type, ...]
    gives: Type
    compute: Callable[..., Value]


def date_value(day: date) -> Fraction:
    return Fraction(day_number(day) * 24)


def as_date(hours: Fraction) -> date:
    return numbered_day(floor(hours / 24))


def as_moment(hours: Fraction, zone: ZoneInfo) -> datetime:
    minutes, rest = divmod(hours * 60, 1)
    return local(minutes, zone).replace(second=floor(rest * 60))


def _local_time(zone: ZoneInfo, day: Fraction, clock: Fraction) -> Fraction:
    moment = datetime.combine(as_date(day), time(), zone) + timedelta(minutes=floor(clock * 60))
    return Fraction(instant_of(moment), 60)


def _time_of_day(zone: ZoneInfo, hours: Fraction) -> Fraction:
    moment = as_moment(hours, zone)
    return Fraction(moment.hour * 3600 + moment.minute * 60 + moment.second, 3600)


@cache
def _holidays(country: str, year: int) -> frozenset[date]:
    import holidays

    try:
        return frozenset(holidays.country_holidays(country, years=year))
    except NotImplementedError:
        raise ValueError(f"no calendar of holidays is known for {country}") from None


def _holiday(_: ZoneInfo, country: str, day: Fraction) -> bool:
    return as_date(day) in _holidays(country, as_date(day).year)


def _remainder(_: ZoneInfo, number: Fraction, divisor: Fraction) -> Fraction:
    if number.denominator != 1 or divisor.denominator != 1 or divisor <= 0:
        raise ValueError("remainder takes whole numbers, the second above zero")
    return number % divisor


FUNCTIONS = {
    "weekday": Function(
        (DATE,), Type("text", choices=frozenset(WEEKDAYS)), lambda _, d: WEEKDAYS[as_date(d).weekday()]
    ),
    "year": Function((DATE,), NUMBER, lambda _, day: Fraction(as_date(day).year)),
    "month": Function((DATE,), NUMBER, lambda _, day: Fraction(as_date(day).month)),
    "day_of_month": Function((DATE,), NUMBER, lambda _, day: Fraction(as_date(day).day)),
    "date_of": Function((TIME,), DATE, lambda zone, hours: date_value(as_moment(hours, zone).date())),
    "time_of_day": Function((TIME,), LENGTH, _time_of_day),
    "local_time": Function((DATE, LENGTH), TIME, _local_time),
    "holiday": Function((Type("text"), DATE), BOOLEAN, _holiday),
    "remainder": Function((NUMBER, NUMBER), NUMBER, _remainder),
    "precedes": Function((Type("text"), Type("text")), BOOLEAN, lambda _, one, other: one < other),
}


def connected(order: Sequence[str], pairs: Sequence[tuple[str, str]], member: str, *joined: bool) -> str:
    """The members that `member` reaches over the pairs that are joined, in order, with `+` between them."""
    links = [set(pair) for pair, holds in zip(pairs, joined, strict=True) if holds]
    group = {member}
    while reached := {name for pair in links if pair & group for name in pair} - group:
        group |= reached
    return "+".join(name for name in dict.fromkeys([*order, member]) if name in group)
