"""Fit assumptions to every line of a statement, a block at a time. A long one is searched only in part."""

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
from vigente.runtime.external_sort import SortedRuns, merge_runs
from vigente.runtime.spool import Spool

SEARCHED_LINES = 40_000
_WRONG = "@wrong"


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Whether each line is wrong `in_money`, and `at_all`. `fits` has its row of `wrong` and of `gaps`."""

    in_money: pl.Series
    at_all: pl.Series
    fits: Spool


@dataclass(eq=False)
class Validator:
    """All the paired `lines` of the `stated` ones. `empty` is a fitter for them that has none yet."""

    empty: Fitter
    lines: Spool
    stated: StatedLines
    _last: tuple[Assumptions, Verdicts] | None = None

    @cached_property
    def is_long(self) -> bool:
        return self.empty.line_days is not None and self.lines.height > SEARCHED_LINES

    def fitter(self, wrong: pl.Series) -> Fitter:
        """Return a fitter with all the lines or, if they are too many, the days with most `wrong` ones.

        If even one day has too many, it has only some of the members.
        """
        if not self.is_long:
            return self._whole
        counts, time = Counter[date](), str(self.empty.key.time)
        day = pl.col(time).dt.date()
        for lines in self.lines.filtered(wrong, time):
            counts.update(dict(lines.group_by(day).len().rows()))
        days = worst_days(self.empty.days, counts, SEARCHED_LINES / self.lines.height)
        chosen = pl.concat(
            lines.select(day.is_between(days.first, days.last)) for lines in self.lines.blocks(time)
        )
        fitter = replace(self.empty, days=days)
        if len(days) == 1 and chosen[time].sum() > SEARCHED_LINES and self._member_keys:
            fitter = replace(fitter, members=self._some_members(chosen[time], wrong))
        lines = pl.concat(map(fitter.of_members, self.lines.filtered(chosen[time], *fitter.needed)))
        return replace(fitter, lines=lines)

    def _some_members(self, chosen: pl.Series, wrong: pl.Series) -> pl.DataFrame:
        """Half have the most wrong lines. Half are spread over the rest, to show what a fault spares."""
        keys = self._member_keys
        lines = pl.concat(self.lines.filtered(chosen, *keys)).with_columns(wrong.filter(chosen).alias(_WRONG))
        members = lines.group_by(keys, maintain_order=True).sum()
        half = max(1, members.height * SEARCHED_LINES // lines.height // 2)
        ranked = members.sort(_WRONG, descending=True, maintain_order=True).drop(_WRONG)
        rest = ranked[half:]
        return pl.concat([ranked[:half], rest.reverse().gather_every(max(1, rest.height // half))])

    def fits(self, assumptions: Assumptions) -> Iterator[tuple[Fitter, Fit]]:
        """Yield a fitter for each block of the lines, in order, with its fit."""
        if not self.is_long:
            yield self._whole, self._whole.baseline(assumptions)
            return
        ours = SortedRuns(self.group_keys, self.empty.printed_rows(assumptions))
        for lines, rows in merge_runs(self._runs, ours):
            if lines.height:
                yield (fitter := replace(self.empty, lines=lines)), fitter.fit(assumptions, rows)

    def verdicts(self, assumptions: Assumptions) -> Verdicts:
        """The last ones are kept, since a hypothesis may be judged as it is adopted, and then again."""
        if self._last is None or self._last[0] is not assumptions:
            in_money, at_all, fits = [], [], Spool()
            for fitter, fit in self.fits(assumptions):
                in_money.append(pl.Series(any_in_row(fit.wrong[:, fitter.charges])))
                at_all.append(pl.Series(any_in_row(fit.wrong)))
                fits.add(pl.DataFrame({"wrong": fit.wrong, "gaps": fit.gaps}))
            self._last = assumptions, Verdicts(pl.concat(in_money), pl.concat(at_all), fits)
        return self._last[1]

    def holds(self, before: Verdicts, after: Verdicts) -> bool:
        """Whether a change fixes enough of all the lines that it moves, and breaks few."""
        counts = {True: Counter[str](), False: Counter[str]()}
        for blocks in zip(before.fits, after.fits, strict=True):
            old, new = (Agreement(*(cells.to_numpy() for cells in block)) for block in blocks)
            outcome = Outcome.of(self.empty, old, new)
            counts[outcome.sizes is not None].update(outcome.counts)
        return is_promising(**(counts[True] or counts[False]))

    @cached_property
    def group_keys(self) -> list[pl.Expr]:
        return group_keys(self.empty.key, self._member_keys, self.empty.days)

    @property
    def _member_keys(self) -> list[str]:
        return member_keys(self.empty.table)

    @cached_property
    def _runs(self) -> SortedRuns:
        return SortedRuns(self.group_keys, self.lines.blocks(*self.empty.needed))

    @cached_property
    def _whole(self) -> Fitter:
        return replace(self.empty, lines=pl.concat(self.lines.blocks(*self.empty.needed)))
