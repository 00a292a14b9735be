"""Split the difference between two amounts into its causes, in units of the last decimal."""

from fractions import Fraction

import polars as pl

CAUSES = ("volume", "price", "rounding", "missing_line", "unsplit")
"""They add up to the difference. `unsplit` is volume or price, where no volume was stated."""


def split_differences(lines: pl.DataFrame) -> pl.DataFrame:
    """Return each line's `stated` and `computed` amount, their `difference`, and the CAUSES of that.

    An amount is null if that side has no such line or charge. `theirs` and `ours` are the volumes, and
    rounding alone can set the amounts at most `rounding_limit` apart.
    """
    stated, computed, difference = pl.col("stated"), pl.col("computed"), pl.col("difference")
    is_missing, other_volume = stated.is_null() | computed.is_null(), pl.col("theirs") != pl.col("ours")
    lines = lines.with_row_index().with_columns(difference=stated.fill_null(0) - computed.fill_null(0))
    unlike = lines.filter(~is_missing & other_volume)
    figures = unlike.select("index", "stated", "theirs", "computed", "ours", "rounding_limit").rows()
    schema = {"index": pl.get_index_type(), "volume": pl.Int128, "one_price": pl.Boolean}
    volumes = pl.DataFrame([(line, *_value_volume(*rest)) for line, *rest in figures], schema, orient="row")
    cause = (
        pl.when(is_missing)
        .then(pl.lit("missing_line"))
        .when(pl.coalesce("one_price", difference.abs() <= pl.col("rounding_limit")))
        .then(pl.lit("rounding"))
        .when(other_volume.is_null())
        .then(pl.lit("unsplit"))
        .otherwise(pl.lit("price"))
    )
    lines = lines.join(volumes, on="index", how="left", maintain_order="left")
    lines = lines.with_columns(pl.col("volume").fill_null(0), cause=cause)
    rest = difference - pl.col("volume")
    parts = (pl.when(cause=name).then(rest).otherwise(0).alias(name) for name in CAUSES[1:])
    return lines.select(stated, computed, difference, "volume", *parts)


def _value_volume(stated: int, theirs: int, computed: int, ours: int, limit: int) -> tuple[int, bool]:
    """Value a difference in volume, and tell whether one price could have given both amounts.

    If so, the larger line shows that price best. If not, it is our own mean price. The products
    may pass 128 bits, so this is not done in Polars.
    """
    one_price = 2 * abs(stated * ours - computed * theirs) <= limit * (abs(theirs) + abs(ours))
    takes_theirs = (one_price or not ours) and abs(theirs) > abs(ours)
    amount, size = (stated, theirs) if takes_theirs else (computed, ours)
    return round(Fraction(amount * (theirs - ours), size)), one_price
