"""How the areas were grouped in each period, how often, and with which signs."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import polars as pl

from vigente.commands.report.outline import GROUP, SIGN
from vigente.commands.report.survey import UNKNOWN
from vigente.commands.statistics import round_half_away
from vigente.model.rulebook import Level
from vigente.runtime.external_sort import grouped_blocks
from vigente.runtime.spool import Spool

SHARE_PLACES = 2
_PERIOD = ["minutes", "start"]


def calendar(areas: Spool, level: Level) -> pl.DataFrame:
    """Return each period's configuration, and the sign of each of its groups.

    A group is named by its members, in the rulebook's order, so that two scenarios can be compared.
    """
    keys = [pl.col("minutes"), pl.col("start").dt.epoch("d")]
    return pl.concat(_calendar(rows, level) for (rows,) in grouped_blocks(keys, areas))


def _calendar(areas: pl.DataFrame, level: Level) -> pl.DataFrame:
    area, order, unknown = pl.col(level.name), level.members, pl.col(GROUP).is_null().any()
    ranked = areas.sort(area.cast(pl.Enum(order)) if order else area, maintain_order=True)
    groups = ranked.group_by(*_PERIOD, GROUP, maintain_order=True).agg(
        area.str.join("+").alias("members"), pl.col(SIGN).unique(maintain_order=True).str.join("+")
    )
    periods = groups.group_by(_PERIOD, maintain_order=True).agg(
        pl.when(unknown).then(pl.lit(UNKNOWN)).otherwise(pl.col(column).str.join(" / ")).alias(name)
        for name, column in (("configuration", "members"), ("signs", SIGN))
    )
    return periods.sort(_PERIOD)


def frequencies(frames: Iterable[pl.DataFrame], within: Sequence[str], of: str) -> pl.DataFrame:
    """Count the periods with each value of a column, and their share within each `within` group."""
    parts = (rows.group_by(*within, of).agg(periods=pl.len().cast(pl.Int64)) for rows in frames)
    counts = pl.concat(parts).group_by(*within, of).sum()
    counts = counts.with_columns(whole=pl.col("periods").sum().over(within))
    order = [within[0], "whole", *within[1:], "periods", of]
    counts = counts.sort(order, descending=[name in ("whole", "periods") for name in order])
    shares = [
        round_half_away(Fraction(100 * count, total), SHARE_PLACES)
        for count, total in counts["periods", "whole"].rows()
    ]
    return counts.drop("whole").with_columns(
        share_percent=pl.Series(shares, dtype=pl.Decimal(38, SHARE_PLACES))
    )
