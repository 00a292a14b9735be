"""Totals one figure under several laws, in all and by group, in one pass over each table."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from typing import TypeVar

import polars as pl

from vigente.commands.diff.empty_cells import EmptyCells
from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import Accumulator, Totals
from vigente.diagnostics import VigenteError, error
from vigente.settlement.computation import Computation

K = TypeVar("K")


def total_together(
    subject: Subject, computations: Sequence[Computation], empty: EmptyCells | None = None
) -> list[Totals | VigenteError]:
    """Return each computation's totals, with those of its fee tables, or the error that prevents them.

    Computations share their work if they have the same `Dataset`, and each was made with `reuse` of another.
    """
    subject = subject.figure_alone()
    sums, faults = [Accumulator(subject) for _ in computations], dict[int, VigenteError]()
    for index, computation in enumerate(computations):
        try:
            subject.figures_in(computation.timeline)
        except VigenteError as fault:
            faults[index] = fault
    for table in subject.tables:
        sound = {index: computation for index, computation in enumerate(computations) if index not in faults}
        faults |= _add_table(table, sound, sums, empty if table is subject else None)
    return [faults.get(index) or each.totals() for index, each in enumerate(sums)]


def frames_together(
    table: Subject, computations: Mapping[K, Computation], *, traced: bool, summed: bool
) -> Iterator[tuple[K, pl.DataFrame | VigenteError]]:
    """Yield each computation's batches of the table, if it has one, and last any error that ends them.

    If `summed`, a batch may hold sums in place of its lines.
    """
    outputs = {
        key: (computation, table.table_in(computation.timeline))
        for key, computation in computations.items()
        if table.exists_in(computation.timeline)
    }

    def keyed(key: K, frames: Iterator[pl.DataFrame]) -> Iterator[tuple[K, pl.DataFrame | VigenteError]]:
        try:
            yield from ((key, frame) for frame in frames)
        except VigenteError as fault:
            yield key, fault

    summing = (table.column, table.figure) if summed else ()
    streams = map(keyed, outputs, evaluate_together(list(outputs.values()), traced=traced, summing=summing))
    # Local streams share each block, so they are read in step. A cluster takes one law at a time.
    on_cluster = any(computation.data.data_options.scheduler for computation in computations.values())
    return filter(None, chain.from_iterable(streams if on_cluster else zip_longest(*streams)))


def _add_table(
    table: Subject,
    computations: Mapping[int, Computation],
    sums: Sequence[Accumulator],
    empty: EmptyCells | None,
) -> dict[int, VigenteError]:
    """Add one table's figures to each computation's sums. Return the first error of each that fails."""
    summed = table.adds and not (empty or {"start", "minutes"} & {*table.by})
    faults: dict[int, VigenteError] = {}
    for index, frame in frames_together(table, computations, traced=False, summed=summed):
        try:
            if isinstance(frame, VigenteError):
                raise frame
            sums[index].add(_filled(frame, table, empty) if empty else frame, table)
        except VigenteError as fault:
            faults.setdefault(index, fault)
    return faults


def _filled(frame: pl.DataFrame, table: Subject, empty: EmptyCells) -> pl.DataFrame:
    """Return the lines that are compared. Raise if one lacks its figure."""
    frame = empty.exclude(frame)
    if table.figure not in frame.columns or frame[table.figure].has_nulls():
        raise error("not-comparable", f"{table.figure} is empty in some of the lines compared")
    return frame
