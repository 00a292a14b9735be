"""Pair a statement with our lines, a block at a time and in the order of their keys."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.reconcile.pairing import LineKey, pair_lines
from vigente.model.calendar import DayRange
from vigente.model.tables import TimeGrain
from vigente.runtime.external_sort import grouped_blocks

_DAYS_IN_A_GROUP = 30


@dataclass
class Pairing:
    """`members` are those of the statement. Our lines for the `others` are left out.

    `matched` are the members of the rest of our lines, and `parties` their values of `party`.
    """

    key: LineKey
    columns: MatchedColumns
    days: DayRange
    members: pl.DataFrame
    party: str
    others: set[tuple[str, ...]] = field(default_factory=set)
    matched: set[tuple[str, ...]] = field(default_factory=set)
    parties: set[str] = field(default_factory=set)

    def blocks(self, theirs: Iterable[pl.DataFrame], ours: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Yield the paired lines. Either side may come in any order."""
        needed = list(dict.fromkeys([*self.key.names, *(each.header for each in self.columns.shared)]))
        sides = (
            (frame.select("row", *needed) for frame in theirs),
            (self._of_members(frame).select(needed) for frame in ours),
        )
        for stated, computed in grouped_blocks(group_keys(self.key, self.members.columns, self.days), *sides):
            stated = stated.sort("row", maintain_order=True)
            yield pair_lines(stated, computed, self.key, self.columns, self.days)

    def _of_members(self, ours: pl.DataFrame) -> pl.DataFrame:
        if keys := self.members.columns:
            ours = ours.cast(self.members.schema)
            self.others.update(ours.select(keys).unique().join(self.members, on=keys, how="anti").rows())
            ours = ours.join(self.members, on=keys, how="semi", maintain_order="left")
            self.matched.update(ours.select(keys).unique().rows())
        self.parties.update(ours[self.party].unique() if self.party in ours.columns else ())
        return ours


def group_keys(key: LineKey, members: Sequence[str], days: DayRange) -> list[pl.Expr]:
    """What the lines of a block share: their member and, if no other key sorts before the time, some days."""
    keys = [pl.col(name).cast(pl.String) for name in members]
    if len(key.members) > len(members) or key.grain not in (TimeGrain.PERIOD, TimeGrain.DAY):
        return keys
    if key.grain == TimeGrain.DAY:
        return [*keys, pl.col("day").to_physical() // _DAYS_IN_A_GROUP]
    return [*keys, (pl.col("start").dt.epoch("s") // 60 - days.start) // (_DAYS_IN_A_GROUP * 24 * 60)]
