"""The hypothesis of other meter readings: the statement's own volumes give its money."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from vigente.commands.reconcile.diagnosis.corrections import correction
from vigente.commands.reconcile.diagnosis.evidence import REQUIRED_BITS, Outcome
from vigente.commands.reconcile.diagnosis.fitting import LINE, Fit, Fitter, Trial, any_in_row
from vigente.commands.reconcile.diagnosis.hypotheses import EXACT, Assumptions, Hypothesis
from vigente.commands.reconcile.diagnosis.validation import Validator
from vigente.commands.reconcile.pairing import STATED
from vigente.diagnostics import join_words
from vigente.execute.layout import OutputField
from vigente.model.tables import Column, TimeGrain
from vigente.runtime.external_sort import SortedRuns

_CHANGE = "@change"
_CREDIT = 4 - REQUIRED_BITS
"""Nothing is fitted and no list is searched, so one line is enough if its amount is no mere few cents."""


class _Source(NamedTuple):
    """A reading, and the stated field that moves with it or, if `sign` is negative, against it."""

    reading: Column
    field: OutputField
    sign: int = 1

    def change(self) -> pl.Expr:
        ratio = self.sign * self.field.measure.size / self.reading.measure.size
        gap = pl.col(STATED + self.field.header).cast(EXACT) - pl.col(self.field.header)
        change = gap * (Decimal(ratio.numerator) / ratio.denominator)
        return change.cast(EXACT).alias(_CHANGE + self.reading.name)


@dataclass(frozen=True, kw_only=True)
class OtherReadings(Hypothesis):
    """Readings taken from a fitter's lines. `before` are the assumptions that they depart from."""

    before: Assumptions
    sources: Sequence[_Source]

    @staticmethod
    def of(before: Assumptions, sources: Sequence[_Source], changes: SortedRuns) -> "OtherReadings":
        table, names = before.data.fact_table, [source.reading.name for source in sources]
        assert table
        words = f"other readings of {join_words(reversed(names))}: the statement's own volumes give its money"
        keys = [*table.spec.key_names, "start"]

        def edit(rows: pl.DataFrame) -> pl.DataFrame:
            if (own := changes.matching(rows)).is_empty():
                return rows
            both = rows.join(own.unique(keys, keep="first"), on=keys, how="left", maintain_order="left")
            both = both.with_columns(pl.col(n) + pl.col(_CHANGE + n).fill_null(0) for n in names)
            return both.select(rows.columns)

        hypothesis = correction(words, before, table.spec.name, edit, _CREDIT)
        return OtherReadings(**vars(hypothesis), before=before, sources=sources)

    def on_all_lines(self, validator: Validator) -> Hypothesis:
        """Take the readings of the whole statement, wherever they give its money."""
        changes = SortedRuns(validator.group_keys, self._all_changes(validator))
        hypothesis = self.of(self.before, self.sources, changes)
        wrong = validator.verdicts(hypothesis.assumptions).in_money
        kept = SortedRuns(
            validator.group_keys, (rows.filter(~wrong.gather(rows[LINE])) for rows in changes.rows)
        )
        return (
            hypothesis
            if kept.rows.height == changes.rows.height
            else self.of(self.before, self.sources, kept)
        )

    def _all_changes(self, validator: Validator) -> Iterator[pl.DataFrame]:
        done = 0
        for fitter, fit in validator.fits(self.before):
            yield _changes(fitter, fit, self.sources).with_columns(pl.col(LINE) + done)
            done += fitter.lines.height


def other_readings(fitter: Fitter, before: Fit) -> Iterator[Trial]:
    """Take the readings that the statement gives. Failing those, trace its volume to each reading in turn."""
    table = before.assumptions.data.fact_table
    if not table or fitter.key.grain != TimeGrain.PERIOD or table.spec.key_names != tuple(fitter.key.members):
        return
    readings = [column for column in reversed(table.spec.columns) if column.over_time == "adds"]
    wrong = [each for index, each in enumerate(fitter.fields) if before.wrong[:, index].any()]
    if stated := [
        _Source(column, each) for column in readings for each in wrong if each.header == column.header
    ]:
        yield from _confirmed(fitter, before, stated)
    elif (volume := fitter.columns.volume) and volume in wrong:
        for column in (each for each in readings if each.measure.dimension == volume.measure.dimension):
            for sign in (1, -1):
                yield from _confirmed(fitter, before, [_Source(column, volume, sign)])


def _changes(fitter: Fitter, before: Fit, sources: Sequence[_Source]) -> pl.DataFrame:
    """Return each LINE whose gap would move a reading, and by how much."""
    lines = fitter.lines.with_row_index(LINE).join(before.parts, on=LINE, how="left", maintain_order="left")
    changes = [source.change() for source in sources]
    lines = lines.filter(pl.any_horizontal(change != 0 for change in changes))
    return lines.select(LINE, *fitter.key.members, "start", *changes)


def _confirmed(fitter: Fitter, before: Fit, sources: Sequence[_Source]) -> Iterator[Trial]:
    """Move the readings by the gaps, and then keep only the lines on which that gives the money."""
    changes = _changes(fitter, before, sources)

    def attempt(kept: pl.DataFrame) -> Iterator[Trial]:
        by_member = SortedRuns(list(map(pl.col, fitter.key.members)), [kept])
        return fitter.attempt(OtherReadings.of(before.assumptions, sources, by_member))

    for trial in attempt(changes):
        outcome, right = (
            Outcome.of(fitter, before, trial.fit),
            ~any_in_row(trial.fit.wrong[:, fitter.charges]),
        )
        if not outcome.is_promising:
            return
        yield trial
        if not right[outcome.moved].all():
            yield from attempt(changes.filter(right[changes[LINE]]))
