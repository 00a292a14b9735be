"""Parse dates, flags, units and quantities from YAML scalars."""

import re
from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from vigente.diagnostics import SourceLocation, error, suggestion
from vigente.model.measures import BUILT_IN, PLAIN, Measure, product
from vigente.model.text import location_of

_YEARS = range(1900, 3000)


def read_date(text: str, *places: SourceLocation) -> date:
    try:
        day = date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        day = None
    if day and day.year in _YEARS:
        return day
    if day:
        message = f"{text} is outside the years {_YEARS[0]} to {_YEARS[-1]}"
        hint = "correct the year, or leave the date out if you mean no limit"
    else:
        message, hint = f"{text} is not a date", "write a day of the calendar as YYYY-MM-DD"
    raise error("bad-date", message, *(places or [location_of(text)]), hint=hint)


def get_date(entries: Mapping[str, Any], key: str, default: date) -> date:
    return read_date(entries[key]) if key in entries else default


def get_flag(entries: Mapping[str, Any], key: str, default: bool = False) -> bool:
    return entries[key] == "true" if key in entries else default


def read_measure(text: str, measures: Mapping[str, Measure], place: SourceLocation | None = None) -> Measure:
    """Parse a unit such as `EUR/MWh`."""
    size, dimension = PLAIN.size, PLAIN.dimension
    for operator, name in re.findall(r"(^|[*/])([^*/]*)", text):
        if (factor := measures.get(name.strip())) is None:
            hint = suggestion(name, measures)
            raise error(
                "unknown-unit", f"{name} is not a unit of measure", place or location_of(text), hint=hint
            )
        power = -1 if operator == "/" else 1
        size, dimension = size * factor.size**power, product(dimension, factor.dimension, power)
    return Measure(str(text), size, dimension)


def read_quantity(
    text: str, measures: Mapping[str, Measure], place: SourceLocation
) -> tuple[Fraction, Measure]:
    """Parse a number with its unit. Return its value in base units, and the unit.

    >>> read_quantity("15%", BUILT_IN, SourceLocation("act.yaml"))[0]
    Fraction(3, 20)
    """
    match = re.fullmatch(r"(-?[0-9]{1,18}(?:\.[0-9]{1,18})?)\s*([^\d.].*)?", text, re.DOTALL)
    if not match:
        hint = "write up to 18 digits on each side of the point, then the unit"
        raise error("bad-value", f"{text[:40]} is not a quantity", place, hint=hint)
    measure = read_measure(match[2], measures, place) if match[2] else PLAIN
    return Fraction(match[1]) * measure.size, measure


def read_measures(definitions: Mapping[str, str]) -> dict[str, Measure]:
    measures = dict(BUILT_IN)
    for name, definition in definitions.items():
        if definition == "base":
            measures[name] = Measure(str(name), dimension=((str(name), 1),))
            continue
        size, measure = read_quantity(definition, measures, location_of(definition))
        if size <= 0:
            raise error(
                "bad-value", "a unit must be larger than zero", location_of(definition), hint="mend its size"
            )
        measures[name] = Measure(str(name), size, measure.dimension)
    return measures
