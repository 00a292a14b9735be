"""Type-checks a call of a procedure, and the reading of its results."""

from collections.abc import Mapping

from vigente.compiler import types
from vigente.compiler.aggregates import compile_range, compile_term, inner_scope
from vigente.compiler.scope import Scope
from vigente.diagnostics import error, join_words, suggestion
from vigente.model.acts import ProcedureCall
from vigente.model.measures import Dimension
from vigente.model.plan.nodes import Node, ProcedureArgument, ProcedureInvocation, ProcedureResult, Type
from vigente.model.rulebook import Level
from vigente.model.text import SourceStr, Span
from vigente.procedures import PROCEDURES
from vigente.procedures.signature import TableSignature


def compile_procedure(call: ProcedureCall, scope: Scope) -> ProcedureInvocation:
    if call.name not in PROCEDURES:
        hint = suggestion(call.name, PROCEDURES)
        raise error("unknown-name", f"there is no procedure {call.name}", call.name.place(), hint=hint)
    tables = PROCEDURES[call.name].tables
    _match_names(call.given, {name: not table.optional for name, table in tables.items()}, call.name)
    arguments = {
        str(name): _argument(given, tables[name], call.name, scope) for name, given in call.given.items()
    }
    solve = ProcedureInvocation(Type("none"), Span.of(call.name), str(call.name), arguments)
    for fields in _fields_by_measure(solve).values():
        types.unify(
            fields, "give a procedure both {} and {} for one thing", solve.span, scope.rulebook.measures
        )
    return solve


def compile_result(solve: ProcedureInvocation, name: str, span: Span) -> tuple[Level, ProcedureResult]:
    tables = PROCEDURES[solve.procedure].tables
    gives = {field: table for table in solve.arguments for field in tables[table].gives}
    if name not in gives:
        message = f"{solve.procedure} gives no {name or 'value of its own'}"
        raise error(
            "unknown-name", message, span.place, hint=f"add a point and one of {join_words(gives, 'or')}"
        )
    field, range_ = tables[gives[name]].gives[name], solve.arguments[gives[name]].range
    dimension: Dimension = max(
        (node.type.dimension for node in _fields_by_measure(solve).get(field.measure, ())), default=()
    )
    filtered = range_.condition is not None and range_.condition.span.text.context != ""
    choices = frozenset(field.choices) or None
    type_ = Type(field.kind, dimension, choices, field.optional or filtered, field.kind == "number")
    return range_.level, ProcedureResult(type_, span, solve, gives[name], name)


def _argument(
    given: Mapping[str, SourceStr], table: TableSignature, procedure: SourceStr, scope: Scope
) -> ProcedureArgument:
    wanted = {"for": True, "where": False} | {name: not field.optional for name, field in table.takes.items()}
    _match_names(given, wanted, procedure)
    over = Span.of(given["for"])
    inner = inner_scope(over, scope)
    range_ = compile_range(inner, given.get("where"), [], scope, over)
    inner = inner.assuming(range_.condition)
    fields = {}
    for name, field in table.takes.items():
        if name in given:
            node = inner.compile(given[name])
            if node.type.quotient or not field.optional:
                node = compile_term(given[name], inner)
            # Dates and times are numbers underneath, so they can rank.
            ranks = field.kind == "number" and not field.measure and node.type.kind in ("date", "time")
            free = ranks or node.type.kind == "none"
            fields[name] = node if free else types.require_kind(node, field.kind, scope.rulebook.measures)
    return ProcedureArgument(range_, fields)


def _fields_by_measure(solve: ProcedureInvocation) -> dict[str, list[Node]]:
    """The fields given to a procedure, grouped by the unit that they must share."""
    groups: dict[str, list[Node]] = {}
    for table, argument in solve.arguments.items():
        for name, node in argument.fields.items():
            if measure := PROCEDURES[solve.procedure].tables[table].takes[name].measure:
                groups.setdefault(measure, []).append(node)
    return groups


def _match_names(given: Mapping[str, object], required: Mapping[str, bool], procedure: SourceStr) -> None:
    for name in given:
        if name not in required:
            place = Span.of(name).place
            raise error("unknown-key", f"{procedure} takes no {name}", place, hint=suggestion(name, required))
    if missing := [name for name, needed in required.items() if needed and name not in given]:
        raise error(
            "missing-key",
            f"{procedure} needs {join_words(missing)}",
            procedure.place(),
            hint="add it to `given`",
        )
