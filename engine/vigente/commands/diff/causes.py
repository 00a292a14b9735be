"""Evaluates an attribution plan. The changes of its steps add up to the total change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.diff.act_steps import LawChange
from vigente.commands.diff.attribution import (
    NOT_RULES,
    RECOMPUTED,
    REPUBLISHED,
    AttributionPlan,
    AttributionStep,
)
from vigente.commands.diff.empty_cells import EmptyCells
from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.rewording import Rewording
from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import EXACT, RunningTotal
from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.model.acts import Provision
from vigente.settlement.computation import Computation


@dataclass(frozen=True)
class Cause:
    """The change made by one step, or by several if an `obstacle` kept them from being computed apart.

    `rewordings` also has the rules that this step brings into play. A cause by acts has `law_changes`.
    """

    names: tuple[str, ...]
    change: Decimal
    rewordings: tuple[Rewording, ...] = ()
    obstacle: str = ""
    law_changes: tuple[LawChange, ...] = ()

    @property
    def name(self) -> str:
        return " + ".join(self.names)

    @property
    def by_rules(self) -> bool:
        """Whether rules alone made this change."""
        return not any(name in NOT_RULES for name in self.names)

    @property
    def acts(self) -> list[str]:
        own = [change.name for change in self.law_changes if change.act]
        return own or list(dict.fromkeys(str(provision.act) for provision in self._provisions))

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
    pending: list[AttributionStep] = []
    obstacle, reached, earlier = "", start, [plan.base]
    for step, total in zip(plan.steps, [*_totals(plan, computation, empty), end], strict=False):
        pending.append(step)
        obstacle = obstacle or step.obstacle
        if isinstance(total, str):
            obstacle = obstacle or total
            continue
        changes = tuple(change for step in pending for change in step.changes)
        names = (part.name for step in pending for part in step.changes or [step])
        change, rewordings = EXACT.subtract(total, reached), plan.rewordings(pending, earlier)
        yield Cause(tuple(dict.fromkeys(names)), change, rewordings, obstacle, changes)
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


def _totals(plan: AttributionPlan, previous: Computation, empty: EmptyCells | None) -> list[Decimal | str]:
    """Return the total after each step but the last, or the reason why there is none."""
    computations: dict[int, Computation] = {}
    obstacles: dict[int, str] = {}
    for index, step in enumerate(plan.steps[:-1]):
        if step.data is None:
            obstacles[index] = "the rulebook at that step cannot read these data"
            continue
        try:
            plan.subject.figures_in(step.timeline)
            previous = Computation(step.timeline, step.data, plan.days, previous.progress, reuse=previous)
            computations[index] = previous
        except VigenteError as fault:
            obstacles[index] = fault.diagnostics[0].message
    sums = {index: RunningTotal(plan.subject) for index in computations}
    for table in plan.subject.tables:
        steps = {
            index: computation
            for index, computation in computations.items()
            if index not in obstacles and table.exists_in(computation.timeline)
        }
        obstacles |= _add_table(table, steps, sums, empty if table is plan.subject else None)
    return [obstacles.get(index) or sums[index].value for index in range(len(plan.steps) - 1)]


def _add_table(
    table: Subject,
    steps: Mapping[int, Computation],
    sums: Mapping[int, RunningTotal],
    empty: EmptyCells | None,
) -> dict[int, str]:
    """Add one table's figures to each step's sum, in one pass. Return the reason for each that fails."""
    outputs = [
        (computation, table.figure_alone().table_in(computation.timeline)) for computation in steps.values()
    ]
    columns = {table.column, table.figure}
    summing = columns if table.adds and not empty else ()
    streams = dict(zip(steps, evaluate_together(outputs, traced=False, summing=summing), strict=True))
    obstacles: dict[int, str] = {}
    while streams:
        for index, stream in list(streams.items()):
            try:
                frame = empty.exclude(next(stream)) if empty else next(stream)
            except StopIteration:
                del streams[index]
            except VigenteError as fault:
                obstacles[index] = fault.diagnostics[0].message
            else:
                if empty and (table.figure not in frame.columns or frame[table.figure].has_nulls()):
                    obstacles[index] = f"{table.figure} is empty in some of the lines compared"
                else:
                    sums[index].add(frame)
        streams = {index: stream for index, stream in streams.items() if index not in obstacles}
    return obstacles
