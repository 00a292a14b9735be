"""Computes one table under several timelines in one pass, sharing their common rules within each block."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import polars as pl

from vigente.diagnostics import VigenteError
from vigente.execute.executor import TableExecutor
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.ingest.tables.blocks import Block
from vigente.model.rulebook import Output
from vigente.runtime.threads import parallel_map_after_first
from vigente.settlement.computation import Computation

BlockOutcome = pl.DataFrame | VigenteError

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
            if same_data and executor.is_partitioned:
                executor.run_stages()
                together[index] = executor
    if len(together) > 1:
        joint = _JointPass(list(together.values()), _LAWS_HELD if summing else len(together))
        for position, index in enumerate(together):
            computation, output = tables[index]
            streams[index] = computation.with_progress(output, joint.stream(position))
    return streams


class _JointPass:
    def __init__(self, executors: Sequence[TableExecutor], parts: int) -> None:
        self._executors = executors
        self._waiting: list[deque[BlockOutcome]] = [deque() for _ in executors]
        self._failed: set[int] = set()
        self._last_uses = _last_uses(executors)
        self._outcomes = parallel_map_after_first(self._evaluate_block, executors[0].blocks(parts))

    def stream(self, position: int) -> Iterator[pl.DataFrame]:
        while self._waiting[position] or self._advance():
            if isinstance(outcome := self._waiting[position].popleft(), VigenteError):
                raise outcome
            yield outcome

    def _advance(self) -> bool:
        outcomes = next(self._outcomes, None)
        for position, outcome in (outcomes or {}).items():
            self._waiting[position].append(outcome)
            if isinstance(outcome, VigenteError):
                self._failed.add(position)
        return outcomes is not None

    def _evaluate_block(self, block: Block) -> dict[int, BlockOutcome]:
        block, earlier = Block(block.codes, block.load()), list[VectorEvaluator]()
        outcomes: dict[int, BlockOutcome] = {}
        for position, executor in enumerate(self._executors):
            first = len(earlier)
            if position not in self._failed:
                try:
                    outcomes[position] = executor.run_block(block, earlier)
                except VigenteError as fault:
                    outcomes[position] = fault
            for evaluator in earlier[first:]:
                evaluator.release(self._last_uses[position])
        return outcomes


def _last_uses(executors: Sequence[TableExecutor]) -> list[set[str]]:
    """For each executor, the digests of the nodes that it has and no later one has."""
    last = {
        node.digest: position
        for position, executor in enumerate(executors)
        for table_slice in executor.slices
        for node in table_slice.table.dependencies.nodes
    }
    return [{digest for digest in last if last[digest] == position} for position in range(len(executors))]
