"""Type-checks calls: of built-in functions, and of rules that take parameters."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

from vigente.compiler import types
from vigente.compiler.functions import FUNCTIONS, connected
from vigente.compiler.peers import compile_running_sum, compile_share
from vigente.compiler.scope import Scope
from vigente.compiler.syntax.tree import Call, Name, Operation
from vigente.diagnostics import VigenteError, error, join_words, pluralise, suggestion
from vigente.model.measures import product
from vigente.model.operators import AggregateFunction, Operator, RoundingMode
from vigente.model.plan.nodes import Conditional, Const, FunctionCall, Node, Op, Round, Type

_OPERATORS = (Operator.ABS, Operator.MIN, Operator.MAX, Operator.CLAMP, Operator.REQUIRED, Operator.FIRST_OF)


def compile_call(call: Call, scope: Scope) -> Node:
    book, span = scope.rulebook, call.span
    if call.name == "round":
        return _round(call, scope)
    if call.name == "connected":
        return _connected(call, scope)
    declaration = book.declarations.get(call.name)
    if call.name in _SPECIAL_FORMS and not (declaration and declaration.takes):
        return _SPECIAL_FORMS[call.name](call, scope)
    arguments = [scope.compile(argument) for argument in call.arguments]
    if declaration and declaration.takes:
        _check_arity(call, len(declaration.takes))
        return scope.program.inline(
            declaration, dict(zip(declaration.takes, arguments, strict=True)), scope, span
        )
    match call.name:
        case Operator.ABS:
            _check_arity(call, 1)
            return Op(
                types.require_kind(arguments[0], "number", book.measures).type,
                span,
                Operator.ABS,
                (arguments[0],),
            )
        case Operator.MIN | Operator.MAX if len(arguments) > 1:
            return _extreme(Operator(call.name), arguments, call, scope)
        case Operator.CLAMP:
            _check_arity(call, 3)
            return _extreme(Operator.CLAMP, arguments, call, scope)
        case Operator.REQUIRED:
            _check_arity(call, 1)
            return Op(replace(arguments[0].type, optional=False), span, Operator.REQUIRED, (arguments[0],))
        case Operator.FIRST_OF:
            type_ = types.unify(arguments, "put {1} in place of {0}", span, book.measures)
            return Op(
                replace(type_, optional=arguments[-1].type.optional),
                span,
                Operator.FIRST_OF,
                tuple(arguments),
            )
        case name if name in FUNCTIONS:
            return _apply(call, arguments, scope)
        case name if name in tuple(AggregateFunction):
            hint = f"say what it ranges over: {name}({call.arguments[0].span} for LEVEL)"
            raise error("bad-call", f"{name} of one value makes no sense", span.place, hint=hint)
    known = [
        *_OPERATORS,
        "round",
        "connected",
        *_SPECIAL_FORMS,
        *FUNCTIONS,
        *(name for name, rule in book.declarations.items() if rule.takes),
    ]
    raise error(
        "unknown-name", f"there is no function {call.name}", span.place, hint=suggestion(call.name, known)
    )


def _check_arity(call: Call, wanted: int) -> None:
    if len(call.arguments) != wanted:
        raise _bad_call(call, f"takes {pluralise(wanted, 'argument')}", "separate arguments with commas")


def _bad_call(call: Call, problem: str, hint: str) -> VigenteError:
    return error("bad-call", f"{call.name} {problem}", call.span.place, hint=hint)


def _extreme(operator: Operator, arguments: list[Node], call: Call, scope: Scope) -> Node:
    measures = scope.rulebook.measures
    for argument in arguments[1:]:
        types.comparison(Operator.LESS, arguments[0], argument, call.span, measures)
    return Op(
        types.unify(arguments, "compare {} with {}", call.span, measures),
        call.span,
        operator,
        tuple(arguments),
    )


def _round(call: Call, scope: Scope) -> Node:
    measures = scope.rulebook.measures
    if len(call.arguments) not in (2, 3):
        raise _bad_call(call, "takes a value, a step, and perhaps a mode", "as in round(amount, 0.01 EUR)")
    operand, source = (
        types.require_kind(scope.compile(argument), "number", measures) for argument in call.arguments[:2]
    )
    step = source
    while isinstance(step, Conditional) and step.branches[0].condition is None:
        step = step.branches[0].value
    if not (isinstance(step, Const) and isinstance(step.value, Fraction) and step.value > 0):
        raise _bad_call(call, "needs a step above zero, written out", "as in round(amount, 0.01 EUR)")
    types.unify([operand, step], "round {} to a step in {}", call.span, measures)
    written = call.arguments[2] if len(call.arguments) == 3 else None
    mode = (
        RoundingMode.HALF_AWAY
        if written is None
        else written.name
        if isinstance(written, Name)
        else str(written.span)
    )
    if mode not in tuple(RoundingMode):
        raise _bad_call(call, f"has no mode {mode}", f"use {join_words(RoundingMode, 'or')}")
    return Round(
        replace(step.type, optional=operand.type.optional),
        call.span,
        operand,
        source,
        step.value,
        RoundingMode(mode),
        step.precision,
    )


def _apply(call: Call, arguments: list[Node], scope: Scope) -> Node:
    book, function = scope.rulebook, FUNCTIONS[call.name]
    _check_arity(call, len(function.takes))
    for argument, wanted in zip(arguments, function.takes, strict=True):
        if argument.type.quotient and not function.gives.quotient:
            raise _bad_call(call, "cannot take a quotient", f"round {argument.span} first")
        if replace(types.require_not_none(argument).type, choices=None, quotient=False) != wanted:
            takes = join_words(types.describe_type(type_, book.measures) for type_ in function.takes)
            raise _bad_call(
                call,
                f"takes {takes}",
                f"{argument.span} is {types.describe_type(argument.type, book.measures)}",
            )
    return FunctionCall(
        function.gives,
        call.span,
        call.name,
        partial(function.compute, book.timezone),
        tuple(arguments),
        function.resolution,
    )


def _connected(call: Call, scope: Scope) -> Node:
    book, (first, *links) = scope.rulebook, call.arguments
    member = types.require_not_none(types.require_kind(scope.compile(first), "text", book.measures))
    pairs, conditions = [], []
    for link in links:
        is_link = isinstance(link, Operation) and link.operator == "link"
        parts = (
            [scope.compile(part) for part in link.operands] if isinstance(link, Operation) and is_link else []
        )
        match parts:
            case [Const(value=str(one)) as left, Const(value=str(other)) as right, joined]:
                for end in (left, right):
                    types.comparison(Operator.EQUAL, member, end, end.span, book.measures)
                pairs.append((one, other))
                conditions.append(types.require_boolean(joined, book.measures))
            case _:
                raise _bad_call(
                    call, "takes a member, then links", "write each link as `A to B if condition`"
                )
    order = [*scope.level.members, *(name for pair in pairs for name in pair)]
    name = f"connected {order} {pairs}"
    return FunctionCall(
        Type("text"), call.span, name, partial(connected, order, pairs), (member, *conditions)
    )


def _tiers(call: Call, scope: Scope) -> Node:
    measures, (first, *tiers) = scope.rulebook.measures, call.arguments
    pairs = [tier.operands for tier in tiers if isinstance(tier, Operation) and tier.operator == "tier"]
    if not tiers or len(pairs) < len(tiers):
        raise _bad_call(call, "takes a value, then tiers", "write each tier as `RATE above LIMIT`")
    operands = [scope.compile(operand) for operand in (first, *chain.from_iterable(pairs))]
    for operand in operands:
        types.require_kind(types.require_not_none(operand), "number", measures)
    value, rates, limits = operands[0], operands[1::2], operands[2::2]
    base = types.unify([value, *limits], "compare {} with {}", call.span, measures)
    rate = types.unify(rates, "have tiers in both {} and {}", call.span, measures)
    constants = [
        limit.value for limit in limits if isinstance(limit, Const) and isinstance(limit.value, Fraction)
    ]
    if constants != sorted(set(constants)):
        raise _bad_call(call, "needs its limits in rising order", "put the lowest tier first")
    type_ = Type("number", product(base.dimension, rate.dimension), quotient=base.quotient or rate.quotient)
    return Op(type_, call.span, Operator.TIERS, tuple(operands))


_SPECIAL_FORMS = {"tiers": _tiers, "share": compile_share, "running_sum": compile_running_sum}
