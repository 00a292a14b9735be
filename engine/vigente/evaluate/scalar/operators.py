"""The language's operators, on single known values."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor, trunc
from typing import Any

from vigente.check.logic import COMPARE
from vigente.check.nodes import Value
from vigente.evaluate.scalar.steps import Unknown

_HALF = Fraction(1, 2)

OPERATORS: dict[str, Callable[..., Any]] = {
    **COMPARE,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: left / right if right else Unknown("division"),
    "not": operator.not_,
    "negate": lambda value: None if value is None else -value,
    "abs": lambda value: None if value is None else abs(value),
    "min": min,
    "max": max,
    "clamp": lambda value, low, high: min(max(value, low), high),
    "is none": lambda value: value is None,
    "required": lambda value: Unknown("none") if value is None else value,
}

_ROUNDING: dict[str, Callable[[Fraction], int]] = {
    "half_away": lambda x: floor(x + _HALF) if x >= 0 else ceil(x - _HALF),
    "half_even": round,
    "floor": floor,
    "ceiling": ceil,
    "toward_zero": trunc,
    "away_from_zero": lambda x: ceil(x) if x >= 0 else floor(x),
}


def rounded(value: Fraction, step: Fraction, mode: str) -> Fraction:
    return _ROUNDING[mode](value / step) * step


def reduced(function: str, terms: Sequence[Any], weights: Sequence[Any]) -> Value | Unknown:
    if function in ("any", "all"):
        return any(terms) if function == "any" else all(terms)
    if function == "sum":
        return sum(terms, Fraction(0))
    if not terms:
        return None
    if function == "mean":
        total = sum((term * weight for term, weight in zip(terms, weights, strict=True)), Fraction(0))
        return total / sum(weights) if sum(weights) else Unknown("division")
    extreme: Fraction = min(terms) if function == "min" else max(terms)
    return extreme
