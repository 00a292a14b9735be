"""Pairs the entries of two rulebooks, and gives those that differ with the figures that they reach."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from textwrap import shorten
from typing import Literal

from vigente.commands.review.days import common_intervals
from vigente.commands.review.entries import Entry, entries_of
from vigente.commands.review.origins import Origin, origin_of
from vigente.commands.review.reach import trace_figures
from vigente.compiler.timeline import LawTimeline
from vigente.model.calendar import DayRange
from vigente.model.day_sets import merge_days
from vigente.model.rulebook import Rulebook
from vigente.model.text import one_line
from vigente.runtime.progress import Progress


@dataclass(frozen=True)
class Figure:
    """A column of an output table, or a requirement, and the delivery days on which it can differ."""

    table: str
    column: str
    title: str
    days: tuple[DayRange, ...]


@dataclass(frozen=True)
class Difference:
    """An entry that differs. `before` and `after` are its lines, and `act` is the one that holds it, if any.

    One that is `reworded` differs only in prose, such as a title or a citation. A new provision
    `outranks` those that gave its rule on its days, each with its citation and formula.
    """

    kind: str
    name: str
    title: str
    act: str
    change: Literal["added", "removed", "changed", "reworded"]
    before: tuple[str, ...]
    after: tuple[str, ...]
    figures: tuple[Figure, ...]
    outranks: tuple[str, ...]

    @property
    def days(self) -> list[DayRange]:
        return days_reached(self.figures)


def days_reached(figures: Iterable[Figure]) -> list[DayRange]:
    return merge_days(days for figure in figures for days in figure.days)


def find_differences(
    old: LawTimeline, new: LawTimeline, progress: Progress
) -> tuple[list[Difference], list[Figure]]:
    """Return what differs, with mere rewordings last, and every figure that can differ as a result."""
    reached = trace_figures(old, new, progress)

    def figures(origins: Collection[Origin]) -> Iterator[Figure]:
        for (table, column), reach in reached.items():
            if days := merge_days(days for origin in reach if origin in origins for days in reach[origin]):
                title = _title(table, column, new.rulebook) or _title(table, column, old.rulebook)
                yield Figure(str(table), str(column), title, tuple(days))

    differences = [
        _difference(before, after, figures, _outranked(after, old, new) if after and not before else ())
        for before, after in _pairs(entries_of(old), entries_of(new))
    ]
    differences.sort(key=lambda difference: difference.change == "reworded")
    return differences, list(figures({origin for reach in reached.values() for origin in reach}))


def _pairs(old: Iterable[Entry], new: Iterable[Entry]) -> Iterator[tuple[Entry | None, Entry | None]]:
    """An act may have several provisions for a rule. Those that are not on both sides pair off in order."""
    groups: dict[object, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for entry in new:
        groups[entry.key][1].append(entry)
    for entry in old:
        before, after = groups[entry.key]
        if twin := next((other for other in after if other.lines.keys() == entry.lines.keys()), None):
            after.remove(twin)
        else:
            before.append(entry)
    return (pair for group in groups.values() for pair in zip_longest(*group))


def _difference(
    before: Entry | None,
    after: Entry | None,
    figures: Callable[[Collection[Origin]], Iterable[Figure]],
    outranks: Iterable[str],
) -> Difference:
    entries = [entry for entry in (before, after) if entry]
    reworded = bool(before and after and before.substance == after.substance)
    origins = set() if reworded else {origin for entry in entries for origin in entry.origins}
    old, new = before.lines if before else {}, after.lines if after else {}
    return Difference(
        kind=entries[-1].kind,
        name=entries[-1].name,
        title=entries[-1].title,
        act=entries[-1].act,
        change="added" if not before else "removed" if not after else "reworded" if reworded else "changed",
        before=tuple(new.get(key, line) for key, line in old.items()),
        after=tuple(new.values()),
        figures=tuple(figures(origins)),
        outranks=tuple(dict.fromkeys(outranks)),
    )


def _outranked(entry: Entry, old: LawTimeline, new: LawTimeline) -> Iterator[str]:
    """Describe each provision that came first on the old side, on days when the entry does on the new."""
    if entry.kind != "provision" or entry.name not in old.rulebook.declarations:
        return
    for day in (days.first for days in common_intervals(old, new)):
        before, after = (side.program(day).provisions(entry.name)[:1] for side in (old, new))
        if before and after and origin_of(after[0]) in entry.origins and after[0].act != before[0].act:
            condition = f", when {one_line(before[0].when)}" if before[0].when else ""
            yield f"{before[0].citation}{condition}: {shorten('; '.join(before[0].formula), 200)}"


def _title(table: str, name: str, book: Rulebook) -> str:
    output = book.outputs.get(table)
    source = (
        next((c.source for c in output.columns if c.name == name and not c.addends), name) if output else name
    )
    return book.declarations[source].title if source in book.declarations else ""
