"""Type rules: which values may be added, compared or substituted for each other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from itertools import product as pairs

from vigente.diagnostics import SourceLocation, VigenteError, error, join_words
from vigente.model.measures import DURATION, PLAIN, Dimension, Measure, product
from vigente.model.operators import Operator
from vigente.model.plan.nodes import BOOLEAN, Const, Node, Op, RuleRef, Type
from vigente.model.tables import Column
from vigente.model.text import Span

Measures = Mapping[str, Measure]
_KINDS = {"text": "a text", "boolean": "true or false", "date": "a date", "time": "a time", "none": "none"}
_MOMENTS = ("date", "time")


def column_type(column: Column) -> Type:
    choices = frozenset(column.choices) if column.choices and not column.open else None
    return Type(column.kind, column.measure.dimension, choices)


def measure_for(dimension: Dimension, measures: Measures) -> Measure:
    """The simplest way to write a dimension in the rulebook's units."""
    if not dimension:
        return PLAIN
    whole = [measure for measure in measures.values() if measure.size == 1]
    ratios = (
        Measure(f"{top.name}/{bottom.name}", dimension=product(top.dimension, bottom.dimension, -1))
        for top, bottom in pairs(whole, whole)
    )
    key_type = "*".join(base if power == 1 else f"{base}^{power}" for base, power in dimension)
    return next(
        (m for m in chain(whole, ratios) if m.dimension == dimension), Measure(key_type, dimension=dimension)
    )


def describe_type(type_: Type, measures: Measures) -> str:
    return _KINDS.get(type_.kind) or measure_for(type_.dimension, measures).name or "a plain number"


def require_not_none(node: Node) -> Node:
    """Refuse a value that may be none."""
    if node.type.optional:
        hint = f"test `{node.span} is none` first, or use first_of(…, …) or required(…)"
        raise error("unguarded-none", f"{node.span} may be none here", node.span.place, hint=hint)
    return node


def require_kind(node: Node, kind: str, measures: Measures) -> Node:
    if node.type.kind != kind:
        wanted = _KINDS.get(kind, "a number")
        message = f"{node.span} is {describe_type(node.type, measures)}, where {wanted} is needed"
        hint = (
            "compare it with something"
            if kind == "boolean"
            else "check the name, and the order of the arguments"
        )
        raise error("type-mismatch", message, node.span.place, hint=hint)
    return node


def require_boolean(node: Node, measures: Measures) -> Node:
    return require_not_none(require_kind(node, "boolean", measures))


def is_bare_zero(node: Node) -> bool:
    """A zero needs no unit."""
    return isinstance(node, Const) and node.type == Type("number") and node.value == 0


def unify(nodes: Sequence[Node], action: str, span: Span, measures: Measures) -> Type:
    """The type that several values share. `action` is what is done to two of them: `add {} to {}`."""
    valued = [node for node in nodes if node.type.kind != "none"]
    if not valued:
        return nodes[0].type
    first = next((node for node in valued if not is_bare_zero(node)), valued[0])
    for other in valued:
        same_unit = other.type.dimension == first.type.dimension or is_bare_zero(other)
        if other.type.kind != first.type.kind or not same_unit:
            raise _mismatch(first, other, action, span, measures)
    choices = [node.type.choices for node in valued]
    return replace(
        first.type,
        choices=None if None in choices else frozenset(word for words in choices for word in words or ()),
        optional=any(node.type.optional for node in nodes),
        quotient=any(node.type.quotient for node in nodes),
    )


def arithmetic(operator: Operator, left: Node, right: Node, span: Span, measures: Measures) -> Op:
    one, other = require_not_none(left).type, require_not_none(right).type
    if operator in (Operator.MULTIPLY, Operator.DIVIDE):
        for operand in (left, right):
            require_kind(operand, "number", measures)
        dimension = product(one.dimension, other.dimension, 1 if operator == Operator.MULTIPLY else -1)
        type_ = Type(
            "number", dimension, quotient=operator == Operator.DIVIDE or one.quotient or other.quotient
        )
    elif one.kind in _MOMENTS and other == Type("number", DURATION):
        type_ = one
    elif one.kind in _MOMENTS and one == other and operator == Operator.SUBTRACT:
        type_ = Type("number", DURATION)
    else:
        type_ = unify(
            [left, right], "add {} to {}" if operator == Operator.ADD else "take {1} from {0}", span, measures
        )
        require_kind(left, "number", measures)
    return Op(type_, span, operator, (left, right))


def comparison(operator: Operator, left: Node, right: Node, span: Span, measures: Measures) -> Op:
    if "none" in (left.type.kind, right.type.kind):
        raise error(
            "type-mismatch", "none cannot be compared", span.place, hint="write `is none` or `is not none`"
        )
    kind = unify([require_not_none(left), require_not_none(right)], "compare {} with {}", span, measures).kind
    if operator not in (Operator.EQUAL, Operator.NOT_EQUAL) and kind in ("text", "boolean"):
        raise error("type-mismatch", f"{left.span} has no order", span.place, hint="use =, != or `in`")
    one, other = left.type.choices, right.type.choices
    if one and other and not one & other and not (isinstance(left, Const) and isinstance(right, Const)):
        message = f"{left.span} is never {right.span}"
        raise error(
            "unknown-choice", message, right.span.place, hint=f"it can be {join_words(sorted(one), 'or')}"
        )
    return Op(BOOLEAN, span, operator, (left, right))


def _mismatch(one: Node, other: Node, action: str, span: Span, measures: Measures) -> VigenteError:
    names = describe_type(one.type, measures), describe_type(other.type, measures)
    notes = [f"{node.span} is {name}{_origin(node)}" for node, name in zip((one, other), names, strict=True)]
    message = f"cannot {action.format(*names)}"
    place: SourceLocation = span.place
    if not one.type.kind == other.type.kind == "number":
        return error("type-mismatch", message, place, notes=notes, hint="both must be of one kind")
    hint = "both must have the same unit"
    for bare, unit in ((one, names[1]), (other, names[0])):
        if isinstance(bare, Const) and not bare.type.dimension:
            hint = f"give the number its unit: {bare.span} {unit}"
    together = product(one.type.dimension, other.type.dimension)
    if one.type.dimension and other.type.dimension and measure_for(together, measures).name in measures:
        hint = f"did you mean {one.span} * {other.span}?"
    return error("unit-mismatch", message, place, notes=notes, hint=hint)


def _origin(node: Node) -> str:
    declaration = node.rule.declaration if isinstance(node, RuleRef) else None
    return f", declared by {declaration.name.context}" if declaration else ""
