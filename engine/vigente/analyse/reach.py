"""Which parts of a formula can be reached, and which must be, as far as the law alone shows."""

from collections.abc import Sequence

from vigente.check.logic import Claim, example
from vigente.check.nodes import Aggregate, Branch, Choose, Node, Op, Result


def reachable_parts(branches: Sequence[Branch]) -> list[Node]:
    """The conditions and values, less those that the law alone rules out."""
    nodes: list[Node] = []
    failed: list[Claim] = []
    for branch in branches:
        if example(failed) is None:
            break
        if branch.condition is None:
            return [*nodes, branch.value]
        nodes.append(branch.condition)
        if example([*failed, (branch.condition, True)]) is not None:
            nodes.append(branch.value)
        failed.append((branch.condition, False))
    return nodes


def always_evaluated(node: Node) -> Sequence[Node | None]:
    """The children that are needed whenever the node is."""
    match node:
        case Choose():
            reachable = reachable_parts(node.branches)
            values = [branch.value for branch in node.branches if branch.value in reachable]
            return [node.children[0], *(values if len(values) == 1 else ())]
        case Op() if node.operator.short_circuits:
            return node.children[:1]
        case Aggregate():
            return [node.range.guard, *node.range.outer]
        case Result():
            return ()
    return node.children
