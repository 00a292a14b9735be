"""The language's operators, on vectors of one shape."""

import operator
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

import polars as pl

from vigente.check.logic import COMPARE
from vigente.check.nodes import Apply, Value
from vigente.evaluate.columns import arithmetic
from vigente.evaluate.columns.space import Space
from vigente.evaluate.columns.vector import Vector, from_items, sure, truth

_BINARY = {"+": arithmetic.add, "-": arithmetic.subtract, "*": arithmetic.multiply, "/": arithmetic.divide}


def operate(symbol: str, operands: Sequence[Vector]) -> Vector:
    first, shape = operands[0], max(operand.shape for operand in operands)
    match symbol:
        case "and" | "or":
            join = operator.and_ if symbol == "and" else operator.or_
            return Vector(join(first.values, operands[1].values), shape)
        case "not":
            return Vector(~first.values, shape)
        case "in":
            tests = (arithmetic.compare("=", first, option).values for option in operands[1:])
            return Vector(reduce(operator.or_, tests), shape)
        case "negate":
            return arithmetic.negate(first)
        case "abs":
            return arithmetic.absolute(first)
        case "min" | "max":
            return reduce(partial(arithmetic.extreme, "<" if symbol == "min" else ">"), operands)
        case "clamp":
            return arithmetic.extreme("<", arithmetic.extreme(">", first, operands[1]), operands[2])
        case "is given":
            return Vector(first.values.is_not_null(), shape)
        case "is none":
            return Vector(first.values.is_null(), shape).only(~first.unknown())
        case "required":
            return replace(first, none=None)
        case "first_of":
            return reduce(_first_of, operands)
        case _ if symbol in COMPARE:
            return arithmetic.compare(symbol, *operands)
        case _:
            return _BINARY[symbol](*operands)


def _first_of(first: Vector, second: Vector) -> Vector:
    if first.none is None or not first.none.any():
        return first
    picks = [(Vector(~first.none, first.shape), first), (Vector(first.none, first.shape), second)]
    return arithmetic.select(picks, exhaustive=True)


def both(space: Space, one: Vector, other: Vector) -> Vector:
    """Masks have no nulls, and are very often all true."""
    if one.values.all() and len(one.values):
        return other
    return one if other.values.all() and len(other.values) else operate("and", space.align(one, other))


def holds(condition: Vector, value: bool = True) -> Vector:
    """The mask of where a condition is known to have that value."""
    mask = sure(condition.values if value else ~condition.values)
    return truth(True) if mask.all() and len(mask) else Vector(mask, condition.shape)


def apply(node: Apply, arguments: Sequence[Vector], space: Space) -> Vector:
    """Calls the function once for each distinct set of arguments."""
    shape = space.joint(*(argument.shape for argument in arguments))
    frame = pl.DataFrame(
        {str(n): space.spread(argument, shape).values for n, argument in enumerate(arguments)}
    )
    distinct = frame.unique().with_row_index("@call")
    columns = [replace(argument, values=distinct[str(n)]).items() for n, argument in enumerate(arguments)]
    results = from_items(
        [_call(node, values) for values in zip(*columns, strict=True)], node.type.kind, shape
    )
    calls = frame.join(distinct, on=frame.columns, how="left", maintain_order="left")["@call"]
    return results.take(calls, shape)


def _call(node: Apply, values: Sequence[Value]) -> Value:
    try:
        return None if None in values else node.function(*values)
    except (ValueError, OverflowError):
        return None
