"""Computes output tables: stretch by stretch, length by length, and block by block."""

from bisect import bisect
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import chain, islice

import polars as pl

from vigente.check.outputs import joined_for, period_lengths
from vigente.check.regime import Regime, Stretch
from vigente.data.table import Data, Key
from vigente.diagnostics import error
from vigente.evaluate.cluster import parts_from
from vigente.evaluate.columns.evaluator import Evaluator
from vigente.evaluate.columns.usage import Tracer
from vigente.evaluate.context import Segment
from vigente.evaluate.findings import Usage
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Point
from vigente.evaluate.tabulation import Tabulation
from vigente.model.calendar import Days, instant_of
from vigente.model.progress import Progress, silent
from vigente.model.rulebook import Output
from vigente.model.threads import in_turn


class Computation:
    """One regime applied to one set of data over some days. What its tables share is computed once."""

    def __init__(
        self,
        regime: Regime,
        data: Data,
        days: Days,
        progress: Progress = silent,
        reuse: "Computation | None" = None,
    ) -> None:
        """With `reuse`, nothing is worked out again that is the same in that computation."""
        self.regime = regime
        self.data = data
        self.days = days
        self.progress = progress
        self.usage = Usage()
        self.stretches = regime.stretches(days, data.published)
        self._tracers: dict[Evaluator, Tracer] = {}
        self._by_segment: dict[tuple[Days, int], Evaluator] = {}
        self._others = list(reuse._by_segment.values()) if reuse else []
        self.evaluators = self._evaluators(self.stretches)

    def frames(
        self, output: Output, *, traced: bool = True, summing: Collection[str] = ()
    ) -> Iterator[pl.DataFrame]:
        """The table in sorted parts, at least one. If `traced`, what it rests on goes into `usage`.

        With `summing`, one row may stand for several of a member and day, with those columns' sums.
        """
        tabulation = self.tabulation(output, traced, summing)
        if (blocks := tabulation.blocks()) is None:
            yield tabulation.whole()
            return
        if scheduler := self.data.handling.scheduler:
            prepare = partial(_on_a_worker, self.days, output, traced, summing)
            parts = parts_from(scheduler, self.regime, tabulation, self.usage, prepare, blocks)
        else:
            # The first block works out what all share, so it goes alone.
            parts = chain(map(tabulation.part, islice(blocks, 1)), in_turn(tabulation.part, blocks))
        members = [member for (member,) in self.data.members(output.level)]
        for part in parts:
            done = bisect(members, part.item(-1, 0)) if part.height else 0
            self.progress(f"computing {output.name}", done, len(members))
            yield part

    def tabulation(self, output: Output, traced: bool, summing: Collection[str]) -> Tabulation:
        evaluators = self._evaluators(joined_for(output, self.stretches))
        return Tabulation(output, evaluators, self._tracers if traced else {}, summing)

    def table(self, output: Output, *, traced: bool = True) -> pl.DataFrame:
        return pl.concat(self.frames(output, traced=traced))

    def scalar(self, key: Key, start: datetime, minutes: int) -> tuple[Scalar, Point]:
        """The scalar evaluator, and the point, for one row of a table."""
        day = start.astimezone(self.days.zone).date()
        for segment in (evaluator.segment for evaluator in self.evaluators):
            if segment.minutes == minutes and segment.stretch.days.first <= day <= segment.stretch.days.last:
                return Scalar(segment), Point(key, day, instant_of(start))
        message = f"this run has no period of {minutes} minutes on {day}"
        raise error("no-days", message, hint=f"it covers {self.days}")

    def _evaluators(self, stretches: Sequence[Stretch]) -> list[Evaluator]:
        segments = [(stretch, minutes) for stretch in stretches for minutes in period_lengths(stretch.plan)]
        for stretch, minutes in segments:
            if (stretch.days, minutes) not in self._by_segment:
                evaluator = Evaluator(Segment(stretch, minutes, self.data, self.days), self.progress)
                for other in self._others:
                    evaluator.share(other)
                self._by_segment[stretch.days, minutes] = evaluator
                self._tracers[evaluator] = Tracer(evaluator, self.usage)
        return [self._by_segment[stretch.days, minutes] for stretch, minutes in segments]


def _on_a_worker(
    days: Days, output: Output, traced: bool, summing: Collection[str], regime: Regime, data: Data
) -> tuple[Tabulation, Usage]:
    computation = Computation(regime, data, days)
    return computation.tabulation(output, traced, summing), computation.usage
