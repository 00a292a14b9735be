"""Reasons about conditions with no data: can these all hold at once?

Comparisons that share no operand are taken as independent. So "no" is a proof, and "yes" may be
a situation that cannot really arise.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from typing import Any

from vigente.model.operators import COMPARISONS, Operator
from vigente.model.plan.nodes import Conditional, Const, Node, Op, Rule, RuleRef, Value, digest_of

Assumption = tuple[Node, bool]
_ARITHMETIC: dict[Operator, Callable[[Any, Any], Any]] = {
    Operator.ADD: operator.add,
    Operator.SUBTRACT: operator.sub,
    Operator.MULTIPLY: operator.mul,
}
_MIRRORED = {
    Operator.LESS: Operator.GREATER,
    Operator.LESS_OR_EQUAL: Operator.GREATER_OR_EQUAL,
    Operator.GREATER: Operator.LESS,
    Operator.GREATER_OR_EQUAL: Operator.LESS_OR_EQUAL,
}
_MAX_STEPS = 20_000
_MAX_VALUES = 1000


def possible_values(node: Node) -> frozenset[Value] | None:
    """The finite set of values that a node can have, without none. None if the rules do not bound it."""
    match node:
        case Const():
            return frozenset([node.value]) - {None}
        case RuleRef() if node.rule.given is None:
            return possible_values(node.rule.body)
        case Conditional():
            return _union(branch.value for branch in node.branches)
        case Op(
            operator=Operator.REQUIRED | Operator.FIRST_OF | Operator.MIN | Operator.MAX | Operator.CLAMP
        ):
            return _union(node.operands)
        case Op(operands=[left, right]) if node.operator in _ARITHMETIC:
            one, other = possible_values(left), possible_values(right)
            if one and other and len(one) * len(other) <= _MAX_VALUES:
                return frozenset(_ARITHMETIC[node.operator](a, b) for a, b in product(one, other))
    return node.type.choices


def _union(nodes: Iterable[Node]) -> frozenset[Value] | None:
    sets = [possible_values(node) for node in nodes]
    return None if None in sets else frozenset(value for values in sets for value in values or ())


@dataclass(frozen=True)
class _Atom:
    """`variable OPERATOR constant`."""

    variable: str
    operator: Operator
    constant: Value


Formula = bool | _Atom | tuple[str, Sequence["Formula"]]


def find_witness(claims: Sequence[Assumption], *, as_declared: bool = False) -> str | None:
    """A situation, in words, in which each condition has the truth claimed; None if there is none.

    A choice has only the values that the provisions in force can give it, unless `as_declared`.
    """
    search = _Solver(as_declared)
    formula = (
        "and",
        [search.formula(node) if truth else ("not", [search.formula(node)]) for node, truth in claims],
    )
    found = search.satisfy(formula, {})
    if found is None:
        return None
    return " and ".join(search.describe(variable, value) for variable, value in found.items())


def live_fingerprint(rule: Rule, key: Callable[[Node], object] = lambda node: node.hash_key) -> str:
    """A rule's fingerprint after dead branches are eliminated. `key` gives a node's own part in it."""

    @cache
    def of(node: Node) -> str:
        if isinstance(node, Conditional):
            live = [
                b
                for b in node.branches
                if b.condition is None or find_witness([(b.condition, True)]) is not None
            ]
            if live and live[0].condition is None:
                return of(live[0].value)
            return digest_of(
                [(branch.condition and of(branch.condition), of(branch.value)) for branch in live]
            )
        if isinstance(node, RuleRef):
            parts = (
                node.rule.body,
                node.rule.link,
                node.exists.body if node.exists else None,
                *node.children,
            )
            return digest_of(node.rule.name, [of(part) for part in parts if part])
        return digest_of(type(node).__name__, key(node), [of(child) for child in node.children])

    return of(rule.body)


class _Solver:
    def __init__(self, as_declared: bool) -> None:
        self.as_declared = as_declared
        self.subjects: dict[str, tuple[Node, ...]] = {}
        self.constants: dict[str, dict[Any, str]] = {}
        self.steps = 0

    def formula(self, node: Node) -> Formula:
        match node:
            case Const(value=bool(truth)):
                return truth
            case Op(operator=Operator.AND | Operator.OR | Operator.NOT):
                return node.operator, [self.formula(operand) for operand in node.operands]
            case Op(operator=Operator.IN, operands=[subject, *options]):
                return Operator.OR, [self.comparison(Operator.EQUAL, subject, option) for option in options]
            case Op(operands=[left, right]) if node.operator in COMPARISONS:
                return self.comparison(node.operator, left, right)
            case RuleRef(keys=None) if node.rule.given is None and not self.as_declared:
                return self.formula(node.rule.body)
            case Conditional() if node.branches[0].condition is None:
                return self.formula(node.branches[0].value)
        return self.atom((node,), Operator.EQUAL, True, "true")

    def comparison(self, symbol: Operator, left: Node, right: Node) -> Formula:
        if isinstance(left, Const) and isinstance(right, Const):
            return bool(COMPARISONS[symbol](left.value, right.value))
        if isinstance(left, Const) or (not isinstance(right, Const) and left.digest > right.digest):
            left, right, symbol = right, left, _MIRRORED.get(symbol, symbol)
        if isinstance(right, Const):
            return self.atom((left,), symbol, right.value, str(right.span))
        return self.atom((left, right), symbol, Fraction(0), str(right.span))

    def atom(self, subjects: tuple[Node, ...], symbol: Operator, constant: Value, written: str) -> _Atom:
        variable = " ".join(subject.digest for subject in subjects)
        self.subjects.setdefault(variable, subjects)
        self.constants.setdefault(variable, {})[constant] = written
        return _Atom(variable, symbol, constant)

    def domain(self, variable: str) -> Iterator[Value]:
        subjects, constants = self.subjects[variable], sorted(self.constants[variable])
        kind = subjects[0].type.kind if len(subjects) == 1 else "number"
        values = None
        if len(subjects) == 1:
            values = subjects[0].type.choices if self.as_declared else possible_values(subjects[0])
        if kind == "boolean":
            yield from (True, False)
        elif values is not None:
            yield from sorted(values, key=str)
        elif kind == "text":
            yield from (*constants, "something else")
        else:
            between = ((low + high) / 2 for low, high in pairwise(constants))
            yield from (*constants, *between, constants[0] - 1, constants[-1] + 1)

    def satisfy(self, formula: Formula, chosen: dict[str, Value]) -> dict[str, Value] | None:
        self.steps += 1
        verdict = _partial_evaluate(formula, chosen)
        if verdict is True or self.steps > _MAX_STEPS:
            return chosen
        if verdict is False:
            return None
        tries = (self.satisfy(formula, chosen | {verdict: value}) for value in self.domain(verdict))
        return next((found for found in tries if found is not None), None)

    def describe(self, variable: str, value: Any) -> str:
        subject, constants = self.subjects[variable][0].span, self.constants[variable]
        if isinstance(value, bool):
            return f"{subject}" if value else f"not ({subject})" if " " in str(subject) else f"not {subject}"
        if isinstance(value, str) or value in constants:
            return f"{subject} = {constants.get(value, value)}"
        below = max((constant for constant in constants if constant < value), default=None)
        above = min((constant for constant in constants if constant > value), default=None)
        bounds = [
            f"{subject} {sign} {constants[c]}" for sign, c in ((">", below), ("<", above)) if c is not None
        ]
        return " and ".join(bounds)


def _partial_evaluate(formula: Formula, chosen: dict[str, Value]) -> bool | str:
    """Evaluate a formula under a partial assignment. Return its truth, or a variable that it still needs."""
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, _Atom):
        if formula.variable not in chosen:
            return formula.variable
        return bool(COMPARISONS[formula.operator](chosen[formula.variable], formula.constant))
    connective, parts = formula
    verdicts = [_partial_evaluate(part, chosen) for part in parts]
    if connective == "not":
        return verdicts[0] if isinstance(verdicts[0], str) else not verdicts[0]
    decisive = connective == "or"
    if any(verdict is decisive for verdict in verdicts):
        return decisive
    return next((verdict for verdict in verdicts if isinstance(verdict, str)), not decisive)
