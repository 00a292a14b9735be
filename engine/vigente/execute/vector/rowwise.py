"""What the vector evaluator works out on fractions, in Python: peer functions, and formulas with `exp`."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache

import polars as pl

from vigente.execute.scalar.steps import Point, Step, Unknown
from vigente.execute.scalar.unknowns import evaluate_formula
from vigente.execute.vector.aggregates import NodeEvaluator
from vigente.execute.vector.space import Space
from vigente.execute.vector.values import Shape, TimeAxis, Vector, from_items
from vigente.model.plan.nodes import Node, PeerCall, Value

_NOWHERE, _UNKNOWN = Point((), date.min), Unknown("missing")


def evaluate_irrational(node: Node, space: Space, evaluator: NodeEvaluator) -> Vector:
    """Evaluate a rounding or a comparison of an irrational value, once for each distinct set of operands."""
    operands = list(_rational_operands(node))
    vectors = [evaluator.value(operand, space) for operand in operands]
    shape = space.joint(*(vector.shape for vector in vectors))

    @cache
    def result(*values: Value | Unknown) -> Value | Unknown:
        given = dict(zip(operands, values, strict=True))

        def at(part: Node) -> Step:
            return (
                Step(part, _NOWHERE, given[part]) if part in given else evaluate_formula(part, _NOWHERE, at)
            )

        return at(node).value

    columns = [_values(space.broadcast(vector, shape)) for vector in vectors]
    return _from_values([result(*row) for row in zip(*columns, strict=True)], node, shape)


def call_among_peers(node: PeerCall, space: Space, evaluator: NodeEvaluator) -> Vector:
    range_, axis = node.range, TimeAxis.of(node.range.time)
    shape = space.full(axis)
    times = space.positions(Shape(False, axis), shape).to_list()
    keys, arguments = (
        [_values(evaluator.broadcast(part, space, shape)) for part in parts]
        for parts in (range_.inner, node.arguments)
    )
    included = _values(evaluator.broadcast(range_.condition, space, shape)) if range_.condition else None
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for place in _in_order_of_cells(space) if space.level.rows else range(len(times)):
        if included is None or included[place] is not False:
            groups[times[place], *(key[place] for key in keys)].append(place)
    spoilt = {key[0] for key in groups if _UNKNOWN in key}
    results: list[Value | Unknown] = [_UNKNOWN] * len(times)
    function = cache(node.function)
    for (time, *_), places in groups.items():
        peers = tuple(tuple(argument[place] for argument in arguments) for place in places)
        doubtful = included and any(included[place] is _UNKNOWN for place in places)
        if not (time in spoilt or doubtful or any(_UNKNOWN in peer for peer in peers)):
            with suppress(ValueError):
                for place, value in zip(places, function(peers), strict=True):
                    results[place] = value
    return _from_values(results, node, shape)


def _rational_operands(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from _rational_operands(child) if child.is_irrational else [child]


def _in_order_of_cells(space: Space) -> list[int]:
    names = [name for name in space.members.columns if not name.startswith("@")]
    cells = space.members.select(names).with_columns(pl.col(pl.Categorical).cast(pl.String))
    return cells.with_row_index("@place").sort(names, maintain_order=True)["@place"].to_list()


def _values(vector: Vector) -> list[Value | Unknown]:
    return [
        _UNKNOWN if unknown else item for item, unknown in zip(vector.items(), vector.unknown(), strict=True)
    ]


def _from_values(values: list[Value | Unknown], node: Node, shape: Shape) -> Vector:
    vector = from_items(
        [None if isinstance(value, Unknown) else value for value in values], node.type.kind, shape
    )
    if not vector.values.count() or (node.type.kind == "number" and not vector.bound):
        vector = replace(vector, unit=vector.unit * 0)
    return replace(vector, none=pl.Series([value is None for value in values], dtype=pl.Boolean))
