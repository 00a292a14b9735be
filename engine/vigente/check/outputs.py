"""What an output table needs from a plan: its columns' rules, and the lengths of its periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from vigente.check import names, types
from vigente.check.dependencies import closure, nodes_under, rules_under
from vigente.check.logic import possible
from vigente.check.nodes import Aggregate, Lookup, Node, Own, Read, Rule, Solve
from vigente.check.plan import Plan
from vigente.check.regime import Stretch
from vigente.check.scope import Scope
from vigente.diagnostics import VigenteError, error, listing
from vigente.model.calendar import PERIOD_LENGTHS
from vigente.model.measures import DURATION
from vigente.model.rulebook import Level, Output
from vigente.model.tables import InputTable
from vigente.syntax.tree import Span


@dataclass(frozen=True)
class PlannedColumn:
    """`rule` is None for a column that may be empty and that this law does not give."""

    name: str
    source: str
    required: bool
    rule: Rule | None


@dataclass(frozen=True)
class PlannedTable:
    """`users` are the keys that lead from the level in `used_by` to this table's members."""

    output: Output
    columns: tuple[PlannedColumn, ...]
    where: Rule | None
    users: tuple[Node, ...] | None

    @property
    def rules(self) -> list[Rule]:
        return [rule for rule in (self.where, *(column.rule for column in self.columns)) if rule]


def compile_table(plan: Plan, output: Output) -> PlannedTable:
    _refuse_double_counting(plan, output)
    columns = []
    for column in output.columns:
        try:
            rule = plan.expression(column.source, output.level, output.time)
        except VigenteError as fault:
            if column.required or fault.diagnostics[0].code != "no-provision":
                raise
            rule = None
        columns.append(PlannedColumn(column.name, column.source, column.required, rule))
    where = plan.expression(output.where, output.level, output.time) if output.where else None
    if where:
        types.condition(where.body, plan.rulebook.measures)
    users = users_of(plan, output.level, plan.rulebook.levels[output.used_by]) if output.used_by else None
    table = PlannedTable(output, tuple(columns), where, users)
    _refuse_mixed_lengths(plan, table.rules)
    return table


def roots(plan: Plan, output: Output) -> list[Node]:
    """All that decides which rows the table has, and what is in them."""
    table, period = compile_table(plan, output), period_rule(plan)
    levels = [output.level, *([plan.rulebook.levels[output.used_by]] if output.used_by else [])]
    rules = [period, *map(plan.exists, levels), *table.rules]
    return [*(rule.body for rule in rules if rule), *(table.users or ())]


def users_of(plan: Plan, level: Level, user: Level) -> tuple[Node, ...] | None:
    """The keys by which each member of `user` leads to one of `level`, if it does."""
    scope = Scope(plan, user, "day")
    keys = [names.link(key, scope, Span.of(key)) for key in level.storage.keys]
    return None if None in keys or level.rows or level == user else tuple(key for key in keys if key)


def period_rule(plan: Plan) -> Rule | None:
    name = plan.rulebook.period
    return plan.rule(name, Span.of(name)) if name else None


def period_of(plan: Plan, level: Level) -> Rule | None:
    """The length of period for each member of the level, unless its members have no one length."""
    if (rule := period_rule(plan)) is None or rule.level == level:
        return rule
    try:
        return plan.expression(rule.name, level, "period" if level.rows else "day")
    except VigenteError as fault:
        if fault.diagnostics[0].code != "level-mismatch":
            raise
        return None


def _refuse_double_counting(plan: Plan, output: Output) -> None:
    """Members with no one length of period have rows for each length, which must not be summed."""
    summary = next((other for other in plan.rulebook.outputs.values() if other.sums == output.name), None)
    if (
        summary
        and output.time == "period"
        and len(period_lengths(plan)) > 1
        and not period_of(plan, output.level)
    ):
        message = (
            f"{output.name} has rows for each length of period, so {summary.name} would count them twice"
        )
        hint = f"make it per a level that has one {plan.rulebook.period}"
        raise error("level-mismatch", message, summary.columns[0].source.place(), hint=hint)


