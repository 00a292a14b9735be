"""Mutation operators: small edits to the text of one expression."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from vigente.commands.test.expressions import walk
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Aggregation, Call, Constant, Expression, Name, Operation
from vigente.loader.scalars import read_date
from vigente.model.calendar import DAY
from vigente.model.operators import Operator
from vigente.model.text import SourceStr, Span, one_line

_OPERATOR_SWAPS: dict[str, list[str]] = {
    "+": ["-"],
    "-": ["+"],
    "and": ["or"],
    "or": ["and"],
    "=": ["!="],
    "!=": ["="],
    "<": ["<=", ">"],
    "<=": ["<", ">="],
    ">": [">=", "<"],
    ">=": [">", "<="],
}
_FUNCTION_SWAPS = {"min": "max", "max": "min", "any": "all", "all": "any", "abs": ""}
_ROUNDING_SWAPS = {
    "half_away": "half_even",
    "half_even": "half_away",
    "floor": "ceiling",
    "ceiling": "floor",
    "toward_zero": "away_from_zero",
    "away_from_zero": "toward_zero",
}

_Edit = tuple[int, int, str]


@dataclass(frozen=True)
class Mutation:
    """Replaces `span` with `replacement`. `context` is the enclosing text that reports quote."""

    span: Span
    replacement: str
    context: Span

    def apply(self, start: int = 0, end: int | None = None) -> str:
        text = self.span.text
        return text[start : self.span.start] + self.replacement + text[self.span.end : end]

    @property
    def becomes(self) -> str:
        return one_line(self.apply(self.context.start, self.context.end))


def mutations_of(text: SourceStr) -> Iterator[Mutation]:
    """Yield every mutation of an expression.

    >>> [mutation.apply() for mutation in mutations_of(SourceStr("a < 5"))]
    ['a <= 5', 'a > 5', 'a < 6']
    """
    for node, parent in walk(parse(text)):
        if isinstance(node, Aggregation) and node.frame and not node.dates:
            yield from _window_mutations(node.over, node.frame.count)
        context = parent.span if isinstance(node, Constant) else node.span
        for start, end, replacement in _edits(node):
            yield Mutation(Span(text, start, end), replacement, context)


def adjacent_days(day: date) -> list[date]:
    return [*([day - DAY] if day > date.min else []), *([day + DAY] if day < date.max else [])]


def _window_mutations(window: Span, count: int) -> Iterator[Mutation]:
    """Make `last 3 periods` one shorter, and one longer."""
    digits = str(window).split()[1]
    start = window.text.index(digits, window.start)
    span = Span(window.text, start, start + len(digits))
    yield from (Mutation(span, str(other), window) for other in (count - 1, count + 1) if other)


def _edits(node: Expression) -> Iterator[_Edit]:
    span = node.span
    match node:
        case Constant():
            yield from ((span.start, span.end, replacement) for replacement in _mutate_constant(node))
        case Operation(operator=Operator.NEGATE):
            yield span.start, span.start + 1, ""
        case Operation(operator=Operator.NOT, operands=[inner]):
            # In `x is not none` and `x not in [a]`, the word comes after the subject.
            infix = isinstance(inner, Operation) and inner.span == span
            after = inner.operands[0].span.end if isinstance(inner, Operation) and infix else span.start
            start = span.text.index("not", after)
            yield start, start + len("not"), ""
        case Operation(operator=Operator.IN, operands=[_, *options]) if len(options) > 1:
            yield options[0].span.start, options[1].span.start, ""
            for before, option in pairwise(options):
                yield before.span.end, option.span.end, ""
        case Operation(operator=operator, operands=[left, _]) if operator in _OPERATOR_SWAPS:
            start = span.text.index(operator, left.span.end)
            yield from ((start, start + len(operator), other) for other in _OPERATOR_SWAPS[operator])
        case Call(name=name) | Aggregation(function=name) if name in _FUNCTION_SWAPS:
            yield span.start, span.start + len(name), _FUNCTION_SWAPS[name]
        case Call(name="round", arguments=[_, _, Name() as mode]) if mode.name in _ROUNDING_SWAPS:
            yield mode.span.start, mode.span.end, _ROUNDING_SWAPS[mode.name]


def _mutate_constant(constant: Constant) -> list[str]:
    text = constant.text
    match constant.kind:
        case "QUANTITY":
            digits = re.split(r"[^\d.]", text)[0]
            last_place = Decimal(1).scaleb(-len(digits.partition(".")[2]))
            return [f"{Decimal(digits) + last_place:f}{text.removeprefix(digits)}"]
        case "DATE":
            return [day.isoformat() for day in adjacent_days(read_date(text, constant.span.place))]
        case "CLOCK":
            hour, minute = text.split(":")
            return [f"{int(hour) + shift:02}:{minute}" for shift in (-1, 1) if 0 <= int(hour) + shift <= 24]
        case "TRUE" | "FALSE":
            return ["false" if text == "true" else "true"]
    return []
