"""The scope of an expression: its level, its time grain and its parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Expression
from vigente.model.acts import Declaration
from vigente.model.operators import Operator
from vigente.model.plan.nodes import Node, Op, Rule
from vigente.model.rulebook import Level, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, Span


class Compiler(Protocol):
    """What an expression needs from the program that it is compiled in."""

    rulebook: Rulebook

    def compile(self, expression: Expression, scope: Scope) -> Node: ...

    def rule(self, name: str, span: Span | None = None) -> Rule: ...

    def exists(self, level: Level) -> Rule | None: ...

    def inline(
        self, declaration: Declaration, arguments: Mapping[str, Node], scope: Scope, span: Span
    ) -> Node: ...


@dataclass(frozen=True)
class Scope:
    """`present` holds the digests of optional values that cannot be none here.

    An argument is None where it cannot be used: inside an aggregate, if it belongs to the outer member.
    """

    program: Compiler
    level: Level
    time: TimeGrain
    arguments: Mapping[str, Node | None] = field(default_factory=dict)
    earlier: Callable[[Span], Node] | None = None
    present: frozenset[str] = frozenset()

    @property
    def rulebook(self) -> Rulebook:
        return self.program.rulebook

    @property
    def per(self) -> str:
        return describe_level(self.level, self.time)

    def compile(self, expression: Expression | SourceStr) -> Node:
        return self.program.compile(
            parse(expression) if isinstance(expression, SourceStr) else expression, self
        )

    def assuming(self, condition: Node | None, truth: bool = True) -> Scope:
        return replace(self, present=self.present | _present(condition, truth)) if condition else self


def describe_level(level: Level, time: TimeGrain) -> str:
    if level.rows:
        return f"each row of {level.name}"
    return "each " + " and ".join(
        [level.name, time] if level.name and time != TimeGrain.DAY else [level.name or time]
    )


def _present(condition: Node, truth: bool) -> frozenset[str]:
    match condition:
        case Op(operator=Operator.IS_NONE, operands=[operand]) if not truth:
            return frozenset([operand.digest])
        case Op(operator=Operator.NOT, operands=[operand]):
            return _present(operand, not truth)
        case Op(operator=Operator.AND | Operator.OR as operator, operands=[left, right]):
            one, other = _present(left, truth), _present(right, truth)
            return one | other if (operator == Operator.AND) == truth else one & other
    return frozenset()
