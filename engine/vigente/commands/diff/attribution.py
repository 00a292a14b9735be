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
    """What changes, and the regime that results."""

    name: str
    timeline: LawTimeline


@dataclass(frozen=True)
class AttributionPlan:
    """`data` is the scenario's. If the base had other data, `opening` names the step to these.

    `used_before` and `used_after` are the rules that decided something on each side, where that is known.
    """

    base: LawTimeline
    scenario: LawTimeline
    data: Dataset
    days: DayRange
    subject: Subject
    opening: str = ""
    used_before: frozenset[str] | None = None
    used_after: frozenset[str] | None = None

    @cached_property
    def steps(self) -> list[AttributionStep]:
        """Only the steps that change what the figure means."""
        start = self._swaps[0].timeline.with_publication_of(self.base)
        first = self.base if reads_alike(self.base.rulebook, self.data.rulebook) else start
        steps = [AttributionStep(self.opening, first)] if self.opening else []
        if self._one_sided:
            return [*steps, AttributionStep(self.subject.column, self.scenario)]
        previous = self.meaning(first if self.opening else self.base)
        for step in [AttributionStep(RULEBOOK, start), *self._changes_of_law()]:
            meaning = self.meaning(step.timeline)
            if meaning != previous or (meaning is None and step.name not in NOT_RULES):
                steps.append(step)
            previous = meaning
        return steps

    @property
    def _one_sided(self) -> bool:
        """Whether one side lacks the figure, which is then its own and only cause."""
        return self.subject.column in self.subject.zeros

    def _changes_of_law(self) -> list[AttributionStep]:
        """Every rule is swapped while the same published values count, so no gap hides in its effect."""
        start, *swaps = (
            AttributionStep(step.name, recomputing(step.timeline, self.doubted)) for step in self._swaps
        )
        return [
            AttributionStep(RECOMPUTED, start.timeline),
            *swaps,
            AttributionStep(RULEBOOK, recomputing(self.scenario, self.doubted)),
            AttributionStep(REPUBLISHED, self.scenario),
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
            meanings.append(
                table.dependencies.fingerprint({name for name in published if timeline.trusts(name, day)})
            )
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
            AttributionStep(name, mixed(self.base, self.scenario, shared[:count]))
            for count, name in enumerate([RULEBOOK, *shared])
        ]

    def _reads(self, timeline: LawTimeline, day: date) -> Reads:
        try:
            return compile_table(timeline.program(day), self.subject.figure_in(timeline)).dependencies.graph
        except VigenteError:
            return {}
