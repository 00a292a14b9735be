"""Computes one table under several timelines in one pass, sharing their common rules within each block."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import polars as pl

from vigente.diagnostics import VigenteError
from vigente.execute.executor import TableExecutor
from vigente.execute.spans import merge_spans
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.ingest.tables.blocks import Block
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output
from vigente.runtime.spool import Spool
from vigente.runtime.threads import parallel_map_after_first
from vigente.settlement.computation import Computation

Executors = Mapping[int, TableExecutor]
Outcomes = dict[int, pl.DataFrame | VigenteError]
"""By each executor's index, its rows of one block or its error. After an error it has no more outcomes."""

_LAWS_HELD = 2
"""Sums take little room and values are freed, so summing under many laws takes about the room of two."""


def evaluate_together(
    tables: Sequence[tuple[Computation, Output]], *, traced: bool = True, summing: Collection[str] = ()
) -> list[Iterator[pl.DataFrame]]:
    """Return what `Computation.frames` would for each table. Unread batches are buffered."""
    streams = [computation.frames(output, traced=traced, summing=summing) for computation, output in tables]
    together: dict[int, TableExecutor] = {}
    for index, (computation, output) in enumerate(tables):
        # A table that fails here raises again from its own stream.
        with suppress(VigenteError):
            executor = computation.executor(output, traced, summing, False)
            same_data = computation.data is tables[-1][0].data and not computation.data.data_options.scheduler
            same_spans = all(executor.spans == other.spans for other in together.values())
            if same_data and same_spans and executor.is_partitioned:
                together[index] = executor
    if len(together) > 1:
        spans = next(iter(together.values())).spans
        sharing = _LAWS_HELD if summing else len(together)
        joint = _in_spans(together, spans, sharing) if spans[1:] else _in_step(together, sharing)
        for index, stream in joint.items():
            computation, output = tables[index]
            streams[index] = computation.with_progress(output, stream)
    return streams


def _in_step(executors: Executors, sharing: int) -> dict[int, Iterator[pl.DataFrame]]:
    """A stream for each executor. A block is computed when the first of them needs it."""
    waiting = {index: deque[pl.DataFrame | VigenteError]() for index in executors}
    blocks = _run_blocks(executors, sharing)

    def stream(index: int) -> Iterator[pl.DataFrame]:
        while True:
            while not waiting[index]:
                if (outcomes := next(blocks, None)) is None:
                    return
                for each, outcome in outcomes.items():
                    waiting[each].append(outcome)
            if isinstance(outcome := waiting[index].popleft(), VigenteError):
                raise outcome
            yield outcome

    return {index: stream(index) for index in executors}


def _in_spans(
    executors: Executors, spans: Sequence[DayRange], sharing: int
) -> dict[int, Iterator[pl.DataFrame]]:
    """A stream for each executor. All is computed and spooled when the first of them is read."""
    spools = {index: [Spool(on_disk=True) for _ in spans] for index in executors}

    @cache
    def run() -> dict[int, VigenteError]:
        faults: dict[int, VigenteError] = {}
        for number, span in enumerate(spans):
            own = {index: each.for_span(span) for index, each in executors.items() if index not in faults}
            for outcomes in _run_blocks(own, sharing):
                for index, outcome in outcomes.items():
                    if isinstance(outcome, VigenteError):
                        faults.setdefault(index, outcome)
                    else:
                        spools[index][number].add(outcome)
        return faults

    def stream(index: int) -> Iterator[pl.DataFrame]:
        if fault := run().get(index):
            raise fault
        executor = executors[index]
        yield from (executor.to_batch(cells).frame() for cells in merge_spans(executor.output, spools[index]))

    return {index: stream(index) for index in executors}


def _run_blocks(executors: Executors, sharing: int) -> Iterator[Outcomes]:
    failed: Outcomes = {}
    evaluators: list[VectorEvaluator] = []
    for index, executor in executors.items():
        own = [table_slice.evaluator for table_slice in executor.slices]
        for evaluator in own:
            evaluator.share(evaluators)
        evaluators += own
        try:
            executor.run_stages()
        except VigenteError as fault:
            failed[index] = fault
    yield dict(failed)
    if not (running := {index: executor for index, executor in executors.items() if index not in failed}):
        return
    last_uses = _last_uses(running)

    def run_block(block: Block) -> Outcomes:
        outcomes: Outcomes = {}
        earlier: list[VectorEvaluator] = []
        for index, executor in running.items():
            first = len(earlier)
            if index not in failed:
                try:
                    outcomes[index] = executor.run_block(block, earlier)
                except VigenteError as fault:
                    outcomes[index] = fault
            for evaluator in earlier[first:]:
                evaluator.release(last_uses[index])
        return outcomes

    days = DayRange.covering(executor.days_read() for executor in running.values())
    for outcomes in parallel_map_after_first(run_block, next(iter(running.values())).blocks(sharing, days)):
        failed |= {index: outcome for index, outcome in outcomes.items() if isinstance(outcome, VigenteError)}
        yield outcomes


def _last_uses(executors: Executors) -> dict[int, set[str]]:
    """For each executor, the digests of the nodes that it has and no later one has."""
    last = {
        node.digest: index
        for index, executor in executors.items()
        for table_slice in executor.slices
        for node in table_slice.table.dependencies.nodes
    }
    return {index: {digest for digest in last if last[digest] == index} for index in executors}
