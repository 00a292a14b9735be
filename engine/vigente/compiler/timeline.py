"""The law that a scenario applies to each day, as intervals over which it stays the same."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from itertools import pairwise

from vigente.compiler.law import Law, LawResolver
from vigente.compiler.program import Program
from vigente.compiler.reach import Reading, trace_readings
from vigente.diagnostics import VigenteError, error
from vigente.loader.rulebooks import with_acts
from vigente.model.calendar import DAY, DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Rule
from vigente.model.rulebook import GLOBAL, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.tables import TableShape, TimeGrain


@dataclass(frozen=True, eq=False)
class ValidityInterval:
    """Days under one law. Published values count for the `trusted` rules, and for no other."""

    days: DayRange
    program: Program
    trusted: frozenset[str] = frozenset()

    @cached_property
    def published(self) -> dict[str, str]:
        """For each trusted rule, the digest of how its published value is looked up."""
        rules = (self.program.rule(name) for name in self.trusted)
        return {rule.name: rule.given.digest for rule in rules if rule.given}


@dataclass(frozen=True, eq=False)
class LawTimeline:
    """A law for every delivery day. It can change only on the days in `breaks`.

    `actual` is the law that a scenario departs from, and that `--keep` restores. `publication` is the law
    under which the data's published values were made. Either is None if this timeline is that law.
    """

    rulebook: Rulebook
    scenario: Scenario
    law: Callable[[date], Law]
    breaks: frozenset[date]
    actual: LawTimeline | None = None
    publication: LawTimeline | None = None
    _programs: dict[object, Program] = field(default_factory=dict, init=False)

    @property
    def published_on(self) -> date | None:
        return self.publication.scenario.known_on if self.publication else None

    def program(self, day: date) -> Program:
        if day not in self._programs:
            law = self.law(day)
            self._programs[day] = self._programs.setdefault(tuple(law.items()), Program(self.rulebook, law))
        return self._programs[day]

    def validity_intervals(self, days: DayRange, published: Iterable[str] = ()) -> list[ValidityInterval]:
        """Split the days wherever the law, or the trust in one of the `published` rules, changes."""
        book, names = self.rulebook, list(published)
        refuse_uncovered(book, days.first, days.last)
        validity_intervals: list[ValidityInterval] = []
        for first, following in pairwise([*self.first_days(days), days.last + DAY]):
            program, trusted = (
                self.program(first),
                frozenset(name for name in names if self.trusts(name, first)),
            )
            if validity_intervals and (validity_intervals[-1].program, validity_intervals[-1].trusted) == (
                program,
                trusted,
            ):
                first = validity_intervals.pop().days.first
            validity_intervals.append(
                ValidityInterval(DayRange(first, following - DAY, book.timezone), program, trusted)
            )
        return validity_intervals

    def first_days(self, days: DayRange) -> list[date]:
        """The first of the days, and each later one on which the law may change."""
        return [days.first, *sorted(day for day in self.breaks if days.first < day <= days.last)]

    def with_kept(self, names: tuple[str, ...]) -> LawTimeline:
        """This scenario with other rules kept."""
        scenario, actual = replace(self.scenario, keep=names), self.actual or self
        resolver = LawResolver(self.rulebook, scenario)

        terms = [reading for name in names for reading in actual._readings(name) if reading.path]

        def law(day: date) -> Law:
            real = actual.program(day)
            read = (name for term in terms if day in term.days for name in term.dependencies.names)
            kept = kept_rules(real, names).union(read)
            return {**resolver.law(day), **{name: real.law.get(name, ()) for name in kept}}

        edges = {day for term in terms for day in (term.days.first, term.days.last + DAY)}
        breaks = resolver.breaks | actual.breaks | {day for day in edges if day <= self.rulebook.last_day}
        timeline = LawTimeline(self.rulebook, scenario, law, breaks, actual)
        return timeline.with_publication_of(self)

    def with_publication_of(self, other: LawTimeline) -> LawTimeline:
        """This law, applied to values that were published as the other timeline's were."""
        publication = other.publication or other
        return replace(self, publication=publication, breaks=self.breaks | publication.breaks)

    def with_published_on(self, day: date | None) -> LawTimeline:
        """This law, applied to values that were published under the acts adopted by that day."""
        return self.with_publication_of((self.publication or self).as_known_on(day)) if day else self

    def as_known_on(self, day: date) -> LawTimeline:
        """The rulebook's law with no scenario, less the acts adopted after that day."""
        return _resolved(self.rulebook, Scenario(known_on=day))

    def for_day(self, day: date) -> LawTimeline:
        """The timeline that decides that day: this one, unless it is spliced from several."""
        return self

    def all_days(self) -> DayRange:
        return DayRange(self.rulebook.first_day, self.rulebook.last_day, self.rulebook.timezone)

    def is_actual(self, name: str, day: date) -> bool:
        """Whether the rule, with all that it reads, means on that day what it does under the actual law."""
        return self._agrees_with(self.actual or self, name, day)

    def trusts(self, name: str, day: date) -> bool:
        """Whether a value published for that day may stand in for the rule's formula."""
        publication, book = (self.publication or self).for_day(day), self.rulebook
        columns = (
            table.column(name) for table in book.inputs.values() if table.shape == TableShape.PUBLISHED
        )
        # A value that also serves shorter periods would hide a change in their length.
        holds = any(column and column.over_time == "holds" for column in columns)
        rules = [name, book.period] if holds and book.period else [name]
        return all(self._agrees_with(publication, rule, day) for rule in rules)

    def fingerprint(self, name: str, day: date) -> str | None:
        """A rule's fingerprint. None if it does not compile, as may happen under the law as once known."""
        try:
            return self.program(day).rule(name).fingerprint
        except VigenteError:
            return None

    def _readings(self, name: str) -> Iterable[Reading]:
        """Trace what a rule reads, over all the days that the rulebook covers."""
        return trace_readings(self.program, self.breaks, self.all_days(), partial(_rule_dependencies, name))

    def _agrees_with(self, other: LawTimeline, name: str, day: date) -> bool:
        ours = self.program(day).find(name)
        if ours is None or ours.fingerprint != other.fingerprint(name, day):
            return False
        return other is self or not ours.is_staged or self._history(ours, other) == other._history(ours, self)

    def _history(self, rule: Rule, other: LawTimeline) -> list[object]:
        """What the rule's stages compute on every day. Any day counts, so trust changes only with the law."""
        days, history = sorted({self.rulebook.first_day, *self.breaks, *other.breaks}), list[object]()
        stages = list(Dependencies.of(rule).stages)
        for stage, day in ((stage, day) for stage in stages for day in days):
            try:
                dependencies = self.program(day).stage(stage).dependencies
            except VigenteError:
                dependencies = Dependencies(())
            history.append(dependencies.fingerprint(()))
            stages += [inner for inner in dependencies.stages if inner not in stages]
        return history


