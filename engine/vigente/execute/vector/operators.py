"""The language's operators, on vectors of one shape."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise
from operator import or_
from typing import assert_never

import polars as pl

from vigente.execute.vector import arithmetic
from vigente.execute.vector.space import Space
from vigente.execute.vector.values import Vector, boolean_constant, from_items, nulls_as_false
from vigente.model.operators import Operator
from vigente.model.plan.nodes import FunctionCall, Value


def operate(operator: Operator, operands: Sequence[Vector]) -> Vector:
    first, last, shape = operands[0], operands[-1], max(operand.shape for operand in operands)
    match operator:
        case Operator.ADD:
            return arithmetic.add(first, last)
        case Operator.SUBTRACT:
            return arithmetic.subtract(first, last)
        case Operator.MULTIPLY:
            return arithmetic.multiply(first, last)
        case Operator.DIVIDE:
            return arithmetic.divide(first, last)
        case Operator.NEGATE:
            return arithmetic.negate(first)
        case Operator.ABS:
            return arithmetic.absolute(first)
        case (
            Operator.EQUAL
            | Operator.NOT_EQUAL
            | Operator.LESS
            | Operator.LESS_OR_EQUAL
            | Operator.GREATER
            | Operator.GREATER_OR_EQUAL
        ):
            return arithmetic.compare(operator, first, last)
        case Operator.IN:
            tests = (arithmetic.compare(Operator.EQUAL, first, option).values for option in operands[1:])
            return Vector(reduce(or_, tests), shape)
        case Operator.AND:
            return Vector(first.values & last.values, shape)
        case Operator.OR:
            return Vector(first.values | last.values, shape)
        case Operator.NOT:
            return Vector(~first.values, shape)
        case Operator.IS_NONE:
            return Vector(first.values.is_null(), shape).where_known(~first.unknown())
        case Operator.IS_GIVEN:
            return Vector(~first.unknown(), shape)
        case Operator.MIN:
            return reduce(partial(arithmetic.extreme, Operator.LESS), operands)
        case Operator.MAX:
            return reduce(partial(arithmetic.extreme, Operator.GREATER), operands)
        case Operator.CLAMP:
            return operate(Operator.MIN, [operate(Operator.MAX, operands[:2]), last])
        case Operator.REQUIRED:
            return replace(first, none=None)
        case Operator.FIRST_OF:
            return reduce(_first_of, operands)
        case Operator.TIERS:
            return _tiers(first, operands[1::2], operands[2::2])
        case _:
            assert_never(operator)


def _tiers(value: Vector, rates: Sequence[Vector], limits: Sequence[Vector]) -> Vector:
    tops = [*(operate(Operator.MIN, [value, limit]) for limit in limits[1:]), value]
    parts = [
        arithmetic.subtract(operate(Operator.MAX, [top, limit]), limit)
        for top, limit in zip(tops, limits, strict=True)
    ]
    total = reduce(arithmetic.add, map(arithmetic.multiply, rates, parts))
    for low, high in pairwise(limits):
        total = total.where_known(arithmetic.compare(Operator.LESS_OR_EQUAL, low, high).values)
    return total


def _first_of(first: Vector, second: Vector) -> Vector:
    if first.none is None or not first.none.any():
        return first
    picks = [(Vector(~first.none, first.shape), first), (Vector(first.none, first.shape), second)]
    return arithmetic.select(picks, exhaustive=True)


def intersect(space: Space, one: Vector, other: Vector) -> Vector:
    """The intersection of two masks. Masks have no nulls, and are very often all true."""
    if one.values.all() and len(one.values):
        return other
    return one if other.values.all() and len(other.values) else operate(Operator.AND, space.align(one, other))


def mask_where(condition: Vector, value: bool = True) -> Vector:
    """The mask of where a condition is known to have that value."""
    mask = nulls_as_false(condition.values if value else ~condition.values)
    return boolean_constant(True) if mask.all() and len(mask) else Vector(mask, condition.shape)


def apply(node: FunctionCall, arguments: Sequence[Vector], space: Space) -> Vector:
    """Call a built-in function once for each distinct set of arguments."""
    shape = space.joint(*(argument.shape for argument in arguments))
    frame = pl.DataFrame(
        {str(n): space.broadcast(argument, shape).values for n, argument in enumerate(arguments)}
    )
    distinct = frame.unique().with_row_index("@call")
    columns = [replace(argument, values=distinct[str(n)]).items() for n, argument in enumerate(arguments)]
    results = from_items(
        [_call(node, values) for values in zip(*columns, strict=True)], node.type.kind, shape
    )
    calls = frame.join(distinct, on=frame.columns, how="left", maintain_order="left")["@call"]
    return results.take(calls, shape)


def _call(node: FunctionCall, values: Sequence[Value]) -> Value:
    try:
        return None if None in values else node.function(*values)
    except (ValueError, OverflowError):
        return None
