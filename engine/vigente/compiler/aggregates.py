"""Type-checks aggregates, and compiles the ranges of members or rows that they run over."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import assert_never

from vigente.compiler import names, types
from vigente.compiler.scope import Scope
from vigente.compiler.shadowing import refuse_self_comparison
from vigente.compiler.syntax.tree import Aggregation, Expression
from vigente.diagnostics import VigenteError, error, join_words, suggestion
from vigente.model.operators import AggregateFunction, Operator
from vigente.model.plan.nodes import (
    BOOLEAN,
    NUMBER,
    ROW_LENGTH,
    Aggregate,
    CalendarRef,
    ColumnRef,
    Const,
    Node,
    Op,
    Range,
    Rule,
    RuleRef,
    Staged,
    Type,
)
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, Span


def checked_function(syntax: Aggregation) -> AggregateFunction:
    span = syntax.span
    if syntax.function not in tuple(AggregateFunction):
        hint = suggestion(syntax.function, AggregateFunction)
        raise error("unknown-name", f"{syntax.function} is not an aggregate", span.place, hint=hint)
    function = AggregateFunction(syntax.function)
    counts, means = function == AggregateFunction.COUNT, function == AggregateFunction.MEAN
    if (syntax.term is None) != counts or (syntax.weight and not means):
        hint = "count has nothing before `for`, the others have one value, and only mean has weights"
        raise error("bad-call", f"{function} cannot be written so", span.place, hint=hint)
    return function


def compile_aggregate(syntax: Aggregation, scope: Scope) -> Node:
    """Compile an aggregate within one day, with every member brought to the reader's length of period."""
    function, span, measures = checked_function(syntax), syntax.span, scope.rulebook.measures
    inner = inner_scope(syntax.over, scope)
    keys = [] if syntax.everywhere else join_keys(syntax, inner, scope)
    range_ = compile_range(inner, syntax.condition, keys, scope, span)
    if keys and not syntax.by and str(syntax.over) != "period" and not inner.level.rows:
        range_ = replace(range_, guard=_membership_guard(range_, function, scope, span))
    inner = inner.assuming(range_.condition)
    term = compile_term(syntax.term, inner) if syntax.term else Const(NUMBER, span, Fraction(1))
    weight = (
        types.require_kind(compile_term(syntax.weight, inner), "number", measures) if syntax.weight else None
    )
    type_ = result_type(function, term, measures)
    if scope.level != GLOBAL and (syntax.everywhere or syntax.by):
        refuse_self_comparison((range_.condition, term, weight), inner.level, scope.rulebook)
    return Aggregate(type_, span, function, range_, _axis(scope), term, weight)


def result_type(function: AggregateFunction, term: Node, measures: types.Measures) -> Type:
    """Check the type of the term, and give that of the aggregate. It is optional if no terms make it none."""
    match function:
        case AggregateFunction.SUM | AggregateFunction.COUNT:
            return types.require_kind(term, "number", measures).type
        case AggregateFunction.MEAN:
            return replace(types.require_kind(term, "number", measures).type, optional=True, quotient=True)
        case AggregateFunction.MIN | AggregateFunction.MAX:
            ordered = (
                term if term.type.kind in ("date", "time") else types.require_kind(term, "number", measures)
            )
            return replace(ordered.type, optional=True)
        case AggregateFunction.ANY | AggregateFunction.ALL:
            return types.require_kind(term, "boolean", measures).type
        case _:
            assert_never(function)


def _axis(scope: Scope) -> TimeGrain:
    return TimeGrain.PERIOD if scope.time == TimeGrain.PERIOD else TimeGrain.DAY


def compile_term(expression: Expression | SourceStr, scope: Scope) -> Node:
    node = types.require_not_none(scope.compile(expression))
    if node.type.quotient:
        hint = "round it first, or divide after the aggregate"
        raise error(
            "unrounded-quotient", "a quotient cannot be aggregated or handed on", node.span.place, hint=hint
        )
    return node


def range_level(over: Span, scope: Scope) -> Level:
    levels = {name: level for name, level in scope.rulebook.levels.items() if not level.base}
    if str(over) not in levels:
        hint = suggestion(str(over), ["period", "day", *levels])
        raise error("unknown-level", f"cannot range over {over}", over.place, hint=hint)
    return levels[str(over)]


def inner_scope(over: Span, scope: Scope) -> Scope:
    name = str(over)
    if name == "period" and scope.time == TimeGrain.PERIOD:
        hint = "make the rule per day, or write `for last 3 periods`"
        raise error("level-mismatch", "this is already one period", over.place, hint=hint)
    level = scope.level if name == "period" else range_level(over, scope)
    shared = {
        word: None if node is None or _has_member(node) else node for word, node in scope.arguments.items()
    }
    return Scope(
        scope.program, level, TimeGrain.PERIOD if name == "period" or level.rows else scope.time, shared
    )


def _has_member(node: Node) -> bool:
    return any(
        isinstance(part, ColumnRef | Staged)
        or (isinstance(part, CalendarRef) and part.name == ROW_LENGTH)
        or (isinstance(part, RuleRef) and part.keys is None and part.rule.level != GLOBAL)
        for part in node.walk()
    )