@dataclass(frozen=True, eq=False)
class _SplicedTimeline(LawTimeline):
    pieces: Mapping[date, LawTimeline] = field(default_factory=dict)

    def for_day(self, day: date) -> LawTimeline:
        return self.pieces[max((first for first in self.pieces if first <= day), default=min(self.pieces))]

    def program(self, day: date) -> Program:
        return self.for_day(day).program(day)


def spliced_publication(pieces: Mapping[date, LawTimeline]) -> LawTimeline:
    """Join laws of publication, each of which holds from its day. The first also holds before that."""
    laws = {first: piece.publication or piece for first, piece in pieces.items()}
    last, breaks = laws[max(laws)], frozenset(laws).union(*(law.breaks for law in laws.values()))
    if len(laws) == 1:
        return last
    return _SplicedTimeline(last.rulebook, last.scenario, last.law, breaks, pieces=laws)


def build_timeline(rulebook: Rulebook, scenario: Scenario, published_on: date | None = None) -> LawTimeline:
    timeline = _resolved(with_acts(rulebook, scenario.added), scenario)
    if scenario.options() or rulebook.published_under:
        actual = _resolved(rulebook.as_published, Scenario())
        timeline = replace(timeline, actual=actual, publication=actual).with_kept(scenario.keep)
    return timeline.with_published_on(published_on)


def _resolved(rulebook: Rulebook, scenario: Scenario) -> LawTimeline:
    resolver = LawResolver(rulebook, scenario)
    return LawTimeline(rulebook, scenario, resolver.law, resolver.breaks)


def _rule_dependencies(name: str, program: Program) -> Dependencies:
    return Dependencies.of(program.rule(name))


def kept_rules(actual: Program, names: Iterable[str]) -> set[str]:
    """The rules that `--keep` leaves as the actual law has them: those named, and all they depend on."""
    declarations, found = actual.rulebook.declarations, set(names)
    waiting = [name for name in found if name in declarations]
    while waiting:
        name = waiting.pop()
        if solve := actual.solve(name):
            under = Dependencies.of(Rule(name, GLOBAL, TimeGrain.PERIOD, solve, solve.type)).names
        elif declarations[name].takes:
            # Such a rule is compiled only where it is called, so its words must say what it reads.
            under = {
                word for provision in actual.provisions(name) for word in provision.names
            } & declarations.keys()
            waiting += under - found
        else:
            under = Dependencies.of(rule).names if (rule := actual.find(name)) else set()
        found |= under
    return found


def refuse_uncovered(rulebook: Rulebook, *days: date) -> None:
    for day in days:
        if not rulebook.first_day <= day <= rulebook.last_day:
            message = f"{rulebook.name} {rulebook.coverage}, and this asks for {day}"
            raise error("day-not-covered", message, hint="choose days within that with --from and --to")
