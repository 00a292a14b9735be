"""The evaluation context: some days under one law, one length of period, and the data."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from vigente.diagnostics import error
from vigente.ingest.tables.dataset import Dataset, Key, LoadedTable
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Node, Rule
from vigente.model.plan.stages import Stage
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import Rulebook
from vigente.model.tables import Column

SPREAD_SCALE = 100
"""A spread energy gets two more decimals. Quarters are then exact; other parts still add up exactly."""


@dataclass(frozen=True, eq=False)
class EvaluationContext:
    """Some `days` under one law, at one length of period. `run` is all the days being settled.

    `published` names the rules that take their published values, each with the digest of that lookup.
    `stages` says how each stage that is read here is to be computed.
    """

    rulebook: Rulebook
    days: DayRange
    minutes: int
    published: Mapping[str, str]
    data: Dataset
    run: DayRange
    stages: Mapping[Stage, "StageRun"]

    def __post_init__(self) -> None:
        days = self.days
        if any((midnight - days.start) % self.minutes for midnight in (*days.midnights, days.end)):
            message = (
                f"a day of {days} in {days.zone} is not a whole number of periods of {self.minutes} minutes"
            )
            raise error("bad-period", message, hint="use shorter periods")

    def body(self, rule: Rule) -> Node:
        return rule.given if rule.given and rule.name in self.published else rule.body

    def coverage_probe(self, coverage: Mapping[str, Node]) -> Node | None:
        """Of a plan's probes, the one that tells whether the fact table has a row."""
        return coverage.get(self.data.fact_table.spec.name) if self.data.fact_table else None

    def allows_gaps(self, stage: Stage) -> bool:
        """Whether the stage is a monthly sum that may leave out the terms that have no data."""
        return stage.is_monthly_sum and self.data.data_options.allow_gaps

    def has_data_on(self, day: date) -> bool:
        days = self.data.days
        return days is not None and days.first <= day <= days.last

    def offered(self, table: LoadedTable, column: Column) -> list[Key]:
        return table.keys_given(column, self.minutes, self.run)


@dataclass(frozen=True, eq=False)
class StageRun:
    """A stage scheduled for some readers: a plan and a context for each interval of law and length of period.

    `minutes` is the length of the readers' periods, if the result is by period.
    """

    stage: Stage
    data: Dataset
    minutes: int
    plans: Sequence[tuple[StagePlan, EvaluationContext]]


Evaluation = tuple[Dependencies, EvaluationContext]


def with_stages(
    roots: Iterable[Evaluation], follows: Callable[[StageRun], bool] = lambda _: True
) -> list[Evaluation]:
    """The roots and the terms of their stages, at any depth. Each comes once, after what it reads."""
    ordered: dict[Evaluation, None] = {}
    for root in roots:
        _visit(root, follows, ordered)
    return list(ordered)


def _visit(root: Evaluation, follows: Callable[[StageRun], bool], ordered: dict[Evaluation, None]) -> None:
    if root not in ordered:
        dependencies, context = root
        for run in filter(follows, (context.stages[stage] for stage in dependencies.stages)):
            for plan, own in run.plans:
                _visit((plan.dependencies, own), follows, ordered)
        ordered[root] = None
