"""The trace of a scalar evaluation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from vigente.diagnostics import SourceLocation
from vigente.execute.context import EvaluationContext
from vigente.ingest.tables.dataset import Key
from vigente.model.plan.nodes import Branch, Node, Rule, Value

Reason = Literal[
    "missing",
    "needs-spread",
    "no-member",
    "gap",
    "division",
    "none",
    "function",
    "procedure",
    "absent",
    "other-length",
]


@dataclass(frozen=True, eq=False)
class Unknown:
    """Why there is no value. The same object propagates to every step that depends on it."""

    reason: Reason
    detail: str = ""
    key: Key = ()
    moment: int = 0
    place: SourceLocation | None = None


@dataclass(frozen=True, eq=False)
class InputRow:
    """A row of an input, or the part of it in one period. A cell that is not there is unknown."""

    key: Key
    start: int
    end: int
    cells: Mapping[str, Value | Unknown]
    place: SourceLocation
    order: tuple[int, ...] = ()


@dataclass(frozen=True)
class Point:
    """A member, by its keys or as a row, on a day and perhaps in the period that begins at `start`."""

    member: Key | InputRow
    day: date
    start: int | None = None

    @property
    def key(self) -> Key:
        return self.member.key if isinstance(self.member, InputRow) else self.member


@dataclass(frozen=True, eq=False)
class TermTrace:
    """A term of a stage or a peer's arguments, and where that was evaluated. One left out has no `steps`."""

    context: EvaluationContext
    point: Point
    steps: tuple[Step, ...]


@dataclass(frozen=True, eq=False)
class Step:
    """A node's value at a point, with the steps that it needed, in the order taken.

    A step with a `rule` is that rule as a whole, and its one part is its body. For a choice, `parts`
    are the conditions tried and then the value of the `branch` taken. `rows` are the input rows read.
    """

    node: Node
    point: Point
    value: Value | Unknown
    parts: tuple[Step, ...] = ()
    rule: Rule | None = None
    branch: Branch | None = None
    rows: tuple[InputRow, ...] = ()
    folded: int = 0
    """How many further terms of a long sum have no step."""
    terms: tuple[TermTrace, ...] = ()

    def walk(self, seen: set[Step] | None = None) -> Iterator[Step]:
        """Every step under this one, once."""
        seen = set() if seen is None else seen
        if self not in seen:
            seen.add(self)
            yield self
            for part in self.parts:
                yield from part.walk(seen)

    def trail(self) -> list[Step]:
        """For an unknown, the steps from this one down to where it arose."""
        below = next((part for part in self.parts if part.value is self.value), None)
        return [self, *(below.trail() if below else [])]
