"""The distribution of prices, by area and sign."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count

import polars as pl

from vigente.commands.report.configurations import frequencies
from vigente.commands.report.outline import PRICE, SIGN
from vigente.commands.statistics import mean_and_variance, round_half_away, scale_of
from vigente.ingest.tables.encoding import scalar_like

EVERY_SIGN = "all"
PLACES = 3
_MOST_BINS = 40
_FINEST_EXPONENT = -2


def summary(areas: pl.DataFrame, area: str) -> pl.DataFrame:
    """Return price statistics for each area and sign, and for each area over all signs."""
    keys, priced = ["minutes", area, SIGN], areas.drop_nulls(PRICE)
    both = pl.concat([priced, priced.with_columns(pl.lit(EVERY_SIGN).alias(SIGN))])
    rows = []
    for key, group in both.partition_by(keys, as_dict=True).items():
        mean, variance = mean_and_variance(prices := group[PRICE])
        rows.append(
            (
                *key,
                len(prices),
                round_half_away(mean, PLACES),
                round_half_away(variance, PLACES),
                prices.min(),
                prices.max(),
            )
        )
    schema = {name: areas.schema[name] for name in keys} | {"periods": pl.Int64()}
    schema |= dict.fromkeys(["mean", "variance"], pl.Decimal(38, PLACES))
    schema |= dict.fromkeys(["minimum", "maximum"], areas.schema[PRICE])
    return pl.DataFrame(rows, schema, orient="row").rename({SIGN: "sign"})


def bin_width(columns: Sequence[pl.Series]) -> Decimal:
    """Choose a round bin width, ignoring the highest and lowest 1% of prices."""
    ordered = [column.drop_nulls().sort() for column in columns if column.count()]
    low = min((prices[len(prices) // 100] for prices in ordered), default=0)
    high = max((prices[-1 - len(prices) // 100] for prices in ordered), default=0)
    widths = (Decimal(f"{digit}e{exponent}") for exponent in count(_FINEST_EXPONENT) for digit in (1, 2, 5))
    return next(width for width in widths if width * _MOST_BINS >= high - low)


def distribution(areas: pl.DataFrame, area: str, width: Decimal) -> pl.DataFrame:
    """Count the prices in each non-empty bin. A bin includes its lower end, and not its upper."""
    keys, priced = ["minutes", area, "sign"], areas.drop_nulls(PRICE).rename({SIGN: "sign"})
    step = Fraction(width) * 10 ** scale_of(priced[PRICE])
    integers = priced[PRICE].to_physical()
    bins = (integers * scalar_like(integers, step.denominator) // scalar_like(integers, step.numerator)).cast(
        pl.Int64
    )
    counts = frequencies(priced.with_columns(bin=bins), keys, "bin").sort(*keys, "bin")
    places = -min(0, int(width.as_tuple().exponent))
    ends = {
        name: pl.Series(
            [round_half_away(Fraction(width) * (number + offset), places) for number in counts["bin"]],
            dtype=pl.Decimal(38, places),
        )
        for offset, name in enumerate(["price_from", "price_below"])
    }
    return counts.with_columns(**ends).select(*keys, *ends, "periods", "share_percent")
