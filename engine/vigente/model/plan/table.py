"""The plan of one output table under one law."""

from collections.abc import Collection, Hashable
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

    def fingerprint(self, published: Collection[str]) -> Hashable:
        """Equal for two plans that give the same table, when those rules take their published values."""
        rules = self.dependencies.rules
        given = {(rule.name, rule.given.digest) for rule in rules if rule.given and rule.name in published}
        return tuple(rule.fingerprint for rule in self.dependencies.roots), frozenset(given)
