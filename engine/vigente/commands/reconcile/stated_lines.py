"""The lines of a statement that are to be compared, with their times as an output table has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import polars as pl

from vigente.commands.reconcile.conversions import to_local_time
from vigente.diagnostics import SourceLocation, error, join_words
from vigente.ingest.statement import Statement, member_keys, time_grain
from vigente.ingest.tables.dataset import DataOptions
from vigente.model.calendar import PERIOD_LENGTHS, DayRange, format_instant
from vigente.model.tables import TimeGrain

_MONTH = (pl.col("month") + "-01").str.to_date()
DAY_SPANS = {
    TimeGrain.PERIOD: (pl.col("start").dt.date(),) * 2,
    TimeGrain.DAY: (pl.col("day"),) * 2,
    TimeGrain.MONTH: (_MONTH, _MONTH.dt.month_end()),
}
"""The first and last day of a line, by its time grain."""


@dataclass(frozen=True)
class Contents:
    """`filled` has the type of each column that is not empty, and `sums` the total of each with figures."""

    height: int
    headers: list[str]
    filled: dict[str, pl.DataType]
    sums: dict[str, Decimal]
    members: pl.DataFrame


@dataclass(frozen=True)
class StatedLines:
    """A statement's lines within the `options`. `run` has the days of our own figures."""

    statement: Statement
    file: str
    run: DayRange
    options: DataOptions

    def every_block(self, *columns: str) -> Iterator[pl.DataFrame]:
        for lines in self.statement.spool.blocks(*columns):
            if self._grain == TimeGrain.PERIOD:
                yield lines.with_columns(to_local_time(pl.col("start"), self.run.zone))
            elif self._grain == TimeGrain.MONTH:
                yield lines.with_columns(month=pl.col("day").dt.strftime("%Y-%m")).drop("day")
            else:
                yield lines

    def blocks(self) -> Iterator[pl.DataFrame]:
        return map(self.on_its_days, self.every_block())

    def on_its_days(self, lines: pl.DataFrame) -> pl.DataFrame:
        if self._grain is None:
            return lines
        first, last = DAY_SPANS[self._grain]
        return lines.filter(first <= self.days.last, last >= self.days.first)

    @cached_property
    def days(self) -> DayRange:
        """The statement's days, from --from to --to."""
        run, options = self.run, self.options
        if self._grain is None:
            return run
        if self._grain == TimeGrain.PERIOD:
            self._refuse_odd_periods()
        starts, ends = DAY_SPANS[self._grain]
        times = self.every_block("start" if self._grain == TimeGrain.PERIOD else "day")
        spans = pl.concat(lines.select(first=starts.min(), last=ends.max()) for lines in times)
        first, last = spans.select(pl.min("first"), pl.max("last")).row(0)
        days = DayRange(max(first, options.first or first), min(last, options.last or last), run.zone)
        if days.last < run.first or run.last < days.first:
            message = f"the statement is for {DayRange(first, last, run.zone)}, and this run is for {run}"
            hint = "give the data for its days"
            raise error("nothing-to-reconcile", message, SourceLocation(self.file), hint=hint)
        return days

    def contents(self) -> Contents:
        keys, figures = member_keys(self.statement.output), pl.selectors.decimal()
        members, counts, sums = [], [], []
        for lines in self.blocks():
            members.append(lines.select(keys).unique())
            counts.append(lines.count())
            sums.append(lines.select(figures.sum()))
        count, total = (
            pl.concat(parts).sum().to_dicts()[0] if parts[0].width else {} for parts in (counts, sums)
        )
        filled = {name: dtype for name, dtype in lines.schema.items() if count[name]}
        return Contents(count["row"], lines.columns, filled, total, pl.concat(members).unique())

    def _refuse_odd_periods(self) -> None:
        minutes = pl.col("minutes")
        is_odd = ~minutes.is_in(PERIOD_LENGTHS) | ((pl.col("start") - self.run.start) % minutes != 0)
        times = self.statement.spool.blocks("row", "start", "minutes")
        odd = pl.concat(lines.filter(is_odd).bottom_k(1, by="row") for lines in times)
        for row, start, length in odd.bottom_k(1, by="row").rows():
            message = f"there is no period of {length} minutes from {format_instant(start, self.run.zone)}"
            hint = f"give a line for each period, of {join_words(PERIOD_LENGTHS, 'or')} minutes"
            raise error("bad-period", message, SourceLocation(self.file, row), hint=hint)

    @property
    def _grain(self) -> TimeGrain | None:
        return time_grain(self.statement.output)
