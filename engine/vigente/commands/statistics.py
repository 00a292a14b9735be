"""Statistics of decimal columns, in whole numbers and fractions. Each is rounded once, at the end."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor, isqrt, prod
from typing import Self

import polars as pl

from vigente.execute.vector.values import LARGEST
from vigente.ingest.tables.encoding import max_abs


def scale_of(column: pl.Series) -> int:
    assert isinstance(column.dtype, pl.Decimal)
    return column.dtype.scale


def exact_sum(*columns: pl.Series) -> Fraction:
    """The sum of one column, or of the products of several, over the rows in which none is empty."""
    wholes = [column.to_physical() for column in columns]
    if len(wholes[0]) * prod(map(max_abs, wholes)) <= LARGEST:
        total = int(prod(wholes[1:], start=wholes[0]).sum())
    else:
        rows = zip(*(whole.to_list() for whole in wholes), strict=True)
        total = sum(prod(row) for row in rows if None not in row)
    return Fraction(total, 10 ** sum(map(scale_of, columns)))


def rounded(number: Fraction, places: int) -> Decimal:
    """Half away from zero."""
    whole = floor(abs(number) * 10**places + Fraction(1, 2))
    return Decimal(f"{-whole if number < 0 else whole}e-{places}")


@dataclass(frozen=True)
class Moments:
    """The sums from which the means, variances and correlation of two columns follow. They add up."""

    count: int = 0
    x: Fraction = Fraction(0)
    y: Fraction = Fraction(0)
    xx: Fraction = Fraction(0)
    yy: Fraction = Fraction(0)
    xy: Fraction = Fraction(0)

    @classmethod
    def of(cls, x: pl.Series, y: pl.Series) -> Self:
        """Over the rows that have both."""
        both = x.is_not_null() & y.is_not_null()
        x, y = x.filter(both), y.filter(both)
        return cls(len(x), exact_sum(x), exact_sum(y), exact_sum(x, x), exact_sum(y, y), exact_sum(x, y))

    def __add__(self, other: Self) -> Self:
        return type(self)(*(ours + vars(other)[name] for name, ours in vars(self).items()))

    def correlation(self, places: int) -> Decimal | None:
        """Pearson's coefficient. There is none if either column never varies."""
        spread = (self.count * self.xx - self.x**2) * (self.count * self.yy - self.y**2)
        if not spread:
            return None
        together = self.count * self.xy - self.x * self.y
        # Cutting the root off one digit further on cannot change how it rounds.
        finer = 10 ** (places + 1)
        size = Fraction(isqrt(floor(together**2 * finer**2 / spread)), finer)
        return rounded(size if together > 0 else -size, places)


def mean_and_variance(column: pl.Series) -> tuple[Fraction, Fraction]:
    """The variance is the population's: the periods are all there are, and not a sample."""
    mean = exact_sum(column) / column.count()
    return mean, exact_sum(column, column) / column.count() - mean**2
