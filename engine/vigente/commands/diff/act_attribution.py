"""Plans the steps from a base to a scenario with one act in each, for `--causes acts`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from vigente.commands.diff.act_steps import act_steps
from vigente.commands.diff.attribution import DATA, RECOMPUTED, REPUBLISHED, AttributionPlan, AttributionStep
from vigente.commands.diff.mixing import data_for, recompute_published
from vigente.commands.diff.rewording import Rewording
from vigente.compiler.reach import Reading
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError


@dataclass(frozen=True)
class ActAttributionPlan(AttributionPlan):
    @cached_property
    def steps(self) -> list[AttributionStep]:
        """The data, then each act that reaches the figure, between the steps for published values."""
        previous = self._step(DATA, self.base)
        steps = [previous] if DATA in self.opening else []
        for step in self._changes_of_law():
            fingerprint = self.fingerprint(step.timeline)
            moves = fingerprint != self.fingerprint(previous.timeline) or step.data is not previous.data
            if moves or (fingerprint is None and step.changes):
                steps.append(step)
            previous = step
        return steps

    @cached_property
    def dropped_fees(self) -> dict[str, list[Rewording]]:
        """None has a step of its own: a fee leaves with its act."""
        return {}

    def rewordings(
        self, steps: Sequence[AttributionStep], earlier: Sequence[LawTimeline]
    ) -> tuple[Rewording, ...]:
        before, after = earlier[-1], steps[-1].timeline
        names = sorted(self.needed_rules(before) | self.needed_rules(after))
        return tuple(span for name in names for span in self._rewordings(name, before, after))

    def _step(self, name: str, timeline: LawTimeline) -> AttributionStep:
        return AttributionStep(name, timeline, data_for(timeline.rulebook, self.data, self.base_data))

    def _changes_of_law(self) -> list[AttributionStep]:
        swaps = (replace(s, timeline=recompute_published(s.timeline, self.stale)) for s in self._swaps)
        return [*swaps, self._step(REPUBLISHED, self.scenario)]

    @cached_property
    def _swaps(self) -> list[AttributionStep]:
        acts = (
            replace(self._step(step.name, step.timeline), changes=step.changes, obstacle=step.obstacle)
            for step in act_steps(self.base, self.scenario)
        )
        return [self._step(RECOMPUTED, self.base.with_publication_of(self.scenario)), *acts]

    def _readings(self, timeline: LawTimeline) -> list[Reading]:
        """A step that lacks the figure reads nothing. Computing it gives the reason."""
        with suppress(VigenteError):
            return super()._readings(timeline)
        return []

    def fingerprint(self, timeline: LawTimeline) -> object:
        return super().fingerprint(timeline) if self._readings(timeline) else None
