"""Settles under several laws together, and keeps only their sums by group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from vigente.commands.diff.joint_totals import frames_together
from vigente.commands.diff.totals import EXACT
from vigente.commands.sweep.groups import SUM, Grouping
from vigente.diagnostics import VigenteError, noting_errors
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
    for grouping in groupings:
        for name, frame in frames_together(grouping.table, computations, traced=True, summed=True):
            if isinstance(frame, VigenteError):
                with noting_errors(f"this is {name}"):
                    computation = computations[name]
                    raise add_keep_hints(frame, computation, grouping.table.table_in(computation.timeline))
            sums[name].add(grouping.sums(frame))
    return list(sums.values())
