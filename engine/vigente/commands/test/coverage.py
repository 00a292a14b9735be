"""Find the provisions and branches that no case reached."""

from collections.abc import Iterator, Sequence
from typing import Any

from vigente.commands.test.expressions import expressions_of, walk
from vigente.commands.test.runner import TestOutcome
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Call, Operation
from vigente.diagnostics import Diagnostic, SourceLocation, note
from vigente.execute.scalar.steps import Step, Unknown
from vigente.model.acts import Act, Provision
from vigente.model.operators import Operator
from vigente.model.plan.nodes import Conditional, Op
from vigente.model.text import Span


def unreached_by(outcomes: Sequence[TestOutcome], acts: Sequence[Act]) -> tuple[Diagnostic, ...]:
    reached = {key for outcome in outcomes for step in outcome.steps for key in _coverage_keys(step)}
    provisions = (provision for act in acts for provision in act.provisions)
    return tuple(diagnostic for provision in provisions for diagnostic in _unreached(provision, reached))


def _coverage_keys(step: Step) -> Iterator[object]:
    """Yield a key for each branch or tier that the step took. Use `id`, since cases of one text are equal."""
    if isinstance(step.value, Unknown):
        return
    if step.branch and isinstance(step.node, Conditional):
        yield step.branch.provision
        yield id(step.branch.case)
        yield _arm_key(step.node.span, first=step.branch is step.node.branches[0])
    elif isinstance(step.node, Op) and step.node.operator == Operator.TIERS:
        values: list[Any] = [part.value for part in step.parts]
        limits = enumerate(values[2::2])
        yield from (_tier_key(step.node.span, index) for index, limit in limits if values[0] > limit)


def _arm_key(conditional: Span, first: bool) -> object:
    return id(conditional.text), conditional.start, conditional.end, first


def _tier_key(call: Span, index: int) -> object:
    return id(call.text), call.start, index


def _unreached(provision: Provision, reached: set[object]) -> Iterator[Diagnostic]:
    def not_reached(what: str, place: SourceLocation) -> Diagnostic:
        return note("not-reached", f"no case reaches {what} of {provision.rule}", place)

    if provision not in reached:
        yield not_reached("this provision", provision.place)
        return
    for case in provision.cases:
        if len(provision.cases) > 1 and id(case) not in reached:
            if case.then.context:
                yield not_reached("this branch", (case.when or case.then).place())
            else:
                yield not_reached(f"the outcome {case.then}", provision.place)
    for text in expressions_of(provision):
        for node, _ in walk(parse(text)):
            if isinstance(node, Operation) and node.operator == "if":
                for arm, first in zip(node.operands[1:], (True, False), strict=True):
                    if _arm_key(node.span, first) not in reached:
                        yield not_reached("this branch", arm.span.place)
            elif isinstance(node, Call):
                for index, tier in enumerate(node.arguments[1:]):
                    is_tier = isinstance(tier, Operation) and tier.operator == "tier"
                    if is_tier and _tier_key(node.span, index) not in reached:
                        yield not_reached("this tier", tier.span.place)
