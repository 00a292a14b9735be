"""Formats single values in the syntax of formulas, and names the law applied."""

from decimal import Decimal, localcontext
from fractions import Fraction
from zoneinfo import ZoneInfo

from vigente.compiler.timeline import LawTimeline
from vigente.execute.scalar.steps import Unknown
from vigente.execute.vector.precision import decimals
from vigente.model.calendar import as_date, as_moment
from vigente.model.measures import Measure
from vigente.model.plan.nodes import Value

_SHOWN_DECIMALS = 9


def describe_law(timeline: LawTimeline) -> str:
    """Name the scenario, and the rulebook too if it departs from the actual law."""
    scenario, book = timeline.scenario, timeline.rulebook
    if book.published_under is None:
        return str(scenario)
    return f"the rulebook {book.name}" + (f", {scenario}" if scenario.options() else "")


def format_value(value: Value | Unknown, kind: str, measure: Measure, zone: ZoneInfo, places: int = 0) -> str:
    """Format a value with its unit. A number gets at least `places` decimals."""
    if isinstance(value, Unknown):
        return "unknown"
    if not isinstance(value, Fraction):
        return value if isinstance(value, str) else str(value).lower()
    if kind in ("date", "time"):
        return (as_date(value) if kind == "date" else as_moment(value, zone)).isoformat()
    spacing = "" if measure.name in ("", "%") else " "
    return f"{format_number(value / measure.size, places)}{spacing}{measure.name}"


def format_number(number: Fraction, places: int = 0) -> str:
    """Format a number with every decimal, or the first few and an ellipsis if they never end."""
    scale = decimals(number)
    shown = _SHOWN_DECIMALS if scale is None else max(scale, places)
    with localcontext(prec=200):
        return f"{Decimal(int(number * 10**shown)).scaleb(-shown):f}{'…' if scale is None else ''}"
