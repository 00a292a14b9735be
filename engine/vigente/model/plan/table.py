"""The plan of one output table, or of one stage, under one law."""

from dataclasses import dataclass

from vigente.model.measures import Measure
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Node, Rule
from vigente.model.rulebook import Level, Output


@dataclass(frozen=True)
class ColumnPlan:
    """An output column. `rule` is None if the column may be empty and this law does not define it."""

    name: str
    source: str
    required: bool
    rule: Rule | None
    measure: Measure
    least_decimals: int = 0


@dataclass(frozen=True)
class Membership:
    """Which members of a level there are on a day, and the length of their periods if each has just one."""

    level: Level
    exists: Rule | None
    period: Rule | None

    @property
    def rules(self) -> list[Rule]:
        return [rule for rule in (self.exists, self.period) if rule]


@dataclass(frozen=True, eq=False)
class TablePlan:
    """All that is needed to compute the table. Nothing is compiled after this.

    `users` are the members of the level in `used_by`, and `user_keys` lead from them to this table's.
    `coverage` tells whether a complete input has a row for the member and period.
    """

    output: Output
    columns: tuple[ColumnPlan, ...]
    where: Rule | None
    members: Membership
    users: Membership | None
    user_keys: tuple[Rule, ...]
    period: Rule | None
    lengths: tuple[int, ...]
    coverage: dict[str, Node]
    dependencies: Dependencies

    @property
    def rules(self) -> list[Rule]:
        """The filter and the columns."""
        return [rule for rule in (self.where, *(column.rule for column in self.columns)) if rule]

    @property
    def row_rules(self) -> list[Rule]:
        """The rules that say which members and periods there are."""
        users = self.users.rules if self.users else []
        return [*filter(None, [self.period]), *self.members.rules, *users, *self.user_keys]


@dataclass(frozen=True, eq=False)
class StagePlan:
    """A stage's terms under one law. `keys` are matched with a reader's, and `coverage` is as for a table."""

    members: Membership
    lengths: tuple[int, ...]
    term: Rule
    weight: Rule | None
    condition: Rule | None
    keys: tuple[Rule, ...]
    coverage: dict[str, Node]
    dependencies: Dependencies

    @property
    def rules(self) -> list[Rule]:
        return [rule for rule in (self.term, self.weight, self.condition, *self.keys) if rule]
