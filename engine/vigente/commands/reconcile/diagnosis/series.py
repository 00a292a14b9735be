"""Hypotheses about figures by period: times shifted, signs reversed, or a wrong unit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

import polars as pl

from vigente.commands.reconcile.diagnosis.corrections import correction
from vigente.commands.reconcile.diagnosis.evidence import FEWEST_LINES, Outcome
from vigente.commands.reconcile.diagnosis.fitting import LINE, MEMBER, Fit, Fitter, Trial
from vigente.commands.reconcile.diagnosis.hypotheses import (
    Assumptions,
    Extent,
    Hypothesis,
    Misprint,
    Reproduction,
    shortest_decimals,
)
from vigente.commands.reconcile.pairing import STATED
from vigente.commands.reconcile.stated_lines import StatedLines
from vigente.diagnostics import join_words
from vigente.execute.layout import OutputField
from vigente.ingest.tables.columns import END, KEY, START
from vigente.model.calendar import PERIOD_LENGTHS
from vigente.model.tables import Column, TableShape, TimeGrain
from vigente.runtime.spool import Spool

_FACTORS = (Decimal(-1), Decimal(1000), Decimal("0.001"))
_CHANGE = "@change"


@dataclass(frozen=True, eq=False)
class Series:
    """The figures behind a fit. `stated` has the lines as they were read."""

    fitter: Fitter
    before: Fit
    stated: StatedLines

    def misprints(self) -> Iterator[Trial]:
        """The statement has our own figures, put down wrongly."""
        fitter = self.fitter
        for minutes in _shifts(self._line_lengths) if self._line_lengths else ():
            words = f"the statement's times are shifted {_later(minutes)}"
            yield from self._confined(partial(self._misprint, words, Misprint(minutes)), fitter.level)
        additive = [each for each in fitter.fields if each in fitter.columns.additive]
        charges = [each for each in additive if each in fitter.columns.charges]
        volumes = [each for each in additive if each not in charges]
        singly = [[each] for each in fitter.fields if each.kind == "number"]
        for fields in dict.fromkeys(map(tuple, filter(None, (additive, charges, volumes, *singly)))):
            for factor in (f for f in _FACTORS if all(self._is_about(each, f) for each in fields)):
                words = f"the statement has {self._scaled(fields, factor)}"
                misprint = Misprint(0, tuple(each.header for each in fields), factor)
                level = fitter.level if fitter.level in fitter.key.members else ""
                yield from self._confined(partial(self._misprint, words, misprint), level)

    def other_inputs(self) -> Iterator[Trial]:
        """The statement was computed from our inputs, taken wrongly. Stop at one that explains it all."""
        for trial in self._changed_inputs():
            yield trial
            if self.fitter.settles(trial.fit):
                return

    def _changed_inputs(self) -> Iterator[Trial]:
        assumptions = self.before.assumptions
        read = {name for plan in self.fitter.dependencies(assumptions) for name in plan.tables}
        for name, table in assumptions.data.tables.items():
            spec = table.spec
            is_used = assumptions.data.has(name) and (name in read or spec.shape == TableShape.PUBLISHED)
            if not is_used or spec.time != TimeGrain.PERIOD or spec.shape == TableShape.ROWS:
                continue
            level = self.fitter.level if spec.key_names == (self.fitter.level,) else ""
            numbers = tuple(column for column in spec.columns if column.kind == "number")
            sets = [numbers, *((column,) for column in numbers)] if spec.complete else [spec.columns]
            for columns in dict.fromkeys(filter(None, sets)):
                subject = name if columns == spec.columns else f"{_names(columns)} in {name}"
                for minutes in _shifts([*table.lengths, *self._line_lengths]):
                    words = f"the times of {subject} are shifted {_later(minutes)}"
                    edit = partial(_shifted, columns, minutes)
                    yield from self._confined(partial(self._corrected, words, name, edit), level)
                for factor in _FACTORS if spec.complete else ():
                    words = f"{name} has {self._scaled(columns, factor)}"
                    edit = partial(_multiplied, columns, factor)
                    yield from self._confined(partial(self._corrected, words, name, edit), level)

    def _is_about(self, field: OutputField, factor: Decimal) -> bool:
        """Whether some of a column's stated figures are close to ours times the factor."""
        stated = self.fitter.lines[STATED + field.header].cast(pl.Float64).fill_null(0).to_numpy()
        ours = stated - self.before.gaps[:, self.fitter.fields.index(field)]
        return not stated.any() or bool((abs(stated - ours * float(factor)) < abs(stated) / 10).any())

    def _confined(self, suppose: Callable[[Extent], Hypothesis], level: str) -> Iterator[Trial]:
        """Try a hypothesis everywhere. If it breaks lines, confine it to the members and days it suits."""
        fitter, extent = self.fitter, Extent(level)
        for trial in fitter.attempt(suppose(extent)):
            yield trial
            outcome = Outcome.of(fitter, self.before, trial.fit)
            if not outcome.broken.any() or (outcome.fixed.sum() < FEWEST_LINES and not fitter.table.sums):
                return
            suspects = fitter.suspects(self.before)
            members = suspects if outcome.sizes is None else fitter.gainers(self.before, trial.fit)
            if level and members and set(members) != set(self.before.parts[MEMBER].unique()):
                extent = replace(extent, members=tuple(sorted(members)))
                for confined in fitter.attempt(suppose(extent)):
                    yield confined
                    if not Outcome.of(fitter, self.before, confined.fit).broken.any():
                        return
            if self._line_lengths and fitter.line_days is not None and members:
                days = pl.DataFrame(
                    {"day": fitter.line_days, "gain": outcome.fixed.astype(int) - outcome.broken}
                )
                own = self.before.parts.filter(pl.col(MEMBER).is_in(members))[LINE]
                gains = days[own].group_by("day").sum().filter(pl.col("gain") > 0)["day"].sort()
                if gains.len():
                    first = gains[0] if gains[0] > fitter.days.first else fitter.computation.days.first
                    last = gains[-1] if gains[-1] < fitter.days.last else fitter.computation.days.last
                    yield from fitter.attempt(suppose(replace(extent, days=(first, last))))

    def _misprint(self, words: str, misprint: Misprint, extent: Extent) -> Hypothesis:
        old = self.before.assumptions
        assumptions = replace(old, misprints=(*old.misprints, replace(misprint, extent=extent)))

        def fix(lines: pl.DataFrame) -> pl.DataFrame:
            for each in reversed(assumptions.misprints):
                lines = each.undo(lines)
            return shortest_decimals(lines.sort("row").drop("row"))

        def adopt(number: int) -> tuple[Assumptions, Reproduction]:
            file, fixed = f"statement-{number}.csv", Spool(map(fix, self.stated.every_block()))
            return assumptions, Reproduction(file, fixed, f"--statement {file}")

        return Hypothesis(f"{words}{extent}", assumptions, adopt)

    def _corrected(
        self, words: str, table: str, edit: Callable[[Extent, pl.DataFrame], pl.DataFrame], extent: Extent
    ) -> Hypothesis:
        return correction(f"{words}{extent}", self.before.assumptions, table, partial(edit, extent))

    def _scaled(self, columns: Sequence[OutputField | Column], factor: Decimal) -> str:
        names, ours = _names(columns), columns[0].measure
        if factor < 0:
            return f"the sign of {names} reversed"
        measures = self.before.assumptions.timeline.rulebook.measures.values()
        size = ours.size / Fraction(factor)
        units = [each.name for each in measures if (each.dimension, each.size) == (ours.dimension, size)]
        return f"{names} times {factor}" + "".join(f", as {unit} for {ours.name}" for unit in units[:1])

    @property
    def _line_lengths(self) -> list[int]:
        by_period = self.fitter.key.grain == TimeGrain.PERIOD
        return self.fitter.lines["minutes"].unique().to_list() if by_period else []


