"""Exact totals of the two sides, gathered as their lines pass by."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import reduce

import polars as pl

from vigente.analyse.diff.subject import Subject
from vigente.evaluate.totals import Totals
from vigente.model.parts import Part
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.text import Text

EXACT = Context(prec=80)


def total_of(frames: Iterable[pl.DataFrame], column: str) -> Decimal:
    return reduce(EXACT.add, (Decimal(frame[column].sum()) for frame in frames), Decimal(0))


def on_one_scale(*columns: pl.Series) -> list[pl.Series]:
    """The same figures, all with as many decimals as the finest has."""
    scale = max(cells.dtype.scale for cells in columns if isinstance(cells.dtype, pl.Decimal))
    return [cells.cast(pl.Decimal(38, scale)) for cells in columns]


def compared(frame: pl.DataFrame, base: str, figure: str, change: str) -> list[pl.Series]:
    """Both sides' figures, and the change. A side with no figure adds nothing to it."""
    old, new = on_one_scale(frame[base], frame[figure])
    return [old, new, (new.fill_null(0) - old.fill_null(0)).alias(change)]


class Tally:
    """One side's sums at the finest grouping, from which every other is taken."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.groups = list(dict.fromkeys([*subject.by, *subject.output.level.keys, "month"]))
        columns = tuple(OutputColumn(header, Text(header)) for header in subject.summed)
        summary = Output(subject.output.name, columns, by=tuple(self.groups))
        self._totals = Totals(summary)

    def passing(self, frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Adds up the frames, and hands on their keys and their figure."""
        subject = self.subject
        for frame in frames:
            headers = {header: header for header in subject.summed}
            self._totals.add(Part(frame, frame.schema, headers))
            yield frame.select(*subject.keys, subject.figure)

    def by(self, groups: Sequence[str]) -> pl.DataFrame:
        finest, sums = self._totals.table().cells, pl.col(self.subject.summed).sum()
        return finest.group_by(groups).agg(sums).sort(groups) if groups else finest.select(sums)

    @property
    def total(self) -> Decimal:
        return total_of([self.by([])], self.subject.figure)


@dataclass(frozen=True)
class Tallies:
    base: Tally
    scenario: Tally

    def tables(self) -> dict[str, pl.DataFrame]:
        """`totals` is grouped as the summary is; the others by one thing each."""
        subject = self.base.subject
        tables = {"totals": self._by(list(subject.by) or ["month"])}
        tables |= {f"totals_by_{group}": self._by([group]) for group in self.base.groups}
        return tables | ({"totals_by_column": self._by_column()} if len(subject.summed) > 1 else {})

    def _by(self, groups: list[str]) -> pl.DataFrame:
        subject = self.base.subject
        old = self.base.by(groups).select(*groups, pl.col(subject.figure).alias(subject.base))
        both = old.join(self.scenario.by(groups), on=groups, how="full", coalesce=True, nulls_equal=True)
        return both.select(*groups, *compared(both, subject.base, subject.figure, subject.change)).sort(
            groups
        )

    def _by_column(self) -> pl.DataFrame:
        subject = self.base.subject
        sums = on_one_scale(*self.base.by([]), *self.scenario.by([]))
        count, suffix = len(subject.summed), subject.measure.suffix
        alike = all(header.endswith(suffix) for header in subject.summed)
        old, new, change = (name + suffix * alike for name in ("base", "scenario", "change"))
        both = pl.DataFrame({old: pl.concat(sums[:count]), new: pl.concat(sums[count:])})
        return pl.DataFrame([pl.Series("column", subject.summed), *compared(both, old, new, change)])
