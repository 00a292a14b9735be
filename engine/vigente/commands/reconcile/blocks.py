"""Pair a statement with our lines a block of members at a time, and keep only the lines that differ."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.reconcile.pairing import (
    COMPUTED,
    COMPUTED_LINES,
    COPY,
    STATED,
    STATED_LINES,
    LineKey,
    pair_lines,
)
from vigente.model.calendar import DayRange

LINES, MERGED, COPIES, OPPOSITE, NONZERO = "@lines", "@merged", "@copies", "@opposite ", "@nonzero "


@dataclass
class PairedLines:
    """Gathers the paired lines. With `keeps_all`, `lines` also has those that agree.

    `totals` has each member's sums of both sides' charges, and its counts of some kinds of line.
    A line that meets a test in `uncheckable` goes, as its key alone, to `unchecked` under the same reason.
    `others` are our members that the statement lacks, and `parties` the values of `party` in our lines.
    """

    key: LineKey
    columns: MatchedColumns
    days: DayRange
    uncheckable: dict[str, pl.Expr]
    party: str
    keeps_all: bool
    others: set[tuple[str, ...]] = field(default_factory=set)
    parties: set[str] = field(default_factory=set)
    unchecked: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    _lines: list[pl.DataFrame] = field(default_factory=list)
    _totals: list[pl.DataFrame] = field(default_factory=list)

    def read(self, statement: pl.DataFrame, frames: Iterable[pl.DataFrame], keys: Sequence[str]) -> None:
        """No member of `keys` may have lines in two of our frames."""
        for theirs, ours in (
            self._blocks(statement, frames, keys) if keys else [(statement, pl.concat(frames))]
        ):
            self.parties.update(ours[self.party].unique() if self.party in ours.columns else ())
            self._add(pair_lines(theirs, ours, self.key, self.columns, self.days))

    def lines(self) -> pl.DataFrame:
        return pl.concat(self._lines).sort(*self.key.names, COPY)

    def totals(self) -> pl.DataFrame:
        return pl.concat(self._totals).sort(self.key.members or pl.lit(0))

    def _blocks(
        self, statement: pl.DataFrame, frames: Iterable[pl.DataFrame], keys: Sequence[str]
    ) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """Yield both sides' lines for each frame's members, and last the statement's other lines."""
        members = unseen = statement.select(keys).unique()
        for frame in frames:
            ours = frame.cast({key: statement[key].dtype for key in keys})
            own = ours.select(keys).unique()
            self.others.update(own.join(members, on=keys, how="anti").rows())
            unseen = unseen.join(own, on=keys, how="anti")
            yield _of(statement, own), _of(ours, members)
        if unseen.height:
            yield _of(statement, unseen), ours.clear()

    def _add(self, lines: pl.DataFrame) -> None:
        for reason, test in self.uncheckable.items():
            if (skipped := lines.filter(test)).height:
                self.unchecked.setdefault(reason, []).append(skipped.select(*self.key.names, COPY))
                lines = lines.filter(~test)
        members, tallies = self.key.members, list(self._tallies())
        self._totals.append(lines.group_by(members).agg(tallies) if members else lines.select(tallies))
        differs = (
            pl.col(STATED + f.header).ne_missing(pl.col(COMPUTED + f.header)) for f in self.columns.shared
        )
        unpaired = pl.col(STATED_LINES, COMPUTED_LINES).is_null()
        self._lines.append(lines if self.keeps_all else lines.filter(pl.any_horizontal(unpaired, *differs)))

    def _tallies(self) -> Iterator[pl.Expr]:
        yield pl.len().alias(LINES)
        yield (pl.max_horizontal(STATED_LINES, COMPUTED_LINES) > 1).sum().alias(MERGED)
        yield (pl.col(COPY) > 0).sum().alias(COPIES)
        for each in (each for each in self.columns.shared if each.kind == "number"):
            stated, computed = pl.col(STATED + each.header), pl.col(COMPUTED + each.header)
            is_opposite = (stated == -computed).filter(computed != 0)
            yield from (
                is_opposite.sum().alias(OPPOSITE + each.name),
                is_opposite.count().alias(NONZERO + each.name),
            )
            yield from (stated.sum(), computed.sum()) if each in self.columns.charges else ()


def _of(lines: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    return lines.join(members, on=members.columns, how="semi", maintain_order="left")
