"""Plans the steps from a base to a scenario, one change at a time, without computing any figure."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from vigente.commands.diff.act_steps import LawChange
from vigente.commands.diff.fees import billed_only_by
from vigente.commands.diff.mixing import (
    has_same_inputs,
    mix_timelines,
    provisions_of,
    recompute_published,
    without_rules,
)
from vigente.commands.diff.ordering import DependencyGraph, dependency_order, order_by_priority
from vigente.commands.diff.rewording import Rewording, find_rewordings, first_days
from vigente.commands.diff.stale_values import DiffEndpoint, StalePublishedValues
from vigente.commands.diff.subject import Subject
from vigente.compiler.analysis.impact import table_readings
from vigente.compiler.intervals import days_evaluated
from vigente.compiler.reach import Reading, days_spanned
from vigente.compiler.timeline import LawTimeline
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
    """One change, and the timeline and data that result. `data` is None if they cannot be loaded.

    A step by acts has their `changes`: several, if an `obstacle` leaves no valid law between them.
    """

    name: str
    timeline: LawTimeline
    data: Dataset | None
    changes: tuple[LawChange, ...] = ()
    obstacle: str = ""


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
    _traced: dict[LawTimeline, list[Reading]] = field(default_factory=dict, init=False)

    @cached_property
    def steps(self) -> list[AttributionStep]:
        """The opening steps, then those that change the figure's definition."""
        start = self._swaps[0].timeline.with_publication_of(self.base)
        steps = []
        base_data = self.base_data if has_same_inputs(self.base.rulebook, self.base_data.rulebook) else None
        if DATA in self.opening:
            steps.append(AttributionStep(DATA, self.base, base_data))
        dropped = list(self.dropped_fees)
        for count, name in enumerate(dropped, start=1):
            steps.append(AttributionStep(name, without_rules(self.base, dropped[:count]), base_data))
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
        spans = {name: self._rewordings(name, self.base, self.scenario) for name in needed}
        priorities = {name: self._priority(name) for name in needed if spans[name]}
        return {
            name: spans[name]
            for name in order_by_priority(order, [*scenario_graphs, *base_graphs], priorities)
        }

    @cached_property
    def dropped_fees(self) -> dict[str, list[Rewording]]:
        """The fees in the figure that only the base's rulebook declares. Each is a step of its own."""
        fees = billed_only_by(self.base.rulebook, self.scenario.rulebook)
        needed = [name for name in fees if name in self.needed_rules(self.base) and not self._one_sided]
        return {name: self._rewordings(name, self.base, self.scenario) for name in needed}

    def rewordings(
        self, steps: Sequence[AttributionStep], earlier: Sequence[LawTimeline]
    ) -> tuple[Rewording, ...]:
        """Return what the steps reword, and the rules with no step of their own that they first read."""
        entering = self.needed_rules(steps[-1].timeline).difference(*map(self.needed_rules, earlier))
        entering -= {step.name for step in self.steps}
        names = [*(step.name for step in steps), *(name for name in self.reworded if name in entering)]
        return tuple(span for name in names for span in (self.reworded | self.dropped_fees).get(name, ()))

    def _rewordings(self, name: str, before: LawTimeline, after: LawTimeline) -> list[Rewording]:
        """Find where the rule differs, on the days compared and on the others on which it is read."""
        readings = [reading for reading in self._readings_of_sides if name in reading.dependencies.names]
        return find_rewordings(before, after, name, days_spanned(self._days_evaluated, readings))

    def _priority(self, name: str) -> int:
        """Rank a swap, so that a rule unused on one side is swapped while it has no effect."""
        before, after = (used is None or name in used for used in (self.used_before, self.used_after))
        if name == self.scenario.rulebook.period or not before:
            return 0
        return 1 if after else 2

    def needed_rules(self, timeline: LawTimeline) -> set[str]:
        return {name for reading in self._readings(timeline) for name in reading.dependencies.graph}

    def fingerprint(self, timeline: LawTimeline) -> object:
        """Return a key that is equal for timelines with the same figures; None if it does not compile."""
        outputs, fingerprints = self.subject.figures_in(timeline), []
        for reading in self._readings(timeline):
            dependencies, day = reading.dependencies, reading.days.first
            if not (dependencies.roots or reading.path):
                return None
            published = self.data.published.keys() & dependencies.names
            trusted = {name for name in published if timeline.trusts(name, day)}
            fingerprints.append((reading.key, dependencies.fingerprint(trusted)))
        return [(output.level, output.used_by) for output in outputs], fingerprints

    @cached_property
    def _first_days(self) -> list[date]:
        """The first day of each interval of law that the figure rests on."""
        return first_days(
            days_spanned(self._days_evaluated, self._readings_of_sides), self.base, self.scenario
        )

    @cached_property
    def _readings_of_sides(self) -> list[Reading]:
        return [*self._readings(self.base), *self._readings(self.scenario)]

    def _readings(self, timeline: LawTimeline) -> list[Reading]:
        if timeline not in self._traced:
            breaks = self.base.breaks | self.scenario.breaks
            self._traced[timeline] = [
                reading
                for output in self.subject.figures_in(timeline)
                for reading in table_readings(timeline, output, self._days_evaluated, breaks)
            ]
        return self._traced[timeline]

    @cached_property
    def _days_evaluated(self) -> DayRange:
        return days_evaluated(self.scenario, self.subject.output, self.days)

    @cached_property
    def _swaps(self) -> list[AttributionStep]:
        """The base plus the scenario's new rules, then one step for each shared rule that differs.

        A new fee has a step too, since no rule reads it. So has a rule that the base needs on some days and
        lacks on others: a window is shorter without it.
        """
        waiting = {*billed_only_by(self.scenario.rulebook, self.base.rulebook), *self.needed_rules(self.base)}
        shared = [
            name
            for name, spans in self.reworded.items()
            if name in waiting
            or any(provisions_of(self.base.program(span.days.first), name) for span in spans)
        ]
        return [
            self._step(name, mix_timelines(self.base, self.scenario, shared[:count], waiting & {*shared}))
            for count, name in enumerate([RULEBOOK, *shared])
        ]

    def _reads(self, timeline: LawTimeline, day: date) -> DependencyGraph:
        """Return what the figure reads under the law of the interval that begins on that day."""
        graph: DependencyGraph = {}
        for reading in self._readings(timeline):
            if self._first_days[max(0, bisect(self._first_days, reading.days.first) - 1)] == day:
                for name, reads in reading.dependencies.graph.items():
                    graph.setdefault(name, []).extend(reads)
        return graph
