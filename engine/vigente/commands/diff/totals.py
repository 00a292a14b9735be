"""Exact totals of the two sides, accumulated batch by batch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

import polars as pl

from vigente.commands.diff.subject import Subject
from vigente.execute.summaries import SummaryAccumulator
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr

EXACT = Context(prec=80)
_MEAN_DECIMALS = 6
_MEAN_STEP = Decimal(1).scaleb(-_MEAN_DECIMALS)
_WEIGHT, _EARLIER = "@weight", "@earlier"


@dataclass(frozen=True)
class Totals:
    """A figure in all, and in `groups`: a row for each BRP and month, say, with the figure last."""

    whole: Decimal
    groups: pl.DataFrame

    def change_from(self, earlier: "Totals", header: str) -> "Totals":
        """Subtract earlier totals. Only the groups that moved are kept, with their change under `header`."""
        *keys, figure = self.groups.columns
        old = earlier.groups.rename({earlier.groups.columns[-1]: _EARLIER})
        both = old.join(self.groups, on=keys, how="full", coalesce=True, nulls_equal=True)
        moved = both.select(*keys, comparison_columns(both, _EARLIER, figure, header)[-1])
        return Totals(EXACT.subtract(self.whole, earlier.whole), moved.filter(pl.col(header) != 0).sort(keys))


def _apply_weights(frame: pl.DataFrame, subject: Subject) -> pl.DataFrame:
    """Multiply the figure by its period's minutes, so that four quarter-hours count as one hour."""
    figure = pl.col(subject.figure)
    length = pl.col("minutes") if subject.output.time == TimeGrain.PERIOD else pl.lit(1)
    weight = (length * figure.is_not_null()).cast(pl.Decimal(38, 0))
    return frame.with_columns(figure * weight, weight.alias(_WEIGHT))


def _mean(weighted: Decimal, weight: Decimal) -> Decimal | None:
    return EXACT.divide(weighted, weight).quantize(_MEAN_STEP, ROUND_HALF_UP, EXACT) if weight else None


def align_scales(*columns: pl.Series) -> list[pl.Series]:
    """Cast decimal columns to the largest scale among them."""
    scale = max(cells.dtype.scale for cells in columns if isinstance(cells.dtype, pl.Decimal))
    return [cells.cast(pl.Decimal(38, scale)) for cells in columns]


def comparison_columns(
    frame: pl.DataFrame, base: str, figure: str, change: str, *, adds: bool = True
) -> list[pl.Series]:
    """Return both sides' figures and the change. A missing amount is zero; a missing price has no change."""
    old, new = align_scales(frame[base], frame[figure])
    return [old, new, (new.fill_null(0) - old.fill_null(0) if adds else new - old).alias(change)]


class Accumulator:
    """One side's sums at the finest grouping, from which every other sum, or mean, is taken."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.groups = list(dict.fromkeys([*subject.by, *subject.output.level.keys, "month"]))
        self._summed = subject.all_summed if subject.adds else (subject.figure, _WEIGHT)
        columns = tuple(OutputColumn(header, SourceStr(header)) for header in self._summed)
        summary = Output(subject.output.name, columns, by=tuple(self.groups))
        self._totals = SummaryAccumulator(summary)

    def add(self, frame: pl.DataFrame, table: Subject) -> None:
        """Add a batch of one of the subject's tables.

        A fee that is for no one member of the lines' level is grouped under an empty key.
        """
        keys = self.subject.output.level.keys
        no_member = {key: pl.lit(None, pl.String) for key in keys if key not in table.keys}
        headers = {header: header for header in (table.summed if table.adds else self._summed)}
        terms = frame.with_columns(**no_member) if table.adds else _apply_weights(frame, table)
        self._totals.add(OutputBatch(terms, terms.schema, headers))

    def accumulate(self, frames: Iterable[pl.DataFrame], table: Subject) -> Iterator[pl.DataFrame]:
        """Add each batch to the totals, and yield its keys and figure."""
        for frame in frames:
            self.add(frame, table)
            yield frame.select(*table.keys, table.figure)

    def by(self, groups: Sequence[str]) -> pl.DataFrame:
        finest, sums = self._totals.table().cells, pl.col(self._summed).sum()
        table = finest.group_by(groups).agg(sums).sort(groups) if groups else finest.select(sums)
        if self.subject.adds:
            return table
        means = [_mean(*row) for row in table.select(self._summed).rows()]
        figure = pl.Series(self.subject.figure, means, pl.Decimal(38, _MEAN_DECIMALS))
        return table.drop(_WEIGHT).with_columns(figure)

    def totals(self) -> Totals:
        groups, figure = self.subject.groups, self.subject.figure
        whole = self.by([])[figure].item()
        return Totals(0 * _MEAN_STEP if whole is None else whole, self.by(groups).select(*groups, figure))


@dataclass(frozen=True)
class TotalsComparison:
    base: Accumulator
    scenario: Accumulator

    def ends(self) -> tuple[Totals, Totals]:
        """Return both sides' totals, with the same number of decimals in all."""
        old, new = self.base.totals(), self.scenario.totals()
        start, end = align_scales(pl.Series([old.whole]), pl.Series([new.whole]))
        return Totals(start.item(), old.groups), Totals(end.item(), new.groups)

    def tables(self) -> dict[str, pl.DataFrame]:
        """Return `totals`, grouped as the summary is, and a table for each single grouping."""
        subject = self.base.subject
        tables = {"totals": self._by(subject.groups)}
        tables |= {f"totals_by_{group}": self._by([group]) for group in self.base.groups}
        return tables | ({"totals_by_column": self._by_column()} if len(subject.all_summed) > 1 else {})

    def _by(self, groups: list[str]) -> pl.DataFrame:
        subject = self.base.subject
        old = self.base.by(groups).select(*groups, pl.col(subject.figure).alias(subject.base))
        both = old.join(self.scenario.by(groups), on=groups, how="full", coalesce=True, nulls_equal=True)
        figures = comparison_columns(both, subject.base, subject.figure, subject.change, adds=subject.adds)
        return both.select(*groups, *figures).sort(groups)

    def _by_column(self) -> pl.DataFrame:
        subject = self.base.subject
        sums = align_scales(*self.base.by([]), *self.scenario.by([]))
        count, (old, new, change) = len(subject.all_summed), subject.by_column_headers
        both = pl.DataFrame({old: pl.concat(sums[:count]), new: pl.concat(sums[count:])})
        return pl.DataFrame(
            [pl.Series("column", subject.all_summed), *comparison_columns(both, old, new, change)]
        )
