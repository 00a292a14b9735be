"""Joins folders for successive days, such as months, each of which has its own copy of a register."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import note
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import END, FOREVER, KEY, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.calendar import day_from_number, day_number, to_local
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource

Span = tuple[int, int]
"""The number of the first day, and of the day after the last."""

_SHOWN = 10


@dataclass
class FolderSurvey:
    """Which members each folder's `register` lists, and on which days the `facts` have rows.

    A member that only the later folders list has joined, and one that only the earlier list has left.
    It is then not expected in the others, just as when each folder is settled alone.
    """

    register: str
    facts: str
    key: str
    zone: ZoneInfo
    _listed: dict[Path | None, set[str]] = field(default_factory=dict)
    _folder_days: dict[Path | None, Span] = field(default_factory=dict)
    _member_days: dict[str, Span] = field(default_factory=dict)

    @staticmethod
    def of(book: Rulebook, sources: Sequence[InputSource]) -> "FolderSurvey | None":
        """Return None unless the complete table's register comes from several folders."""
        for facts in (table for table in book.inputs.values() if table.complete):
            key = facts.key_names[0]
            register = book.inputs.get(book.levels[key].table or "")
            if register and not register.time:
                folders = {_folder(source) for source in sources if source.table == register.name}
                if len(folders) > 1:
                    return FolderSurvey(register.name, facts.name, key, book.timezone)
        return None

    def watch(self, source: InputSource, *, is_correction: bool = False) -> InputSource:
        """Return the same source, surveyed as it is read. A correction belongs to no folder."""

        def batches() -> Iterator[pl.DataFrame]:
            for batch in source.batches():
                if source.table == self.facts:
                    self._add_facts(batch, _folder(source), is_correction)
                elif source.table == self.register and not is_correction:
                    self._listed.setdefault(_folder(source), set()).update(batch[self.key].unique())
                yield batch

        return replace(source, batches=batches)

    def narrow(self, register: LoadedTable) -> LoadedTable:
        """Close the open `from` or `until` of each member that has joined or left."""
        spans = self._spans() if register.spec.name == self.register else {}
        rows, closed = register.rows().to_dicts() if spans else [], []
        for row in rows:
            first, stop = spans.get(member := register.keys[row[KEY]][0], (-FOREVER, FOREVER))
            if row[START] == -FOREVER < first < row[END]:
                row[START] = first
                closed.append(f"{member}: from {day_from_number(first)}")
            if row[START] < stop < FOREVER == row[END]:
                row[END] = stop
                closed.append(f"{member}: until {day_from_number(stop - 1)}")
        if not closed:
            return register
        message = (
            f"{self.register} differs between the folders, so a {self.key} counts only where it is listed"
        )
        more = [f"and {len(closed) - _SHOWN:,} more"] if len(closed) > _SHOWN else []
        notice = note(
            "members-by-folder",
            message,
            notes=[*closed[:_SHOWN], *more],
            hint="to choose other days, give its `from` and `until`",
        )
        block = Block(range(len(register.keys)), pl.DataFrame(rows, register.rows().schema))
        return replace(register, blocks=[block], notices=(*register.notices, notice))

    def _add_facts(self, batch: pl.DataFrame, folder: Path | None, is_correction: bool) -> None:
        extents = batch.group_by(self.key).agg(first=pl.min("start"), last=pl.max("start"))
        for member, *starts in extents.iter_rows():
            first, last = (day_number(to_local(start, self.zone).date()) for start in starts)
            self._member_days[member] = _hull((first, last + 1), self._member_days.get(member))
            if not is_correction:
                self._folder_days[folder] = _hull((first, last + 1), self._folder_days.get(folder))

    def _spans(self) -> dict[str, Span]:
        """Return the days of the folders that list each member, if the folders follow one another."""
        if None in self._listed or self._listed.keys() != self._folder_days.keys():
            return {}
        folders = sorted((self._folder_days[folder], members) for folder, members in self._listed.items())
        if any(later[0] < earlier[1] for (earlier, _), (later, _) in pairwise(folders)):
            return {}
        spans = {}
        for member, seen in self._member_days.items():
            if own := [days for days, members in folders if member in members]:
                first = own[0][0] if member not in folders[0][1] and own[0][0] <= seen[0] else -FOREVER
                stop = own[-1][1] if member not in folders[-1][1] and seen[1] <= own[-1][1] else FOREVER
                spans[member] = first, stop
        return spans


def _folder(source: InputSource) -> Path | None:
    return source.origin.path and source.origin.path.parent.resolve()


def _hull(span: Span, other: Span | None) -> Span:
    return (min(span[0], other[0]), max(span[1], other[1])) if other else span
