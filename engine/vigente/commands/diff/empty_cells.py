"""Leaves out of a diff the lines whose figure is empty on either side."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from vigente.commands.diff.lines import period_start
from vigente.commands.diff.subject import Subject
from vigente.diagnostics import Diagnostic, pluralise, warning
from vigente.model.calendar import PERIOD_LENGTHS
from vigente.model.tables import TimeGrain


@dataclass(frozen=True)
class EmptyCells:
    """`keys` has the member and time of each empty cell, and `counts` their number on each side.

    If the periods differ in length, `on` takes a line to its hour, so that both sides lose the same time.
    """

    keys: pl.DataFrame
    on: list[pl.Expr]
    counts: tuple[int, int]
    covers_a_side: bool

    def exclude(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.join(self.keys, on=self.on, how="anti", nulls_equal=True, maintain_order="left")

    def warning(self, subject: Subject) -> Diagnostic:
        lines = pluralise(self.keys.height, "line")
        message = f"{subject.figure} could not be compared in {lines}, as it is empty on one side or both"
        base, scenario = self.counts
        notes = [
            f"it is empty in {pluralise(base, 'cell')} of the base, and {scenario:,} of the scenario",
            "those lines are left out of both sides' totals, and of the causes",
        ]
        return warning("cells-left-out", message, notes=notes, hint="`vigente explain` says why one is empty")


def find_empty_cells(
    base: Iterable[pl.DataFrame], scenario: Iterable[pl.DataFrame], subject: Subject
) -> EmptyCells | None:
    keys, by_period = subject.output.level.keys, subject.output.time == TimeGrain.PERIOD
    empty: list[pl.DataFrame] = []
    counts, heights, lengths = [0, 0], [0, 0], set[int]()
    for side, frames in enumerate((base, scenario)):
        for frame in frames:
            empty.append(frame.filter(pl.col(subject.figure).is_null()).select(*keys, *subject.times))
            counts[side] += empty[-1].height
            heights[side] += frame.height
            lengths.update(frame["minutes"].unique() if by_period else ())
    if not any(counts):
        return None
    time = period_start(pl.lit(PERIOD_LENGTHS[-1])) if len(lengths) > 1 else pl.col(subject.times[0])
    covers_a_side = any(0 < count == height for count, height in zip(counts, heights, strict=True))
    on = [*map(pl.col, keys), time]
    return EmptyCells(
        pl.concat(empty, how="vertical_relaxed").unique(), on, (counts[0], counts[1]), covers_a_side
    )
