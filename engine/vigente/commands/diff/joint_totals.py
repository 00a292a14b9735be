"""Totals one figure under several laws, in all and by group, in one pass over each table."""

from collections.abc import Mapping, Sequence

import polars as pl

from vigente.commands.diff.empty_cells import EmptyCells
from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import Accumulator, Totals
from vigente.diagnostics import VigenteError, error
from vigente.settlement.computation import Computation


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
        having = {
            index: computation
            for index, computation in enumerate(computations)
            if index not in faults and table.exists_in(computation.timeline)
        }
        faults |= _add_table(table, having, sums, empty if table is subject else None)
    return [faults.get(index) or each.totals() for index, each in enumerate(sums)]


def _add_table(
    table: Subject,
    computations: Mapping[int, Computation],
    sums: Sequence[Accumulator],
    empty: EmptyCells | None,
) -> dict[int, VigenteError]:
    """Add one table's figures to each computation's sums. Return the error of each that fails."""
    outputs = [(computation, table.table_in(computation.timeline)) for computation in computations.values()]
    by_period = bool({"start", "minutes"} & {*table.by})
    summing = (table.column, table.figure) if table.adds and not (empty or by_period) else ()
    streams = dict(zip(computations, evaluate_together(outputs, traced=False, summing=summing), strict=True))
    faults: dict[int, VigenteError] = {}
    while streams:
        for index, stream in list(streams.items()):
            try:
                frame = next(stream)
                sums[index].add(_filled(frame, table, empty) if empty else frame, table)
            except StopIteration:
                del streams[index]
            except VigenteError as fault:
                faults[index] = fault
                del streams[index]
    return faults


def _filled(frame: pl.DataFrame, table: Subject, empty: EmptyCells) -> pl.DataFrame:
    """Return the lines that are compared. Raise if one lacks its figure."""
    frame = empty.exclude(frame)
    if table.figure not in frame.columns or frame[table.figure].has_nulls():
        raise error("not-comparable", f"{table.figure} is empty in some of the lines compared")
    return frame
