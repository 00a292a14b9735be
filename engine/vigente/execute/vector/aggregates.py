"""Aggregates and procedure calls, for the vector evaluator."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Protocol, assert_never

import polars as pl

from vigente.execute.vector import arithmetic
from vigente.execute.vector.space import Space
from vigente.execute.vector.values import (
    PERIODIC,
    Shape,
    TimeAxis,
    Vector,
    boolean_constant,
    from_items,
    from_series,
)
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import Aggregate, Node, ProcedureInvocation, Range, Value
from vigente.model.rulebook import GLOBAL, Level
from vigente.procedures import PROCEDURES
from vigente.procedures.signature import ProcedureRow, Unsolvable
from vigente.runtime.progress import Progress

_TIME, _TERM, _WEIGHT, _HAS_UNKNOWN = "@time", "@term", "@weight", "@spoilt"


class NodeEvaluator(Protocol):
    """What an aggregate needs from the evaluator that calls it."""

    progress: Progress

    def space(self, level: Level) -> Space: ...

    def value(self, node: Node, space: Space) -> Vector: ...

    def broadcast(self, node: Node, space: Space, shape: Shape) -> Vector: ...


def aggregate(node: Aggregate, space: Space, evaluator: NodeEvaluator) -> Vector:
    range_, time = node.range, TimeAxis.of(node.time)
    inner, shape = evaluator.space(range_.level), evaluator.space(range_.level).full(TimeAxis.of(range_.time))
    term = evaluator.broadcast(node.term, inner, shape)
    weight = evaluator.broadcast(node.weight, inner, shape) if node.weight else None
    term = arithmetic.multiply(term, weight) if weight else term
    merged, adds, empty_value = _reduction(node.function)
    keys = [f"@{n}" for n in range(len(range_.inner))]
    terms = _included(range_, time, evaluator).with_columns(
        *(
            evaluator.broadcast(key, inner, shape).values.alias(name)
            for key, name in zip(range_.inner, keys, strict=True)
        ),
        (arithmetic.summable(term, len(term.values)) if adds else term.values).alias(_TERM),
        (arithmetic.summable(weight, len(weight.values)) if weight else pl.lit(1, pl.Int64)).alias(_WEIGHT),
    )
    terms = terms.filter(pl.col("@included").fill_null(True))
    has_unknown = (pl.col("@included").is_null() | pl.col(_TERM).is_null()).any()
    groups = terms.group_by(*keys, _TIME).agg(merged, pl.col(_WEIGHT).sum(), has_unknown.alias(_HAS_UNKNOWN))

    outer = [evaluator.value(key, space) for key in range_.outer]
    guard = evaluator.value(range_.guard, space) if range_.guard else boolean_constant(True)
    result = space.joint(Shape(False, time), guard.shape, *(key.shape for key in outer))
    wanted = pl.DataFrame(
        {_TIME: space.positions(Shape(False, time), result)}
        | {name: space.broadcast(key, result).values for key, name in zip(outer, keys, strict=True)}
    )
    found = wanted.join(groups, on=[*keys, _TIME], how="left", maintain_order="left")
    known = ~found[_HAS_UNKNOWN].fill_null(False) & space.broadcast(guard, result).values
    for key in keys:
        # A term whose group is unknown might belong to any group of its time.
        known &= found[key].is_not_null() & ~found[_TIME].is_in(
            groups.filter(pl.col(key).is_null())[_TIME].implode()
        )
    total = from_series(found[_TERM], result, reduced_unit(node.function, term.unit))
    empty = found[_HAS_UNKNOWN].is_null()
    if node.function == AggregateFunction.MEAN:
        total = arithmetic.divide(
            total,
            from_series(found[_WEIGHT], result, weight.unit)
            if weight
            else from_series(found[_WEIGHT], result),
        )
    return (replace(total, none=empty) if empty_value is None else total.filled(empty_value)).where_known(
        known
    )


def reduced_unit(function: AggregateFunction, unit: Fraction) -> Fraction:
    """The unit of a group's merged terms, given theirs. It sets the decimals of the result."""
    match function:
        case AggregateFunction.SUM | AggregateFunction.COUNT | AggregateFunction.MEAN:
            return unit
        case AggregateFunction.MIN | AggregateFunction.MAX | AggregateFunction.ANY | AggregateFunction.ALL:
            return unit
        case _:
            assert_never(function)


