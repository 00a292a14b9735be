"""Compiles which members a level has on a day, and the length of their periods."""

from fractions import Fraction
from functools import reduce

from vigente.compiler import names, types
from vigente.compiler.logic import possible_values
from vigente.compiler.scope import Compiler, Scope
from vigente.diagnostics import VigenteError, error, join_words
from vigente.model.calendar import PERIOD_LENGTHS
from vigente.model.measures import DURATION
from vigente.model.operators import Operator
from vigente.model.plan.nodes import BOOLEAN, Node, Op, Rule, RuleRef
from vigente.model.plan.table import Membership
from vigente.model.rulebook import Level, Rulebook
from vigente.model.tables import TableShape, TimeGrain
from vigente.model.text import SourceStr, Span


def compile_membership(program: Compiler, level: Level) -> Membership:
    return Membership(level, program.exists(level), period_of(program, level))


def compile_exists(program: Compiler, level: Level) -> Rule | None:
    book = program.rulebook
    scope, span = Scope(program, level, TimeGrain.DAY), Span.of(f"the {level.name} exists")
    _refuse_unlisted_parts(level, book)
    tests: list[Node] = []
    table = book.inputs.get(level.table or "")
    if level.derived_from:
        tests.append(scope.compile(SourceStr(f"any(true for {level.derived_from.name})")))
    elif table and table.shape == TableShape.REGISTER and level.keys == table.key_names:
        tests.append(
            Op(BOOLEAN, span, Operator.IS_GIVEN, (names.input_ref(table, None, scope, span, "day"),))
        )
    if level.exists:
        tests.append(types.require_boolean(scope.compile(level.exists), book.measures))
    for part in level.parts:
        if rule := program.exists(part):
            keys = tuple(scope.compile(SourceStr(key)) for key in part.keys)
            tests.append(RuleRef(BOOLEAN, span, rule, keys))
    body = reduce(lambda a, b: Op(BOOLEAN, span, Operator.AND, (a, b)), tests) if tests else None
    return Rule(str(span), level, TimeGrain.DAY, body, BOOLEAN) if body else None


def compile_coverage(program: Compiler, level: Level, grain: TimeGrain) -> dict[str, Node]:
    """For each complete input by that level, whether it has a row for the member and period."""
    if grain != TimeGrain.PERIOD or level.rows:
        return {}
    scope = Scope(program, level, grain)
    return {
        name: names.input_ref(table, None, scope, Span.of(name), "period")
        for name, table in program.rulebook.inputs.items()
        if table.complete and table.key_names == level.keys
    }


def period_rule(program: Compiler) -> Rule | None:
    name = program.rulebook.period
    return program.rule(name, Span.of(name)) if name else None


def period_of(program: Compiler, level: Level) -> Rule | None:
    """The length of period for each member of the level, unless its members have no one length.

    A group that comes from the data has the longest period among its members.
    """
    if (rule := period_rule(program)) is None or rule.level == level:
        return rule
    try:
        return program.expression(rule.name, level, TimeGrain.PERIOD if level.rows else TimeGrain.DAY)
    except VigenteError as fault:
        if fault.diagnostics[0].code != "level-mismatch":
            raise
    base = level.derived_from
    if base and len(period_lengths(program)) > 1 and period_of(program, base):
        return program.expression(f"required(max({rule.name} for {base.name}))", level, TimeGrain.DAY)
    return None


def period_lengths(program: Compiler) -> list[int]:
    """Every length of period, in minutes, that this law can give. With no rule for it, periods are hours."""
    if (rule := period_rule(program)) is None:
        return [PERIOD_LENGTHS[-1]]
    minutes = [value * 60 for value in possible_values(rule.body) or () if isinstance(value, Fraction)]
    suits = rule.type.dimension == DURATION and rule.time == TimeGrain.DAY and not rule.type.optional
    if not (suits and minutes and all(length in PERIOD_LENGTHS for length in minutes)):
        provision = program.provisions(rule.name)[0]
        message = f"{rule.name} must give {join_words(PERIOD_LENGTHS, 'or')} min, for a whole day"
        raise error("bad-period", message, provision.place, hint="write each length out, as in 15 min")
    return sorted(map(int, minutes))


def _refuse_unlisted_parts(level: Level, book: Rulebook) -> None:
    """The combinations of a linked level can be listed only if its groups can."""
    for part in level.parts:
        if part.base and (rule := book.declarations.get(part.name)) and not rule.choices:
            message = f"{level.name} combines every {part.name}, and nothing lists them"
            raise error("unknown-level", message, rule.name.place(), hint="give this rule its `choices`")
