"""Built-in functions of single values: the calendar, arithmetic, the order of names, and connected groups."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, partial
from math import floor
from zoneinfo import ZoneInfo

from vigente.model.calendar import (
    WEEKDAYS,
    as_date,
    as_moment,
    date_value,
    instant_of,
)
from vigente.model.measures import DURATION
from vigente.model.plan.nodes import BOOLEAN, NUMBER, Type, Value

DATE, TIME, LENGTH = Type("date"), Type("time"), Type("number", DURATION)
_UNROUNDED = Type("number", quotient=True)
_SECOND = Fraction(1, 3600)


@dataclass(frozen=True)
class Function:
    """`compute` takes the time zone, then the arguments. It raises ValueError where it has no answer.

    Every result is a whole multiple of `resolution`, in base units, which fixes an output's decimals.
    """

    takes: tuple[Type, ...]
    gives: Type
    compute: Callable[..., Value]
    resolution: Fraction = Fraction(1)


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


def _weekday(_: ZoneInfo, day: Fraction) -> str:
    return WEEKDAYS[as_date(day).weekday()]


def _date_part(part: str, _: ZoneInfo, day: Fraction) -> Fraction:
    return Fraction(getattr(as_date(day), part))


def _date_of(zone: ZoneInfo, hours: Fraction) -> Fraction:
    return date_value(as_moment(hours, zone).date())


def _precedes(_: ZoneInfo, one: str, other: str) -> bool:
    return one < other


def _days_between(_: ZoneInfo, first: Fraction, last: Fraction) -> Fraction:
    return Fraction((as_date(last) - as_date(first)).days)


def _exp(_: ZoneInfo, exponent: Fraction) -> Fraction:
    return _in_decimal(Context.exp, exponent)


def _power(_: ZoneInfo, base: Fraction, exponent: Fraction) -> Fraction:
    return _in_decimal(Context.power, base, exponent)


def _in_decimal(function: Callable[..., Decimal], *arguments: Fraction) -> Fraction:
    """The result to 30 significant digits, from arguments held to twice as many."""
    wide, narrow = Context(prec=60), Context(prec=30, Emin=-999, Emax=999)
    try:
        return Fraction(function(narrow, *(wide.divide(x.numerator, x.denominator) for x in arguments)))
    except (ArithmeticError, ValueError):
        raise ValueError("the result is undefined, or too large") from None


FUNCTIONS = {
    "weekday": Function((DATE,), Type("text", choices=frozenset(WEEKDAYS)), _weekday),
    "year": Function((DATE,), NUMBER, partial(_date_part, "year")),
    "month": Function((DATE,), NUMBER, partial(_date_part, "month")),
    "day_of_month": Function((DATE,), NUMBER, partial(_date_part, "day")),
    "date_of": Function((TIME,), DATE, _date_of, _SECOND),
    "time_of_day": Function((TIME,), LENGTH, _time_of_day, _SECOND),
    "local_time": Function((DATE, LENGTH), TIME, _local_time, _SECOND),
    "days_between": Function((DATE, DATE), NUMBER, _days_between),
    "exp": Function((NUMBER,), _UNROUNDED, _exp),
    "power": Function((NUMBER, NUMBER), _UNROUNDED, _power),
    "holiday": Function((Type("text"), DATE), BOOLEAN, _holiday),
    "remainder": Function((NUMBER, NUMBER), NUMBER, _remainder),
    "precedes": Function((Type("text"), Type("text")), BOOLEAN, _precedes),
}
"""One entry here adds a function to the compiler, both evaluators and `explain`.

A cluster is sent these functions by name, so none may be a lambda.
"""


def connected(order: Sequence[str], pairs: Sequence[tuple[str, str]], member: str, *joined: bool) -> str:
    """The members that `member` reaches over the pairs that are joined, in order, with `+` between them."""
    links = [set(pair) for pair, holds in zip(pairs, joined, strict=True) if holds]
    group = {member}
    while reached := {name for pair in links if pair & group for name in pair} - group:
        group |= reached
    return "+".join(name for name in dict.fromkeys([*order, member]) if name in group)
