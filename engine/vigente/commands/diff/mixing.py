"""Builds the intermediate timelines between a base and a scenario."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

from vigente.compiler.law import Law
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.ingest.tables.dataset import Dataset
from vigente.model.acts import Provision
from vigente.model.rulebook import Rulebook
from vigente.model.tables import InputTable


@dataclass(frozen=True, eq=False)
class RecomputingTimeline(LawTimeline):
    """A timeline that ignores some valid published values. `stale` names them, by first day."""

    stale: Mapping[date, frozenset[str]] = field(default_factory=dict)

    def trusts(self, name: str, day: date) -> bool:
        since = max((first for first in self.stale if first <= day), default=day)
        return name not in self.stale.get(since, ()) and super().trusts(name, day)


def recompute_published(timeline: LawTimeline, stale: Mapping[date, frozenset[str]]) -> LawTimeline:
    if not any(stale.values()):
        return timeline
    breaks = timeline.breaks | frozenset(stale)
    return RecomputingTimeline(
        timeline.rulebook,
        timeline.scenario,
        timeline.law,
        breaks,
        timeline.actual,
        timeline.publication,
        stale,
    )


def without_rules(timeline: LawTimeline, names: Collection[str]) -> LawTimeline:
    """Return the timeline with no provision for these rules."""

    def law(day: date) -> Law:
        return {**timeline.law(day), **dict.fromkeys(names, ())}

    return replace(timeline, law=law).with_publication_of(timeline)


def mix_timelines(
    base: LawTimeline, scenario: LawTimeline, swapped: Collection[str], waiting: Collection[str]
) -> LawTimeline:
    """Return the base's law, with the scenario's provisions for swapped rules and for those that it lacks.

    A `waiting` rule stays as the base has it, even on days when it has no provision.
    """
    book = _mix_rulebooks(base.rulebook, scenario.rulebook, swapped)

    @cache
    def law(day: date) -> Law:
        old, new = base.program(day), scenario.law(day)
        return {
            name: (
                new if name in swapped or not (name in waiting or provisions_of(old, name)) else old.law
            ).get(name, ())
            for name in book.declarations
        }

    timeline = LawTimeline(
        book, scenario.scenario, law, base.breaks | scenario.breaks, scenario.actual or scenario
    )
    return timeline.with_publication_of(scenario)


def _mix_rulebooks(old: Rulebook, new: Rulebook, swapped: Collection[str]) -> Rulebook:
    declarations = dict(new.declarations)
    for name, before in old.declarations.items():
        after = new.declarations.get(name, before)
        if before.level is None or before.level in new.levels:
            choices = tuple(dict.fromkeys(before.choices + after.choices))
            declarations[name] = replace(after if name in swapped else before, choices=choices)
    measures = {**old.measures, **new.measures}
    if (declarations, measures) == (new.declarations, new.measures):
        return new  # and so shares its compiled rules
    return replace(new, declarations=declarations, measures=measures)


def has_same_inputs(book: Rulebook, other: Rulebook) -> bool:
    """Whether data loaded for the other rulebook are valid for this one too."""
    ours, theirs = ([file.content for folder in b.folders for file in folder.mappings] for b in (book, other))
    return book.timezone == other.timezone and ours == theirs and not redeclared_inputs(book, other)


def data_for(book: Rulebook, *loaded: Dataset) -> Dataset | None:
    """Choose data that the rulebook can read: loaded for the same inputs, or else with further columns."""
    same = (data for data in loaded if has_same_inputs(book, data.rulebook))
    wider = (data for data in loaded if has_same_inputs(book, _narrowed(data.rulebook, book)))
    return next(same, None) or next(wider, None)


def _narrowed(book: Rulebook, other: Rulebook) -> Rulebook:
    """Return the rulebook with only the input columns that the other has too."""
    inputs = {
        name: replace(table, columns=tuple(c for c in table.columns if other.inputs[name].column(c.name)))
        for name, table in book.inputs.items()
        if name in other.inputs
    }
    return replace(book, inputs=inputs)


def redeclared_inputs(book: Rulebook, other: Rulebook) -> set[str]:
    """Return the rulebook's input tables that the other lacks or declares differently."""

    def normalise(table: InputTable) -> InputTable:
        return replace(table, keys=tuple(replace(key, choices=()) if key.open else key for key in table.keys))

    return {
        name
        for name, table in book.inputs.items()
        if name not in other.inputs or normalise(table) != normalise(other.inputs[name])
    }


def provisions_of(program: Program, name: str) -> tuple[Provision, ...]:
    return program.provisions(name) if name in program.rulebook.declarations else ()
