"""Exact arithmetic that uses integers where it can, since they are far faster than fractions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import lcm

Number = int | Fraction
Terms = Mapping[int, Number]
"""A linear expression: the coefficient of each variable."""

ZERO = Fraction(0)


def at_most(left: Fraction, right: Fraction) -> bool:
    """Return `left <= right`, without the operator's slow type dispatch."""
    left_numerator, left_denominator = left.as_integer_ratio()
    right_numerator, right_denominator = right.as_integer_ratio()
    return left_numerator * right_denominator <= right_numerator * left_denominator


def quotient(dividend: Number, divisor: Number) -> Number:
    if divisor in (1, -1):
        return dividend * divisor
    exact = Fraction(dividend, divisor)
    return exact.numerator if exact.denominator == 1 else exact


def weighted_sum(pairs: Iterable[tuple[Number, Number]]) -> Fraction:
    """Sum the products, with one addition of fractions for each distinct denominator."""
    numerators: defaultdict[int, Number] = defaultdict(int)
    for weight, number in pairs:
        numerator, denominator = number.as_integer_ratio()
        numerators[denominator] += weight * numerator
    return sum((Fraction(numerator, denominator) for denominator, numerator in numerators.items()), ZERO)


def clear_denominators(terms: Terms) -> dict[int, int]:
    """Scale an expression by a positive factor, so that its coefficients are integers.

    >>> clear_denominators({0: Fraction(1, 2), 1: Fraction(-2, 3)})
    {0: 3, 1: -4}
    """
    ratios = {variable: weight.as_integer_ratio() for variable, weight in terms.items()}
    scale = lcm(*{denominator for _, denominator in ratios.values()})
    return {
        variable: numerator * (scale // denominator) for variable, (numerator, denominator) in ratios.items()
    }


def add_multiple(target: dict[int, Number], factor: Number, terms: Terms) -> None:
    """Add `factor` times `terms` to `target`, dropping what cancels."""
    for variable, weight in terms.items():
        if combined := target.get(variable, 0) + factor * weight:
            target[variable] = combined
        else:
            target.pop(variable, None)
