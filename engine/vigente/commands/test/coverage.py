"""Counts the cases that passed, and finds the provisions and branches that none reached."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vigente.commands.test.parts import expressions_of, parts_of
from vigente.commands.test.runner import TestOutcome
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Operation
from vigente.diagnostics import Diagnostic, SourceLocation, note
from vigente.execute.scalar.steps import Step, Unknown
from vigente.model.acts import Act, Provision
from vigente.model.plan.nodes import Conditional
from vigente.model.text import Span


@dataclass(frozen=True)
class CaseReport:
    passed: int
    failed: int
    failures: tuple[Diagnostic, ...]
    unreached: tuple[Diagnostic, ...]


def report(verdicts: Sequence[TestOutcome], acts: Sequence[Act]) -> CaseReport:
    cases = {verdict.trial.case for verdict in verdicts}
    failed = {verdict.trial.case for verdict in verdicts if verdict.failures}
    failures = dict.fromkeys(failure for verdict in verdicts for failure in verdict.failures)
    reached = {mark for verdict in verdicts for step in verdict.steps for mark in _taken(step)}
    unreached = (found for act in acts for each in act.provisions for found in _unreached(each, reached))
    return CaseReport(len(cases - failed), len(failed), tuple(failures), tuple(unreached))


def _taken(step: Step) -> Iterator[object]:
    """Cases go by identity, since two that read alike are equal."""
    if step.branch and isinstance(step.node, Conditional) and not isinstance(step.value, Unknown):
        yield step.branch.provision
        yield id(step.branch.case)
        yield _arm(step.node.span, first=step.branch is step.node.branches[0])


def _arm(conditional: Span, first: bool) -> object:
    return id(conditional.text), conditional.start, conditional.end, first


def _unreached(provision: Provision, reached: set[object]) -> Iterator[Diagnostic]:
    def missed(what: str, place: SourceLocation) -> Diagnostic:
        return note("not-reached", f"no case reaches {what} of {provision.rule}", place)

    if provision not in reached:
        yield missed("this provision", provision.place)
        return
    for case in provision.cases:
        if len(provision.cases) > 1 and id(case) not in reached:
            if case.then.context:
                yield missed("this branch", (case.when or case.then).place())
            else:
                yield missed(f"the outcome {case.then}", provision.place)
    for text in expressions_of(provision):
        for part, _ in parts_of(parse(text)):
            if isinstance(part, Operation) and part.operator == "if":
                for arm, first in zip(part.operands[1:], (True, False), strict=True):
                    if _arm(part.span, first) not in reached:
                        yield missed("this branch", arm.span.place)
