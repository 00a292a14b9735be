"""The syntax tree of an expression. Names in it are not yet resolved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from vigente.model.operators import Operator
from vigente.model.text import Span


@dataclass(frozen=True)
class Constant:
    span: Span
    kind: Literal["QUANTITY", "DATE", "CLOCK", "STRING", "TRUE", "FALSE", "NONE"]
    text: str


@dataclass(frozen=True)
class Shift:
    span: Span
    count: Expression
    unit: str


@dataclass(frozen=True)
class Name:
    """`price`, `day_ahead.price`, `transfer[SICI]` or `fees[2 months earlier]`."""

    span: Span
    name: str
    keys: tuple[Expression, ...] = ()
    shift: Shift | None = None


@dataclass(frozen=True)
class Operation:
    span: Span
    operator: Operator | Literal["if", "link", "tier"]
    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class Call:
    span: Span
    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Window:
    """`last 3 periods`. A sum between two dates has a window of days with no count."""

    count: int
    unit: str


@dataclass(frozen=True)
class Aggregation:
    """`function(term weighted by weight for [all] over [by keys] [, grain] where condition)`.

    `over` is a level, `period`, `day`, or the words of a `frame`: `last 3 periods`, or `day from A to B`.
    """

    span: Span
    function: str
    term: Expression | None
    weight: Expression | None
    over: Span
    everywhere: bool
    by: tuple[Span, ...]
    condition: Expression | None
    grain: Span | None = None
    frame: Window | None = None
    dates: tuple[Expression, ...] = ()


Expression = Constant | Name | Operation | Call | Aggregation


def children_of(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Operation():
            return expression.operands
        case Call():
            return expression.arguments
        case Name():
            return (*expression.keys, expression.shift.count) if expression.shift else expression.keys
        case Aggregation():
            return tuple(
                filter(None, (expression.term, expression.weight, expression.condition, *expression.dates))
            )
    return ()
