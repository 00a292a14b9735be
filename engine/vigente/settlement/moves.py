"""Finds members that change group within a month, whose monthly figures then have no one group."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from vigente.diagnostics import Diagnostic, SourceLocation, error, warning
from vigente.ingest.tables.columns import END, KEY, START
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange, day_from_number, month_end
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef, PeerCall, Rule, Staged
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import Rulebook
from vigente.model.tables import TableShape, TimeGrain


@dataclass(frozen=True)
class Move:
    """A member's first day in another group. `keys` name the register's keys, and `column` the group's."""

    member: tuple[str, ...]
    keys: tuple[str, ...]
    column: str
    day: date
    place: SourceLocation

    def __str__(self) -> str:
        return f"{', '.join(self.member)} changes its {self.column} on {self.day}"

    @property
    def hint(self) -> str:
        keys = ", ".join((*self.keys, self.column))
        return f"to take each part of the month by itself, make the rule per a level `{{of: [{keys}]}}`"


def refuse_shares_over_moves(
    dependencies: Dependencies, days: DayRange, data: Dataset, book: Rulebook
) -> None:
    """A part would be taken from one group's amount, and booked to another group."""
    for rule in dependencies.unstaged_rules:
        for call in (node for node in rule.nodes if isinstance(node, PeerCall)):
            keys = [key for key in call.range.inner if isinstance(key, Staged)]
            groups = [term for key in keys if key.stage.grain == TimeGrain.MONTH for term in key.terms]
            if move := next(_moves(groups, days, data, book), None):
                message = f"{call.span} needs one {move.column} for each member's month, and {move}"
                raise error("moved-in-month", message, call.span.place, move.place, hint=move.hint)


def move_warnings(plan: StagePlan, days: DayRange, data: Dataset, book: Rulebook) -> Iterator[Diagnostic]:
    if plan.term.time == TimeGrain.MONTH and (move := next(_moves(plan.rules, days, data, book), None)):
        message = f"{move}, but a monthly figure takes the {move.column} of its first day for the whole month"
        yield warning("moved-in-month", message, plan.term.body.span.place, move.place, hint=move.hint)


def _moves(rules: Iterable[Rule], days: DayRange, data: Dataset, book: Rulebook) -> Iterator[Move]:
    """The changes, within the months of those days, of the registers' groups that the rules read."""
    groups = {key for level in book.levels.values() for key in level.keys}
    nodes = (node for rule in Dependencies(tuple(rules)).unstaged_rules for node in rule.nodes)
    columns = {
        (node.table.name, node.column.name)
        for node in nodes
        if isinstance(node, InputRef) and node.table.shape == TableShape.REGISTER and node.column
    }
    for name, column in sorted(pair for pair in columns if pair[1] in groups):
        table = data.tables[name]
        for before, after in pairwise(table.rows().sort(KEY, START).iter_rows(named=True)):
            if before[KEY] == after[KEY] and before[column] != after[column]:
                day = day_from_number(after[START])
                within = day_from_number(before[END] - 1) >= day.replace(day=1)
                if within and days.first.replace(day=1) <= day <= month_end(days.last):
                    yield Move(table.keys[after[KEY]], table.spec.key_names, column, day, table.place(after))
