"""Fit assumptions to every line of a statement, a block at a time. A long one is searched only in part."""

import gc
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from vigente.commands.reconcile.blocks import group_keys
from vigente.commands.reconcile.diagnosis.evidence import Outcome, is_promising
from vigente.commands.reconcile.diagnosis.fitting import Agreement, Fit, Fitter, any_in_row, worst_days
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions
from vigente.commands.reconcile.stated_lines import StatedLines
from vigente.ingest.statement import member_keys
from vigente.runtime.external_sort import RowSpool, grouped_blocks

SEARCHED_LINES = 40_000


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Whether each line is wrong `in_money`, and `at_all`. `fits` has its row of `wrong` and of `gaps`."""

    in_money: pl.Series
    at_all: pl.Series
    fits: RowSpool


@dataclass(frozen=True, eq=False)
class Validator:
    """All the paired `lines` of the `stated` ones. `empty` is a fitter for them that has none yet."""

    empty: Fitter
    lines: RowSpool
    stated: StatedLines

    @cached_property
    def is_long(self) -> bool:
        return self.empty.line_days is not None and self.lines.height > SEARCHED_LINES

    def fitter(self, wrong: pl.Series) -> Fitter:
        """Return a fitter with all the lines or, if they are too many, the days with most `wrong` ones."""
        if not self.is_long:
            return self._whole
        counts = Counter[date]()
        for lines in self.lines.filtered(wrong):
            counts.update(dict(self._days_of(lines).value_counts().rows()))
        days = worst_days(self.empty.days, counts, SEARCHED_LINES / self.lines.height)
        chosen = (
            lines.filter(self._days_of(lines).is_between(days.first, days.last)) for lines in self.lines
        )
        return replace(self.empty, lines=pl.concat(chosen), days=days)

    def fits(self, assumptions: Assumptions) -> Iterator[tuple[Fitter, Fit]]:
        """Yield a fitter for each block of the lines, in order, with its fit."""
        if not self.is_long:
            yield self._whole, self._whole.baseline(assumptions)
            return
        gc.collect()  # The data of earlier hypotheses hang on reference cycles.
        empty = self.empty
        keys = group_keys(empty.key, member_keys(empty.table), empty.days)
        for lines, rows in grouped_blocks(keys, self.lines, empty.printed_rows(assumptions)):
            if lines.height:
                yield (fitter := replace(empty, lines=lines)), fitter.fit(assumptions, rows)

    def verdicts(self, assumptions: Assumptions) -> Verdicts:
        in_money, at_all, fits = [], [], RowSpool()
        for fitter, fit in self.fits(assumptions):
            in_money.append(pl.Series(any_in_row(fit.wrong[:, fitter.charges])))
            at_all.append(pl.Series(any_in_row(fit.wrong)))
            fits.add(pl.DataFrame({"wrong": fit.wrong, "gaps": fit.gaps}))
        return Verdicts(pl.concat(in_money), pl.concat(at_all), fits)

    def holds(self, before: Verdicts, after: Verdicts) -> bool:
        """Whether a change fixes enough of all the lines that it moves, and breaks few."""
        counts = {True: Counter[str](), False: Counter[str]()}
        for blocks in zip(before.fits, after.fits, strict=True):
            old, new = (Agreement(*(cells.to_numpy() for cells in block)) for block in blocks)
            outcome = Outcome.of(self.empty, old, new)
            counts[outcome.sizes is not None].update(outcome.counts)
        return is_promising(**(counts[True] or counts[False]))

    @cached_property
    def _whole(self) -> Fitter:
        return replace(self.empty, lines=pl.concat(self.lines))

    def _days_of(self, lines: pl.DataFrame) -> pl.Series:
        return lines[str(self.empty.key.time)].dt.date()
