"""Pairs each line of a statement with ours, adding up the shorter periods where their lengths differ."""

from collections.abc import Sequence

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.reconcile.findings import scale_of
from vigente.execute.layout import OutputField
from vigente.model.calendar import PERIOD_LENGTHS, DayRange

STATED, COMPUTED = "stated_", "computed_"
STATED_LINES, COMPUTED_LINES, COPY = "@stated", "@computed", "@copy"
_MINUTE, _HOUR = "@minute", "@hour"


def paired(
    theirs: pl.DataFrame, ours: pl.DataFrame, keys: Sequence[str], columns: MatchedColumns, days: DayRange
) -> pl.DataFrame:
    """A row for each line of either side. One that the statement repeats has a COPY above 0, and no pair."""
    minute = pl.col("start").dt.epoch("s") // 60 - days.start
    times = [
        minute.alias(_MINUTE),
        (minute // PERIOD_LENGTHS[-1]).alias(_HOUR),
        pl.col("minutes").cast(pl.Int64),
    ]
    copy = pl.int_range(pl.len()).over(*keys, "start", "minutes")
    cells = [_alike(field, theirs, ours) for field in columns.shared]
    theirs = theirs.select(*keys, *times, copy.alias(COPY), "row", *cells)
    ours = ours.select(*keys, *times, pl.lit(0, pl.Int64).alias(COPY), *cells)
    hour = [*keys, _HOUR]
    both = pl.concat([side.select(*hour, "minutes") for side in (theirs, ours)])
    longest = both.group_by(hour).agg(pl.col("minutes").max())
    line = [*keys, _MINUTE, "minutes", COPY]

    def regrouped(side: pl.DataFrame, prefix: str, *more: pl.Expr) -> pl.DataFrame:
        side = side.drop("minutes").join(longest, on=hour)
        side = side.with_columns(pl.col(_MINUTE) // pl.col("minutes") * pl.col("minutes"))
        merged = (_merged(field, columns).alias(prefix + field.header) for field in columns.shared)
        return side.group_by(line).agg(*merged, *more)

    stated = regrouped(theirs, STATED, pl.len().alias(STATED_LINES), pl.col("row").min())
    computed = regrouped(ours, COMPUTED, pl.len().alias(COMPUTED_LINES))
    start = ((pl.col(_MINUTE) + days.start) * 60_000_000).cast(pl.Datetime("us", "UTC"))
    lines = stated.join(computed, on=line, how="full", coalesce=True).sort(line)
    return lines.with_columns(start.dt.convert_time_zone(days.zone.key).alias("start")).drop(_MINUTE)


def _alike(field: OutputField, theirs: pl.DataFrame, ours: pl.DataFrame) -> pl.Expr:
    """The column in a type that holds both sides exactly."""
    if field.kind != "number":
        return pl.col(field.header).cast(pl.String)
    return pl.col(field.header).cast(pl.Decimal(38, scale_of(theirs[field.header], ours[field.header])))


def _merged(field: OutputField, columns: MatchedColumns) -> pl.Expr:
    """An energy or an amount adds up, if every part is there. Anything else must be the same throughout."""
    cells = pl.col(field.header)
    if field in columns.adding:
        return pl.when(cells.null_count() == 0).then(cells.sum())
    return pl.when(cells.n_unique() == 1).then(cells.first())
