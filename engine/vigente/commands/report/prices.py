"""The distribution of prices, by area and sign."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

import polars as pl

from vigente.commands.report.configurations import frequencies
from vigente.commands.report.outline import PRICE, SIGN
from vigente.commands.statistics import Moments, round_half_away, scale_of
from vigente.ingest.tables.encoding import scalar_like
from vigente.runtime.spool import Spool

EVERY_SIGN = "all"
PLACES = 3
_MOST_BINS = 40
_FINEST_EXPONENT = -2


def summary(areas: Spool, area: str) -> pl.DataFrame:
    """Return price statistics for each area and sign, and for each area over all signs."""
    keys = ["minutes", area, SIGN]
    sums: dict[tuple[object, ...], Moments] = defaultdict(Moments)
    extremes: dict[tuple[object, ...], list[Any]] = defaultdict(list)
    for block in areas:
        for (minutes, name, sign), group in block.drop_nulls(PRICE).partition_by(keys, as_dict=True).items():
            moments, ends = Moments.of(group[PRICE], group[PRICE]), [group[PRICE].min(), group[PRICE].max()]
            for key in ((minutes, name, sign), (minutes, name, EVERY_SIGN)):
                sums[key] += moments
                extremes[key] += ends
    rows = [
        (
            *key,
            moments.count,
            round_half_away(moments.mean, PLACES),
            round_half_away(moments.variance, PLACES),
            min(extremes[key]),
            max(extremes[key]),
        )
        for key, moments in sums.items()
    ]
    schema = {name: areas.empty.schema[name] for name in keys} | {"periods": pl.Int64()}
    schema |= dict.fromkeys(["mean", "variance"], pl.Decimal(38, PLACES))
    schema |= dict.fromkeys(["minimum", "maximum"], areas.empty.schema[PRICE])
    return pl.DataFrame(rows, schema, orient="row").rename({SIGN: "sign"})


def bin_width(scenarios: Sequence[Spool]) -> Decimal:
    """Choose a round bin width, ignoring the highest and lowest 1% of prices."""
    ends = [end for areas in scenarios for end in _percentiles(areas)]
    low, high = min(ends, default=0), max(ends, default=0)
    widths = (Decimal(f"{digit}e{exponent}") for exponent in count(_FINEST_EXPONENT) for digit in (1, 2, 5))
    return next(width for width in widths if width * _MOST_BINS >= high - low)


def _percentiles(areas: Spool) -> list[Decimal]:
    """Return the first and the last percentile of the prices, if there are any."""
    lowest = highest = areas.empty[PRICE]
    known, most = 0, 1 + areas.height // 100
    for block in areas:
        known += len(prices := block[PRICE].drop_nulls())
        lowest, highest = pl.concat([lowest, prices]).bottom_k(most), pl.concat([highest, prices]).top_k(most)
    return [lowest.sort()[known // 100], highest.sort(descending=True)[known // 100]] if known else []


def distribution(areas: Spool, area: str, width: Decimal) -> pl.DataFrame:
    """Count the prices in each non-empty bin. A bin includes its lower end, and not its upper."""
    keys, step = ["minutes", area, "sign"], Fraction(width) * 10 ** scale_of(areas.empty[PRICE])

    def with_bins(block: pl.DataFrame) -> pl.DataFrame:
        priced = block.drop_nulls(PRICE).rename({SIGN: "sign"})
        integers = priced[PRICE].to_physical()
        bins = integers * scalar_like(integers, step.denominator) // scalar_like(integers, step.numerator)
        return priced.with_columns(bin=bins.cast(pl.Int64))

    counts = frequencies(map(with_bins, areas), keys, "bin").sort(*keys, "bin")
    places = -min(0, int(width.as_tuple().exponent))
    ends = {
        name: pl.Series(
            [round_half_away(Fraction(width) * (number + offset), places) for number in counts["bin"]],
            dtype=pl.Decimal(38, places),
        )
        for offset, name in enumerate(["price_from", "price_below"])
    }
    return counts.with_columns(**ends).select(*keys, *ends, "periods", "share_percent")
