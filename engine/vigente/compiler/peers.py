"""Functions whose result for one member depends on its peers: a share of an amount, and a running sum."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate

from vigente.compiler import aggregates, types
from vigente.compiler.membership import period_lengths, period_of
from vigente.compiler.scope import Scope
from vigente.compiler.stages import monthly_value
from vigente.compiler.syntax.tree import Call, Constant, Expression, Name
from vigente.diagnostics import VigenteError, error
from vigente.model.operators import Operator
from vigente.model.plan.nodes import BOOLEAN, Const, InputRef, Node, Op, PeerCall, Range, RuleRef
from vigente.model.rulebook import GLOBAL
from vigente.model.tables import TimeGrain
from vigente.model.text import Span

Arguments = Sequence[Sequence[Fraction]]


def largest_remainder(step: Fraction, peers: Arguments) -> list[Fraction]:
    """Share an amount by weights, in whole steps that add up to it. Each peer gives (amount, weight).

    >>> largest_remainder(Fraction(1), [(Fraction(10), Fraction(1))] * 3)
    [Fraction(4, 1), Fraction(3, 1), Fraction(3, 1)]
    """
    amount, weights = peers[0][0], [weight for _, weight in peers]
    if amount % step:
        raise ValueError("the amount to share is not a whole number of steps, so round it first")
    if not amount:
        return [amount] * len(peers)
    if not any(weights) or min(weights) < 0 < max(weights):
        raise ValueError("the weights of a share must have one sign, and not all be zero")
    total = sum(weights)
    parts = [divmod(abs(amount) / step * weight / total, 1) for weight in weights]
    left_over = int(abs(amount) / step) - sum(whole for whole, _ in parts)
    rounded_up = set(sorted(range(len(parts)), key=lambda index: -parts[index][1])[:left_over])
    return [
        (whole + (index in rounded_up)) * (step if amount > 0 else -step)
        for index, (whole, _) in enumerate(parts)
    ]


def running_sum(peers: Arguments) -> list[Fraction]:
    """Each peer's value plus those before it. Each peer gives its value and its place in the order.

    >>> [int(total) for total in running_sum([(Fraction(5), Fraction(2)), (Fraction(1), Fraction(0))])]
    [6, 1]
    """
    order = sorted(range(len(peers)), key=lambda index: peers[index][1])
    totals = dict(zip(order, accumulate(peers[index][0] for index in order), strict=True))
    return [totals[index] for index in range(len(peers))]


def compile_share(call: Call, scope: Scope) -> Node:
    example, measures = "as in share(cost, abs(metered), 0.01 EUR)", scope.rulebook.measures
    if len(call.arguments) != 3:
        raise _bad_call(call, "takes an amount, a weight and a step", example)
    pool, step = scope.compile(call.arguments[0]), scope.compile(call.arguments[2])
    if not (isinstance(step, Const) and isinstance(step.value, Fraction) and step.value > 0):
        raise _bad_call(call, "needs a step above zero, written out", example)
    named = isinstance(call.arguments[0], Name) and not call.arguments[0].keys
    if isinstance(pool, Const):
        keys: tuple[str, ...] = ()
    elif named and isinstance(pool, RuleRef) and pool.rule.level != scope.level:
        keys = pool.rule.level.keys
    elif named and isinstance(pool, InputRef) and pool.table.key_names != scope.level.keys:
        keys = pool.table.key_names
    else:
        hint = f"name a rule or an input that is per a group of {scope.level.name or 'members'}"
        raise _bad_call(call, "needs one amount for a whole group", hint)
    range_, arguments = _peers(call, call.arguments[:2], [Name(Span.of(key), key) for key in keys], scope)
    for argument in arguments:
        types.require_kind(argument, "number", measures)
    type_ = types.unify([arguments[0], step], "share {} in steps of {}", call.span, measures)
    return PeerCall(
        type_, call.span, call.name, partial(largest_remainder, step.value), range_, arguments, step
    )


def compile_running_sum(call: Call, scope: Scope) -> Node:
    measures = scope.rulebook.measures
    if len(call.arguments) < 2:
        raise _bad_call(call, "takes a value and its order", "as in running_sum(volume, price)")
    own = [Name(Span.of(key), key) for key in scope.level.keys if scope.level.rows]
    range_, (value, order) = _peers(call, call.arguments[:2], [*own, *call.arguments[2:]], scope)
    types.require_kind(value, "number", measures)
    types.comparison(Operator.LESS, order, order, order.span, measures)
    for key in range_.inner:
        types.require_kind(types.require_not_none(key), "text", measures)
    return PeerCall(value.type, call.span, call.name, running_sum, range_, (value, order), value)


def _peers(
    call: Call, arguments: Sequence[Expression], keys: Sequence[Expression], scope: Scope
) -> tuple[Range, tuple[Node, ...]]:
    """The range of the members that share the keys, and the arguments. A month has all that exist in it."""
    level, program = scope.level, scope.program
    if level == GLOBAL or level.base:
        raise _bad_call(call, "needs members to work among", "make the rule per unit, or per a table of rows")
    by_period = scope.time == TimeGrain.PERIOD
    if by_period and not level.rows and len(period_lengths(program)) > 1 and period_of(program, level):
        message = f"the members of {level.name} have periods of different lengths"
        raise error("level-mismatch", message, call.span.place, hint="make the rule per day or per month")
    nodes = [aggregates.compile_term(argument, scope) for argument in arguments]
    if scope.time != TimeGrain.MONTH:
        range_ = aggregates.compile_range(scope, None, [], scope, call.span)
        partition = tuple(map(scope.compile, keys))
        return replace(range_, inner=partition, outer=partition, guard=None), tuple(nodes)
    present = monthly_value(Constant(Span.of("true"), "TRUE", "true"), scope)
    partition = tuple(monthly_value(key, scope) for key in keys)
    range_ = Range(
        level, TimeGrain.DAY, Op(BOOLEAN, call.span, Operator.IS_GIVEN, (present,)), partition, partition
    )
    return range_, tuple(monthly_value(argument, scope) for argument in arguments)


def _bad_call(call: Call, problem: str, hint: str) -> VigenteError:
    return error("bad-call", f"{call.name} {problem}", call.span.place, hint=hint)
