"""Three-valued logic: how an unknown propagates through operators and conditionals."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from vigente.execute.scalar.operators import apply_operator, round_to_step
from vigente.execute.scalar.steps import Point, Step, Unknown
from vigente.model.operators import Operator
from vigente.model.plan.nodes import Conditional, FunctionCall, InputRef, Node, Op, Round, Value


def first_unknown(steps: Iterable[Step]) -> Unknown | None:
    return next((step.value for step in steps if isinstance(step.value, Unknown)), None)


def apply_strict(node: Node, point: Point, parts: Sequence[Step], function: Callable[..., Any]) -> Step:
    return Step(node, point, first_unknown(parts) or function(*(part.value for part in parts)), tuple(parts))


def guarded(function: Callable[..., Value]) -> Callable[..., Value | Unknown]:
    def call(*values: Value) -> Value | Unknown:
        try:
            return function(*values)
        except (ValueError, OverflowError) as fault:
            return Unknown("function", str(fault))

    return call


def evaluate_formula(node: Node, point: Point, at: Callable[[Node], Step]) -> Step:
    """Evaluate a node whose value follows from its children's alone. `at` evaluates a child."""
    match node:
        case Op():
            return _operate(node, point, at)
        case Conditional():
            return _choose(node, point, at)
        case Round():
            parts = [at(child) for child in node.children]
            return apply_strict(node, point, parts, lambda x, step: x and round_to_step(x, step, node.mode))
        case FunctionCall():
            return apply_strict(node, point, [at(child) for child in node.children], guarded(node.function))
    raise TypeError(node)


def _operate(node: Op, point: Point, at: Callable[[Node], Step]) -> Step:
    parts: list[Step] = []
    if node.operator.short_circuits:
        for operand in node.operands:
            parts.append(step := at(operand))
            if (
                step.value is not None
                if node.operator == Operator.FIRST_OF
                else step.value is (node.operator == Operator.OR)
            ):
                return Step(node, point, step.value, tuple(parts))
        return Step(node, point, first_unknown(parts) or parts[-1].value, tuple(parts))
    first, *rest = parts = [at(operand) for operand in node.operands]
    if node.operator == Operator.IS_GIVEN:
        given = not isinstance(first.value, Unknown)
        if not given and isinstance(first.node, InputRef) and first.node.any_value:
            given = at(first.node.any_value).value is True
        return Step(node, point, given, (first,))
    if node.operator == Operator.IN:
        found = not isinstance(first.value, Unknown) and any(option.value == first.value for option in rest)
        return Step(node, point, found or first_unknown(parts) or False, tuple(parts))
    return apply_strict(node, point, parts, partial(apply_operator, node.operator))


def _choose(node: Conditional, point: Point, at: Callable[[Node], Step]) -> Step:
    tried: list[Step] = []
    for branch in node.branches:
        if branch.condition:
            tried.append(test := at(branch.condition))
            if isinstance(test.value, Unknown):
                return Step(node, point, test.value, tuple(tried))
            if not test.value:
                continue
        step = at(branch.value)
        return Step(node, point, step.value, (*tried, step), branch=branch)
    return Step(node, point, Unknown("gap"), tuple(tried))
