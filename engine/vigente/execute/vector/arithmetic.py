"""Exact arithmetic on vectors of one shape. Each step first proves that its result fits, or refuses."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import assert_never

import numpy as np
import polars as pl

from vigente.execute.vector.values import (
    Vector,
    common_unit,
    int_type_for,
    integers,
    null_series,
    nulls_as_false,
    pick,
)
from vigente.ingest.tables.encoding import INT64_MAX, cast_unchecked, max_abs, scalar_like
from vigente.model.operators import COMPARISONS, Operator, RoundingMode


def add(left: Vector, right: Vector) -> Vector:
    return _combine(operator.add, operator.add, *unify([left, right]))


def subtract(left: Vector, right: Vector) -> Vector:
    return _combine(operator.sub, operator.add, *unify([left, right]))


def multiply(left: Vector, right: Vector) -> Vector:
    divisors = [vector.divisor for vector in (left, right) if vector.divisor]
    return replace(
        _times(left, right),
        unit=left.unit * right.unit,
        divisor=reduce(_times, divisors) if divisors else None,
    )


def divide(left: Vector, right: Vector) -> Vector:
    """Divide exactly, keeping the divisor apart. The result is unknown where the divisor is zero."""
    usable = (right.values != 0).fill_null(False)
    divisor = replace(
        right, values=pick(usable, right.values.abs(), pl.Series([1], dtype=right.values.dtype))
    )
    sign = Vector(right.values.sign().cast(pl.Int64), right.shape, bound=1).where_known(usable)
    numerator = _times(sign, right.divisor) if right.divisor else sign
    plain = replace(divisor, unit=Fraction(1), bound=max(1, divisor.bound), none=None, divisor=None)
    return multiply(left, replace(numerator, unit=1 / (right.unit or Fraction(1)), divisor=plain))


def negate(vector: Vector) -> Vector:
    return replace(vector, values=scalar_like(vector.values, 0) - vector.values)


def absolute(vector: Vector) -> Vector:
    return replace(vector, values=vector.values.abs())


def compare(symbol: Operator, left: Vector, right: Vector) -> Vector:
    left, right = unify([left, right])
    return Vector(COMPARISONS[symbol](left.values, right.values), max(left.shape, right.shape))


def extreme(symbol: Operator, left: Vector, right: Vector) -> Vector:
    """The lesser for `<`, the greater for `>`; unknown if either is."""
    left, right = unify([left, right])
    first = COMPARISONS[symbol](left.values, right.values)
    values = pick(nulls_as_false(first), left.values, right.values)
    shape, bound = max(left.shape, right.shape), max(left.bound, right.bound)
    result = replace(left, values=values, shape=shape, bound=bound, none=None)
    return result.where_known(first.is_not_null()) if first.has_nulls() else result


def select(picks: Sequence[tuple[Vector, Vector]], *, exhaustive: bool) -> Vector:
    """Each value where its mask is true, and unknown where none is. Masks never overlap."""
    masks, options = [mask for mask, _ in picks], unify([value for _, value in picks])
    values = options[-1].values if exhaustive else null_series(options[0].values.dtype)
    for mask, option in list(zip(masks, options, strict=True))[: -1 if exhaustive else None]:
        values = pick(mask.values, option.values, values)
    nones = [
        mask.values & option.none
        for mask, option in zip(masks, options, strict=True)
        if option.none is not None
    ]
    none = reduce(operator.or_, nones) if nones else None
    if none is not None and len(none) != len(values):
        none = none.new_from_index(0, len(values))
    shape = max(vector.shape for vector in (*masks, *options))
    return replace(
        options[0], values=values, shape=shape, bound=max(option.bound for option in options), none=none
    )


def rounded(vector: Vector, step: Fraction, mode: RoundingMode) -> Vector:
    ratio = vector.unit / step
    number = _times(vector, integers([ratio.numerator]))
    if vector.divisor or ratio.denominator > 1:
        divisor = integers([ratio.denominator])
        divisor = _times(vector.divisor, divisor) if vector.divisor else divisor
        number = _combine(partial(_divide_rounding, mode), lambda n, d: 2 * (n + d), number, divisor)
        number = replace(number, bound=max_abs(number.values))
    values = cast_unchecked(number.values, int_type_for(number.bound))
    return Vector(values, number.shape, step, number.bound, vector.none)


def in_unit(vector: Vector, unit: Fraction) -> Vector:
    """Rescale numbers to a unit that divides theirs."""
    if vector.unit == unit:
        return vector
    factor = vector.unit / unit
    assert factor.denominator == 1, f"{unit} does not divide {vector.unit}"
    return replace(
        _times(vector, integers([factor.numerator])), unit=unit, none=vector.none, divisor=vector.divisor
    )


def summable(vector: Vector, count: int) -> pl.Series:
    """The values, in a type that holds the sum of any `count` of them."""
    bound = vector.bound if vector.bound * count <= INT64_MAX else max_abs(vector.values)
    return cast_unchecked(vector.values, int_type_for(bound * max(1, count)))


def unify(vectors: Sequence[Vector]) -> list[Vector]:
    """The same values with one unit, one divisor and one type, so that their integers can be compared."""
    typed = next((vector for vector in vectors if vector.values.count()), vectors[0]).values.dtype
    if not typed.is_integer():
        return [replace(vector, values=vector.values.cast(typed)) for vector in vectors]
    if divisors := [vector.divisor for vector in vectors if vector.divisor]:
        shared = reduce(_times, divisors)
        others = [
            [o.divisor for j, o in enumerate(vectors) if o.divisor and j != i] for i in range(len(vectors))
        ]
        vectors = [
            replace(reduce(_times, rest, vector), none=vector.none, divisor=shared)
            for vector, rest in zip(vectors, others, strict=True)
        ]
    unit = common_unit([vector.unit for vector in vectors])
    vectors = [in_unit(vector, unit) for vector in vectors]
    dtype = int_type_for(max(vector.bound for vector in vectors))
    return [replace(vector, values=vector.values.cast(dtype)) for vector in vectors]


def _times(left: Vector, right: Vector) -> Vector:
    if len(right.values) == 1 and right.bound == 1 and right.values[0] == 1 and right.shape <= left.shape:
        return replace(left, none=None)
    return _combine(operator.mul, operator.mul, left, right)


def _combine(
    operation: Callable[[pl.Series, pl.Series], pl.Series],
    reach: Callable[[int, int], int],
    left: Vector,
    right: Vector,
) -> Vector:
    """Apply an operation in a type that cannot overflow. `reach` bounds its result, given the operands'."""
    bounds = left.bound, right.bound
    if max(*bounds, reach(*bounds)) > INT64_MAX:
        bounds = max_abs(left.values), max_abs(right.values)
    dtype = int_type_for(max(*bounds, reach(*bounds)))
    values = operation(cast_unchecked(left.values, dtype), cast_unchecked(right.values, dtype))
    return replace(left, values=values, shape=max(left.shape, right.shape), bound=reach(*bounds), none=None)


