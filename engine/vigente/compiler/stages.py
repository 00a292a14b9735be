"""Compiles what reads across time or across members into stages.

A stage keeps the syntax of its term, since each day's term is compiled under that day's law.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from vigente.compiler import aggregates, names, types
from vigente.compiler.grains import require_grain
from vigente.compiler.membership import compile_coverage, compile_membership, period_lengths
from vigente.compiler.scope import Compiler, Scope
from vigente.compiler.shadowing import refuse_self_comparison
from vigente.compiler.syntax.tree import Aggregation, Expression, Name, Operation
from vigente.diagnostics import VigenteError, error
from vigente.model.operators import AggregateFunction, Operator
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import (
    BOOLEAN,
    NUMBER,
    Branch,
    Conditional,
    Const,
    InputRef,
    Node,
    Op,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.plan.stages import MAX_LOOK_BACK, Frame, FrameKind, Stage
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, Span

_GRAINS = list(TimeGrain)


@dataclass(frozen=True)
class Recipe:
    """The syntax of a stage's term. `keys` name what must match the reader's keys.

    With `presence`, the term is only true wherever there is a value to read, whether or not that is known.
    """

    level: Level
    term: Expression | None
    weight: Expression | None = None
    condition: Expression | None = None
    keys: tuple[str, ...] = ()
    arguments: tuple[tuple[str, Node | None], ...] = ()
    presence: bool = False


def compile_stage(program: Compiler, stage: Stage) -> StagePlan:
    """The stage's terms under one law. Its dependencies do not yet name the provisions consulted."""
    recipe, measures = stage.recipe, program.rulebook.measures
    assert isinstance(recipe, Recipe)
    scope, span = Scope(program, recipe.level, stage.grain, dict(recipe.arguments)), Span.of(stage.text)

    def as_rule(node: Node) -> Rule:
        return Rule(str(node.span), stage.level, stage.grain, node, node.type)

    members = compile_membership(program, stage.level)
    condition = types.require_boolean(scope.compile(recipe.condition), measures) if recipe.condition else None
    keys = [names.resolve_link(key, replace(scope, level=stage.level), span) for key in recipe.keys]
    scope = scope.assuming(condition)
    term: Node = Const(NUMBER, span, Fraction(1))
    if recipe.term:
        term = aggregates.compile_term(recipe.term, scope) if stage.function else scope.compile(recipe.term)
    if recipe.presence:
        term = (term.any_value or term) if isinstance(term, InputRef) else Const(BOOLEAN, term.span, True)
    weight = recipe.weight and types.require_kind(
        aggregates.compile_term(recipe.weight, scope), "number", measures
    )
    plan = StagePlan(
        members=members,
        lengths=tuple(period_lengths(program)),
        term=as_rule(term),
        weight=as_rule(weight) if weight else None,
        condition=as_rule(condition) if condition else None,
        keys=tuple(as_rule(key) for key in keys if key),
        coverage=compile_coverage(program, stage.level, stage.grain),
        dependencies=Dependencies(()),
    )
    return replace(plan, dependencies=Dependencies((*members.rules, *plan.rules)))


def is_staged(syntax: Aggregation, scope: Scope) -> bool:
    """Whether an aggregate takes each term in its member's own periods, under the law of its own day."""
    inner = scope.rulebook.levels.get(str(syntax.over))
    if inner is None:
        own_times = str(syntax.over) == "period" and scope.level.derived_from and scope.time == TimeGrain.DAY
        return bool(syntax.frame or own_times or str(syntax.over) == "day" or scope.time == TimeGrain.MONTH)
    derived = not inner.rows and not scope.level.rows and (inner.derived_from or scope.level.derived_from)
    return bool(syntax.grain or derived or scope.time == TimeGrain.MONTH)


