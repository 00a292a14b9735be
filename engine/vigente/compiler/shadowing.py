"""Refuses a comparison that overlooks shadowing: inside an aggregate, a name means the inner member."""

from collections.abc import Iterable

from vigente.diagnostics import error
from vigente.model.operators import COMPARISONS, Operator
from vigente.model.plan.nodes import ColumnRef, InputRef, Node, Op, RuleRef
from vigente.model.rulebook import Level, Rulebook


def refuse_self_comparison(parts: Iterable[Node | None], inner: Level, book: Rulebook) -> None:
    """In `sum(volume for all offers where price > own_price)`, both prices are those of the inner row."""
    for node in (node for part in parts if part for node in part.walk()):
        if isinstance(node, Op) and node.operator in (*COMPARISONS, Operator.SUBTRACT):
            left, right = node.operands
            pairs = [(one, other) for one in _names(left) for other in _names(right)]
            for one, other in pairs:
                whole_sides = (one, other) == (left, right)
                respelt = one.digest != other.digest
                if (whole_sides or respelt) and _source(one, book).digest == _source(other, book).digest:
                    message = (
                        f"within this aggregate, {one.span} and {other.span} are the same value: "
                        f"both belong to the member of {inner.name} that is being counted"
                    )
                    hint = "an aggregate cannot see the outer member; group by a level, or match with `by`"
                    raise error("level-mismatch", message, node.span.place, hint=hint)


def _names(node: Node) -> list[Node]:
    """The values of the current member that an arithmetic expression names."""
    if isinstance(node, Op):
        return [name for operand in node.operands for name in _names(operand)]
    personal = (
        isinstance(node, ColumnRef)
        or (isinstance(node, RuleRef) and node.rule.level.keys)
        or (isinstance(node, InputRef) and node.keys)
    )
    return [node] if personal and any(isinstance(part, ColumnRef) for part in _expanded(node)) else []


def _expanded(node: Node) -> Iterable[Node]:
    return node.rule.nodes if isinstance(node, RuleRef) and node.keys is None else node.walk()


def _source(node: Node, book: Rulebook) -> Node:
    """Look through a rule that is, under every law, only another name for something."""
    if not (isinstance(node, RuleRef) and node.keys is None and node.rule.given is None):
        return node
    value, *others = node.rule.body.children
    provisions = sum(provision.rule == node.rule.name for provision in book.provisions())
    is_alias = provisions == 1 and not others and isinstance(value, ColumnRef | InputRef | RuleRef)
    return _source(value, book) if is_alias else node
