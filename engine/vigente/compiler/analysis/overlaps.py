"""Finds which of a rule's provisions compete for the same cases, from their conditions alone."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from vigente.compiler.analysis.chronology import undisplaced
from vigente.compiler.logic import Assumption, find_witness, possible_values
from vigente.compiler.program import Program
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.model.operators import Operator
from vigente.model.plan.nodes import Branch, Conditional, Const, Node, Op

EARLIER = "earlier"


def rivals(program: Program, provision: Provision) -> list[Provision]:
    """Return the provisions above this one that may take a case which it would otherwise decide.

    If it reads `earlier`, that is all of them, since its place among them matters.
    """
    above, branches = _above(program, provision)
    if EARLIER in provision.names or not all(each in branches for each in (*above, provision)):
        return list(above)
    own = branches[provision]
    return [
        other
        for index, other in enumerate(above)
        if _can_meet(own, [branches[each] for each in above[index + 1 :]], branches[other])
    ]


def overridden_by(program: Program, provision: Provision) -> list[Provision]:
    """Return the provisions above this one that take all its cases between them. Empty if any is left.

    A provision that gives `mixed` is overridden by a higher one `when: earlier = mixed`.
    """
    above, branches = _above(program, provision)
    if not all(each in branches for each in (*above, provision)) or any(map(builds_on_earlier, above)):
        return []
    if _can_meet(branches[provision], [branches[each] for each in above]):
        return []
    return rivals(program, provision)


def builds_on_earlier(provision: Provision) -> bool:
    """Whether its formula, as opposed to its `when`, reads what the provisions below it give."""
    return EARLIER in Provision(provision.rule, provision.citation, provision.adopted, provision.cases).names


def _above(program: Program, provision: Provision) -> tuple[Sequence[Provision], dict[Provision, Branch]]:
    """Return the provisions that rank above this one and, if there are any, the rule's branches."""
    chain = undisplaced(program.provisions(provision.rule))
    above = chain[: chain.index(provision)]
    return above, _branches(program, provision.rule) if above else {}


def _branches(program: Program, name: str) -> dict[Provision, Branch]:
    """Return the rule's compiled branches. There are none if it does not compile by itself."""
    with suppress(VigenteError):
        if not (program.rulebook.declarations[name].takes or program.solve(name)):
            nodes = program.rule(name).body.walk()
            choices = (node for node in nodes if isinstance(node, Conditional) and node.rule == name)
            return {b.provision: b for choice in choices for b in choice.branches if b.provision}
    return {}


def _can_meet(own: Branch, unmet: Sequence[Branch], met: Branch | None = None) -> bool:
    """Whether the conditions of `own` and `met` can hold while those of the branches between them fail."""
    if any(branch.condition is None for branch in unmet):
        return False
    claims: list[Assumption] = [(own.condition, True)] if own.condition else []
    for branch in (*unmet, met):
        if branch and branch.condition:
            claims += [(branch.condition, branch is met), *_tests_of_earlier(branch.condition, own)]
    return find_witness(claims, as_declared=True) is not None


def _tests_of_earlier(condition: Node, lower: Branch) -> Iterator[Assumption]:
    """Decide each `earlier = CONSTANT` in a higher condition, where the lower branch gives `earlier`."""
    values = possible_values(lower.value)
    for node in condition.walk():
        match node:
            case Op(operator=Operator.EQUAL, operands=[left, Const(value=value)]) if values:
                is_own = str(left.span) == EARLIER and node.span.text is condition.span.text
                if is_own and (values == {value} or value not in values):
                    yield node, value in values
