"""The language's operators, rounding modes and aggregates, on single known values."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, trunc
from typing import Any, assert_never

from vigente.execute.scalar.steps import Unknown
from vigente.model.operators import COMPARISONS, AggregateFunction, Operator, RoundingMode
from vigente.model.plan.nodes import Value

_HALF = Fraction(1, 2)


def apply_operator(operator: Operator, *operands: Any) -> Any:
    first, last = operands[0], operands[-1]
    match operator:
        case Operator.ADD:
            return first + last
        case Operator.SUBTRACT:
            return first - last
        case Operator.MULTIPLY:
            return first * last
        case Operator.DIVIDE:
            return first / last if last else Unknown("division")
        case Operator.NEGATE:
            return None if first is None else -first
        case Operator.ABS:
            return None if first is None else abs(first)
        case (
            Operator.EQUAL
            | Operator.NOT_EQUAL
            | Operator.LESS
            | Operator.LESS_OR_EQUAL
            | Operator.GREATER
            | Operator.GREATER_OR_EQUAL
        ):
            return COMPARISONS[operator](first, last)
        case Operator.IN:
            return first in operands[1:]
        case Operator.AND:
            return first and last
        case Operator.OR:
            return first or last
        case Operator.NOT:
            return not first
        case Operator.IS_NONE:
            return first is None
        case Operator.IS_GIVEN:
            return True
        case Operator.MIN:
            return min(operands)
        case Operator.MAX:
            return max(operands)
        case Operator.CLAMP:
            return min(max(first, operands[1]), last)
        case Operator.REQUIRED:
            return Unknown("none") if first is None else first
        case Operator.FIRST_OF:
            return next((operand for operand in operands if operand is not None), None)
        case Operator.TIERS:
            return _tiers(first, operands[1::2], operands[2::2])
        case _:
            assert_never(operator)


def _tiers(value: Fraction, rates: Sequence[Fraction], limits: Sequence[Fraction]) -> Fraction | Unknown:
    """Apply each rate to the part of the value between its limit and the next.

    >>> _tiers(Fraction(2000), [Fraction(2), Fraction(5)], [Fraction(500), Fraction(1500)])
    Fraction(4500, 1)
    """
    if list(limits) != sorted(limits):
        return Unknown("function", "the limits of the tiers do not rise")
    tiers = zip(rates, limits, [*limits[1:], value], strict=True)
    return sum((rate * max(min(value, top) - limit, Fraction(0)) for rate, limit, top in tiers), Fraction(0))


def round_to_step(value: Fraction, step: Fraction, mode: RoundingMode) -> Fraction:
    """Round to a whole multiple of the step.

    >>> round_to_step(Fraction("-2.5"), Fraction(1), RoundingMode.HALF_AWAY)
    Fraction(-3, 1)
    """
    steps = value / step
    match mode:
        case RoundingMode.HALF_AWAY:
            return step * (floor(steps + _HALF) if steps >= 0 else ceil(steps - _HALF))
        case RoundingMode.HALF_EVEN:
            return step * round(steps)
        case RoundingMode.FLOOR:
            return step * floor(steps)
        case RoundingMode.CEILING:
            return step * ceil(steps)
        case RoundingMode.TOWARD_ZERO:
            return step * trunc(steps)
        case RoundingMode.AWAY_FROM_ZERO:
            return step * (ceil(steps) if steps >= 0 else floor(steps))
        case _:
            assert_never(mode)


def reduce_terms(
    function: AggregateFunction, terms: Sequence[Any], weights: Sequence[Any]
) -> Value | Unknown:
    match function:
        case AggregateFunction.SUM | AggregateFunction.COUNT:
            return sum(terms, Fraction(0))
        case AggregateFunction.MEAN:
            total = sum((term * weight for term, weight in zip(terms, weights, strict=True)), Fraction(0))
            return None if not terms else total / sum(weights) if sum(weights) else Unknown("division")
        case AggregateFunction.MIN:
            return min(terms, default=None)
        case AggregateFunction.MAX:
            return max(terms, default=None)
        case AggregateFunction.ANY:
            return any(terms)
        case AggregateFunction.ALL:
            return all(terms)
        case _:
            assert_never(function)
