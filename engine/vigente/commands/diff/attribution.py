"""Plans the steps from a base to a scenario, one change at a time, without computing any figure."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from vigente.commands.diff.mixing import has_same_inputs, mix_timelines, provisions_of, recompute_published
from vigente.commands.diff.ordering import DependencyGraph, dependency_order, order_by_priority
from vigente.commands.diff.rewording import Rewording, find_rewordings, first_days
from vigente.commands.diff.stale_values import DiffEndpoint, StalePublishedValues
from vigente.commands.diff.subject import Subject
from vigente.compiler.intervals import days_evaluated
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange

# The steps that are not rules. No rule can have such a name.
DATA = "changed data"
RULEBOOK = "rulebook.yaml"
RECOMPUTED = "published → recomputed"
REPUBLISHED = "recomputed → published"
NOT_RULES = (DATA, RULEBOOK, RECOMPUTED, REPUBLISHED)


@dataclass(frozen=True)
class AttributionStep:
    """One change, and the timeline and data that result. `data` is None if they cannot be loaded."""

    name: str
    timeline: LawTimeline
    data: Dataset | None


@dataclass(frozen=True)
class AttributionPlan:
    """The steps from a base to a scenario.

    `base_data` is what the base's rulebook reads from the scenario's files, and `data` what the scenario's
    does. `opening` names the steps that lead to `data`. `used_before` and `used_after` are the rules that
    decided a figure on each side, where that is known.
    """

    base: LawTimeline
    scenario: LawTimeline
    base_data: Dataset
    data: Dataset
    days: DayRange
    subject: Subject
    opening: tuple[str, ...]
    used_before: frozenset[str] | None
    used_after: frozenset[str] | None

    @cached_property
    def steps(self) -> list[AttributionStep]:
        """The opening steps, then those that change the figure's definition."""
        start = self._swaps[0].timeline.with_publication_of(self.base)
        steps = []
        if DATA in self.opening:
            loaded = has_same_inputs(self.base.rulebook, self.base_data.rulebook)
            steps.append(AttributionStep(DATA, self.base, self.base_data if loaded else None))
        if RULEBOOK in self.opening:
            steps.append(self._step(RULEBOOK, start))
        if self._one_sided:
            return [*steps, self._step(self.subject.column, self.scenario)]
        previous = self.fingerprint(steps[-1].timeline if steps else self.base)
        for step in [self._step(RULEBOOK, start), *self._changes_of_law()]:
            fingerprint = self.fingerprint(step.timeline)
            if fingerprint != previous or (fingerprint is None and step.name not in NOT_RULES):
                steps.append(step)
            previous = fingerprint
        return steps

    def _step(self, name: str, timeline: LawTimeline) -> AttributionStep:
        return AttributionStep(name, timeline, self.data)

    @property
    def _one_sided(self) -> bool:
        """Whether one side lacks the figure, which is then its own and only cause."""
        return self.subject.column in self.subject.zeros

    def _changes_of_law(self) -> list[AttributionStep]:
        """Return the rule swaps. All use the same published values, so that no swap includes a gap."""
        start, *swaps = (
            self._step(step.name, recompute_published(step.timeline, self.stale)) for step in self._swaps
        )
        return [
            self._step(RECOMPUTED, start.timeline),
            *swaps,
            self._step(RULEBOOK, recompute_published(self.scenario, self.stale)),
            self._step(REPUBLISHED, self.scenario),
        ]

    @cached_property
    def stale(self) -> dict[date, frozenset[str]]:
        """The published rules that some step has to recompute, by the first day of each interval."""
        ends = DiffEndpoint(self.base, self.used_before), DiffEndpoint(self.scenario, self.used_after)
        between = [step.timeline for step in self._swaps]
        finder = StalePublishedValues(ends, between, self.reworded, self._reads, self.data, self.days)
        return {day: finder.on(day) for day in self._first_days}

    @cached_property
    def reworded(self) -> dict[str, list[Rewording]]:
        """The rules that the figure needs and that differ between the sides, dependencies first."""
        scenario_graphs, base_graphs = (
            [self._reads(side, day) for day in self._first_days] for side in (self.scenario, self.base)
        )
        order = dependency_order(
            [*scenario_graphs, *base_graphs], self.scenario.rulebook, self.subject.output
        )
        readers = [*scenario_graphs, *base_graphs] if self._one_sided else scenario_graphs
        needed = [name for name in order if any(name in reads for reads in readers)]
        spans = {
            name: find_rewordings(self.base, self.scenario, name, self._days_evaluated) for name in needed
        }
        priorities = {name: self._priority(name) for name in needed if spans[name]}
        return {
            name: spans[name]
            for name in order_by_priority(order, [*scenario_graphs, *base_graphs], priorities)
        }

    def _priority(self, name: str) -> int:
        """Rank a swap, so that a rule unused on one side is swapped while it has no effect."""
        before, after = (used is None or name in used for used in (self.used_before, self.used_after))
        if name == self.scenario.rulebook.period or not before:
            return 0
        return 1 if after else 2

    def needed_rules(self, timeline: LawTimeline) -> set[str]:
        return {name for day in self._first_days for name in self._reads(timeline, day)}

    def fingerprint(self, timeline: LawTimeline) -> object:
        """Return a key that is equal for timelines with the same figures; None if it does not compile."""
        output, fingerprints = self.subject.figure_in(timeline), []
        for day in self._first_days:
            try:
                table = compile_table(timeline.program(day), output)
            except VigenteError:
                return None
            published = self.data.published.keys() & table.dependencies.names
            fingerprints.append(table.fingerprint({name for name in published if timeline.trusts(name, day)}))
        return output.level, output.used_by, fingerprints

    @cached_property
    def _first_days(self) -> list[date]:
        return first_days(self._days_evaluated, self.base, self.scenario)

    @cached_property
    def _days_evaluated(self) -> DayRange:
        return days_evaluated(self.scenario, self.subject.output, self.days)

    @cached_property
    def _swaps(self) -> list[AttributionStep]:
        """The base plus the scenario's new rules, then one step for each shared rule that differs."""
        shared = [
            name
            for name, spans in self.reworded.items()
            if any(provisions_of(self.base.program(span.days.first), name) for span in spans)
        ]
        return [
            self._step(name, mix_timelines(self.base, self.scenario, shared[:count]))
            for count, name in enumerate([RULEBOOK, *shared])
        ]

    def _reads(self, timeline: LawTimeline, day: date) -> DependencyGraph:
        try:
            return compile_table(timeline.program(day), self.subject.figure_in(timeline)).dependencies.graph
        except VigenteError:
            return {}
