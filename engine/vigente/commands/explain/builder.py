"""Build explanation nodes, and track those already shown."""

from collections.abc import Collection, Hashable
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import count

from vigente.commands.explain.formulas import FormulaRenderer, normalise_formula
from vigente.commands.explain.tree import Condition, Explanation, Rounding
from vigente.commands.explain.values import ValueFormatter, group_by_file
from vigente.compiler.program import Program
from vigente.execute.errors import unknown_value_error
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Step, Unknown
from vigente.model.calendar import format_instant
from vigente.model.plan.nodes import Rule
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import TimeGrain
from vigente.model.text import Span


@dataclass
class ExplanationBuilder:
    """Collects the contents of one node. `level` and `formulas` are the scope of its formulas."""

    header: Explanation
    level: Level
    formulas: FormulaRenderer
    conditions: list[Condition] = field(default_factory=list)
    roundings: list[Rounding] = field(default_factory=list)
    rows: list[InputRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    parts: list[Explanation] = field(default_factory=list)

    def add(self, child: Explanation) -> None:
        if not (child.kind == "repeat" and any(child.number == other.number for other in self.parts)):
            self.parts.append(child)

    def set_formula(self, span: Span, step: Step) -> None:
        worked = self.formulas.substitute(span, step)
        is_single_value = worked == self.formulas.format_step(step)
        self.header = replace(
            self.header,
            formula=normalise_formula(span),
            worked=self.header.value if is_single_value else worked,
        )

    def add_condition(self, span: Span, step: Step) -> None:
        holds = None if isinstance(step.value, Unknown) else bool(step.value)
        self.conditions.append(
            Condition(normalise_formula(span), self.formulas.condition_values(span, step), holds)
        )

    def build(self) -> Explanation:
        return replace(
            self.header,
            conditions=tuple(self.conditions),
            roundings=tuple(self.roundings),
            sources=group_by_file(self.rows),
            notes=tuple(dict.fromkeys(self.notes)),
            parts=tuple(self.parts),
        )


class ExplanationRegistry:
    """Numbers the nodes of one explanation. `shown` maps each node's key to its back-reference.

    What reads a `followed` rule is worked through, even among the inputs of a procedure's other members.
    """

    def __init__(self, scalar: ScalarEvaluator, program: Program, followed: Collection[str] = ()) -> None:
        self.scalar, self.followed = scalar, followed
        self.formatter = ValueFormatter(scalar.context)
        self.shown: dict[Hashable, Explanation] = {}
        self.formulas = FormulaRenderer(program, self.formatter.text)
        self._numbers = count(1)
        self._seen: set[Hashable] = set()
        self._in_stage = False

    def for_terms(self, scalar: ScalarEvaluator, program: Program) -> "ExplanationRegistry":
        """Return a registry for a stage's terms under another law, which shares this one's numbering."""
        other = copy(self)
        other.scalar, other.formatter, other._in_stage = scalar, ValueFormatter(scalar.context), True
        other.formulas = FormulaRenderer(program, other.formatter.text)
        return other

    def with_time(self, member: str, point: Point, grain: TimeGrain | None) -> str:
        """Add the time to a member's name, within a stage: elsewhere it is the time of the figure itself."""
        if not self._in_stage or grain is None:
            return member
        when = f"{point.day:%Y-%m}" if grain == TimeGrain.MONTH else str(point.day)
        if grain == TimeGrain.PERIOD and point.start is not None:
            when = format_instant(point.start, self.scalar.context.run.zone)
        return f"{member}, {when}" if member else when

    def start_node(
        self, header: Explanation, key: Hashable, parent: ExplanationBuilder | None = None
    ) -> ExplanationBuilder:
        header = replace(header, number=next(self._numbers))
        self.shown[key] = replace(header, kind="repeat", title="")
        return (
            ExplanationBuilder(header, parent.level, parent.formulas)
            if parent
            else ExplanationBuilder(header, GLOBAL, self.formulas)
        )

    def mark_seen(self, key: Hashable) -> bool:
        """Record the key, and return whether it is new."""
        first = key not in self._seen
        self._seen.add(key)
        return first

    def note_unknown(self, step: Step, builder: ExplanationBuilder) -> None:
        """Add the cause as a note, if this step is where the value became unknown."""
        if isinstance(step.value, Unknown) and len(step.trail()) == 1:
            rule = Rule(builder.header.label, builder.level, TimeGrain.DAY, step.node, step.node.type)
            rule_step = Step(step.node, step.point, step.value, (step,), rule)
            cause = unknown_value_error(rule_step, self.scalar.context, with_readers=False).diagnostics[0]
            builder.notes += [cause.message, *cause.notes]
