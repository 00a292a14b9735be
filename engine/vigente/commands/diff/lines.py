"""Pairs the lines of two sides, batch by batch, and keeps those that moved."""

from collections.abc import Iterable, Iterator

import polars as pl

from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import comparison_columns
from vigente.execute.spans import align_batches
from vigente.model.calendar import PERIOD_LENGTHS, DayRange
from vigente.model.tables import TimeGrain
from vigente.runtime.spool import Spool

_NTH, _LONGER, _SHORTER, _HOUR = "@nth", "@longer", "@shorter", "@hour"
_FEW_DAYS = 3
_BLOCK_ROWS = 100_000


class ChangedLines:
    """The lines that moved. Past a size, they wait on disk.

    With fee tables, each line names its `table`, and is empty in the keys that only other tables have.
    """

    def __init__(self, subject: Subject, days: DayRange) -> None:
        self._subject = subject
        self._days = days
        self._lines = Spool()
        self._over_time: list[pl.DataFrame] = []

    def add(self, frame: pl.DataFrame, table: Subject) -> None:
        if self._subject.fee_tables:
            frame = frame.select(pl.lit(str(table.output.name)).alias("table"), pl.all())
        self._lines.add(frame)
        if frame.height or not self._over_time:
            self._over_time.append(frame.group_by(self._time_bucket(table)).agg(pl.col(table.change).sum()))

    @property
    def rows(self) -> int:
        return self._lines.height

    def frames(self) -> Iterator[pl.DataFrame]:
        figures = self._subject.base, self._subject.figure, self._subject.change
        return (
            lines.select(pl.exclude(figures), *figures) for lines in self._lines.blocks(height=_BLOCK_ROWS)
        )

    def largest(self, count: int) -> pl.DataFrame:
        """Return the lines that moved most, the largest first."""
        largest = pl.DataFrame()
        for lines in self.frames():
            largest = largest_changes(
                pl.concat([largest, lines], how="diagonal"), self._subject.change, count
            )
        return largest

    def over_time(self) -> pl.DataFrame:
        """Sum the change by hour for a few days, or else by day or month."""
        when = self._time_bucket(self._subject).meta.output_name()
        return pl.concat(self._over_time, how="vertical_relaxed").group_by(when).sum().sort(when)

    def _time_bucket(self, table: Subject) -> pl.Expr:
        time = table.output.time
        if time == TimeGrain.MONTH:
            return pl.col("month")
        day = pl.col("start").dt.date().alias("day") if time == TimeGrain.PERIOD else pl.col("day")
        if self._subject.output.time == TimeGrain.MONTH:
            return day.dt.strftime("%Y-%m").alias("month")
        if time == TimeGrain.DAY or len(self._days) > _FEW_DAYS or self._subject.fee_tables:
            return day
        return period_start(pl.lit(PERIOD_LENGTHS[-1])).alias("hour")


def largest_changes(table: pl.DataFrame, change: str, count: int) -> pl.DataFrame:
    return table.sort(pl.col(change).abs(), descending=True, nulls_last=True, maintain_order=True).head(count)


def moved_lines(
    base: Iterable[pl.DataFrame], scenario: Iterable[pl.DataFrame], subject: Subject
) -> Iterator[pl.DataFrame]:
    """Yield the lines whose figure differs. Both sides must be sorted, in batches of any size."""
    for old, new in align_batches([base, scenario], subject.output):
        both = _pair_lines(old.rename({subject.figure: subject.base}), new, subject)
        figures = comparison_columns(both, subject.base, subject.figure, subject.change, adds=subject.adds)
        both = both.select(*subject.keys, *figures)
        moved = pl.col(subject.base).ne_missing(pl.col(subject.figure))
        yield both.filter(pl.col(subject.change) != 0 if subject.adds else moved)


def _pair_lines(old: pl.DataFrame, new: pl.DataFrame, subject: Subject) -> pl.DataFrame:
    """Outer-join the two sides. Lines with the same keys are paired in order."""
    keys = subject.keys
    if old.select(keys).equals(new.select(keys)):
        return old.with_columns(new[subject.figure])
    if subject.output.level.rows:
        old, new = (side.with_columns(pl.int_range(pl.len()).over(keys).alias(_NTH)) for side in (old, new))
        keys = [*keys, _NTH]
    if subject.output.time == TimeGrain.PERIOD:
        old, new = (_sum_to_longer_periods if subject.adds else _repeat_on_shorter_periods)(old, new, subject)
    return old.join(new, on=keys, how="full", coalesce=True, nulls_equal=True).sort(keys)


def _sum_to_longer_periods(
    old: pl.DataFrame, new: pl.DataFrame, subject: Subject
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Where the sides' period lengths differ, sum the shorter periods up to the longer."""
    hour = period_start(pl.lit(PERIOD_LENGTHS[-1])).alias(_HOUR)
    member_hour = [*subject.output.level.keys, _HOUR]
    old, new = old.with_columns(hour), new.with_columns(hour)
    lengths = pl.concat(side.select(*member_hour, "minutes") for side in (old, new))
    longer = lengths.group_by(member_hour).agg(pl.col("minutes").max().alias(_LONGER))

    def lengthen(side: pl.DataFrame, figure: str) -> pl.DataFrame:
        side = side.join(longer, on=member_hour, how="left")
        short = pl.col("minutes").max().over(member_hour) < pl.col(_LONGER)
        keys = [name for name in side.columns if name not in (figure, _HOUR, _LONGER)]
        joined = side.filter(short).with_columns(start=period_start(pl.col(_LONGER)), minutes=pl.col(_LONGER))
        sums = joined.group_by(keys).agg(pl.col(figure).sum())
        return pl.concat([side.filter(~short).select(sums.columns), sums])

    return lengthen(old, subject.base), lengthen(new, subject.figure)


def _repeat_on_shorter_periods(
    old: pl.DataFrame, new: pl.DataFrame, subject: Subject
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Where the sides' period lengths differ, repeat a price for each shorter period."""
    hour = period_start(pl.lit(PERIOD_LENGTHS[-1])).alias(_HOUR)
    member_hour, minutes = [*subject.output.level.keys, _HOUR], pl.col("minutes")
    old, new = old.with_columns(hour), new.with_columns(hour)

    def shorten(side: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
        other_lengths = other.group_by(member_hour).agg(minutes.max().alias(_SHORTER))
        # A table that has rows of several lengths for one member already holds the shorter ones.
        too_long = minutes.min().over(member_hour) > pl.col(_SHORTER)
        length = pl.when(too_long).then(pl.col(_SHORTER)).otherwise(minutes)
        side = side.join(other_lengths, on=member_hour, how="left").with_columns(length.alias(_SHORTER))
        offsets = pl.int_ranges(0, minutes, pl.col(_SHORTER)).alias(_HOUR)
        batches = side.with_columns(offsets).explode(_HOUR)
        start = pl.col("start") + pl.duration(minutes=pl.col(_HOUR))
        return batches.with_columns(start=start, minutes=pl.col(_SHORTER)).drop(_HOUR, _SHORTER)

    return shorten(old, new), shorten(new, old)


def period_start(minutes: pl.Expr) -> pl.Expr:
    """Round a line's start down to a multiple of `minutes`."""
    return pl.col("start") - pl.duration(minutes=pl.col("start").dt.minute() % minutes)
