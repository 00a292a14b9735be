"""Dates, flags and units, from the text that YAML gave."""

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
    if day is None or day.year not in _YEARS:
        hint = "write a day of the calendar as YYYY-MM-DD"
        raise error("bad-date", f"{text} is not a date", *(places or [location_of(text)]), hint=hint)
    return day


def date_at(entries: Mapping[str, Any], key: str, default: date) -> date:
    return read_date(entries[key]) if key in entries else default


def flag_at(entries: Mapping[str, Any], key: str, default: bool = False) -> bool:
    return entries[key] == "true" if key in entries else default


def read_measure(text: str, known: Mapping[str, Measure], place: SourceLocation | None = None) -> Measure:
    """A unit such as `EUR/MWh`."""
    size, dimension = PLAIN.size, PLAIN.dimension
    for operator, name in re.findall(r"(^|[*/])([^*/]*)", text):
        if (part := known.get(name.strip())) is None:
            hint = suggestion(name, known)
            raise error(
                "unknown-unit", f"{name} is not a unit of measure", place or location_of(text), hint=hint
            )
        power = -1 if operator == "/" else 1
        size, dimension = size * part.size**power, product(dimension, part.dimension, power)
    return Measure(str(text), size, dimension)


def read_quantity(text: str, known: Mapping[str, Measure], place: SourceLocation) -> tuple[Fraction, Measure]:
    """A number with its unit, such as `15%`, as a count of base units."""
    found = re.fullmatch(r"(-?[0-9]{1,18}(?:\.[0-9]{1,18})?)\s*([^\d.].*)?", text, re.DOTALL)
    if not found:
        hint = "write up to 18 digits on each side of the point, then the unit"
        raise error("bad-value", f"{text[:40]} is not a quantity", place, hint=hint)
    measure = read_measure(found[2], known, place) if found[2] else PLAIN
    return Fraction(found[1]) * measure.size, measure


def read_measures(definitions: Mapping[str, str]) -> dict[str, Measure]:
    known = dict(BUILT_IN)
    for name, definition in definitions.items():
        if definition == "base":
            known[name] = Measure(str(name), dimension=((str(name), 1),))
            continue
        size, measure = read_quantity(definition, known, location_of(definition))
        if size <= 0:
            raise error(
                "bad-value", "a unit must be larger than zero", location_of(definition), hint="mend its size"
            )
        known[name] = Measure(str(name), size, measure.dimension)
    return known
