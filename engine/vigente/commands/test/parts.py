"""The expressions of a provision, and the parts of an expression."""

from collections.abc import Iterator

from vigente.compiler.syntax.tree import Aggregation, Call, Expression, Name, Operation
from vigente.model.acts import Provision
from vigente.model.text import SourceStr


def expressions_of(provision: Provision) -> list[SourceStr]:
    texts = [provision.when, *(text for case in provision.cases for text in (case.when, case.then))]
    for fields in provision.call.given.values() if provision.call else ():
        texts += [text for name, text in fields.items() if name != "for"]
    return [text for text in texts if text]


def parts_of(whole: Expression, parent: Expression | None = None) -> Iterator[tuple[Expression, Expression]]:
    """Each part, with the one that it stands in. The whole stands in itself."""
    yield whole, parent or whole
    for child in _children(whole):
        yield from parts_of(child, whole)


def _children(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Operation():
            return expression.operands
        case Call():
            return expression.arguments
        case Name():
            return (*expression.keys, expression.shift.count) if expression.shift else expression.keys
        case Aggregation():
            return tuple(part for part in (expression.term, expression.weight, expression.condition) if part)
    return ()
