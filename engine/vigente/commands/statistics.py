"""Exact statistics of decimal columns. Each is rounded once, at the end."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor, isqrt, prod
from typing import Self

import polars as pl

from vigente.execute.vector.values import LARGEST
from vigente.ingest.tables.encoding import max_abs


def scale_of(*columns: pl.Series) -> int:
    """The most decimals that any of the columns has."""
    return max(column.dtype.scale for column in columns if isinstance(column.dtype, pl.Decimal))


def exact_sum(*columns: pl.Series) -> Fraction:
    """Sum one column, or the products of several, over the rows in which none is empty."""
    integers = [column.to_physical() for column in columns]
    if len(integers[0]) * prod(map(max_abs, integers)) <= LARGEST:
        total = int(prod(integers[1:], start=integers[0]).sum())
    else:
        rows = zip(*(integer.to_list() for integer in integers), strict=True)
        total = sum(prod(row) for row in rows if None not in row)
    return Fraction(total, 10 ** sum(map(scale_of, columns)))


def round_half_away(number: Fraction, places: int) -> Decimal:
    """Round half away from zero."""
    integer = floor(abs(number) * 10**places + Fraction(1, 2))
    return Decimal(f"{-integer if number < 0 else integer}e-{places}")


@dataclass(frozen=True)
class Moments:
    """The sums that give two columns' means, variances and correlation. Those of batches can be added."""

    count: int = 0
    x: Fraction = Fraction(0)
    y: Fraction = Fraction(0)
    xx: Fraction = Fraction(0)
    yy: Fraction = Fraction(0)
    xy: Fraction = Fraction(0)

    @classmethod
    def of(cls, x: pl.Series, y: pl.Series) -> Self:
        """Compute the sums over the rows that have both values."""
        both = x.is_not_null() & y.is_not_null()
        x, y = x.filter(both), y.filter(both)
        return cls(len(x), exact_sum(x), exact_sum(y), exact_sum(x, x), exact_sum(y, y), exact_sum(x, y))

    def __add__(self, other: Self) -> Self:
        return type(self)(*(value + vars(other)[name] for name, value in vars(self).items()))

    @property
    def mean(self) -> Fraction:
        """The mean of x."""
        return self.x / self.count

    @property
    def variance(self) -> Fraction:
        """The population variance of x."""
        return self.xx / self.count - self.mean**2

    def correlation(self, places: int) -> Decimal | None:
        """Return Pearson's coefficient, or None if either column is constant."""
        variances = (self.count * self.xx - self.x**2) * (self.count * self.yy - self.y**2)
        if not variances:
            return None
        covariance = self.count * self.xy - self.x * self.y
        # Cutting the root off one digit further on cannot change how it rounds.
        finer = 10 ** (places + 1)
        size = Fraction(isqrt(floor(covariance**2 * finer**2 / variances)), finer)
        return round_half_away(size if covariance > 0 else -size, places)
