"""Evaluates an attribution plan. The changes of its steps add up to the total change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from vigente.commands.diff.act_steps import LawChange
from vigente.commands.diff.attribution import (
    DATA,
    NOT_RULES,
    RECOMPUTED,
    REPUBLISHED,
    RULEBOOK,
    AttributionPlan,
    AttributionStep,
)
from vigente.commands.diff.empty_cells import EmptyCells
from vigente.commands.diff.joint_totals import total_together
from vigente.commands.diff.rewording import Rewording
from vigente.commands.diff.totals import Totals
from vigente.diagnostics import Diagnostic, VigenteError, join_words, pluralise, warning
from vigente.settlement.computation import Computation

_MOST_TITLES = 2
_TITLES = {
    DATA: "Changed data",
    RULEBOOK: "Changes to rulebook.yaml",
    RECOMPUTED: "Recomputed values in place of published ones",
    REPUBLISHED: "Published values in place of recomputed ones",
}


@dataclass(frozen=True)
class Cause:
    """The change made by one step, or by several if an `obstacle` kept them from being computed apart.

    `rewordings` also has the rules that this step brings into play. A cause by acts has `law_changes`.
    `split` has the change in each group that moved, such as a BRP's month. `before` and `after` are the
    steps that it lies between; None stands for the base, and for the scenario.
    """

    names: tuple[str, ...]
    change: Decimal
    rewordings: tuple[Rewording, ...] = ()
    obstacle: str = ""
    law_changes: tuple[LawChange, ...] = ()
    split: pl.DataFrame = field(default_factory=pl.DataFrame, compare=False, repr=False)
    before: AttributionStep | None = field(default=None, compare=False, repr=False)
    after: AttributionStep | None = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:
        return " + ".join(self.names)

    @property
    def title(self) -> str:
        """The cause in words: its acts, or else the titles of its first rules."""
        titles = {span.rule: span.title or span.rule for span in self.rewordings}
        titles |= {change.name: change.heading for change in self.law_changes}
        parts = [_TITLES.get(name) or titles.get(name, name) for name in self.names]
        if not self.law_changes and (more := len(parts) - _MOST_TITLES) > 0:
            parts[_MOST_TITLES:] = [f"and {pluralise(more, 'more rule')}"]
        return "; ".join(parts)

    @property
    def heading(self) -> str:
        """The title, with the acts if it does not name them."""
        return self.title + (f" ({', '.join(self.acts)})" if self.acts and not self.law_changes else "")

    @property
    def moves(self) -> bool:
        """Whether it changed the total of some group, even if those changes cancel out."""
        return bool(self.change or self.split.height)

    @property
    def by_rules(self) -> bool:
        """Whether rules alone made this change."""
        return not any(name in NOT_RULES for name in self.names)

    @property
    def acts(self) -> list[str]:
        own = [change.name for change in self.law_changes if change.act]
        return own or list(dict.fromkeys(act for span in self.rewordings for act in span.acts))

    @property
    def articles(self) -> list[str]:
        return list(dict.fromkeys(str(p.citation) for span in self.rewordings for p in span.decisive))


def find_causes(
    plan: AttributionPlan, start: Totals, end: Totals, computation: Computation, empty: EmptyCells | None
) -> Iterator[Cause]:
    """Yield each step's change. `start` and `end` are the sides' totals, so the last step is not computed."""
    pending: list[AttributionStep] = []
    before: AttributionStep | None = None
    subject, obstacle, reached, earlier = plan.subject, "", start, [plan.base]
    for step, total in zip(plan.steps, [*_totals(plan, computation, empty), end], strict=False):
        pending.append(step)
        obstacle = obstacle or step.obstacle
        if isinstance(total, str):
            obstacle = obstacle or total
            continue
        changes = tuple(change for step in pending for change in step.changes)
        names = (part.name for step in pending for part in step.changes or [step])
        moved, rewordings = total.change_from(reached, subject.change), plan.rewordings(pending, earlier)
        split = moved.groups if subject.adds else moved.groups.clear()
        after = None if total is end else step
        yield Cause(
            tuple(dict.fromkeys(names)), moved.whole, rewordings, obstacle, changes, split, before, after
        )
        before = step
        pending, obstacle, reached, earlier = [], "", total, [*earlier, step.timeline]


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


def _totals(plan: AttributionPlan, previous: Computation, empty: EmptyCells | None) -> list[Totals | str]:
    """Return the totals after each step but the last, or the reason why there are none."""
    computations: dict[int, Computation] = {}
    outcomes: dict[int, Totals | str] = {}
    for index, step in enumerate(plan.steps[:-1]):
        if step.data is None:
            outcomes[index] = "the rulebook at that step cannot read these data"
            continue
        try:
            previous = Computation(step.timeline, step.data, plan.days, previous.progress, reuse=previous)
            computations[index] = previous
        except VigenteError as fault:
            outcomes[index] = fault.diagnostics[0].message
    totals = total_together(plan.subject, list(computations.values()), empty)
    for index, outcome in zip(computations, totals, strict=True):
        outcomes[index] = outcome.diagnostics[0].message if isinstance(outcome, VigenteError) else outcome
    return [outcomes[index] for index in sorted(outcomes)]