def _names(columns: Sequence[OutputField | Column]) -> str:
    return join_words(column.name for column in columns)


def _shifts(lengths: Sequence[int]) -> list[int]:
    return [sign * length for length in sorted({*lengths, PERIOD_LENGTHS[-1]}) for sign in (1, -1)]


def _later(minutes: int) -> str:
    return f"{abs(minutes)} minutes {'later' if minutes > 0 else 'earlier'}"


def _shifted(columns: Sequence[Column], minutes: int, extent: Extent, rows: pl.DataFrame) -> pl.DataFrame:
    """Give each row the values from that many minutes before. A row with none before keeps its own."""
    names, times = [column.name for column in columns], [KEY, START, END]
    moved = rows.select(KEY, pl.col(START, END) + minutes, *names, pl.lit(True).alias(_CHANGE)).unique(times)
    both = rows.join(moved, on=times, how="left", suffix=_CHANGE, maintain_order="left")
    taken = pl.when(pl.col(_CHANGE) & extent.covers())
    return both.with_columns(taken.then(n + _CHANGE).otherwise(n).alias(n) for n in names).select(
        rows.columns
    )


def _multiplied(
    columns: Sequence[Column], factor: Decimal, extent: Extent, rows: pl.DataFrame
) -> pl.DataFrame:
    taken = pl.when(extent.covers())
    return rows.with_columns(taken.then(pl.col(c.name) * factor).otherwise(c.name) for c in columns)
