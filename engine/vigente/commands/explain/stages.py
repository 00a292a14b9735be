"""Explain what is read across time or across members. Each term is explained under its own day's law."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from vigente.commands.explain import folding
from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.formulas import normalise_formula, syntax_at
from vigente.commands.explain.tree import Explanation
from vigente.commands.explain.values import format_member
from vigente.compiler.syntax.tree import Aggregation
from vigente.diagnostics import pluralise
from vigente.execute.scalar.steps import Step, TermTrace, Unknown
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import ColumnRef, Const, InputRef, RuleRef, Staged
from vigente.model.plan.stages import FrameKind
from vigente.model.plan.table import StagePlan

Collect = Callable[[Step, ExplanationBuilder], None]


@dataclass(frozen=True)
class StageExplainer:
    """`enter` gives the registry and the collector for a term's own context and day."""

    registry: ExplanationRegistry
    collect: Collect
    enter: Callable[[TermTrace], tuple[ExplanationRegistry, Collect]]
    full: bool

    def explain(self, step: Step, node: Staged, parent: ExplanationBuilder) -> None:
        stage, scalar = node.stage, self.registry.scalar
        if stage.function is None and not stage.frame.count:
            self._add_value(step, parent)
            return
        key = "stage", stage, step.point, scalar.context.minutes
        if key in self.registry.shown:
            parent.add(self.registry.shown[key])
            return
        syntax = syntax_at(node.span)
        if stage.function is None:
            header = self.registry.formatter.leaf("shift", normalise_formula(node.span), step)
        else:
            over = normalise_formula(syntax.over) if isinstance(syntax, Aggregation) else stage.level.name
            grain = f", {syntax.grain}" if isinstance(syntax, Aggregation) and syntax.grain else ""
            header = self.registry.formatter.leaf("aggregate", f"{stage.function} over {over}{grain}", step)
        builder = self.registry.start_node(header, key, parent)
        if stage.function is None:
            self._add_value(step, builder)
        else:
            self._add_dates(step, node, builder)
            self._add_terms(step, node, builder)
        parent.add(builder.build())

    def _add_value(self, step: Step, builder: ExplanationBuilder) -> None:
        for term in step.terms:
            registry, collect = self.enter(term)
            collect(term.steps[0], replace(builder, formulas=registry.formulas))
        self.registry.note_unknown(step, builder)

    def _add_dates(self, step: Step, node: Staged, builder: ExplanationBuilder) -> None:
        dates = [self.registry.scalar.step(date, step.point, builder.level) for date in node.dates]
        for date in dates:
            self.collect(date, builder)
        if dates:
            first, last = map(self.registry.formatter.text, dates)
            builder.notes.append(f"the days from {first} to {last}, both included")

    def _add_terms(self, step: Step, node: Staged, builder: ExplanationBuilder) -> None:
        counted = [term for term in step.terms if term.steps]
        shown = counted if self.full else _select(counted, step)
        for term in shown:
            builder.add(self._explain_term(term, node))
        if isinstance(step.value, Unknown):
            for operand in () if counted else step.parts:
                self.collect(operand, builder)
            self.registry.note_unknown(step, builder)
            return
        if hidden := len(counted) - len(shown) + step.folded:
            builder.add(self._fold(step, node, shown, hidden))
        elif not counted:
            builder.notes.append("it has no terms")
        if node.stage.function == AggregateFunction.MEAN and counted and not step.folded:
            worked = folding.format_mean([term.steps for term in counted], node, self.registry.formatter)
            builder.header = replace(builder.header, worked=worked)
        self._add_filtered_out(step, node, builder)
        frame = node.stage.frame
        if frame.kind == FrameKind.WINDOW and len(step.terms) < frame.count:
            builder.notes.append(
                f"the window has only {pluralise(len(step.terms), frame.unit)}: in the others, "
                "the member did not exist or a rule that it needs was not in force"
            )
        if self.registry.scalar.context.allows_gaps(node.stage):
            builder.notes.append("--allow-gaps leaves out any term that has no data")

    def _explain_term(self, term: TermTrace, node: Staged) -> Explanation:
        (registry, collect), plan, value = self.enter(term), self._plan(term, node), term.steps[0]
        label = registry.with_time(format_member(term.point), term.point, node.stage.grain)
        if value.node is not plan.term.body:
            # It is unknown whether the term counts.
            builder = registry.start_node(Explanation("term", label, "unknown", known=False), term)
            builder.level = plan.term.level
            collect(
                registry.scalar.step(value.node, term.point, builder.level) if value.rule else value, builder
            )
            return builder.build()
        builder = registry.start_node(registry.formatter.leaf("term", label, value), term)
        builder.level = plan.term.level
        if not isinstance(value.node, ColumnRef | RuleRef | InputRef | Const):
            builder.set_formula(value.node.span, value)
        if plan.weight:
            builder.notes.append(f"weighted by {registry.formatter.text(term.steps[-1])}")
        for step in term.steps:
            collect(step, builder)
        if test := self._test(term, node):
            builder.add_condition(test.node.span, test)
            collect(test, builder)
        builder.rows += folding.own_rows([term.point])
        return replace(builder.build(), subject=label)

    def _fold(self, step: Step, node: Staged, shown: Sequence[TermTrace], hidden: int) -> Explanation:
        """Summarise the terms that are not shown. For a sum or a count, that is the exact remainder."""
        label = pluralise(hidden, "more term")
        folded = Explanation("folded", label)
        if node.stage.function in (AggregateFunction.SUM, AggregateFunction.COUNT):
            assert isinstance(step.value, Fraction)
            remainder = step.value - folding.total_of([term.steps[0] for term in shown])
            folded = self.registry.formatter.leaf("folded", label, replace(step, value=remainder))
        return replace(folded, title="--full shows them; or ask for one by its member and time")

    def _add_filtered_out(self, step: Step, node: Staged, builder: ExplanationBuilder) -> None:
        """Show the terms that fail the `where`. Those of a group or of a long sum are not known here."""
        tests = [
            (term, test)
            for term in step.terms
            if not term.steps and self._is_in_group(term, step, node, builder)
            if (test := self._test(term, node)) and test.value is False
        ]
        if not tests:
            return
        condition = normalise_formula(tests[0][1].node.span)
        parts = []
        for term, test in tests if self.full or len(tests) <= folding.MAX_TERMS else tests[:1]:
            registry, collect = self.enter(term)
            label = registry.with_time(format_member(term.point), term.point, node.stage.grain)
            inner = registry.start_node(Explanation("term", label, subject=label), term)
            inner.level = self._plan(term, node).term.level
            inner.add_condition(test.node.span, test)
            collect(test, inner)
            parts.append(inner.build())
        label = f"{pluralise(len(tests), 'term')} left out by `{condition}`"
        builder.add(Explanation("folded", label, parts=tuple(parts)))

    def _is_in_group(self, term: TermTrace, step: Step, node: Staged, builder: ExplanationBuilder) -> bool:
        scalar = self.registry.scalar
        return all(
            scalar.step(outer, step.point, builder.level).value
            == scalar.in_context(term.context).rule(inner, term.point).value
            for outer, inner in zip(node.keys, self._plan(term, node).keys, strict=True)
        )

    def _test(self, term: TermTrace, node: Staged) -> Step | None:
        condition, scalar = self._plan(term, node).condition, self.registry.scalar.in_context(term.context)
        return scalar.step(condition.body, term.point, condition.level) if condition else None

    def _plan(self, term: TermTrace, node: Staged) -> StagePlan:
        plans = self.registry.scalar.context.stages[node.stage].plans
        return next(plan for plan, context in plans if context is term.context)


def _select(terms: Sequence[TermTrace], step: Step) -> list[TermTrace]:
    """Keep the terms that matter most, and at least one under each law. A sample is kept as it is."""
    if step.folded:
        return list(terms)
    chosen = set(folding.select_terms([term.steps for term in terms], step))
    laws = {term.context.days for term in terms if term.steps in chosen}
    firsts = {term.context.days: term.steps for term in reversed(terms) if term.context.days not in laws}
    return [term for term in terms if term.steps in chosen or term.steps in firsts.values()]
