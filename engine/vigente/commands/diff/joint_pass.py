"""Computes one table under several regimes at once, so that each block's common rules are worked out once."""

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


def evaluate_together(
    asked: Sequence[tuple[Computation, Output]], *, traced: bool = True, summing: Collection[str] = ()
) -> list[Iterator[pl.DataFrame]]:
    """For each, what `frames` would give or raise. The parts of one that is not being read are held."""
    streams = [computation.frames(output, traced=traced, summing=summing) for computation, output in asked]
    together: dict[int, TableExecutor] = {}
    for index, (computation, output) in enumerate(asked):
        # One that is refused says so from its own stream.
        with suppress(VigenteError):
            executor = computation.executor(output, traced, summing, False)
            alike = computation.data is asked[-1][0].data and not computation.data.data_options.scheduler
            if alike and executor.is_partitioned:
                executor.run_stages()
                together[index] = executor
    if len(together) > 1:
        joint = _JointPass(list(together.values()))
        for place, index in enumerate(together):
            computation, output = asked[index]
            streams[index] = computation.reported(output, joint.stream(place))
    return streams


class _JointPass:
    def __init__(self, executors: Sequence[TableExecutor]) -> None:
        self._executors = executors
        self._waiting: list[deque[BlockOutcome]] = [deque() for _ in executors]
        self._refused: set[int] = set()
        self._outcomes = parallel_map_after_first(self._worked, executors[0].blocks(len(executors)))

    def stream(self, place: int) -> Iterator[pl.DataFrame]:
        while self._waiting[place] or self._advance():
            if isinstance(outcome := self._waiting[place].popleft(), VigenteError):
                raise outcome
            yield outcome

    def _advance(self) -> bool:
        outcomes = next(self._outcomes, None)
        for place, outcome in (outcomes or {}).items():
            self._waiting[place].append(outcome)
            if isinstance(outcome, VigenteError):
                self._refused.add(place)
        return outcomes is not None

    def _worked(self, block: Block) -> dict[int, BlockOutcome]:
        block, earlier = Block(block.codes, block.held()), list[VectorEvaluator]()
        outcomes: dict[int, BlockOutcome] = {}
        for place, executor in enumerate(self._executors):
            if place not in self._refused:
                try:
                    outcomes[place] = executor.run_block(block, earlier)
                except VigenteError as fault:
                    outcomes[place] = fault
        return outcomes
