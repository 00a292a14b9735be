"""Compiles one output table under one law into a plan: its rows, its columns and its dependencies."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from vigente.compiler import names, types
from vigente.compiler.billing import refuse_double_billing
from vigente.compiler.membership import (
    compile_coverage,
    compile_membership,
    period_lengths,
    period_of,
    period_rule,
)
from vigente.compiler.program import Program
from vigente.compiler.scope import Scope
from vigente.compiler.stages import monthly_value
from vigente.compiler.syntax.parser import parse
from vigente.diagnostics import VigenteError, error
from vigente.model.acts import NO_FEE
from vigente.model.measures import PLAIN
from vigente.model.operators import Operator
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import BOOLEAN, Aggregate, Op, Rule
from vigente.model.plan.table import ColumnPlan, TablePlan
from vigente.model.rulebook import Level, Output, OutputColumn
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, Span, location_of


def compile_table(program: Program, output: Output) -> TablePlan:
    return program.cache.get_or_compile(("table", output), partial(_compile, program, output))


def _compile(program: Program, output: Output) -> TablePlan:
    book, level = program.rulebook, output.level
    lengths, members = tuple(period_lengths(program)), compile_membership(program, level)
    columns = tuple(_column(program, output, column) for column in output.columns)
    where = program.expression(output.where, level, output.time) if output.where else None
    if where:
        types.require_boolean(where.body, book.measures)
    if output.month_end:
        where = _is_last_day(program, level)
    for total in (column for column in output.columns if column.addends):
        refuse_double_billing(program, output, total)
    user = book.levels[output.used_by] if output.used_by else None
    user_keys = _user_keys(program, level, user) if user else None
    table = TablePlan(
        output=output,
        columns=columns,
        where=where,
        members=members,
        users=compile_membership(program, user) if user and user_keys is not None else None,
        user_keys=user_keys or (),
        period=period_rule(program),
        lengths=lengths,
        coverage=compile_coverage(program, level, output.time),
        dependencies=Dependencies(()),
    )
    _refuse_repeated_headers(table)
    if len(lengths) > 1:
        _refuse_double_counting(program, table)
        _refuse_mixed_lengths(program, table.rules)
    return replace(
        table, dependencies=Dependencies((*table.row_rules, *table.rules), program.cache.consulted())
    )


def _column(program: Program, output: Output, column: OutputColumn) -> ColumnPlan:
    try:
        rule = program.expression(column.source, output.level, output.time)
    except VigenteError as fault:
        if (column.required and not column.dated) or fault.diagnostics[0].code != "no-provision":
            raise
        rule = None
    if rule and column.measure:
        rule = replace(rule, measure=column.measure)
    declaration = program.rulebook.declarations.get(column.source)
    measure = rule.measure if rule else (declaration and declaration.measure) or PLAIN
    billed = column.addends or (declaration and declaration.billed)
    decimals = len(NO_FEE.partition(".")[2]) if billed else 0
    return ColumnPlan(column.name, column.source, column.required, rule, measure, decimals)


def _is_last_day(program: Program, level: Level) -> Rule:
    """Compile the test of whether this is the last day of the month on which the member exists."""
    scope, span = Scope(program, level, TimeGrain.DAY), Span.of("the last day in the month")
    last = monthly_value(parse(SourceStr("required(max(day for day))")), scope)
    test = Op(BOOLEAN, span, Operator.EQUAL, (scope.compile(SourceStr("day")), last))
    return Rule(str(span), level, TimeGrain.DAY, test, BOOLEAN)


def _user_keys(program: Program, level: Level, user: Level) -> tuple[Rule, ...] | None:
    """The keys by which each member of `user` leads to one of `level`, if it does."""
    keys = {
        key: names.resolve_link(key, Scope(program, user, TimeGrain.DAY), Span.of(key))
        for key in level.storage.keys
    }
    if None in keys.values() or level.rows or level == user:
        return None
    return tuple(Rule(key, user, TimeGrain.DAY, node, node.type) for key, node in keys.items() if node)


def _refuse_repeated_headers(table: TablePlan) -> None:
    """A unit adds to a column's header, so `rate` in % and `rate_percent` would be one column."""
    taken = {key: key for key in table.output.level.keys}
    for column in table.columns:
        numeric = column.rule and column.rule.type.kind == "number"
        header = column.name + (column.rule.measure.suffix if column.rule and numeric else "")
        if (other := taken.setdefault(header, column.name)) != column.name:
            message = f"{other} and {column.name} would both be headed {header} in {table.output.name}"
            hint = f"give one another heading, as in {{HEADING: {column.source}}}"
            raise error("ambiguous-name", message, location_of(column.source), hint=hint)


def _refuse_double_counting(program: Program, table: TablePlan) -> None:
    """Members with no one length of period have rows for each length, which must not be summed."""
    output = table.output
    summary = next(
        (other for other in program.rulebook.outputs.values() if output.name in other.summed_tables), None
    )
    if summary and output.time == TimeGrain.PERIOD and not table.members.period:
        message = (
            f"{output.name} has rows for each length of period, so {summary.name} would count them twice"
        )
        hint = f"make it per a level that has one {program.rulebook.period}"
        raise error("level-mismatch", message, summary.columns[0].source.place(), hint=hint)


def _refuse_mixed_lengths(program: Program, rules: Iterable[Rule]) -> None:
    """Refuse a daily sum over members with different lengths of period. A context has only one."""
    for node in Dependencies.of(*rules).nodes:
        if isinstance(node, Aggregate) and node.time == TimeGrain.DAY and node.range.time == TimeGrain.DAY:
            term = Rule("", node.range.level, TimeGrain.DAY, node.term, node.term.type)
            if Dependencies.of(term).reads_periods and period_of(program, node.range.level):
                message = f"the members of {node.range.level.name} have periods of different lengths"
                hint = "declare an output table that `sums` their own table instead"
                raise error("level-mismatch", message, node.span.place, hint=hint)