def compile_staged_aggregate(syntax: Aggregation, scope: Scope) -> Node:
    function, span, measures = aggregates.checked_function(syntax), syntax.span, scope.rulebook.measures
    if scope.level.rows:
        hint = "give the aggregate a rule of its own, per one of the row's keys"
        raise error("level-mismatch", "a row has no other times of its own", syntax.over.place, hint=hint)
    across_members = syntax.frame is None and str(syntax.over) not in ("period", "day")
    level = aggregates.range_level(syntax.over, scope) if across_members else scope.level
    grain, frame = _grain_and_frame(syntax, level, scope)
    inner = Scope(scope.program, level, grain)
    joined = across_members and not syntax.everywhere
    keys = aggregates.join_keys(syntax, inner, scope, alone=syntax.grain is not None) if joined else []
    listed = keys and not (syntax.by or level.rows or scope.level.base)
    recipe = Recipe(
        level, syntax.term, syntax.weight, syntax.condition, tuple(n for n, _ in keys), _constants(scope)
    )
    stage = _stage(span, recipe, grain, frame, function)
    stage = replace(stage, across_members=across_members, groups=scope.level if listed else None)
    plan = scope.program.stage(stage)
    if scope.level != GLOBAL and (syntax.everywhere or syntax.by):
        refuse_self_comparison([rule.body for rule in plan.rules], level, scope.rulebook)
    dates = tuple(types.require_not_none(scope.compile(date)) for date in syntax.dates)
    return Staged(
        aggregates.result_type(function, plan.term.body, measures),
        span,
        stage,
        plan.dependencies.roots,
        tuple(node for _, node in keys),
        tuple(types.require_kind(date, "date", measures) for date in dates),
        _rows_guard(syntax, level, scope),
    )


def compile_shift(name: Name, scope: Scope, test: Operation | None = None) -> Node:
    """Compile `x[N units earlier]`, or the `test` of whether it is given.

    It is looked up at x's own level, by the keys that the reader has now.
    """
    assert name.shift
    now, unit, span = scope.compile(replace(name, shift=None)), TimeGrain(name.shift.unit), name.span
    require_grain(unit if unit == TimeGrain.PERIOD else None, scope, span)
    source, keys = replace(name, keys=(), shift=None), [scope.compile(key) for key in name.keys] or None
    if isinstance(now, RuleRef) and not now.rule.level.rows:
        level, grain, measure = now.rule.level, now.rule.time, now.rule.measure
    elif isinstance(now, InputRef):
        if unit == TimeGrain.DAY or (unit == TimeGrain.MONTH and now.table.time in _GRAINS[2:]):
            lag = scope.compile(name.shift.count)
            earlier = replace(now, span=span, lag=lag, lag_unit=unit, lags=names.lag_values(lag))
            return _is_known(earlier, test.span) if test else earlier
        levels = (GLOBAL, *(level for level in scope.rulebook.levels.values() if not level.rows))
        level = next((level for level in levels if level.keys == now.table.key_names), scope.level)
        if level.keys != now.table.key_names:
            source, keys = replace(name, shift=None), None
        grain = TimeGrain.PERIOD if now.table.time == TimeGrain.PERIOD else TimeGrain.DAY
        measure = (
            now.column.measure
            if now.column
            else types.measure_for(now.type.dimension, scope.rulebook.measures)
        )
    else:
        hint = "only a rule or an input's column, per a level, has earlier values"
        raise error("bad-call", f"{name.name} cannot be read earlier", span.place, hint=hint)
    grain = unit if unit == TimeGrain.PERIOD else max(grain, scope.time, key=_GRAINS.index)

    def shifted(count: int) -> Node:
        frame, recipe = Frame(FrameKind.SHIFT, unit, count), Recipe(level, source, presence=bool(test))
        rule = _value_rule(test.span if test else span, recipe, grain, frame, scope)
        if by_group := _needs_group_period(rule, scope, keys):
            own = replace(name, keys=())
            rule = _current_value(
                (test or name).span, replace(test, operands=(own,)) if test else own, rule, scope
            )
        if not test:
            return names.rule_ref(replace(rule, measure=measure), scope, span, keys)
        found = names.rule_ref(rule, scope, test.span, keys)
        known = _is_known(found, test.span)
        return Op(BOOLEAN, test.span, Operator.AND, (known, found)) if by_group else known

    lag = scope.compile(name.shift.count)
    *others, last = names.lag_values(lag)
    tests = {
        n: Op(BOOLEAN, lag.span, Operator.EQUAL, (lag, Const(NUMBER, lag.span, Fraction(n)))) for n in others
    }
    branches = [*(Branch(test, shifted(count)) for count, test in tests.items()), Branch(None, shifted(last))]
    return Conditional(branches[-1].value.type, span, tuple(branches)) if others else branches[0].value


def _is_known(node: Node, span: Span) -> Node:
    return Op(BOOLEAN, span, Operator.IS_GIVEN, (node,))


