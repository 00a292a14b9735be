"""Compiles and executes output tables: for each interval of law, length of period and block of members."""

from bisect import bisect
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain

import polars as pl

from vigente.compiler.intervals import coalesce_intervals, days_evaluated
from vigente.compiler.membership import period_lengths
from vigente.compiler.schedule import walk_stages
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import error
from vigente.execute.cluster import map_blocks
from vigente.execute.executor import TableExecutor
from vigente.execute.long_sums import folding_evaluator
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Point
from vigente.execute.spans import merge_spans, split_into_spans
from vigente.execute.stages import StageRunner
from vigente.execute.table_slice import TableSlice
from vigente.execute.usage import Usage
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.tracing import UsageTracer
from vigente.ingest.tables.dataset import Dataset, Key
from vigente.model.batches import OutputBatch
from vigente.model.calendar import DayRange, instant_of
from vigente.model.plan.table import StagePlan, TablePlan
from vigente.model.rulebook import Output
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.threads import parallel_map_after_first
from vigente.settlement.contexts import ContextBuilder
from vigente.settlement.moves import refuse_shares_over_moves


class Computation:
    """One timeline applied to one dataset over some days. What its tables share is computed once."""

    def __init__(
        self,
        timeline: LawTimeline,
        data: Dataset,
        days: DayRange,
        progress: Progress = no_progress,
        reuse: "Computation | None" = None,
        run: DayRange | None = None,
    ) -> None:
        """With `reuse`, share the value caches of that computation. The days may be part of a `run`."""
        self._run_days = run or days
        self.timeline = timeline
        self.data = data
        self.days = days
        self.progress = progress
        self.usage = Usage()
        self.contexts = ContextBuilder(timeline, data)
        self.stages = StageRunner(progress)
        self.validity_intervals = timeline.validity_intervals(days, data.published)
        self._tracers: dict[VectorEvaluator, UsageTracer] = {}
        self._by_context: dict[tuple[DayRange, int], VectorEvaluator] = {}
        self._others = list(reuse._by_context.values()) if reuse else []
        alike = reuse and reuse.data is data and reuse.timeline.rulebook.levels == timeline.rulebook.levels
        self.breaches: dict[Hashable, dict[str, pl.DataFrame]] = reuse.breaches if reuse and alike else {}
        self.evaluators = self._evaluators(self.validity_intervals)

    def frames(
        self, output: Output, *, traced: bool = True, summing: Collection[str] = ()
    ) -> Iterator[pl.DataFrame]:
        """The table in sorted parts, at least one.

        If `traced`, what it rests on goes into `usage`. With `summing`, one row may stand for several
        of a member and day, with those columns' sums.
        """
        return (part.frame() for part in self._parts(output, traced, summing, compact=False, in_order=True))

    def batches(
        self, output: Output, *, summing: Collection[str] = (), in_order: bool = False
    ) -> Iterator[OutputBatch]:
        """Like `frames`, but the cells may have cheaper types.

        Unless they must be `in_order`, the batches of a long run come year after year.
        """
        return self._parts(output, True, summing, compact=True, in_order=in_order)

    def _parts(
        self, output: Output, traced: bool, summing: Collection[str], *, compact: bool, in_order: bool
    ) -> Iterator[OutputBatch]:
        executor = self.executor(output, traced, summing, compact)
        if len(executor.spans) == 1:
            yield from map(executor.to_batch, self._run(executor))
            return
        spans = (self._run(executor.for_span(span)) for span in executor.spans)
        frames = merge_spans(output, spans) if in_order else chain.from_iterable(spans)
        yield from map(executor.to_batch, frames)

    def _run(self, executor: TableExecutor) -> Iterable[pl.DataFrame]:
        executor.run_stages()
        if not executor.is_partitioned:
            return [executor.run_all()]
        if scheduler := self.data.data_options.scheduler:
            parts = map_blocks(scheduler, executor, self.usage)
        else:
            parts = parallel_map_after_first(executor.run_block, executor.blocks())
        return self.with_progress(executor.output, parts)

    def with_progress(self, output: Output, frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Pass a table's blocks on, reporting progress."""
        members = [member for (member,) in self.data.members(output.level)]
        for frame in frames:
            done = bisect(members, frame.item(-1, output.level.name)) if frame.height else 0
            self.progress(f"computing {output.name}", done, len(members))
            yield frame

    def cache_key(self, output: Output) -> Hashable:
        """A key that is equal for two computations on the same data if they give the same table."""
        return tuple(
            (interval.days, plan.dependencies.fingerprint(interval.trusted))
            for interval, plan in self.plans(output)
        )

    def plans(self, output: Output) -> list[tuple[ValidityInterval, TablePlan | StagePlan]]:
        """Compile the table for each of its intervals, and every stage that it needs for each of theirs."""
        plans: list[tuple[ValidityInterval, TablePlan | StagePlan]] = []
        for interval in self.intervals(output):
            table = compile_table(interval.program, output)
            stages = walk_stages(self.timeline, table.dependencies, interval.days, tuple(self.data.published))
            plans += [(interval, table), *stages]
        return plans

    def intervals(self, output: Output) -> list[ValidityInterval]:
        """The days over which the table has one plan, cut where a span ends."""
        days = days_evaluated(self.timeline, output, self.days)
        own = (
            self.validity_intervals
            if days == self.days
            else self.timeline.validity_intervals(days, self.data.published)
        )
        return [
            replace(interval, days=part)
            for interval in coalesce_intervals(output, own)
            for span in split_into_spans(days)
            if not (part := interval.days.intersection(span)).is_empty
        ]

    def intervals_reading(self, name: str) -> list[ValidityInterval]:
        """The run's own intervals, and those in which a stage that has been run reads the rule."""
        staged = (interval for interval, plan in self.contexts.scheduled if name in plan.dependencies.names)
        return [*self.validity_intervals, *staged]

    def headers(self, output: Output) -> dict[str, str]:
        """The header of each of the table's columns, by the column's name."""
        return self.executor(output, False, (), False).headers

    def executor(
        self, output: Output, traced: bool, summing: Collection[str], compact: bool
    ) -> TableExecutor:
        plans = self.plans(output)
        for interval, plan in plans:
            refuse_shares_over_moves(plan.dependencies, interval.days, self.data, self.timeline.rulebook)
        slices = [
            TableSlice(plan, evaluator)
            for interval, plan in plans
            if isinstance(plan, TablePlan)
            for evaluator in self._evaluators([interval])
        ]
        return TableExecutor(slices, self.stages, self._tracers if traced else {}, summing, compact)

    def table(self, output: Output, *, traced: bool = True) -> pl.DataFrame:
        return pl.concat(self.frames(output, traced=traced))

    def scalar(self, key: Key, start: datetime, minutes: int) -> tuple[ScalarEvaluator, Point]:
        """The scalar evaluator, and the point, for one row of a table."""
        day = start.astimezone(self.days.zone).date()
        for context in (evaluator.context for evaluator in self.evaluators):
            if context.minutes == minutes and context.days.first <= day <= context.days.last:
                return folding_evaluator(context), Point(key, day, instant_of(start))
        message = f"this run has no period of {minutes} minutes on {day}"
        raise error("no-days", message, hint=f"it covers {self.days}")

    def _evaluators(self, validity_intervals: Sequence[ValidityInterval]) -> list[VectorEvaluator]:
        contexts = [
            (interval, minutes)
            for interval in validity_intervals
            for minutes in period_lengths(interval.program)
        ]
        for interval, minutes in contexts:
            if (interval.days, minutes) not in self._by_context:
                evaluator = VectorEvaluator(
                    self.contexts.context(interval, minutes, self._run_days), self.progress
                )
                evaluator.share(self._others)
                self._by_context[interval.days, minutes] = evaluator
                self._tracers[evaluator] = UsageTracer(evaluator, self.usage)
        return [self._by_context[interval.days, minutes] for interval, minutes in contexts]
