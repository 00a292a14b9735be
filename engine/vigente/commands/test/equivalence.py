"""Prove by propositional reasoning that a mutated condition changes no result."""

from datetime import date

from vigente.compiler.logic import Assumption, find_witness
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.model.plan.nodes import Aggregate, Conditional, Node, Op


def is_provably_equivalent(timeline: LawTimeline, provision: Provision, mutated: Provision) -> bool:
    """Compile both provisions over the law of their first day, and compare them. False means unproved."""
    rulebook = timeline.rulebook
    day: date = min(max(provision.start, rulebook.first_day), rulebook.last_day)
    law, name = timeline.law(day), provision.rule
    below = tuple(other for other in law[name] if other.adopted < provision.adopted)
    try:
        one, other = (
            Program(rulebook, {**law, name: (top, *below)}).rule(name).body for top in (provision, mutated)
        )
    except VigenteError:
        return False
    return _equivalent(one, other, [])


def _equivalent(one: Node, other: Node, assumptions: list[Assumption]) -> bool:
    if one.digest == other.digest:
        return True
    if one.type.kind == "boolean" and not any(
        find_witness([*assumptions, (one, truth), (other, not truth)], as_declared=True) is not None
        for truth in (True, False)
    ):
        return True
    if type(one) is not type(other) or len(one.children) != len(other.children):
        return False
    if isinstance(one, Conditional) and isinstance(other, Conditional):
        return _equivalent_branches(one, other, assumptions)
    if not isinstance(one, Op | Aggregate) or one.hash_key != other.hash_key:
        return False
    inherited = assumptions if isinstance(one, Op) else []
    return all(_equivalent(a, b, inherited) for a, b in zip(one.children, other.children, strict=True))


def _equivalent_branches(one: Conditional, other: Conditional, assumptions: list[Assumption]) -> bool:
    for branch, other_branch in zip(one.branches, other.branches, strict=True):
        if (
            branch.condition
            and other_branch.condition
            and not _equivalent(branch.condition, other_branch.condition, assumptions)
        ):
            return False
        taken = [(branch.condition, True)] if branch.condition else []
        if not _equivalent(branch.value, other_branch.value, [*assumptions, *taken]):
            return False
        assumptions = [*assumptions, *((condition, False) for condition, _ in taken)]
    return True