def _half_away(n: pl.Series, d: pl.Series) -> pl.Series:
    if len(d) == 1 and d.dtype == pl.Int64 and not n.has_nulls():
        return _half_away_in_place(n, d[0])
    return (n.abs() + d // 2) // d * n.sign()


def _half_away_in_place(numbers: pl.Series, divisor: int) -> pl.Series:
    """A fast path in NumPy. Flooring is right except for a negative tie, which goes one lower."""
    cells = numbers.to_numpy()
    sums = cells >> 63 if divisor % 2 == 0 else np.zeros_like(cells)
    sums += cells
    sums += divisor // 2
    sums //= divisor
    return pl.Series(sums)


def _half_even(n: pl.Series, d: pl.Series) -> pl.Series:
    two = scalar_like(d, 2)
    up = (n * two + d) // (d * two)
    return up - (((n * two + d) % (d * two) == 0) & (up % two != 0)).cast(n.dtype)


def _divide_rounding(mode: RoundingMode, n: pl.Series, d: pl.Series) -> pl.Series:
    match mode:
        case RoundingMode.HALF_AWAY:
            return _half_away(n, d)
        case RoundingMode.HALF_EVEN:
            return _half_even(n, d)
        case RoundingMode.FLOOR:
            return n // d
        case RoundingMode.CEILING:
            return (n + d - scalar_like(d, 1)) // d
        case RoundingMode.TOWARD_ZERO:
            return n.abs() // d * n.sign()
        case RoundingMode.AWAY_FROM_ZERO:
            return (n.abs() + d - scalar_like(d, 1)) // d * n.sign()
        case _:
            assert_never(mode)
