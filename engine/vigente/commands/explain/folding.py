"""Choose which aggregate terms and procedure inputs to show, and summarise the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from vigente.commands.explain.tree import Explanation
from vigente.commands.explain.values import ValueFormatter, group_by_file, input_rows_of
from vigente.diagnostics import pluralise
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Step, Unknown
from vigente.model.measures import product
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import Aggregate, ProcedureInvocation, ProcedureResult, Staged
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain
from vigente.procedures import PROCEDURES

MAX_TERMS = 8
_TERMS_KEPT = 5

Term = tuple[Step, ...]
"""A term's value and, in a weighted mean, its weight."""


def terms_of(step: Step, node: Aggregate) -> list[Term]:
    """List the aggregate's terms. The list is empty if it failed before evaluating them."""
    if not step.parts or step.parts[0].node is not node.term:
        return []
    size = 2 if node.weight else 1
    return [step.parts[start : start + size] for start in range(0, len(step.parts), size)]


def select_terms(terms: Sequence[Term], step: Step) -> list[Term]:
    """Keep the terms that decide the result, then the largest, in their original order."""
    if len(terms) <= MAX_TERMS:
        return list(terms)

    def priority(term: Term) -> tuple[bool, Fraction]:
        size = term[-1].value
        decides = any(child.value is step.value for child in term) or term[0].value == step.value
        return decides, abs(size) if isinstance(size, Fraction) else Fraction(0)

    chosen = sorted(terms, key=priority, reverse=True)[:_TERMS_KEPT]
    return [term for term in terms if term in chosen]


def fold_terms(terms: Sequence[Term], step: Step, node: Aggregate, formatter: ValueFormatter) -> Explanation:
    label = pluralise(len(terms), "more term")
    folded = Explanation("folded", label)
    if node.function in (AggregateFunction.SUM, AggregateFunction.COUNT) and not any(
        isinstance(term[0].value, Unknown) for term in terms
    ):
        folded = formatter.leaf("folded", label, replace(step, value=total_of([term[0] for term in terms])))
    rows = own_rows([term[0].point for term in terms])
    return replace(
        folded, sources=group_by_file(rows or input_rows_of(child for term in terms for child in term))
    )


def format_mean(terms: Sequence[Term], node: Aggregate | Staged, formatter: ValueFormatter) -> str:
    """Write a mean as `numerator / denominator`."""
    if len(terms[0]) == 1:
        total = replace(terms[0][0], node=node, value=total_of([term[0] for term in terms]))
        return f"{formatter.text(total)} / {len(terms)}"
    dimension = product(terms[0][0].node.type.dimension, terms[0][1].node.type.dimension)
    weighted = sum((total_of([term]) * total_of([weight]) for term, weight in terms), Fraction(0))
    numerator = Step(replace(node, type=replace(node.type, dimension=dimension)), terms[0][0].point, weighted)
    denominator = replace(terms[0][1], value=total_of([term[1] for term in terms]))
    return f"{formatter.text(numerator)} / {formatter.text(denominator)}"


def filtered_out(step: Step, node: Aggregate, level: Level, scalar: ScalarEvaluator) -> Iterator[Point]:
    """Yield the members or rows in the aggregate's group that fail its `where`."""
    range_ = node.range
    if range_.condition is None:
        return
    outer = [scalar.step(key, step.point, level).value for key in range_.outer]
    point = step.point if node.time == TimeGrain.PERIOD else replace(step.point, start=None)
    for inner in scalar.points(range_.level, range_.time, point):
        exists = range_.exists is None or scalar.rule(range_.exists, inner).value is True
        belongs = exists and [scalar.step(key, inner, range_.level).value for key in range_.inner] == outer
        if belongs and scalar.step(range_.condition, inner, range_.level).value is False:
            yield inner


def procedure_notes(step: Step, node: ProcedureResult, scalar: ScalarEvaluator) -> Iterator[str]:
    """Yield the procedure's text outputs for the current member."""
    level = node.solve.arguments[node.table].range.level
    for name, field in PROCEDURES[node.solve.procedure].tables[node.table].gives.items():
        if field.kind == "text" and name != node.field:
            text = scalar.step(replace(node, field=name), step.point, level).value
            if isinstance(text, str) and text:
                yield f"{name.replace('_', ' ')}: {text}"


def procedure_inputs(solve: Step, node: ProcedureInvocation) -> dict[str, list[tuple[str, Step]]]:
    """Group the procedure's input cells by table, each with its field name."""
    names = {
        cell: (table, name) for table, given in node.arguments.items() for name, cell in given.fields.items()
    }
    tables: dict[str, list[tuple[str, Step]]] = {}
    for child in solve.parts:
        if child.node in names:
            table, name = names[child.node]
            tables.setdefault(table, []).append((name, child))
    return tables


def fold_inputs(table: str, cells: Sequence[Step]) -> Explanation:
    members = {cell.point.member for cell in cells}
    rows = [member for member in members if isinstance(member, InputRow)]
    sources = sorted(group_by_file(rows or input_rows_of(cells)), key=lambda source: source.file)
    return Explanation("folded", f"{pluralise(len(members), 'other row')} of {table}", sources=tuple(sources))


def own_rows(points: Sequence[Point]) -> list[InputRow]:
    """List the members that are rows of an input."""
    return [point.member for point in points if isinstance(point.member, InputRow)]


def total_of(steps: Sequence[Step]) -> Fraction:
    return sum((step.value for step in steps if isinstance(step.value, Fraction)), Fraction(0))
