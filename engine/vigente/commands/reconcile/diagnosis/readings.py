"""The hypothesis of other meter readings: the statement's own volumes give its money."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from vigente.commands.reconcile.diagnosis.bench import LINE, Bench, Fit, Trial, any_in_row
from vigente.commands.reconcile.diagnosis.corrections import correction
from vigente.commands.reconcile.diagnosis.evidence import REQUIRED_BITS, Outcome
from vigente.commands.reconcile.diagnosis.hypotheses import EXACT
from vigente.commands.reconcile.pairing import STATED
from vigente.diagnostics import join_words
from vigente.execute.layout import OutputField
from vigente.model.tables import Column, InputTable, TimeGrain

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


def other_readings(bench: Bench, before: Fit) -> Iterator[Trial]:
    """Take the readings that the statement gives. Failing those, trace its volume to each reading in turn."""
    table = before.premises.data.fact_table
    if not table or bench.key.grain != TimeGrain.PERIOD or table.spec.key_names != tuple(bench.key.members):
        return
    readings = [column for column in reversed(table.spec.columns) if column.over_time == "adds"]
    wrong = [each for index, each in enumerate(bench.fields) if before.wrong[:, index].any()]
    if stated := [
        _Source(column, each) for column in readings for each in wrong if each.header == column.header
    ]:
        yield from _confirmed(bench, before, table.spec, stated)
    elif (volume := bench.columns.volume) and volume in wrong:
        for column in (each for each in readings if each.measure.dimension == volume.measure.dimension):
            for sign in (1, -1):
                yield from _confirmed(bench, before, table.spec, [_Source(column, volume, sign)])


def _confirmed(bench: Bench, before: Fit, spec: InputTable, sources: Sequence[_Source]) -> Iterator[Trial]:
    """Move the readings by the gaps, and then keep only the lines on which that gives the money."""
    keys, names = [*spec.key_names, "start"], [source.reading.name for source in sources]
    lines = bench.lines.with_row_index(LINE).join(before.parts, on=LINE, how="left", maintain_order="left")
    changes = lines.select(*keys, *(source.change() for source in sources))
    words = f"other readings of {join_words(reversed(names))}: the statement's own volumes give its money"

    def attempt(kept: pl.DataFrame) -> Iterator[Trial]:
        def edit(rows: pl.DataFrame) -> pl.DataFrame:
            both = rows.join(kept.unique(keys, keep="first"), on=keys, how="left", maintain_order="left")
            return both.with_columns(pl.col(n) + pl.col(_CHANGE + n).fill_null(0) for n in names).select(
                rows.columns
            )

        return bench.attempt(correction(words, before.premises, spec.name, edit, _CREDIT))

    for trial in attempt(changes):
        outcome, right = Outcome.of(bench, before, trial.fit), ~any_in_row(trial.fit.wrong[:, bench.charges])
        if not outcome.is_promising:
            return
        yield trial
        if not right[outcome.moved].all():
            yield from attempt(changes.filter(right))
