"""Which terms of an aggregate, and which inputs of a procedure, are shown; and what stands for the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from vigente.commands.explain.tree import Explanation
from vigente.commands.explain.values import Values, rows_under, sources_of
from vigente.diagnostics import pluralise
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Step, Unknown
from vigente.model.measures import product
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import Aggregate, ProcedureInvocation, ProcedureResult
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain
from vigente.procedures import PROCEDURES

MOST_TERMS = 8
_TERMS_WHEN_FOLDED = 5

Term = tuple[Step, ...]
"""A term's value and, in a weighted mean, its weight."""


def terms_of(step: Step, node: Aggregate) -> list[Term]:
    """Nothing if the aggregate failed before it reached its terms."""
    if not step.parts or step.parts[0].node is not node.term:
        return []
    size = 2 if node.weight else 1
    return [step.parts[start : start + size] for start in range(0, len(step.parts), size)]


def telling(terms: Sequence[Term], step: Step) -> list[Term]:
    """The terms worth showing, in their own order: those that decide the result, then the largest."""
    if len(terms) <= MOST_TERMS:
        return list(terms)

    def interest(term: Term) -> tuple[bool, Fraction]:
        size = term[-1].value
        decides = any(part.value is step.value for part in term) or term[0].value == step.value
        return decides, abs(size) if isinstance(size, Fraction) else Fraction(0)

    chosen = sorted(terms, key=interest, reverse=True)[:_TERMS_WHEN_FOLDED]
    return [term for term in terms if term in chosen]


def folded_terms(terms: Sequence[Term], step: Step, node: Aggregate, values: Values) -> Explanation:
    label = pluralise(len(terms), "more term")
    folded = Explanation("folded", label)
    if node.function in (AggregateFunction.SUM, AggregateFunction.COUNT) and not any(
        isinstance(term[0].value, Unknown) for term in terms
    ):
        folded = values.bare("folded", label, replace(step, value=_total([term[0] for term in terms])))
    own = [term[0].point.member for term in terms if isinstance(term[0].point.member, InputRow)]
    return replace(folded, sources=sources_of(own or rows_under(part for term in terms for part in term)))


def mean_worked(terms: Sequence[Term], node: Aggregate, values: Values) -> str:
    """A mean as its numerator over its denominator."""
    if node.weight is None:
        total = replace(terms[0][0], node=node, value=_total([term[0] for term in terms]))
        return f"{values.text(total)} / {len(terms)}"
    dimension = product(node.term.type.dimension, node.weight.type.dimension)
    weighted = sum((_total([term]) * _total([weight]) for term, weight in terms), Fraction(0))
    above = Step(replace(node, type=replace(node.type, dimension=dimension)), terms[0][0].point, weighted)
    below = replace(terms[0][1], value=_total([term[1] for term in terms]))
    return f"{values.text(above)} / {values.text(below)}"


def left_out(step: Step, node: Aggregate, level: Level, scalar: ScalarEvaluator) -> Iterator[Point]:
    """The members or rows that belong to the member at hand, but fail the filter."""
    range_ = node.range
    if range_.condition is None:
        return
    outer = [scalar.step(key, step.point, level).value for key in range_.outer]
    point = step.point if node.time == TimeGrain.PERIOD else replace(step.point, start=None)
    for inner in scalar.points(range_.level, range_.time, point):
        there = range_.exists is None or scalar.rule(range_.exists, inner).value is True
        belongs = there and [scalar.step(key, inner, range_.level).value for key in range_.inner] == outer
        if belongs and scalar.step(range_.condition, inner, range_.level).value is False:
            yield inner


def procedure_notes(step: Step, node: ProcedureResult, scalar: ScalarEvaluator) -> Iterator[str]:
    """What the procedure says in words about the member at hand."""
    level = node.solve.arguments[node.table].range.level
    for name, field in PROCEDURES[node.solve.procedure].tables[node.table].gives.items():
        if field.kind == "text" and name != node.field:
            said = scalar.step(replace(node, field=name), step.point, level).value
            if isinstance(said, str) and said:
                yield f"{name.replace('_', ' ')}: {said}"


def procedure_inputs(solve: Step, node: ProcedureInvocation) -> dict[str, list[tuple[str, Step]]]:
    """For each table handed to the procedure, every cell with the name of its field."""
    names = {
        cell: (table, name) for table, given in node.arguments.items() for name, cell in given.fields.items()
    }
    tables: dict[str, list[tuple[str, Step]]] = {}
    for part in solve.parts:
        if part.node in names:
            table, name = names[part.node]
            tables.setdefault(table, []).append((name, part))
    return tables


def folded_inputs(table: str, cells: Sequence[Step]) -> Explanation:
    members = {cell.point.member for cell in cells}
    own = [member for member in members if isinstance(member, InputRow)]
    sources = sorted(sources_of(own or rows_under(cells)), key=lambda source: source.file)
    return Explanation("folded", f"{pluralise(len(members), 'other row')} of {table}", sources=tuple(sources))


def _total(steps: Sequence[Step]) -> Fraction:
    return sum((step.value for step in steps if isinstance(step.value, Fraction)), Fraction(0))
