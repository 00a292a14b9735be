"""Proves, where logic alone can, that a slip in a condition changes nothing."""

from datetime import date

from vigente.compiler.logic import Assumption, find_witness
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.model.plan.nodes import Aggregate, Conditional, Node, Op


def same_meaning(timeline: LawTimeline, provision: Provision, mutated: Provision) -> bool:
    """Each is compiled on top of the law of its first day. False means only that there is no proof."""
    book = timeline.rulebook
    day: date = min(max(provision.start, book.first_day), book.last_day)
    law, name = timeline.law(day), provision.rule
    below = tuple(other for other in law[name] if other.adopted < provision.adopted)
    try:
        one, other = (
            Program(book, {**law, name: (top, *below)}).rule(name).body for top in (provision, mutated)
        )
    except VigenteError:
        return False
    return _alike(one, other, [])


def _alike(one: Node, other: Node, claims: list[Assumption]) -> bool:
    if one.digest == other.digest:
        return True
    if one.type.kind == "boolean" and not any(
        find_witness([*claims, (one, truth), (other, not truth)], as_declared=True) is not None
        for truth in (True, False)
    ):
        return True
    if type(one) is not type(other) or len(one.children) != len(other.children):
        return False
    if isinstance(one, Conditional) and isinstance(other, Conditional):
        return _alike_branches(one, other, claims)
    if not isinstance(one, Op | Aggregate) or one.hash_key != other.hash_key:
        return False
    known = claims if isinstance(one, Op) else []
    return all(_alike(a, b, known) for a, b in zip(one.children, other.children, strict=True))


def _alike_branches(one: Conditional, other: Conditional, claims: list[Assumption]) -> bool:
    for ours, theirs in zip(one.branches, other.branches, strict=True):
        if ours.condition and theirs.condition and not _alike(ours.condition, theirs.condition, claims):
            return False
        own = [(ours.condition, True)] if ours.condition else []
        if not _alike(ours.value, theirs.value, [*claims, *own]):
            return False
        claims = [*claims, *((condition, False) for condition, _ in own)]
    return True