def at_own_time(node: Node, name: Name, scope: Scope) -> Node:
    """Where a rule is read from a finer time, take the value of the rule's own month or period.

    A monthly sum or fee follows its first day's law. A group's period may be longer than a unit's.
    """
    if not isinstance(node, RuleRef):
        return node
    rule = node.rule
    if (rule.follows_first_day and scope.time != TimeGrain.MONTH) or _needs_group_period(
        rule, scope, name.keys
    ):
        return replace(node, rule=_current_value(name.span, replace(name, keys=()), rule, scope))
    return node


def monthly_value(syntax: Expression, scope: Scope) -> Node:
    """The expression's value for the current member's month, which is the same on each of its days."""
    recipe = Recipe(scope.level, syntax, arguments=_constants(scope))
    return _value_rule(
        syntax.span, recipe, TimeGrain.MONTH, Frame(FrameKind.SHIFT, TimeGrain.MONTH), scope
    ).body


def _needs_group_period(rule: Rule, scope: Scope, keys: object) -> bool:
    elsewhere = rule.level.derived_from and (rule.level != scope.level or keys)
    return bool(elsewhere and rule.time == TimeGrain.PERIOD and len(period_lengths(scope.program)) > 1)


def _current_value(span: Span, syntax: Expression, rule: Rule, scope: Scope) -> Rule:
    current = _value_rule(
        span, Recipe(rule.level, syntax), rule.time, Frame(FrameKind.SHIFT, rule.time), scope
    )
    return replace(current, measure=rule.measure)


def _value_rule(span: Span, recipe: Recipe, grain: TimeGrain, frame: Frame, scope: Scope) -> Rule:
    stage = _stage(span, recipe, grain, frame, None)
    plan = scope.program.stage(stage)
    node = Staged(plan.term.type, span, stage, plan.dependencies.roots)
    return Rule(str(span), recipe.level, grain, node, node.type)


def _stage(
    span: Span, recipe: Recipe, grain: TimeGrain, frame: Frame, function: AggregateFunction | None
) -> Stage:
    constants = [(name, node.digest) for name, node in recipe.arguments if node]
    text = f"{span} for {recipe.level.name} by {recipe.keys} with {constants}"
    address = f"{span.text.document.name}:{span.text.offset}:{span.start}"
    return Stage(text, address, recipe.level.storage, grain, frame, function, recipe=recipe)


def _constants(scope: Scope) -> tuple[tuple[str, Node | None], ...]:
    """Of a rule's parameters, only a constant means the same on another day."""
    return tuple((name, node if isinstance(node, Const) else None) for name, node in scope.arguments.items())


def _grain_and_frame(syntax: Aggregation, level: Level, scope: Scope) -> tuple[TimeGrain, Frame]:
    if syntax.dates:
        return TimeGrain.DAY, Frame(FrameKind.DATES, TimeGrain.DAY)
    if syntax.frame:
        unit = TimeGrain(syntax.frame.unit)
        if not 0 < syntax.frame.count <= MAX_LOOK_BACK:
            message = f"a window takes 1 to {MAX_LOOK_BACK} {unit}s"
            raise error("unbounded-look-back", message, syntax.over.place, hint="change the count")
        require_grain(unit, scope, syntax.over)
        return unit, Frame(FrameKind.WINDOW, unit, syntax.frame.count)
    written = syntax.grain or (syntax.over if str(syntax.over) in ("period", "day") else None)
    grain = TimeGrain.PERIOD if level.rows else TimeGrain(str(written)) if written else scope.time
    if written and _GRAINS.index(TimeGrain(str(written))) >= _GRAINS.index(scope.time):
        raise _not_finer(written, scope)
    return grain, Frame(FrameKind.WITHIN, scope.time)


def _not_finer(written: Span, scope: Scope) -> VigenteError:
    hint = f"leave `{written}` out, make the rule per month, or write `for last 3 {written}s`"
    return error(
        "level-mismatch", f"this is worked out for one {scope.time} already", written.place, hint=hint
    )


def _rows_guard(syntax: Aggregation, level: Level, scope: Scope) -> Node | None:
    """True if each day of the month has the rows that it must have; otherwise unknown."""
    if not (level.rows and scope.rulebook.inputs[level.name].needs_rows):
        return None
    by = f" by {', '.join(map(str, syntax.by))}" if syntax.by else ""
    rows = f"count(for {'all ' * syntax.everywhere}{level.name}{by})"
    return scope.compile(
        SourceStr(f"all({rows} >= 0 for day)" if scope.time == TimeGrain.MONTH else f"{rows} >= 0")
    )
