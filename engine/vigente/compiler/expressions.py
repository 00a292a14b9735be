"""Compiles a syntax tree into typed nodes."""

import re
from dataclasses import replace
from fractions import Fraction

from vigente.compiler import types
from vigente.compiler.aggregates import compile_aggregate
from vigente.compiler.calls import compile_call
from vigente.compiler.functions import DATE, LENGTH
from vigente.compiler.names import resolve
from vigente.compiler.scope import Scope
from vigente.compiler.stages import at_own_time, compile_shift, compile_staged_aggregate, is_staged
from vigente.compiler.syntax.tree import Aggregation, Call, Constant, Expression, Name, Operation
from vigente.diagnostics import error
from vigente.loader.scalars import read_date, read_quantity
from vigente.model.calendar import date_value
from vigente.model.operators import COMPARISONS, Operator
from vigente.model.plan.nodes import BOOLEAN, Branch, ColumnRef, Conditional, Const, InputRef, Node, Op, Type


def compile_expression(expression: Expression, scope: Scope) -> Node:
    match expression:
        case Constant():
            return _constant(expression, scope)
        case Name(shift=None):
            node = at_own_time(resolve(expression, scope), expression, scope)
        case Name():
            node = compile_shift(expression, scope)
        case Operation():
            node = _operation(expression, scope)
        case Call():
            node = compile_call(expression, scope)
        case Aggregation() if is_staged(expression, scope):
            node = compile_staged_aggregate(expression, scope)
        case Aggregation():
            node = compile_aggregate(expression, scope)
    if node.type.optional and node.digest in scope.present:
        return replace(node, type=replace(node.type, optional=False))
    return node


def _constant(constant: Constant, scope: Scope) -> Const:
    span, text = constant.span, constant.text
    match constant.kind:
        case "QUANTITY":
            number, measure = read_quantity(text, scope.rulebook.measures, span.place)
            decimals = re.search(r"\.(\d+)", text)
            precision = measure.size / 10 ** len(decimals[1]) if decimals else Fraction(0)
            return Const(Type("number", measure.dimension), span, number, precision)
        case "DATE":
            return Const(DATE, span, date_value(read_date(text, span.place)))
        case "CLOCK":
            hours, minutes = map(int, text.split(":"))
            return Const(LENGTH, span, hours + Fraction(minutes, 60))
        case "STRING":
            return Const(Type("text", choices=frozenset([text[1:-1]])), span, text[1:-1])
        case "NONE":
            return Const(Type("none", optional=True), span, None)
        case _:
            return Const(BOOLEAN, span, text == "true")


def _operation(operation: Operation, scope: Scope) -> Node:
    operator, span, measures = operation.operator, operation.span, scope.rulebook.measures
    first, rest = scope.compile(operation.operands[0]), operation.operands[1:]
    if operator == "link":
        raise error("bad-call", "a link can stand only in connected(…)", span.place, hint="remove the `to`")
    if operator == "tier":
        raise error("bad-call", "`above` can stand only in tiers(…)", span.place, hint="write > to compare")
    if operator == "if":
        types.require_boolean(first, measures)
        then, otherwise = (
            scope.assuming(first).compile(rest[0]),
            scope.assuming(first, False).compile(rest[1]),
        )
        type_ = types.unify([then, otherwise], "choose between {} and {}", span, measures)
        return Conditional(type_, span, (Branch(first, then), Branch(None, otherwise)))
    assert isinstance(operator, Operator)
    match operator:
        case Operator.AND | Operator.OR:
            second = scope.assuming(types.require_boolean(first, measures), operator == Operator.AND).compile(
                rest[0]
            )
            return Op(BOOLEAN, span, operator, (first, types.require_boolean(second, measures)))
        case Operator.NOT:
            return Op(BOOLEAN, span, operator, (types.require_boolean(first, measures),))
        case Operator.NEGATE:
            if isinstance(first, Const) and first.type.kind == "number" and isinstance(first.value, Fraction):
                return replace(first, span=span, value=-first.value)
            return Op(types.require_kind(first, "number", measures).type, span, operator, (first,))
        case Operator.IS_NONE:
            return Op(BOOLEAN, span, operator, (first,))
        case Operator.IS_GIVEN:
            if isinstance(name := operation.operands[0], Name) and name.shift:
                return compile_shift(name, scope, operation)
            if not isinstance(first, InputRef | ColumnRef):
                hint = "name a column of an input or an earlier value, or test `is none`"
                raise error("type-mismatch", f"{first.span} is not an input", first.span.place, hint=hint)
            return Op(BOOLEAN, span, operator, (first,))
        case Operator.IN:
            options = [scope.compile(option) for option in rest]
            for option in options:
                types.comparison(Operator.EQUAL, first, option, span, measures)
            return Op(BOOLEAN, span, operator, (first, *options))
        case _ if operator in COMPARISONS:
            return types.comparison(operator, first, scope.compile(rest[0]), span, measures)
        case _:
            return types.arithmetic(operator, first, scope.compile(rest[0]), span, measures)
