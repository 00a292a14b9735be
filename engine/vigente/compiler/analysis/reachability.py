"""Finds which branches of a formula can be reached, and which always are, without data."""

from collections.abc import Sequence

from vigente.compiler.logic import Assumption, find_witness
from vigente.model.plan.nodes import Aggregate, Branch, Conditional, Node, Op, ProcedureResult


def reachable_nodes(branches: Sequence[Branch]) -> list[Node]:
    """Return the conditions and values that the law alone does not rule out."""
    nodes: list[Node] = []
    failed: list[Assumption] = []
    for branch in branches:
        if find_witness(failed) is None:
            break
        if branch.condition is None:
            return [*nodes, branch.value]
        nodes.append(branch.condition)
        if find_witness([*failed, (branch.condition, True)]) is not None:
            nodes.append(branch.value)
        failed.append((branch.condition, False))
    return nodes


def always_evaluated(node: Node) -> Sequence[Node | None]:
    """Return the children that are evaluated whenever the node is."""
    match node:
        case Conditional():
            reachable = reachable_nodes(node.branches)
            values = [branch.value for branch in node.branches if branch.value in reachable]
            return [node.children[0], *(values if len(values) == 1 else ())]
        case Op() if node.operator.short_circuits:
            return node.children[:1]
        case Aggregate():
            return [node.range.guard, *node.range.outer]
        case ProcedureResult():
            return ()
    return node.children
