"""List a provision's expressions, and walk their syntax trees."""

from collections.abc import Iterator

from vigente.compiler.syntax.tree import Expression, children_of
from vigente.model.acts import Provision
from vigente.model.text import SourceStr


def expressions_of(provision: Provision) -> list[SourceStr]:
    texts = provision.expressions
    for fields in provision.call.given.values() if provision.call else ():
        texts += [text for name, text in fields.items() if name != "for"]
    return [text for text in texts if text]


def walk(expression: Expression, parent: Expression | None = None) -> Iterator[tuple[Expression, Expression]]:
    """Yield each node with its parent, in pre-order. The root is its own parent."""
    yield expression, parent or expression
    for child in children_of(expression):
        yield from walk(child, expression)
