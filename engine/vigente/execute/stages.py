"""Runs stages before their readers. One that needs only each member's own rows runs within each block."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from vigente.execute.context import Evaluation, EvaluationContext, StageRun, with_stages
from vigente.execute.terms import (
    Terms,
    evaluate_terms,
    gather_terms,
    no_terms,
    one_for_each_time,
    reduce_terms_early,
    settled_members,
    to_series,
)
from vigente.execute.usage import Usage
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.series import Series
from vigente.execute.vector.tracing import UsageTracer
from vigente.execute.vector.values import DAILY, Shape
from vigente.ingest.tables import spill
from vigente.ingest.tables.blocks import Block, regroup
from vigente.model.calendar import DayRange, earlier_day
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef
from vigente.model.plan.table import StagePlan
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.threads import parallel_map_after_first

BlockSeries = dict[StageRun, Series]
"""What has been computed for one block, which all its contexts share."""

_BULK = 6
"""The room that a term takes while it is worked on, as a multiple of its inputs'."""


class StageRunner:
    """Computes each stage once. `series` holds the results that serve every block."""

    def __init__(
        self, progress: Progress = no_progress, series: dict[StageRun, Series] | None = None
    ) -> None:
        self.series = series or {}
        self._progress = progress
        self._workers: dict[StageRun, list[_Slice]] = {}

    def prepare(
        self, evaluator: VectorEvaluator, dependencies: Dependencies, *, in_blocks: bool = False
    ) -> None:
        """Give the evaluator the results of its stages, less those that its blocks compute."""
        for stage, node in dependencies.stages.items():
            run = evaluator.context.stages[stage]
            if in_blocks and _is_local(run):
                self._slices(run)
                continue
            if run not in self.series:
                blocks = parallel_map_after_first(partial(self._reduced_terms, run), self._blocks(run))
                terms = gather_terms(stage, blocks) if run.plans else no_terms(stage, node.type.kind)
                self.series[run] = to_series(run, terms, self._usage(run))
            evaluator.series[stage] = self.series[run]

    def prepare_block(
        self, evaluator: VectorEvaluator, dependencies: Dependencies, block: Block, computed: BlockSeries
    ) -> None:
        for stage in dependencies.stages:
            if _is_local(run := evaluator.context.stages[stage]):
                if run not in computed:
                    terms = reduce_terms_early(stage, self.terms(run, block, computed))
                    computed[run] = to_series(run, terms, self._usage(run))
                evaluator.series[stage] = computed[run]

    def all_terms(self, run: StageRun, member: int | None = None) -> Iterator[Terms]:
        """The unreduced terms of every block, or of the one that has that member."""
        blocks = (
            block for block in self._blocks(run) if not block or member is None or member in block.codes
        )
        return (self.terms(run, block, {}) for block in blocks)

    def terms(self, run: StageRun, block: Block | None, computed: BlockSeries) -> Terms:
        """The terms of a block's members or, with no block, of all."""
        parts: list[Terms] = []
        fact_table = run.data.fact_table
        for each in self._slices(run):
            evaluator, tracer = each.evaluator, each.tracer
            if block and fact_table:
                codes = [code for code in block.codes if code in each.members]
                if parts and not codes:
                    continue
                evaluator = evaluator.block(run.stage.level, fact_table, codes, block)
                tracer = UsageTracer(evaluator, tracer.usage, tracer)
                self.prepare_block(evaluator, each.plan.dependencies, block, computed)
            terms, mask = evaluate_terms(run.stage, each.plan, evaluator)
            for rule in each.plan.rules if terms.rows.height else ():
                tracer.need(rule, mask)
            parts.append(terms)
        return one_for_each_time(run.stage, parts)

    def _reduced_terms(self, run: StageRun, block: Block | None) -> Terms:
        return reduce_terms_early(run.stage, self.terms(run, block, {}))

    def _blocks(self, run: StageRun) -> Iterator[Block | None]:
        self._slices(run)
        if (fact_table := run.data.fact_table) is None or not _is_partitioned(run):
            yield from [None] * bool(run.plans)
            return
        days = days_read((plan.dependencies, context) for plan, context in run.plans)
        for block in regroup(fact_table.blocks, days, spill.BLOCK_ROWS // _BULK):
            self._progress(
                f"computing {run.stage.level.name} totals", block.codes.start, len(fact_table.keys)
            )
            yield block

    def _slices(self, run: StageRun) -> list["_Slice"]:
        if run not in self._workers:
            usage = Usage(tables={run.stage.level.name} if run.stage.level.rows else set())
            self._workers[run] = [self._slice(run, plan, context, usage) for plan, context in run.plans]
        return self._workers[run]

    def _slice(self, run: StageRun, plan: StagePlan, context: EvaluationContext, usage: Usage) -> "_Slice":
        evaluator, members = VectorEvaluator(context, self._progress), set[int]()
        self.prepare(evaluator, plan.dependencies, in_blocks=_is_partitioned(run))
        if _is_partitioned(run):
            space = evaluator.space(run.stage.level)
            mask = space.broadcast(settled_members(plan, evaluator)[0], Shape(True, DAILY)).values
            members = set((mask.arg_true() // len(context.days)).unique())
        return _Slice(plan, evaluator, UsageTracer(evaluator, usage), members)

    def _usage(self, run: StageRun) -> Usage:
        return next((each.tracer.usage for each in self._slices(run)), Usage())


@dataclass(frozen=True)
class _Slice:
    """A stage in one context. `members` are those that have its length of period on some day."""

    plan: StagePlan
    evaluator: VectorEvaluator
    tracer: UsageTracer
    members: set[int]


def days_read(roots: Iterable[Evaluation]) -> DayRange:
    """The days for which a block needs its rows: the contexts', earlier ones, and those of its own stages."""
    read = []
    for dependencies, context in with_stages(roots, _is_local):
        lookups = (node for node in dependencies.nodes if isinstance(node, InputRef) and node.lag)
        firsts = (earlier_day(context.days.first, node.lags[-1], node.lag_unit) for node in lookups)
        read += [context.days, *(replace(context.days, first=first) for first in firsts)]
    return DayRange.covering(read)


def _is_partitioned(run: StageRun) -> bool:
    fact_table, level = run.data.fact_table, run.stage.level
    if fact_table is None or level.name != fact_table.spec.key_names[0] or not run.plans:
        return False
    return all(plan.dependencies.is_partitionable(level, fact_table.spec) for plan, _ in run.plans)


def _is_local(run: StageRun) -> bool:
    return not run.stage.across_members and _is_partitioned(run)
