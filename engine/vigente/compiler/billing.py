"""Checks that no amount counts twice in the total of a statement."""

from collections.abc import Iterator

from vigente.compiler.program import Program
from vigente.diagnostics import error
from vigente.model.operators import AggregateFunction, Operator
from vigente.model.plan.nodes import Aggregate, Conditional, Node, Op, PeerCall, Round, RuleRef, Staged
from vigente.model.plan.stages import FrameKind
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.text import location_of


def refuse_double_billing(program: Program, output: Output, total: OutputColumn) -> None:
    """Refuse an addend of the total that has an amount in it, whole, which another addend has too."""
    book = program.rulebook
    assert book.statement
    tables = [book.outputs[name] for name in book.statement.summed_tables]
    addends = {addend for table in tables for column in table.columns for addend in column.addends}
    lines = {column.name: column.source for column in tables[0].columns}
    shown = {lines[column.source] for column in book.statement.columns if column.source in lines}
    for addend in total.addends:
        declaration = book.declarations.get(addend)
        counted = (addends | shown if declaration and declaration.billed else addends) - {addend}
        body = program.expression(addend, output.level, output.time).body
        if twice := next((ref for ref in _added_rules(body, 1) if ref.rule.name in counted), None):
            name = twice.rule.name
            message = f"{name} would count twice in the total: by itself, and within {addend}"
            hint = f"take it out of {addend}, or do not bill both; to charge it again, write 100% * {name}"
            raise error("billed-twice", message, twice.span.place, location_of(addend), hint=hint)


def _added_rules(node: Node, sign: int) -> Iterator[RuleRef]:
    """The rules that a value includes whole, through sums, differences, cases and rounding."""
    parts: list[tuple[Node, int]] = []
    match node:
        case RuleRef():
            yield from [node] * (sign > 0)
            parts = [(node.rule.body, sign)]
        case Conditional():
            parts = [(branch.value, sign) for branch in node.branches]
        case Op(operator=Operator.ADD):
            parts = [(operand, sign) for operand in node.operands]
        case Op(operator=Operator.SUBTRACT | Operator.NEGATE):
            parts = [*((operand, sign) for operand in node.operands[:-1]), (node.operands[-1], -sign)]
        case Round():
            parts = [(node.operand, sign)]
        case PeerCall(name="share"):
            parts = [(node.arguments[0], sign)]
        case Aggregate(function=AggregateFunction.SUM):
            parts = [(node.term, sign)]
        case Staged(stage=stage) if stage.function in (None, AggregateFunction.SUM):
            same_time = stage.frame.kind in (FrameKind.SHIFT, FrameKind.WITHIN) and not stage.frame.count
            parts = [(rule.body, sign) for rule in node.terms if same_time and rule.type.kind == "number"]
    for part, own_sign in parts:
        yield from _added_rules(part, own_sign)
