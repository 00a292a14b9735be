"""Computes output tables: stretch by stretch, length by length, and block by block."""

from bisect import bisect
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from datetime import datetime

import polars as pl

from vigente.check.intervals import coalesce_intervals, days_evaluated
from vigente.check.outputs import compile_table
from vigente.check.periods import period_lengths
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
from vigente.evaluate.sheet import Sheet
from vigente.evaluate.tabulation import Tabulation
from vigente.model.calendar import Days, instant_of
from vigente.model.parts import Part
from vigente.model.progress import Progress, silent
from vigente.model.rulebook import Output
from vigente.model.threads import after_the_first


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
        alike = reuse and reuse.data is data and reuse.regime.rulebook.levels == regime.rulebook.levels
        self.breaches: dict[Hashable, dict[str, pl.DataFrame]] = reuse.breaches if reuse and alike else {}
        self.evaluators = self._evaluators(self.stretches)

    def frames(
        self, output: Output, *, traced: bool = True, summing: Collection[str] = ()
    ) -> Iterator[pl.DataFrame]:
        """The table in sorted parts, at least one. If `traced`, what it rests on goes into `usage`.

        With `summing`, one row may stand for several of a member and day, with those columns' sums.
        """
        return (part.cells for part in self._parts(output, traced, summing, compact=False))

    def parts(self, output: Output, *, summing: Collection[str] = ()) -> Iterator[Part]:
        """The same as `frames`, for a caller that may never need all the cells in their true types."""
        return self._parts(output, True, summing, compact=True)

    def _parts(self, output: Output, traced: bool, summing: Collection[str], compact: bool) -> Iterator[Part]:
        tabulation = self.tabulation(output, traced, summing, compact)
        if not tabulation.in_blocks:
            yield tabulation.whole()
            return
        if scheduler := self.data.handling.scheduler:
            parts = parts_from(scheduler, tabulation, self.usage)
        else:
            parts = after_the_first(tabulation.part, tabulation.blocks())
        yield from map(tabulation.described, self.reported(output, parts))

    def reported(self, output: Output, frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Hands on a table's blocks, and says how far they have come."""
        members = [member for (member,) in self.data.members(output.level)]
        for frame in frames:
            done = bisect(members, frame.item(-1, output.level.name)) if frame.height else 0
            self.progress(f"computing {output.name}", done, len(members))
            yield frame

    def meaning(self, output: Output) -> Hashable:
        """Equal for two computations that share their `breaches`, if they must give the same figures."""
        return tuple(
            (stretch.days, compile_table(stretch.plan, output).fingerprint(stretch.trusted))
            for stretch in self.intervals(output)
        )

    def intervals(self, output: Output) -> list[Stretch]:
        """The spans of days over which the table has one plan."""
        days = days_evaluated(self.regime, output, self.days)
        own = self.stretches if days == self.days else self.regime.stretches(days, self.data.published)
        return coalesce_intervals(output, own)

    def headers(self, output: Output) -> dict[str, str]:
        """The header of each of the table's columns, by the column's name."""
        return self.tabulation(output, False, (), False).headers

    def tabulation(self, output: Output, traced: bool, summing: Collection[str], compact: bool) -> Tabulation:
        sheets = [
            Sheet(compile_table(stretch.plan, output), evaluator)
            for stretch in self.intervals(output)
            for evaluator in self._evaluators([stretch])
        ]
        return Tabulation(sheets, self._tracers if traced else {}, summing, compact)

    def table(self, output: Output, *, traced: bool = True) -> pl.DataFrame:
        return pl.concat(self.frames(output, traced=traced))

    def scalar(self, key: Key, start: datetime, minutes: int) -> tuple[Scalar, Point]:
        """The scalar evaluator, and the point, for one row of a table."""
        day = start.astimezone(self.days.zone).date()
        for segment in (evaluator.segment for evaluator in self.evaluators):
            if segment.minutes == minutes and segment.days.first <= day <= segment.days.last:
                return Scalar(segment), Point(key, day, instant_of(start))
        message = f"this run has no period of {minutes} minutes on {day}"
        raise error("no-days", message, hint=f"it covers {self.days}")

    def _evaluators(self, stretches: Sequence[Stretch]) -> list[Evaluator]:
        segments = [(stretch, minutes) for stretch in stretches for minutes in period_lengths(stretch.plan)]
        for stretch, minutes in segments:
            if (stretch.days, minutes) not in self._by_segment:
                evaluator = Evaluator(segment_of(stretch, minutes, self.data, self.days), self.progress)
                evaluator.share(self._others)
                self._by_segment[stretch.days, minutes] = evaluator
                self._tracers[evaluator] = Tracer(evaluator, self.usage)
        return [self._by_segment[stretch.days, minutes] for stretch, minutes in segments]


def segment_of(stretch: Stretch, minutes: int, data: Data, run: Days) -> Segment:
    return Segment(stretch.plan.rulebook, stretch.days, minutes, stretch.published, data, run)