def _refuse_mixed_lengths(plan: Plan, rules: list[Rule]) -> None:
    """A segment has one length of period, so it cannot add up days that members settle at different ones."""
    for node in nodes_under(*rules) if len(period_lengths(plan)) > 1 else ():
        if isinstance(node, Aggregate) and node.time == "day" and node.range.time == "day":
            term = Rule("", node.range.level, "day", node.term, node.term.type)
            periodic = (
                part
                for part in nodes_under(term)
                if isinstance(part, Aggregate) and part.range.time == "period"
            )
            if next(periodic, None) and period_of(plan, node.range.level):
                message = f"the members of {node.range.level.name} have periods of different lengths"
                hint = "declare an output table that `sums` their own table instead"
                raise error("level-mismatch", message, node.span.place, hint=hint)


def period_lengths(plan: Plan) -> list[int]:
    """Every length of period, in minutes, that this law can give. With no rule for it, periods are hours."""
    if (rule := period_rule(plan)) is None:
        return [PERIOD_LENGTHS[-1]]
    minutes = [value * 60 for value in possible(rule.body) or () if isinstance(value, Fraction)]
    suits = rule.type.dimension == DURATION and rule.time == "day" and not rule.type.optional
    if not (suits and minutes and all(length in PERIOD_LENGTHS for length in minutes)):
        provision = plan.provisions(rule.name)[0]
        message = f"{rule.name} must give {listing(PERIOD_LENGTHS, 'or')} min, for a whole day"
        raise error("bad-period", message, provision.place, hint="write each length out, as in 15 min")
    return sorted(map(int, minutes))


def joined_for(output: Output, stretches: Sequence[Stretch]) -> list[Stretch]:
    """The stretches, joined wherever the law changes only in rules that the table does not rest on."""

    def basis(stretch: Stretch) -> object:
        plan, book = stretch.plan, stretch.plan.rulebook
        table = compile_table(plan, output)
        links = [node.rule for key in table.users or () for node in key.walk() if isinstance(node, Read)]
        levels = [output.level, *([book.levels[output.used_by]] if output.used_by else [])]
        frame = [period_rule(plan), period_of(plan, output.level), *map(plan.exists, levels)]
        names = rules_under(*table.rules, *links, *filter(None, frame))
        return {name: plan.law.get(name) for name in names}, stretch.trusted

    joined = [list(alike) for _, alike in groupby(stretches, basis)]
    return [replace(run[0], days=replace(run[0].days, last=run[-1].days.last)) for run in joined]


def stands_alone(rules: list[Rule], level: Level, table: InputTable) -> bool:
    """Whether each member's figures need no other member's, so that members can be worked in blocks."""
    for rule in closure(*rules):
        inside = rule.level.storage == level
        for node in rule.body.walk():
            match node:
                case Read() if node.keys is not None and node.rule.level.storage == level:
                    return False
                case Lookup() if node.table.name == table.name and not (
                    inside and isinstance(node.keys[0], Own)
                ):
                    return False
                case Aggregate() if node.range.level == level:
                    return False
                case Solve() if any(given.range.level == level for given in node.arguments.values()):
                    return False
    return True


def look_back(rules: list[Rule]) -> dict[str, tuple[range, str]]:
    """For each input that the rules read earlier, the range of days or months by which they do."""
    lookups = [node for node in nodes_under(*rules) if isinstance(node, Lookup)]
    found: dict[str, tuple[range, str]] = {}
    for name, unit in {node.table.name: node.lag_unit for node in lookups if node.lag}.items():
        lags = [
            possible(node.lag) if node.lag else [Fraction(0)] for node in lookups if node.table.name == name
        ]
        counts = [int(count) for values in lags for count in values or () if isinstance(count, Fraction)]
        found[name] = range(min(counts), max(counts) + 1), unit
    return found
