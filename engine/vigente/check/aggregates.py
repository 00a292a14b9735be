"""Types aggregates and procedure calls: whatever ranges over the members or rows of a level."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from vigente.check import names, types
from vigente.check.calls import AGGREGATES
from vigente.check.nodes import (
    BOOLEAN,
    NUMBER,
    ROW_LENGTH,
    Aggregate,
    Argument,
    Calendar,
    Const,
    Node,
    Op,
    Own,
    Range,
    Read,
    Result,
    Rule,
    Solve,
    Type,
)
from vigente.check.scope import Scope
from vigente.check.shadowing import refuse_self_comparison
from vigente.diagnostics import error, listing, suggestion
from vigente.model.acts import ProcedureCall
from vigente.model.measures import Dimension
from vigente.model.rulebook import WHOLE, Level
from vigente.model.text import Text
from vigente.procedures import PROCEDURES
from vigente.procedures.signature import Table
from vigente.syntax.tree import Aggregation, Expression, Span


def compile_aggregate(written: Aggregation, scope: Scope) -> Node:
    function, span, measures = written.function, written.span, scope.rulebook.measures
    if function not in AGGREGATES:
        raise error(
            "unknown-name",
            f"{function} is not an aggregate",
            span.place,
            hint=suggestion(function, AGGREGATES),
        )
    if (written.term is None) != (function == "count") or (written.weight and function != "mean"):
        hint = "count has nothing before `for`, the others have one value, and only mean has weights"
        raise error("bad-call", f"{function} cannot be written so", span.place, hint=hint)
    inner = _inner_scope(written.over, scope)
    matched = [] if written.everywhere else _matched(written, inner, scope)
    range_ = _range(inner, written.condition, matched, scope, span)
    if matched and not written.by and str(written.over) != "period" and not inner.level.rows:
        range_ = replace(range_, guard=_all_grouped(range_, scope, span))
    inner = inner.knowing(range_.condition)
    term = _term(written.term, inner) if written.term else Const(NUMBER, span, Fraction(1))
    weight = types.of_kind(_term(written.weight, inner), "number", measures) if written.weight else None
    if function not in ("min", "max") or term.type.kind not in ("date", "time"):
        types.of_kind(term, "boolean" if function in ("any", "all") else "number", measures)
    if scope.level != WHOLE and (written.everywhere or written.by):
        refuse_self_comparison((range_.condition, term, weight), inner.level, scope.rulebook)
    type_ = replace(term.type, optional=function in ("mean", "min", "max"), quotient=function == "mean")
    return Aggregate(
        type_, span, "sum" if function == "count" else function, range_, _axis(scope), term, weight
    )


def _axis(scope: Scope) -> str:
    return "period" if scope.time == "period" else "day"


def _term(expression: Expression | Text, scope: Scope) -> Node:
    node = types.certain(scope.compile(expression))
    if node.type.quotient:
        hint = "round it first, or divide after the aggregate"
        raise error(
            "unrounded-quotient", "a quotient cannot be aggregated or handed on", node.span.place, hint=hint
        )
    return node


def _inner_scope(over: Span, scope: Scope) -> Scope:
    levels, name = scope.rulebook.levels, str(over)
    if scope.time == "month":
        hint = "declare an output table that `sums` another, by month"
        raise error("level-mismatch", "a rule per month cannot aggregate", over.place, hint=hint)
    if name == "period" and scope.time == "period":
        raise error("level-mismatch", "this is already one period", over.place, hint="make the rule per day")
    if name != "period" and (name not in levels or levels[name].base):
        known = ["period", *(name for name, level in levels.items() if not level.base)]
        raise error("unknown-level", f"cannot range over {name}", over.place, hint=suggestion(name, known))
    level = levels.get(name, scope.level)
    shared = {
        word: None if node is None or _has_member(node) else node for word, node in scope.arguments.items()
    }
    return Scope(scope.plan, level, "period" if name == "period" or level.rows else scope.time, shared)


def _has_member(node: Node) -> bool:
    return any(
        isinstance(part, Own)
        or (isinstance(part, Calendar) and part.name == ROW_LENGTH)
        or (isinstance(part, Read) and part.keys is None and part.rule.level != WHOLE)
        for part in node.walk()
    )


def _matched(written: Aggregation, inner: Scope, outer: Scope) -> list[tuple[str, Node]]:
    """For each key of the member at hand, the name that must equal it inside, and its value outside."""
    span, over = written.span, str(written.over)
    if over == "period" and outer.level.base:
        base = Scope(outer.plan, outer.level.base, outer.time)
        return [(key, node) for key in base.level.keys if (node := names.link(key, base, span))]
    keys = outer.level.keys
    by = [str(key) for key in written.by] or list(keys)
    if outer.level.rows and not written.by and over != "period":
        hint = f"give the aggregate a rule of its own, per {listing(keys) or 'period'}"
        raise error("level-mismatch", f"a row has no {over} of its own", written.over.place, hint=hint)
    if len(by) != len(keys):
        raise error(
            "bad-call", f"`by` must match {listing(keys) or 'nothing'}", span.place, hint="name one for each"
        )
    if inner.level == outer.level and over != "period" and not written.by:
        hint = f"write `for all {over}`, or make the rule per a level that groups them"
        raise error(
            "level-mismatch", f"this would range over one {over} alone", written.over.place, hint=hint
        )
    for key in by:
        if names.link(key, inner, span) is None:
            hint = f"write `for all {over}`, or `for {over} by COLUMN`"
            raise error(
                "level-mismatch", f"{over} has no {key} to be grouped by", written.over.place, hint=hint
            )
    return [
        (name, node) for name, key in zip(by, keys, strict=True) if (node := names.link(key, outer, span))
    ]


def _range(
    inner: Scope,
    where: Expression | Text | None,
    matched: Sequence[tuple[str, Node]],
    outer: Scope,
    span: Span,
) -> Range:
    level = inner.level.storage
    condition = types.condition(inner.compile(where), outer.rulebook.measures) if where else None
    if exists := outer.plan.exists(level):
        present = Read(BOOLEAN, Span.of(exists.name), exists)
        condition = Op(BOOLEAN, condition.span, "and", (present, condition)) if condition else present
    keyed = replace(inner, level=level)
    pairs = [(node, value) for name, value in matched if (node := names.link(name, keyed, span))]
    guard = _guard(level, matched, outer, span) if level.rows else None
    return Range(
        level, _axis(inner), condition, tuple(a for a, _ in pairs), tuple(b for _, b in pairs), guard
    )


def _guard(rows: Level, matched: Sequence[tuple[str, Node]], outer: Scope, span: Span) -> Node | None:
    """True if every member that must have rows has them; otherwise unknown."""
    book = outer.rulebook
    table = book.inputs[rows.name]
    if table.absence is None:
        return None
    owners = (level for level in book.levels.values() if level.keys == table.key_names and not level.rows)
    owner = next(owners, WHOLE)
    inner = Scope(outer.plan, owner, "period" if table.absence.every == "period" else outer.time)
    covered = names.lookup(table, None, inner, span, table.absence.every)
    return Aggregate(
        BOOLEAN, span, "all", _range(inner, table.absence.where, matched, outer, span), _axis(outer), covered
    )


def _all_grouped(range_: Range, outer: Scope, span: Span) -> Node | None:
    """True if each member in the range belongs to a group that is listed; otherwise unknown.

    Without this, a unit whose BRP was left off the list would count toward no total, and vanish.
    """
    level = outer.level
    parts = level.parts or (level,)
    listed = len(parts) == len(range_.inner) and all(
        key.type.choices is not None and key.type.choices <= set(part.members)
        for key, part in zip(range_.inner, parts, strict=True)
    )
    if level.base or listed:
        return None
    member = Rule(f"the {level.name} is listed", level, "day", Const(BOOLEAN, span, True), BOOLEAN)
    spans = outer.plan.exists(level) if level.table and not level.exists else None
    term: Node = Read(BOOLEAN, span, member, range_.inner, spans)
    if range_.condition:
        term = Op(BOOLEAN, span, "or", (term, Op(BOOLEAN, span, "not", (range_.condition,))))
    return Aggregate(BOOLEAN, span, "all", Range(range_.level, range_.time, None), _axis(outer), term)


def compile_procedure(call: ProcedureCall, scope: Scope) -> Solve:
    if call.name not in PROCEDURES:
        hint = suggestion(call.name, PROCEDURES)
        raise error("unknown-name", f"there is no procedure {call.name}", call.name.place(), hint=hint)
    tables = PROCEDURES[call.name].tables
    _match_names(call.given, {name: not table.optional for name, table in tables.items()}, call.name)
    arguments = {
        str(name): _argument(given, tables[name], call.name, scope) for name, given in call.given.items()
    }
    solve = Solve(Type("none"), Span.of(call.name), str(call.name), arguments)
    for fields in _measured(solve).values():
        types.common(
            fields, "give a procedure both {} and {} for one thing", solve.span, scope.rulebook.measures
        )
    return solve


def compile_result(solve: Solve, name: str, span: Span) -> tuple[Level, Result]:
    tables = PROCEDURES[solve.procedure].tables
    gives = {field: table for table in solve.arguments for field in tables[table].gives}
    if name not in gives:
        message = f"{solve.procedure} gives no {name or 'value of its own'}"
        raise error(
            "unknown-name", message, span.place, hint=f"add a point and one of {listing(gives, 'or')}"
        )
    field, range_ = tables[gives[name]].gives[name], solve.arguments[gives[name]].range
    dimension: Dimension = max(
        (node.type.dimension for node in _measured(solve).get(field.measure, ())), default=()
    )
    filtered = range_.condition is not None and range_.condition.span.text.context != ""
    choices = frozenset(field.choices) or None
    type_ = Type(field.kind, dimension, choices, field.optional or filtered, field.kind == "number")
    return range_.level, Result(type_, span, solve, gives[name], name)


def _argument(given: Mapping[str, Text], table: Table, procedure: Text, scope: Scope) -> Argument:
    wanted = {"for": True, "where": False} | {name: not field.optional for name, field in table.takes.items()}
    _match_names(given, wanted, procedure)
    over = Span.of(given["for"])
    inner = _inner_scope(over, scope)
    range_ = _range(inner, given.get("where"), [], scope, over)
    inner = inner.knowing(range_.condition)
    fields = {}
    for name, field in table.takes.items():
        if name in given:
            node = inner.compile(given[name])
            if node.type.quotient or not field.optional:
                node = _term(given[name], inner)
            # Dates and times are numbers underneath, so they can rank.
            ranks = field.kind == "number" and not field.measure and node.type.kind in ("date", "time")
            free = ranks or node.type.kind == "none"
            fields[name] = node if free else types.of_kind(node, field.kind, scope.rulebook.measures)
    return Argument(range_, fields)


def _measured(solve: Solve) -> dict[str, list[Node]]:
    """The fields given to a procedure, grouped by the unit that they must share."""
    groups: dict[str, list[Node]] = {}
    for table, argument in solve.arguments.items():
        for name, node in argument.fields.items():
            if measure := PROCEDURES[solve.procedure].tables[table].takes[name].measure:
                groups.setdefault(measure, []).append(node)
    return groups


def _match_names(given: Mapping[str, object], required: Mapping[str, bool], procedure: Text) -> None:
    for name in given:
        if name not in required:
            place = Span.of(name).place
            raise error("unknown-key", f"{procedure} takes no {name}", place, hint=suggestion(name, required))
    if missing := [name for name, needed in required.items() if needed and name not in given]:
        raise error(
            "missing-key",
            f"{procedure} needs {listing(missing)}",
            procedure.place(),
            hint="add it to `given`",
        )
