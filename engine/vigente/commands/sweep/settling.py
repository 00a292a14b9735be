"""Settles under several laws together, and keeps only their sums by group."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import chain

import polars as pl

from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.totals import EXACT
from vigente.commands.sweep.groups import SUM, Grouping
from vigente.diagnostics import VigenteError
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation
from vigente.settlement.notices.hints import add_keep_hints


@dataclass
class Sums:
    """One law's total, and its part for each column and group. An empty cell is the group None."""

    total: Decimal = Decimal(0)
    parts: dict[tuple[str, str | None], Decimal] = field(default_factory=dict)

    def add(self, frame: pl.DataFrame) -> None:
        for row in frame.iter_rows(named=True):
            amount = row.pop(SUM)
            self.total = EXACT.add(self.total, amount)
            for group in row.items():
                self.parts[group] = EXACT.add(self.parts.get(group, Decimal(0)), amount)


def settle_together(computations: Mapping[str, Computation], groupings: Sequence[Grouping]) -> list[Sums]:
    """Sum the figure under each law, in one pass over each table. An error names its computation's key."""
    sums = {name: Sums() for name in computations}
    on_cluster = any(computation.data.data_options.scheduler for computation in computations.values())
    for grouping in groupings:
        table = grouping.table
        outputs = {
            name: (computation, table.table_in(computation.timeline))
            for name, computation in computations.items()
            if table.exists_in(computation.timeline)
        }
        streams = evaluate_together(list(outputs.values()), summing=(table.column, table.figure))
        named = [_named(name, *outputs[name], stream) for name, stream in zip(outputs, streams, strict=True)]
        # Local streams share each block, so they are read in step. A cluster takes one law at a time.
        for name, frame in chain(*named) if on_cluster else _in_turn(named):
            sums[name].add(grouping.sums(frame))
    return list(sums.values())


@contextmanager
def located(where: str) -> Iterator[None]:
    """Say of any error under which law it arose."""
    try:
        yield
    except VigenteError as fault:
        raise VigenteError(
            *(replace(d, notes=(*d.notes, f"this is {where}")) for d in fault.diagnostics)
        ) from None


def _named(
    name: str, computation: Computation, output: Output, frames: Iterator[pl.DataFrame]
) -> Iterator[tuple[str, pl.DataFrame]]:
    with located(name):
        try:
            yield from ((name, frame) for frame in frames)
        except VigenteError as fault:
            raise add_keep_hints(fault, computation, output) from None


def _in_turn(streams: Sequence[Iterator[tuple[str, pl.DataFrame]]]) -> Iterator[tuple[str, pl.DataFrame]]:
    while batches := [batch for stream in streams if (batch := next(stream, None))]:
        yield from batches
