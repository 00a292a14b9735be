"""Format the values, members and input rows of evaluation steps."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from vigente.commands.explain.tree import Explanation, ExplanationKind, SourceRows
from vigente.compiler.types import measure_for
from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.steps import InputRow, Point, Step, Unknown
from vigente.execute.vector.precision import decimals, finest_unit
from vigente.model.measures import PLAIN, Measure
from vigente.model.plan.nodes import ColumnRef, Conditional, Const, InputRef, Round, Rule, RuleRef, Staged
from vigente.settlement.formatting import format_value

# Pad with zeros as the output table does, but only up to this many decimals.
_PADDED_DECIMALS = 3


@dataclass(frozen=True)
class ValueFormatter:
    context: EvaluationContext
    _units: dict[Rule, Fraction] = field(default_factory=dict)

    def text(self, step: Step) -> str:
        measure, finest = self._style(step)
        places = decimals(finest / measure.size) or 0
        padding = places if places <= _PADDED_DECIMALS else 0
        return format_value(step.value, step.node.type.kind, measure, self.context.run.zone, padding)

    def leaf(self, kind: ExplanationKind, label: str, step: Step, subject: str = "") -> Explanation:
        """Make an explanation node that holds only the step's value."""
        value, text, measure = step.value, self.text(step), self._style(step)[0]
        if isinstance(value, Unknown):
            return Explanation(kind, label, text, known=False, subject=subject)
        if not isinstance(value, Fraction):
            return Explanation(kind, label, text, value, subject=subject)
        if step.node.type.kind != "number":
            return Explanation(kind, label, text, text, subject=subject)
        return Explanation(kind, label, text, value / measure.size, str(measure.name), subject=subject)

    def _style(self, step: Step) -> tuple[Measure, Fraction]:
        """Return the unit to write the value in, and the value's resolution."""
        node, rulebook = step.node, self.context.rulebook
        if node.type.kind != "number":
            return PLAIN, Fraction(0)
        if rule := step.rule or (node.rule if isinstance(node, RuleRef) else None):
            if rule not in self._units:
                self._units[rule] = finest_unit(rule, self.context)
            return rule.measure, self._units[rule]
        if isinstance(node, ColumnRef | InputRef) and node.column:
            return node.column.measure, Fraction(0)
        if isinstance(node, Staged) and node.stage.function is None and step.parts:
            return self._style(step.parts[0])
        declared = (
            rulebook.declarations[node.rule].measure if isinstance(node, Conditional) and node.rule else None
        )
        if isinstance(node, Conditional) and step.branch and not declared:
            return self._style(step.parts[-1])
        finest = node.step if isinstance(node, Round) else node.precision if isinstance(node, Const) else 0
        return declared or measure_for(node.type.dimension, rulebook.measures), Fraction(finest)


def format_member(point: Point) -> str:
    return str(point.member.place) if isinstance(point.member, InputRow) else ", ".join(point.key)


def group_by_file(rows: Iterable[InputRow]) -> tuple[SourceRows, ...]:
    by_file: dict[str, set[int]] = {}
    for row in rows:
        by_file.setdefault(row.place.file, set()).add(row.place.line)
    return tuple(SourceRows(file, tuple(sorted(lines - {0}))) for file, lines in by_file.items())


def input_rows_of(steps: Iterable[Step]) -> list[InputRow]:
    """List every input row that the steps read, directly or not."""
    seen: set[Step] = set()
    return [row for step in steps for descendant in step.walk(seen) for row in descendant.rows]
