"""The small mistakes that could be made in writing one expression."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from vigente.commands.test.parts import parts_of
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Aggregation, Call, Constant, Expression, Name, Operation
from vigente.loader.scalars import read_date
from vigente.model.calendar import DAY
from vigente.model.operators import Operator
from vigente.model.text import SourceStr, Span

_OPERATORS: dict[str, list[str]] = {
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
_FUNCTIONS = {"min": "max", "max": "min", "any": "all", "all": "any", "abs": ""}
_ROUNDING = {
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
    """`spot` is replaced by `written`. `around` is as much of the expression as it takes to tell which."""

    spot: Span
    written: str
    around: Span

    def applied(self, start: int = 0, end: int | None = None) -> str:
        text = self.spot.text
        return text[start : self.spot.start] + self.written + text[self.spot.end : end]

    @property
    def becomes(self) -> str:
        return " ".join(self.applied(self.around.start, self.around.end).split())


def slips_in(text: SourceStr) -> Iterator[Mutation]:
    for part, parent in parts_of(parse(text)):
        around = parent.span if isinstance(part, Constant) else part.span
        for start, end, written in _edits(part):
            yield Mutation(Span(text, start, end), written, around)


def neighbours(day: date) -> list[date]:
    return [*([day - DAY] if day > date.min else []), *([day + DAY] if day < date.max else [])]


def _edits(part: Expression) -> Iterator[_Edit]:
    span = part.span
    match part:
        case Constant():
            yield from ((span.start, span.end, written) for written in _other_constants(part))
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
        case Operation(operator=operator, operands=[left, _]) if operator in _OPERATORS:
            start = span.text.index(operator, left.span.end)
            yield from ((start, start + len(operator), other) for other in _OPERATORS[operator])
        case Call(name=name) | Aggregation(function=name) if name in _FUNCTIONS:
            yield span.start, span.start + len(name), _FUNCTIONS[name]
        case Call(name="round", arguments=[_, _, Name() as mode]) if mode.name in _ROUNDING:
            yield mode.span.start, mode.span.end, _ROUNDING[mode.name]


def _other_constants(constant: Constant) -> list[str]:
    text = constant.text
    match constant.kind:
        case "QUANTITY":
            digits = re.split(r"[^\d.]", text)[0]
            last_place = Decimal(1).scaleb(-len(digits.partition(".")[2]))
            return [f"{Decimal(digits) + last_place:f}{text.removeprefix(digits)}"]
        case "DATE":
            return [day.isoformat() for day in neighbours(read_date(text, constant.span.place))]
        case "CLOCK":
            hour, minute = text.split(":")
            return [f"{int(hour) + shift:02}:{minute}" for shift in (-1, 1) if 0 <= int(hour) + shift <= 24]
        case "TRUE" | "FALSE":
            return ["false" if text == "true" else "true"]
    return []
