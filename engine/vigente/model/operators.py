"""The operators, aggregate functions and rounding modes of the rule language.

Code that treats them one by one ends in `assert_never`, so mypy lists every place that a new one must reach.
"""

import operator
from collections.abc import Callable
from enum import StrEnum
from typing import Any


class Operator(StrEnum):
    """Each value is the operator as a rule spells it. Some are spelt as calls, such as `abs(x)`."""

    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    DIVIDE = "/"
    NEGATE = "negate"
    EQUAL = "="
    NOT_EQUAL = "!="
    LESS = "<"
    LESS_OR_EQUAL = "<="
    GREATER = ">"
    GREATER_OR_EQUAL = ">="
    IN = "in"
    AND = "and"
    OR = "or"
    NOT = "not"
    IS_NONE = "is none"
    IS_GIVEN = "is given"
    ABS = "abs"
    MIN = "min"
    MAX = "max"
    CLAMP = "clamp"
    REQUIRED = "required"
    FIRST_OF = "first_of"
    TIERS = "tiers"
    """Its operands are a value, then a rate and a limit for each tier."""

    @property
    def short_circuits(self) -> bool:
        """Whether a later operand is evaluated only if the earlier ones leave the result open."""
        return self in (Operator.AND, Operator.OR, Operator.FIRST_OF)


COMPARISONS: dict[Operator, Callable[[Any, Any], Any]] = {
    Operator.EQUAL: operator.eq,
    Operator.NOT_EQUAL: operator.ne,
    Operator.LESS: operator.lt,
    Operator.LESS_OR_EQUAL: operator.le,
    Operator.GREATER: operator.gt,
    Operator.GREATER_OR_EQUAL: operator.ge,
}


class AggregateFunction(StrEnum):
    SUM = "sum"
    MEAN = "mean"
    MIN = "min"
    MAX = "max"
    COUNT = "count"
    ANY = "any"
    ALL = "all"


class RoundingMode(StrEnum):
    HALF_AWAY = "half_away"
    HALF_EVEN = "half_even"
    FLOOR = "floor"
    CEILING = "ceiling"
    TOWARD_ZERO = "toward_zero"
    AWAY_FROM_ZERO = "away_from_zero"
