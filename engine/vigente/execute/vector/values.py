"""The values of one node, for all members and times at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import NamedTuple, assert_never

import polars as pl

from vigente.ingest.tables.encoding import INT64_MAX, cast_unchecked, max_abs
from vigente.model.plan.nodes import Value
from vigente.model.tables import TimeGrain

LARGEST = 10**38 - 1


class TimeAxis(IntEnum):
    """How finely a vector varies with time. Combining two vectors gives the greater."""

    ALWAYS = 0
    DAILY = 1
    PERIODIC = 2

    @staticmethod
    def of(grain: TimeGrain) -> TimeAxis:
        """A monthly value is held for each day, since the law may change within a month."""
        match grain:
            case TimeGrain.PERIOD:
                return TimeAxis.PERIODIC
            case TimeGrain.DAY | TimeGrain.MONTH | TimeGrain.YEAR:
                return TimeAxis.DAILY
            case _:
                assert_never(grain)


ALWAYS, DAILY, PERIODIC = TimeAxis.ALWAYS, TimeAxis.DAILY, TimeAxis.PERIODIC


class Shape(NamedTuple):
    """What the values vary with. They lie member after member, each with its days or periods."""

    member: bool = False
    time: TimeAxis = ALWAYS


CONSTANT = Shape()


class Overflow(Exception):
    """A figure might not fit in 128 bits."""


@dataclass(frozen=True)
class Vector:
    """A null is none where `none` is true, and unknown elsewhere.

    A number is `values * unit`, over `divisor` if it is a quotient. No value is larger than `bound`.
    A divisor is always above zero: a quotient that has none is null itself. It may be one value for all.
    """

    values: pl.Series
    shape: Shape = CONSTANT
    unit: Fraction = Fraction(1)
    bound: int = 0
    none: pl.Series | None = None
    divisor: Vector | None = None

    @property
    def is_plain(self) -> bool:
        return self.none is None and self.divisor is None

    def take(self, index: pl.Series, shape: Shape) -> Vector:
        """The values at those positions. A null position gives an unknown."""
        none = self.none if self.none is None else nulls_as_false(self.none.gather(index))
        varies = self.divisor and len(self.divisor.values) != 1
        divisor = self.divisor.take(index, shape).filled(1) if self.divisor and varies else self.divisor
        return replace(
            self, values=self.values[index.cast(pl.UInt32)], shape=shape, none=none, divisor=divisor
        )

    def filled(self, value: int | bool) -> Vector:
        return replace(self, values=self.values.fill_null(value))

    def where_known(self, known: pl.Series) -> Vector:
        """Make the vector unknown wherever `known` is not true."""
        known = nulls_as_false(known)
        none = self.none if self.none is None else self.none & known
        return replace(self, values=pick(known, self.values, null_series(self.values.dtype)), none=none)

    def unknown(self) -> pl.Series:
        return self.values.is_null() if self.none is None else self.values.is_null() & ~self.none

    def items(self) -> list[Value]:
        """The values as the scalar evaluator has them; None stands for unknown too."""
        cells = self.values.to_list()
        if not self.values.dtype.is_integer():
            return cells
        if self.divisor:
            divisors = self.divisor.values.to_list() * (len(cells) if len(self.divisor.values) == 1 else 1)
            return [None if n is None else self.unit * n / d for n, d in zip(cells, divisors, strict=True)]
        exact = {cell: self.unit * cell for cell in set(cells) - {None}}
        return [exact.get(cell) for cell in cells]


def dtype_of(kind: str) -> pl.DataType:
    """Text is held by its codes, which are quicker to compare, copy and group."""
    return {"text": pl.Categorical(), "boolean": pl.Boolean()}.get(kind, pl.Int64())


def null_series(dtype: pl.DataType) -> pl.Series:
    return pl.Series([None], dtype=dtype)


def nulls_as_false(mask: pl.Series) -> pl.Series:
    """False where the mask is null."""
    return mask.fill_null(False) if mask.has_nulls() else mask


def pick(mask: pl.Series, chosen: pl.Series, other: pl.Series) -> pl.Series:
    """Choose by a mask with no nulls. Any of the three series may be of length one."""
    return chosen.zip_with(mask, other)


def from_series(values: pl.Series, shape: Shape, unit: Fraction = Fraction(1)) -> Vector:
    if not values.dtype.is_integer():
        return Vector(values, shape, unit)
    bound = max_abs(values)
    return Vector(cast_unchecked(values, int_type_for(bound)), shape, unit, bound)


@cache
def boolean_constant(value: bool) -> Vector:
    return Vector(pl.Series([value]))


def constant(value: Value, kind: str) -> Vector:
    if isinstance(value, Fraction):
        sign = (value > 0) - (value < 0)
        return Vector(pl.Series([sign], dtype=pl.Int64), unit=abs(value), bound=abs(sign))
    return Vector(
        pl.Series([value], dtype=dtype_of(kind)),
        unit=Fraction(0),
        none=pl.Series([True]) if value is None else None,
    )


def from_items(items: Sequence[Value], kind: str, shape: Shape, *, quotient: bool = False) -> Vector:
    """The reverse of `Vector.items`. A quotient keeps each value's own denominator."""
    if kind in ("text", "boolean"):
        return Vector(pl.Series(items, dtype=dtype_of(kind)), shape)
    numbers = [item if isinstance(item, Fraction) else None for item in items]
    if quotient:
        divisor = integers([number.denominator if number else 1 for number in numbers], shape)
        return replace(
            integers([None if n is None else n.numerator for n in numbers], shape), divisor=divisor
        )
    unit = common_unit([number for number in numbers if number]) or Fraction(1)
    return replace(integers([None if n is None else int(n / unit) for n in numbers], shape), unit=unit)


def integers(cells: Sequence[int | None], shape: Shape = CONSTANT) -> Vector:
    bound = max((abs(cell) for cell in cells if cell), default=0)
    return Vector(pl.Series(cells, dtype=int_type_for(bound)), shape, bound=bound)


def int_type_for(bound: int) -> pl.DataType:
    """The narrowest type that is proved to hold every value."""
    if bound > LARGEST:
        raise Overflow
    return pl.Int64() if bound <= INT64_MAX else pl.Int128()


def common_unit(units: Sequence[Fraction]) -> Fraction:
    """The largest unit of which each is a whole multiple."""
    return Fraction(gcd(*(unit.numerator for unit in units)), lcm(*(unit.denominator for unit in units)))
