"""Explanations in the making, and the record of what has been shown already."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from itertools import count

from vigente.commands.explain.formulas import Formulas, tidy
from vigente.commands.explain.tree import Condition, Explanation, Rounding
from vigente.commands.explain.values import Values, sources_of
from vigente.compiler.program import Program
from vigente.execute.errors import unknown_value_error
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Step, Unknown
from vigente.model.plan.nodes import Rule
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import TimeGrain
from vigente.model.text import Span


@dataclass
class ExplanationBuilder:
    """An explanation in the making, and where its formulas stand."""

    head: Explanation
    level: Level
    formulas: Formulas
    conditions: list[Condition] = field(default_factory=list)
    roundings: list[Rounding] = field(default_factory=list)
    rows: list[InputRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    parts: list[Explanation] = field(default_factory=list)

    def add(self, part: Explanation) -> None:
        if not (part.kind == "repeat" and any(part.number == other.number for other in self.parts)):
            self.parts.append(part)

    def state(self, span: Span, step: Step) -> None:
        worked = self.formulas.worked(span, step)
        alone = worked == self.formulas.write(step)
        self.head = replace(self.head, formula=tidy(span), worked=self.head.value if alone else worked)

    def test(self, span: Span, step: Step) -> None:
        holds = None if isinstance(step.value, Unknown) else bool(step.value)
        self.conditions.append(Condition(tidy(span), self.formulas.here(span, step), holds))

    def done(self) -> Explanation:
        return replace(
            self.head,
            conditions=tuple(self.conditions),
            roundings=tuple(self.roundings),
            sources=sources_of(self.rows),
            notes=tuple(dict.fromkeys(self.notes)),
            parts=tuple(self.parts),
        )


class ExplanationRegistry:
    """Numbers the steps of one explanation. `shown` holds what stands for each when it comes up again."""

    def __init__(self, scalar: ScalarEvaluator, program: Program) -> None:
        self.scalar = scalar
        self.values = Values(scalar.context)
        self.shown: dict[Hashable, Explanation] = {}
        self._formulas = Formulas(program, self.values.text)
        self._numbers = count(1)
        self._said: set[Hashable] = set()

    def begin(
        self, head: Explanation, key: Hashable, within: ExplanationBuilder | None = None
    ) -> ExplanationBuilder:
        head = replace(head, number=next(self._numbers))
        self.shown[key] = replace(head, kind="repeat", title="")
        return (
            ExplanationBuilder(head, within.level, within.formulas)
            if within
            else ExplanationBuilder(head, GLOBAL, self._formulas)
        )

    def first_time(self, key: Hashable) -> bool:
        first = key not in self._said
        self._said.add(key)
        return first

    def blame(self, step: Step, draft: ExplanationBuilder) -> None:
        """Says why the value is unknown, if it is here that it became so."""
        if isinstance(step.value, Unknown) and len(step.trail()) == 1:
            rule = Rule(draft.head.label, draft.level, TimeGrain.DAY, step.node, step.node.type)
            whole = Step(step.node, step.point, step.value, (step,), rule)
            cause = unknown_value_error(whole, self.scalar.context, with_readers=False).diagnostics[0]
            draft.notes += [cause.message, *cause.notes]
