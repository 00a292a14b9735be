"""Evaluates a sweep, some values at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from vigente.commands.diff.sides import Side, SideEvaluation
from vigente.commands.diff.subject import Subject
from vigente.commands.sweep.groups import Grouping
from vigente.commands.sweep.notices import SweepNotices
from vigente.commands.sweep.settling import Sums, settle_together
from vigente.commands.sweep.timelines import timelines_for
from vigente.commands.sweep.values import Variation
from vigente.diagnostics import noting_errors
from vigente.model.calendar import DayRange
from vigente.runtime.progress import Progress
from vigente.settlement.computation import Computation
from vigente.settlement.requirements import enforce

VALUES_IN_A_PASS = 32
"""Each value of a pass holds its own plans and its vectors per zone or group, so this bounds the memory."""


@dataclass(frozen=True)
class SweepPlan:
    """What to settle. The `scenario` is without the varied rule's setting."""

    base: Side
    scenario: Side
    variation: Variation
    subject: Subject
    days: DayRange
    by: Sequence[str]


class SweepEvaluation:
    """Call `run`, and then read `base_sums`, `sums` by value, and `notices`."""

    def __init__(self, plan: SweepPlan, progress: Progress) -> None:
        self._plan, self._progress = plan, progress
        self._shared = self._empty_caches()
        self._groupings = [Grouping.of(table, plan.by, self._shared) for table in plan.subject.tables]
        self._base = SideEvaluation(
            plan.base, plan.days, plan.subject, progress, is_base=True, reuse=self._shared
        )
        self.base_sums, self.sums = Sums(), dict[str, Sums]()
        self.notices = SweepNotices(plan.variation.rule, plan.base, self._base, self._groupings)

    def run(self) -> None:
        if self._plan.base.stored:
            self._read_base()
        values = self._plan.variation.values
        for start in range(0, len(values), VALUES_IN_A_PASS):
            if start:
                self._shared = self._empty_caches()
            self._settle(values[start : start + VALUES_IN_A_PASS], None if start else self._base.computation)
            # Whether a row reads the rule does not depend on its value, so the first pass settles this.
            self.notices.refuse_unread()

    def _empty_caches(self) -> Computation:
        """Return a computation that has an evaluator for each context, for the values of a pass to share."""
        plan = self._plan
        (timeline,) = timelines_for(plan.scenario.timeline, plan.variation.rule, plan.variation.values[:1])
        computation = Computation(timeline, plan.scenario.data, plan.days, self._progress)
        for output in plan.subject.figures_in(timeline):
            computation.headers(output)
        return computation

    def _read_base(self) -> None:
        plan = self._plan
        for grouping in self._groupings:
            if grouping.table.exists_in(plan.base.timeline):
                side = SideEvaluation(plan.base, plan.days, grouping.table, self._progress, is_base=True)
                for frame in side.frames():
                    self.base_sums.add(grouping.sums(frame))

    def _settle(self, values: Sequence[str], base: Computation | None) -> None:
        plan, rule = self._plan, self._plan.variation.rule
        progress = partial(self._report, f"{values[0]} to {values[-1]}")
        laws = {f"in the base: {plan.base.title}": base} if base else {}
        for value, timeline in zip(values, timelines_for(plan.scenario.timeline, rule, values), strict=True):
            name = f"with {rule}={value}"
            with noting_errors(f"this is {name}"):
                laws[name] = Computation(timeline, plan.scenario.data, plan.days, progress, self._shared)
                self.notices.add_breaches(value, enforce(laws[name]))
        sums, computations = settle_together(laws, self._groupings), list(laws.values())
        if base:
            self.base_sums = sums[0]
        self.sums |= zip(values, sums[-len(values) :], strict=True)
        for computation in computations[-len(values) :]:
            self.notices.add(computation)

    def _report(self, values: str, task: str, done: int, total: int | None) -> None:
        self._progress(f"{task}, {values}", done, total)