def _reduction(function: AggregateFunction) -> tuple[pl.Expr, bool, int | None]:
    """How a group's terms are merged, whether that adds them up, and the result when there are none."""
    terms = pl.col(_TERM)
    match function:
        case AggregateFunction.SUM | AggregateFunction.COUNT:
            return terms.sum(), True, 0
        case AggregateFunction.MEAN:
            return terms.sum(), True, None
        case AggregateFunction.MIN:
            return terms.min(), False, None
        case AggregateFunction.MAX:
            return terms.max(), False, None
        case AggregateFunction.ANY:
            return terms.any(), False, False
        case AggregateFunction.ALL:
            return terms.all(), False, True
        case _:
            assert_never(function)


def _included(range_: Range, time: TimeAxis, evaluator: NodeEvaluator) -> pl.DataFrame:
    """For each member and time of a range, whether it is included, and the outer time that it falls in."""
    space = evaluator.space(range_.level)
    shape = space.full(TimeAxis.of(range_.time))
    condition = evaluator.value(range_.condition, space) if range_.condition else boolean_constant(True)
    return pl.DataFrame(
        {
            _TIME: space.positions(Shape(False, time), shape),
            "@included": space.broadcast(condition, shape).values,
        }
    )


def solve(node: ProcedureInvocation, evaluator: NodeEvaluator) -> Mapping[tuple[str, str], Vector]:
    """Every result of a procedure, by table and field. A period with any unknown input has only unknowns."""
    procedure, whole = PROCEDURES[node.procedure], evaluator.space(GLOBAL)
    periods = whole.time_grid.count(PERIODIC)
    given: list[dict[str, dict[int, ProcedureRow]]] = [
        {name: {} for name in procedure.tables} for _ in range(periods)
    ]
    has_unknown: set[int] = set()
    frames = {
        name: _included(argument.range, PERIODIC, evaluator) for name, argument in node.arguments.items()
    }
    for name, argument in node.arguments.items():
        space, frame = evaluator.space(argument.range.level), frames[name]
        fields = {
            field: evaluator.broadcast(value, space, space.full(PERIODIC))
            for field, value in argument.fields.items()
        }
        included = frame["@included"]
        for unknown in (included.is_null(), *(vector.unknown() & included for vector in fields.values())):
            has_unknown.update(frame[_TIME].filter(unknown).unique())
        if argument.range.guard:
            has_unknown.update(
                evaluator.broadcast(argument.range.guard, whole, Shape(False, PERIODIC)).unknown().arg_true()
            )
        blank = dict.fromkeys(procedure.tables[name].takes)
        cells = zip(frame[_TIME], included, *(vector.items() for vector in fields.values()), strict=True)
        for place, (period, inside, *values) in enumerate(cells):
            if inside:
                given[period][name][place] = blank | dict(zip(fields, values, strict=True))

    answers: dict[str, dict[int, ProcedureRow]] = {name: {} for name in node.arguments}
    for period, tables in enumerate(given):
        evaluator.progress(f"solving {node.procedure}", period, periods)
        try:
            solved = (
                {}
                if period in has_unknown
                else procedure.solve({n: list(rows.values()) for n, rows in tables.items()})
            )
        except Unsolvable:
            has_unknown.add(period)
            continue
        for name in solved.keys() & answers.keys():
            answers[name].update(zip(tables[name], solved[name], strict=True))

    results = {}
    for name, frame in frames.items():
        shape = evaluator.space(node.arguments[name].range.level).full(PERIODIC)
        known = ~frame[_TIME].is_in(list(has_unknown))
        for field, about in procedure.tables[name].gives.items():
            items: list[Value] = [
                row[field] if (row := answers[name].get(n)) else None for n in range(frame.height)
            ]
            vector = from_items(items, about.kind, shape, quotient=True)
            results[name, field] = replace(vector, none=vector.values.is_null() & known)
    return results
