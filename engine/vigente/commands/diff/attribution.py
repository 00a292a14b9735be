"""The way from a base to a scenario, one change at a time. Planning it computes no figure."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from vigente.commands.diff.mixing import mixed, provisions_of, reads_alike, recomputing
from vigente.commands.diff.ordering import Reads, by_urgency, in_order
from vigente.commands.diff.rewording import Rewording, first_days, rewordings
from vigente.commands.diff.stale_values import End, StalePublishedValues
from vigente.commands.diff.subject import Subject
from vigente.compiler.intervals import days_evaluated
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange

# The steps that are no rule's doing. No rule can have such a name.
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
        """Only the steps that change what the figure means."""
        start = self._swaps[0].timeline.with_publication_of(self.base)
        steps = []
        if DATA in self.opening:
            loaded = reads_alike(self.base.rulebook, self.base_data.rulebook)
            steps.append(AttributionStep(DATA, self.base, self.base_data if loaded else None))
        if RULEBOOK in self.opening:
            steps.append(self._step(RULEBOOK, start))
        if self._one_sided:
            return [*steps, self._step(self.subject.column, self.scenario)]
        previous = self.meaning(steps[-1].timeline if steps else self.base)
        for step in [self._step(RULEBOOK, start), *self._changes_of_law()]:
            meaning = self.meaning(step.timeline)
            if meaning != previous or (meaning is None and step.name not in NOT_RULES):
                steps.append(step)
            previous = meaning
        return steps

    def _step(self, name: str, timeline: LawTimeline) -> AttributionStep:
        return AttributionStep(name, timeline, self.data)

    @property
    def _one_sided(self) -> bool:
        """Whether one side lacks the figure, which is then its own and only cause."""
        return self.subject.column in self.subject.zeros

    def _changes_of_law(self) -> list[AttributionStep]:
        """Every rule is swapped while the same published values count, so no gap hides in its effect."""
        start, *swaps = (
            self._step(step.name, recomputing(step.timeline, self.doubted)) for step in self._swaps
        )
        return [
            self._step(RECOMPUTED, start.timeline),
            *swaps,
            self._step(RULEBOOK, recomputing(self.scenario, self.doubted)),
            self._step(REPUBLISHED, self.scenario),
        ]

    @cached_property
    def doubted(self) -> dict[date, frozenset[str]]:
        """The published rules that some step on the way would have to compute."""
        ends = End(self.base, self.used_before), End(self.scenario, self.used_after)
        between = [step.timeline for step in self._swaps]
        doubts = StalePublishedValues(ends, between, self.reworded, self._reads, self.data, self.days)
        return {day: doubts.on(day) for day in self._first_days}

    @cached_property
    def reworded(self) -> dict[str, list[Rewording]]:
        """The rules that the scenario's figure needs and the base has otherwise, dependencies first."""
        ours, theirs = (
            [self._reads(side, day) for day in self._first_days] for side in (self.scenario, self.base)
        )
        order = in_order([*ours, *theirs], self.scenario.rulebook, self.subject.output)
        readers = [*ours, *theirs] if self._one_sided else ours
        needed = [name for name in order if any(name in reads for reads in readers)]
        spans = {name: rewordings(self.base, self.scenario, name, self._days_evaluated) for name in needed}
        urgency = {name: self._urgency(name) for name in needed if spans[name]}
        return {name: spans[name] for name in by_urgency(order, [*ours, *theirs], urgency)}

    def _urgency(self, name: str) -> int:
        """A rule that one side leaves idle is swapped while it is idle, so its value there prices nothing."""
        before, after = (used is None or name in used for used in (self.used_before, self.used_after))
        if name == self.scenario.rulebook.period or not before:
            return 0
        return 1 if after else 2

    def needed(self, timeline: LawTimeline) -> set[str]:
        return {name for day in self._first_days for name in self._reads(timeline, day)}

    def meaning(self, timeline: LawTimeline) -> object:
        """Equal for two regimes that must give the same figures. None if the rules do not fit together."""
        output, meanings = self.subject.figure_in(timeline), []
        for day in self._first_days:
            try:
                table = compile_table(timeline.program(day), output)
            except VigenteError:
                return None
            published = self.data.published.keys() & table.dependencies.names
            meanings.append(table.fingerprint({name for name in published if timeline.trusts(name, day)}))
        return output.level, output.used_by, meanings

    @cached_property
    def _first_days(self) -> list[date]:
        return first_days(self._days_evaluated, self.base, self.scenario)

    @cached_property
    def _days_evaluated(self) -> DayRange:
        return days_evaluated(self.scenario, self.subject.output, self.days)

    @cached_property
    def _swaps(self) -> list[AttributionStep]:
        """The base with the rules that only the scenario has; then each rule that both have, swapped."""
        shared = [
            name
            for name, spans in self.reworded.items()
            if any(provisions_of(self.base.program(span.days.first), name) for span in spans)
        ]
        return [
            self._step(name, mixed(self.base, self.scenario, shared[:count]))
            for count, name in enumerate([RULEBOOK, *shared])
        ]

    def _reads(self, timeline: LawTimeline, day: date) -> Reads:
        try:
            return compile_table(timeline.program(day), self.subject.figure_in(timeline)).dependencies.graph
        except VigenteError:
            return {}
