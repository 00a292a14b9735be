"""Evaluates an attribution plan. The changes of its steps add up to the total change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.diff.attribution import NOT_RULES, RECOMPUTED, REPUBLISHED, AttributionPlan
from vigente.commands.diff.empty_cells import EmptyCells
from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.rewording import Rewording
from vigente.commands.diff.totals import EXACT, RunningTotal
from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.model.acts import Provision
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation


@dataclass(frozen=True)
class Cause:
    """The change made by one step, or by several if an `obstacle` kept them from being computed apart.

    `rewordings` also has the rules that this step brings into play.
    """

    names: tuple[str, ...]
    change: Decimal
    rewordings: tuple[Rewording, ...] = ()
    obstacle: str = ""

    @property
    def name(self) -> str:
        return " + ".join(self.names)

    @property
    def by_rules(self) -> bool:
        """Whether rules alone made this change."""
        return not any(name in NOT_RULES for name in self.names)

    @property
    def acts(self) -> list[str]:
        return list(dict.fromkeys(str(provision.act) for provision in self._provisions))

    @property
    def articles(self) -> list[str]:
        return list(dict.fromkeys(str(provision.citation) for provision in self._provisions))

    @property
    def _provisions(self) -> list[Provision]:
        return [provision for rewording in self.rewordings for provision in rewording.decisive]


def find_causes(
    plan: AttributionPlan, start: Decimal, end: Decimal, computation: Computation, empty: EmptyCells | None
) -> Iterator[Cause]:
    """Yield each step's change. `start` and `end` are the sides' totals, so the last step is not computed."""
    pending: list[str] = []
    obstacle, reached, in_play = "", start, plan.needed_rules(plan.base)
    for step, total in zip(plan.steps, [*_totals(plan, computation, empty), end], strict=False):
        pending.append(step.name)
        if isinstance(total, str):
            obstacle = obstacle or total
            continue
        entering = plan.needed_rules(step.timeline) - in_play
        rewordings = _rewordings(plan, pending, entering)
        yield Cause(tuple(dict.fromkeys(pending)), EXACT.subtract(total, reached), rewordings, obstacle)
        pending, obstacle, reached, in_play = [], "", total, in_play | entering


def merged_cause_warnings(causes: Sequence[Cause]) -> Iterator[Diagnostic]:
    """Warn of each cause that mixes a change of rules with a change of another kind."""
    for cause in causes:
        others = [name for name in cause.names if name in NOT_RULES]
        rules = [name for name in cause.names if name not in NOT_RULES]
        if others and rules:
            gap = RECOMPUTED in others or REPUBLISHED in others
            what = "the gap between published and recomputed values" if gap else join_words(others)
            yield warning(
                "causes-merged",
                f"{what} cannot be told from the change to {join_words(rules)}",
                notes=[f"their joint {cause.change:,f} is not the effect of the rules alone", cause.obstacle],
                hint="add that data to separate them",
            )


def _totals(plan: AttributionPlan, previous: Computation, empty: EmptyCells | None) -> list[Decimal | str]:
    """Return the total after each step but the last, or the reason why there is none. Makes one pass."""
    subject = plan.subject
    tables: dict[int, tuple[Computation, Output]] = {}
    totals: dict[int, Decimal | str] = {}
    for index, step in enumerate(plan.steps[:-1]):
        if step.data is None:
            totals[index] = "the stored run's rulebook cannot read these data"
            continue
        try:
            previous = Computation(step.timeline, step.data, plan.days, previous.progress, reuse=previous)
            tables[index] = previous, subject.figure_in(step.timeline)
        except VigenteError as fault:
            totals[index] = fault.diagnostics[0].message
    columns = {column.name for _, output in tables.values() for column in output.columns}
    summing = columns if subject.adds and not empty else ()
    streams = dict(
        zip(tables, evaluate_together(list(tables.values()), traced=False, summing=summing), strict=True)
    )
    sums = {index: RunningTotal(subject) for index in streams}
    while streams:
        for index, stream in streams.items():
            try:
                frame = empty.exclude(next(stream)) if empty else next(stream)
            except StopIteration:
                totals[index] = sums[index].value
            except VigenteError as fault:
                totals[index] = fault.diagnostics[0].message
            else:
                if empty and (subject.figure not in frame.columns or frame[subject.figure].has_nulls()):
                    totals[index] = f"{subject.figure} is empty in some of the lines compared"
                else:
                    sums[index].add(frame)
        streams = {index: stream for index, stream in streams.items() if index not in totals}
    return [totals[index] for index in sorted(totals)]


def _rewordings(plan: AttributionPlan, swapped: Sequence[str], entering: set[str]) -> tuple[Rewording, ...]:
    """Return the rewordings of the swapped rules, and of newly read rules that have no step of their own."""
    step_names = {step.name for step in plan.steps}
    names = [*swapped, *(name for name in plan.reworded if name in entering - step_names)]
    return tuple(span for name in names for span in plan.reworded.get(name, ()))
