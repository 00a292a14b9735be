"""Compute a statement's lines from some assumptions, and see which figures then agree.

Agreement is tested in exact decimals. Floats only steer the search, and reach no amount.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.commands.reconcile.columns import MatchedColumns, comparable_tables
from vigente.commands.reconcile.conversions import from_scaled_integer, line_key_cells
from vigente.commands.reconcile.diagnosis.hypotheses import EXACT, Assumptions, Hypothesis
from vigente.commands.reconcile.findings import Tolerance
from vigente.commands.reconcile.our_lines import short_frames
from vigente.commands.reconcile.pairing import COPY, STATED, STATED_LINES, LineKey
from vigente.diagnostics import VigenteError
from vigente.execute.layout import OutputField
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.settlement.computation import Computation

LINE, MEMBER, AMOUNT = "@line", "@member", "@amount"
SAMPLE_LINES = 10_000

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Agreement:
    """A row for each line, and a column for each field. A gap is the statement's figure less ours."""

    wrong: Mask
    gaps: Floats


@dataclass(frozen=True, eq=False)
class Fit(Agreement):
    """How some assumptions fit. `parts` has our figures for each LINE and MEMBER."""

    assumptions: Assumptions
    parts: pl.DataFrame


@dataclass(frozen=True)
class Trial:
    hypothesis: Hypothesis
    fit: Fit


class _Baseline(NamedTuple):
    computation: Computation
    rows: list[pl.DataFrame]
    fit: Fit


