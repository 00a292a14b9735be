"""What the author of a statement may have done otherwise, and the file that reproduces it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl
import yaml

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import join_words
from vigente.ingest.tables.dataset import Dataset
from vigente.loader.rulebooks import with_acts
from vigente.model.acts import Provision
from vigente.model.scenario import Scenario
from vigente.runtime.spool import Spool

EXACT = pl.Decimal(38, 18)
"""Holds any figure of either side, even divided by a thousand."""


@dataclass(frozen=True)
class Extent:
    """The members and the days that a fault is confined to. Either may be left open."""

    level: str = ""
    members: tuple[str, ...] = ()
    days: tuple[date, date] | None = None

    def __str__(self) -> str:
        whose = f", for {join_words(self.members)}" if self.members else ""
        return whose + (", from {} to {}".format(*self.days) if self.days else "")

    def covers(self) -> pl.Expr:
        """Test the rows of a table that has the level's key and `start`."""
        whose = pl.col(self.level).is_in(self.members) if self.members else pl.lit(True)
        return whose & pl.col("start").dt.date().is_between(*self.days) if self.days else whose


@dataclass(frozen=True)
class Misprint:
    """The statement has our lines, but `minutes` later, or with some columns times a factor."""

    minutes: int = 0
    headers: tuple[str, ...] = ()
    factor: Decimal = Decimal(1)
    extent: Extent = Extent()

    def apply(self, ours: pl.DataFrame) -> pl.DataFrame:
        printed = self._changed(ours, self.minutes, self.factor).filter(self.extent.covers())
        return pl.concat([ours.filter(~self.extent.covers()), printed])

    def undo(self, statement: pl.DataFrame) -> pl.DataFrame:
        exact = statement.with_columns(pl.col(self.headers).cast(EXACT))
        fixed = self._changed(exact.filter(self.extent.covers()), -self.minutes, 1 / self.factor)
        return pl.concat([exact.filter(~self.extent.covers()), fixed])

    def _changed(self, lines: pl.DataFrame, minutes: int, factor: Decimal) -> pl.DataFrame:
        if minutes:
            return lines.with_columns(pl.col("start") + pl.duration(minutes=minutes))
        return lines.with_columns(pl.col(name) * factor for name in self.headers if name in lines.columns)


@dataclass(frozen=True)
class Assumptions:
    """The law and the data that a statement is supposed to come from, and how it was then printed."""

    timeline: LawTimeline
    data: Dataset
    misprints: tuple[Misprint, ...] = ()

    def under(self, extra: Scenario) -> Assumptions:
        """Add scenario options, as if they were given on the command line."""
        old = self.timeline
        timeline = replace(
            old,
            rulebook=with_acts(old.rulebook, extra.added),
            scenario=old.scenario.extended(extra),
            actual=old.actual or old,
            publication=old.publication or old,
        )
        return replace(self, timeline=timeline.with_kept(timeline.scenario.keep))


class Reproduction(NamedTuple):
    """A file that makes `reconcile` agree with the statement, and the options that bring it in."""

    file: str
    content: str | Spool
    options: str


@dataclass(frozen=True)
class Hypothesis:
    """`assumptions` are quick to try. `adopt` takes a number for the file, and gives what that file does.

    `fitted_bits` is how much of it was fitted to the statement, and so is no evidence.
    """

    words: str
    assumptions: Assumptions
    adopt: Callable[[int], tuple[Assumptions, Reproduction]]
    provisions: tuple[Provision, ...] = ()
    fitted_bits: float = 0


def as_yaml(entries: Mapping[str, object]) -> str:
    return yaml.safe_dump(dict(entries), sort_keys=False, allow_unicode=True, width=110)


def shortest_decimals(frame: pl.DataFrame, least: Mapping[str, int] | None = None) -> pl.DataFrame:
    """Give each column of EXACT figures the fewest decimals that hold it, from its `least` up."""

    def shortest(cells: pl.Series) -> pl.Series:
        scales = range((least or {}).get(cells.name, 0), EXACT.scale + 1)
        casts = (cells.cast(pl.Decimal(38, scale)) for scale in scales)
        return next(cast for cast in casts if cast.cast(EXACT).equals(cells))

    return frame.with_columns(shortest(cells) for cells in frame if cells.dtype == EXACT)
