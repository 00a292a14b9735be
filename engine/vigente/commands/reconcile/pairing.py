"""Pair each line of a statement with ours, adding up the shorter periods where their lengths differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.statistics import scale_of
from vigente.execute.layout import OutputField
from vigente.model.calendar import PERIOD_LENGTHS, DayRange
from vigente.model.tables import TimeGrain

STATED, COMPUTED = "stated_", "computed_"
STATED_LINES, COMPUTED_LINES, COPY = "@stated", "@computed", "@copy"
_HOUR, _LONGEST = "@hour", "@longest"


@dataclass(frozen=True)
class LineKey:
    """The columns that identify a line. If it is not `unique`, lines of one key are paired in order."""

    members: Sequence[str]
    grain: TimeGrain | None
    unique: bool

    @property
    def time(self) -> str | None:
        return "start" if self.grain == TimeGrain.PERIOD else self.grain and str(self.grain)

    @property
    def names(self) -> list[str]:
        return [*self.members, *filter(None, [self.time]), *["minutes"] * (self.grain == TimeGrain.PERIOD)]


def pair_lines(
    theirs: pl.DataFrame, ours: pl.DataFrame, key: LineKey, columns: MatchedColumns, days: DayRange
) -> pl.DataFrame:
    """Join both sides in full. COPY numbers the lines that share a key, so a repeated line has no partner."""
    names = [pl.col(name).cast(pl.String) if name in key.members else pl.col(name) for name in key.names]
    number = pl.int_range(pl.len())
    copy = (number.over(key.names) if key.names else number).alias(COPY)
    cells = [_common_type(field, theirs, ours) for field in columns.shared if field.header not in key.members]
    theirs, ours = theirs.select(*names, copy, "row", *cells), ours.select(*names, copy, *cells)
    may_merge = False
    if key.grain == TimeGrain.PERIOD:
        theirs, ours = (side.cast({"minutes": pl.Int64}) for side in (theirs, ours))
        if may_merge := key.unique and pl.concat([theirs["minutes"], ours["minutes"]]).n_unique() > 1:
            theirs, ours = _align_periods(theirs, ours, key.members, days)
    line = [*key.names, COPY]

    def merge(side: pl.DataFrame, prefix: str, count: str, *more: str) -> pl.DataFrame:
        if not may_merge:
            own = (pl.col(field.header).alias(prefix + field.header) for field in columns.shared)
            return side.select(*line, *own, pl.lit(1, pl.get_index_type()).alias(count), *more)
        merged = (_aggregate(field, columns).alias(prefix + field.header) for field in columns.shared)
        return side.group_by(line).agg(*merged, pl.len().alias(count), *map(pl.min, more))

    stated, computed = merge(theirs, STATED, STATED_LINES, "row"), merge(ours, COMPUTED, COMPUTED_LINES)
    return stated.join(computed, on=line, how="full", coalesce=True, nulls_equal=True).sort(line)


def _align_periods(
    theirs: pl.DataFrame, ours: pl.DataFrame, members: Sequence[str], days: DayRange
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give both sides the longer period, in each hour where the statement has a length that we lack.

    A table can cover one hour at several lengths. Only the stated ones are kept then, or else the shortest.
    """
    minute = pl.col("start").dt.epoch("s") // 60 - days.start
    theirs, ours = (side.with_columns((minute // PERIOD_LENGTHS[-1]).alias(_HOUR)) for side in (theirs, ours))
    hour, length = [*members, _HOUR], [*members, _HOUR, "minutes"]
    unlike = theirs.join(ours, on=length, how="anti").select(hour).unique()
    alike = ours.join(unlike, on=hour, how="anti")
    shortest = ours.join(unlike, on=hour, how="semi")
    shortest = shortest.filter(pl.col("minutes") == pl.col("minutes").min().over(hour))
    ours = pl.concat(
        [alike.join(theirs, on=length, how="semi"), alike.join(theirs, on=hour, how="anti"), shortest]
    )
    lengths = pl.concat([side.select(length) for side in (theirs, ours)]).join(unlike, on=hour, how="semi")
    longest = lengths.group_by(hour).agg(pl.col("minutes").max().alias(_LONGEST))
    minutes = pl.coalesce(_LONGEST, "minutes")
    start = pl.col("start") - pl.duration(minutes=minute % minutes)
    theirs, ours = (
        side.join(longest, on=hour, how="left").with_columns(start=start, minutes=minutes)
        for side in (theirs, ours)
    )
    return theirs, ours


def _common_type(field: OutputField, theirs: pl.DataFrame, ours: pl.DataFrame) -> pl.Expr:
    """Cast the column to a type that holds both sides exactly."""
    cells = pl.col(field.header)
    if field.kind == "number":
        return cells.cast(pl.Decimal(38, scale_of(theirs[field.header], ours[field.header])))
    if field.kind == "time":
        return cells.cast(pl.String).str.replace(" ", "T").str.replace(r"\.0+([+-])", "$1")
    return cells.cast(pl.String)


def _aggregate(field: OutputField, columns: MatchedColumns) -> pl.Expr:
    """Sum a volume or an amount, if none is missing. Keep any other value only if it is constant."""
    cells = pl.col(field.header)
    if field in columns.additive:
        return pl.when(cells.null_count() == 0).then(cells.sum())
    return pl.when(cells.n_unique() == 1).then(cells.first())