def join_keys(
    syntax: Aggregation, inner: Scope, outer: Scope, *, alone: bool = False
) -> list[tuple[str, Node]]:
    """The join keys: for each key of the current member, the inner name and the outer value.

    `alone` allows a range over the current member itself, as in `for unit, period` in a rule per unit.
    """
    span, over = syntax.span, str(syntax.over)
    if over == "period" and outer.level.base:
        base = Scope(outer.program, outer.level.base, outer.time)
        return [(key, node) for key in base.level.keys if (node := names.resolve_link(key, base, span))]
    keys = outer.level.keys
    by = [str(key) for key in syntax.by] or list(keys)
    if outer.level.rows and not syntax.by and over != "period":
        hint = f"give the aggregate a rule of its own, per {join_words(keys) or 'period'}"
        raise error("level-mismatch", f"a row has no {over} of its own", syntax.over.place, hint=hint)
    if len(by) != len(keys):
        raise error(
            "bad-call",
            f"`by` must match {join_words(keys) or 'nothing'}",
            span.place,
            hint="name one for each",
        )
    if inner.level == outer.level and over != "period" and not (syntax.by or alone):
        hint = f"write `for all {over}`, or make the rule per a level that groups them"
        raise error("level-mismatch", f"this would range over one {over} alone", syntax.over.place, hint=hint)
    for key in by:
        if names.resolve_link(key, inner, span) is None:
            hint = f"write `for all {over}`, or `for {over} by COLUMN`"
            raise error(
                "level-mismatch", f"{over} has no {key} to be grouped by", syntax.over.place, hint=hint
            )
    return [
        (name, node)
        for name, key in zip(by, keys, strict=True)
        if (node := names.resolve_link(key, outer, span))
    ]


def compile_range(
    inner: Scope,
    where: Expression | SourceStr | None,
    keys: Sequence[tuple[str, Node]],
    outer: Scope,
    span: Span,
) -> Range:
    level = inner.level.storage
    condition = types.require_boolean(inner.compile(where), outer.rulebook.measures) if where else None
    if exists := outer.program.exists(level):
        present = RuleRef(BOOLEAN, Span.of(exists.name), exists)
        condition = Op(BOOLEAN, condition.span, Operator.AND, (present, condition)) if condition else present
    keyed = replace(inner, level=level)
    pairs = [(node, value) for name, value in keys if (node := names.resolve_link(name, keyed, span))]
    guard = _rows_guard(level, keys, outer, span) if level.rows else None
    return Range(
        level, _axis(inner), condition, tuple(a for a, _ in pairs), tuple(b for _, b in pairs), guard, exists
    )


def _rows_guard(rows: Level, keys: Sequence[tuple[str, Node]], outer: Scope, span: Span) -> Node | None:
    """Compile the check that every member that must have rows has them. It is true or unknown."""
    book = outer.rulebook
    table = book.inputs[rows.name]
    if table.needs_rows is None:
        return None
    owners = (level for level in book.levels.values() if level.keys == table.key_names and not level.rows)
    owner = next(owners, GLOBAL)
    inner = Scope(
        outer.program, owner, TimeGrain.PERIOD if table.needs_rows.every == TimeGrain.PERIOD else outer.time
    )
    covered = names.input_ref(
        table, None, inner, span, "period" if table.needs_rows.every == TimeGrain.PERIOD else "day"
    )
    return Aggregate(
        BOOLEAN,
        span,
        AggregateFunction.ALL,
        compile_range(inner, table.needs_rows.where, keys, outer, span),
        _axis(outer),
        covered,
    )


def _membership_guard(range_: Range, function: AggregateFunction, outer: Scope, span: Span) -> Node | None:
    """True if each member in the range belongs to a group that is listed and exists; otherwise unknown.

    Without this, a unit whose BRP was left off the list would count toward no total, and vanish.
    An aggregate that adds up no figures may pass over a listed group that does not exist that day.
    """
    level = outer.level
    parts = level.parts or (level,)
    listed = len(parts) == len(range_.inner) and all(
        key.type.choices is not None and key.type.choices <= set(part.members)
        for key, part in zip(range_.inner, parts, strict=True)
    )
    adds = function in (AggregateFunction.SUM, AggregateFunction.MEAN)
    exists = _existence(level, outer) if adds and not level.base else None
    if level.base or (listed and not exists):
        return None
    member = Rule(f"the {level.name} is listed", level, TimeGrain.DAY, Const(BOOLEAN, span, True), BOOLEAN)
    term: Node = RuleRef(BOOLEAN, span, member, range_.inner, exists)
    if range_.condition:
        term = Op(BOOLEAN, span, Operator.OR, (term, Op(BOOLEAN, span, Operator.NOT, (range_.condition,))))
    return Aggregate(
        BOOLEAN, span, AggregateFunction.ALL, Range(range_.level, range_.time, None), _axis(outer), term
    )


def _existence(level: Level, scope: Scope) -> Rule | None:
    """None also where a group exists just because it has members, which this aggregate is counting."""
    try:
        return scope.program.exists(level)
    except VigenteError as fault:
        if fault.diagnostics[0].code != "cycle":
            raise
        return None