@dataclass(eq=False)
class Fitter:
    """The paired `lines` of a statement for `table`, on which assumptions are tried.

    If the lines are only those of some `members`, our rows for the others are dropped as they come.
    """

    table: Output
    key: LineKey
    columns: MatchedColumns
    tolerance: Tolerance
    lines: pl.DataFrame
    days: DayRange
    computation: Computation
    members: pl.DataFrame | None = None
    _baseline: _Baseline | None = field(default=None, init=False)

    @cached_property
    def fields(self) -> list[OutputField]:
        shared = (each for each in self.columns.shared if each.header not in self.key.members)
        return [each for each in shared if each.kind in ("number", "text")]

    @cached_property
    def charges(self) -> list[int]:
        """The places among `fields` of what is in dispute: the amounts, or else all the numbers."""
        numbers = [index for index, each in enumerate(self.fields) if each.kind == "number"]
        return [index for index in numbers if self.fields[index] in self.columns.charges] or numbers

    @cached_property
    def totals(self) -> list[int]:
        """Like `charges`, without those that another includes."""
        return [self.fields.index(charge) for charge in self.columns.outermost] or self.charges

    @cached_property
    def step(self) -> float:
        """The least gap that counts in a charge."""
        charge = self.fields[self.charges[-1]]
        return (1 + 2 * self.tolerance.steps(charge.measure, charge.scale)) / 10.0**charge.scale

    @cached_property
    def details(self) -> list[Output]:
        """The tables that the lines come from, with just the stated columns. A figure may be empty."""
        book, data = self.computation.timeline.rulebook, self.computation.data
        names = {*(each.name for each in self.columns.shared), *self.key.names}
        tables = []
        for table in comparable_tables(self.table, data, book):
            keys = (column for column in book.outputs[table.name].columns if column.name in self.table.by)
            kept = (replace(c, required=False) for c in (*keys, *table.columns) if c.name in names)
            tables.append(replace(table, columns=tuple(kept)))
        return tables

    @property
    def level(self) -> str:
        """The key that names a MEMBER."""
        return next(iter(self.details[0].level.keys), "")

    @cached_property
    def line_days(self) -> pl.Series | None:
        if self.key.grain == TimeGrain.PERIOD:
            return self.lines["start"].dt.date()
        return self.lines["day"] if self.key.grain == TimeGrain.DAY else None

    def sample(self, fit: Fit) -> Fitter:
        """Return a fitter for the few days that have the most wrong lines. A small one is its own sample."""
        if self.line_days is None or self.lines.height <= SAMPLE_LINES:
            return self
        wrong = any_in_row(fit.wrong[:, self.charges])
        days = self.line_days.filter(wrong if wrong.any() else any_in_row(fit.wrong))
        chosen = worst_days(self.days, dict(days.value_counts().rows()), SAMPLE_LINES / self.lines.height)
        lines = self.lines.filter(self.line_days.is_between(chosen.first, chosen.last))
        return self if chosen == self.days else replace(self, lines=lines, days=chosen)

    @property
    def needed(self) -> list[str]:
        """Those columns of the paired lines that a fitter reads."""
        return [*self.key.names, COPY, STATED_LINES, *(STATED + each.header for each in self.fields)]

    def compute(self, assumptions: Assumptions) -> Computation:
        """Start a computation. On few lines, it shares the values of the baseline."""
        reuse = self._baseline.computation if self._baseline and self._is_small else None
        return Computation(assumptions.timeline, assumptions.data, self.days, reuse=reuse)

    def dependencies(self, assumptions: Assumptions) -> list[Dependencies]:
        computation = self.compute(assumptions)
        return [plan.dependencies for table in self.details for _, plan in computation.plans(table)]

    def baseline(self, assumptions: Assumptions) -> Fit:
        """Fit the assumptions that the next trials depart from, and keep their values for those."""
        if self._baseline is None or self._baseline.fit.assumptions is not assumptions:
            rows = list(self._detail_rows(computation := self.compute(assumptions), self._is_small))
            self._baseline = _Baseline(computation, rows, self.fit(assumptions, _printed(assumptions, rows)))
        return self._baseline.fit

    def attempt(self, hypothesis: Hypothesis) -> Iterator[Trial]:
        """Try a hypothesis. One that the rules or the data do not allow yields nothing."""
        assumptions, base = hypothesis.assumptions, self._base.computation
        is_misprint = assumptions.timeline is base.timeline and assumptions.data is base.data
        try:
            rows = (
                self._base.rows
                if is_misprint
                else list(self._detail_rows(self.compute(assumptions), self._is_small))
            )
        except VigenteError:
            return
        yield Trial(hypothesis, self.fit(assumptions, _printed(assumptions, rows)))

    def printed_rows(self, assumptions: Assumptions) -> Iterator[pl.DataFrame]:
        """Compute our rows a few at a time, with the misprints."""
        computation = Computation(assumptions.timeline, assumptions.data, self.days)
        return (_printed(assumptions, [rows]) for rows in self._detail_rows(computation, at_once=False))

    def gap(self, fit: Fit) -> Floats:
        """Each line's gap in all."""
        return np.asarray(fit.gaps[:, self.totals].sum(axis=1))

    def settles(self, fit: Fit) -> bool:
        """Whether nothing is left to explain that another hypothesis for the same gaps could."""
        return not fit.wrong[
            :, self.charges if self._base.fit.wrong[:, self.charges].any() else slice(None)
        ].any()

    def moves(self, before: Fit, after: Fit) -> pl.DataFrame:
        """The AMOUNT by which each MEMBER's part of each LINE changes, where it does."""
        amount = pl.sum_horizontal(self.fields[index].header for index in self.totals)
        sides = [
            fit.parts.select(LINE, MEMBER, (amount * sign).alias(AMOUNT))
            for fit, sign in ((before, -1), (after, 1))
        ]
        moves = pl.concat(sides).group_by(LINE, MEMBER).sum().filter(pl.col(AMOUNT) != 0)
        return moves.cast({AMOUNT: pl.Float64}).sort(LINE, MEMBER)

    def suspects(self, fit: Fit) -> list[str]:
        """The members that have a part in a wrong line, those with the widest gaps first."""
        lines = fit.parts[LINE].to_numpy()
        parts = pl.DataFrame({MEMBER: fit.parts[MEMBER], AMOUNT: np.abs(self.gap(fit))[lines]})
        gaps = parts.filter(any_in_row(fit.wrong)[lines]).group_by(MEMBER).sum()
        return gaps.sort(AMOUNT, MEMBER, descending=[True, False])[MEMBER].to_list()

    def gainers(self, before: Fit, after: Fit) -> list[str]:
        """The members whose own change would fix more lines than it breaks, the best first."""
        moves = self.moves(before, after)
        gaps = self.gap(before)[moves[LINE].to_numpy()]
        was, now = (np.abs(gap) < self.step / 2 for gap in (gaps, gaps - moves[AMOUNT].to_numpy()))
        gains = pl.DataFrame({MEMBER: moves[MEMBER], AMOUNT: now.astype(int) - was}).group_by(MEMBER).sum()
        return (
            gains.filter(pl.col(AMOUNT) > 0).sort(AMOUNT, MEMBER, descending=[True, False])[MEMBER].to_list()
        )

    @property
    def _base(self) -> _Baseline:
        assert self._baseline
        return self._baseline

    @cached_property
    def _is_small(self) -> bool:
        members = self.computation.data.members(self.details[0].level) if self.table.sums else ()
        return max(self.lines.height, len(members) * len(self.days) * 24) <= 2 * SAMPLE_LINES

    def _detail_rows(self, computation: Computation, at_once: bool) -> Iterator[pl.DataFrame]:
        sums = [each.name for each in self.fields] if self.table.sums else []
        for table in self.details:
            executor = computation.executor(table, False, sums, False)
            if at_once:
                executor.run_stages()
                frames: Iterable[pl.DataFrame] = [executor.run_all()]
            else:
                frames = short_frames(computation.batches(table, summing=sums))
            cells = [_cells(each, executor.headers.get(each.name)) for each in self.fields]
            member = pl.col(table.level.keys[0]).cast(pl.String) if table.level.keys else pl.lit("")
            for rows in frames:
                yield self.of_members(rows.select(*self._keys(rows), member.alias(MEMBER), *cells))

    def of_members(self, rows: pl.DataFrame) -> pl.DataFrame:
        if self.members is None:
            return rows
        return rows.join(self.members, self.members.columns, "semi", nulls_equal=True, maintain_order="left")

    def _keys(self, rows: pl.DataFrame) -> Iterator[pl.Expr]:
        return (line_key_cells(rows, name).cast(self.lines[name].dtype) for name in self.key.names)

    @cached_property
    def _line_keys(self) -> pl.DataFrame:
        return self.lines.select(*self.key.names, COPY).with_row_index(LINE)

    def _placed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give each row its LINE. A line takes the longest of our periods that fit in it."""
        number = pl.int_range(pl.len()).over(self.key.names or pl.lit(0))
        rows = rows.with_columns((pl.lit(0, pl.Int64) if self.key.unique else number).alias(COPY))
        on = [*self.key.names, COPY]
        placed = [rows.join(self._line_keys, on=on, nulls_equal=True)]
        if self.key.grain == TimeGrain.PERIOD and placed[0].height < rows.height:
            minute = pl.col("start").dt.epoch("s") // 60 - self.days.start
            lengths = self._line_keys["minutes"].unique()
            for own in rows["minutes"].unique().sort(descending=True):
                for length in lengths.filter(lengths > own):
                    start = pl.col("start") - pl.duration(minutes=minute % length)
                    longer = rows.filter(minutes=own).with_columns(
                        start=start, minutes=pl.lit(length, pl.Int64)
                    )
                    free = self._line_keys.join(pl.concat(placed), on=LINE, how="anti")
                    placed.append(longer.join(free, on=on, nulls_equal=True))
        return pl.concat(placed).drop(on)

    def fit(self, assumptions: Assumptions, rows: pl.DataFrame) -> Fit:
        """Compare the lines with our rows, as the assumptions would have them printed."""
        parts = ours = self._placed(rows)
        if parts[LINE].n_unique() < parts.height:
            merged = [self._merged(each) for each in self.fields]
            parts = parts.group_by(LINE, MEMBER).agg(merged)
            ours = parts.group_by(LINE).agg(pl.col(MEMBER).first(), *merged)
        both = self._stated.join(ours, on=LINE, how="left", maintain_order="left")
        wrong, gaps = (both.select(tests).to_numpy() for tests in self._tests)
        return Fit(wrong, gaps, assumptions, parts)

    def _merged(self, each: OutputField) -> pl.Expr:
        cells = pl.col(each.header)
        return (
            cells.sum()
            if each in self.columns.additive
            else pl.when(cells.n_unique() == 1).then(cells.first())
        )

    @cached_property
    def _stated(self) -> pl.DataFrame:
        cells = (_cells(each, STATED + each.header).alias(STATED + each.header) for each in self.fields)
        return self.lines.select(STATED_LINES, *cells).with_row_index(LINE)

    @cached_property
    def _tests(self) -> tuple[list[pl.Expr], list[pl.Expr]]:
        """For each field, whether it is wrong, and its gap. A zero of ours explains no missing line."""
        wrong, gaps = [], []
        for index, each in enumerate(self.fields):
            theirs, ours = pl.col(STATED + each.header), pl.col(each.header)
            if each.kind == "text":
                differs = (theirs.str.to_lowercase() != ours.str.to_lowercase()).fill_null(False)
                gap = differs
            else:
                is_charge = index in self.charges
                gap = theirs.fill_null(0) - ours.fill_null(0) if is_charge else (theirs - ours).fill_null(0)
                steps = self.tolerance.steps(each.measure, EXACT.scale, takes_bare=is_charge)
                differs = gap.abs() > from_scaled_integer(steps, EXACT.scale)
                if is_charge:
                    differs |= pl.col(STATED_LINES).is_null() & pl.col(MEMBER).is_not_null()
            wrong.append(differs.alias(each.header))
            gaps.append(gap.cast(pl.Float64).alias(each.header))
        return wrong, gaps


def worst_days(days: DayRange, wrong: Mapping[date, int], share: float) -> DayRange:
    """Return that share of the days, or one, in the span that has the most wrong lines."""
    width = max(1, int(share * len(days)))
    sums = np.convolve([wrong.get(day, 0) for day in days], np.ones(width, int), "valid")
    first = days.first + timedelta(int(sums.argmax()))
    return DayRange(first, first + timedelta(width - 1), days.zone)


def _printed(assumptions: Assumptions, tables: Sequence[pl.DataFrame]) -> pl.DataFrame:
    rows = pl.concat(tables)
    for misprint in assumptions.misprints:
        rows = misprint.apply(rows)
    return rows


def any_in_row(cells: Mask) -> Mask:
    return np.asarray(cells.any(axis=1))


def _cells(each: OutputField, header: str | None) -> pl.Expr:
    cells = pl.col(header) if header else pl.lit(None)
    return cells.cast(EXACT if each.kind == "number" else pl.String).alias(each.header)
