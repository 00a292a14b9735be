"""Explains what ranges over members or rows: aggregates and procedures."""

from collections.abc import Callable
from dataclasses import replace

from vigente.commands.explain import folding
from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.formulas import written_at
from vigente.commands.explain.tree import Explanation
from vigente.commands.explain.values import member_of
from vigente.compiler.syntax.tree import Aggregation
from vigente.diagnostics import join_words, pluralise
from vigente.execute.scalar.steps import InputRow, Step, Unknown
from vigente.model.calendar import to_local
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import Aggregate, ColumnRef, Const, InputRef, ProcedureResult, RuleRef
from vigente.model.rulebook import Level
from vigente.model.text import Span


class RangeExplainer:
    """`gather` and `rule` explain what a term needs. If `full`, every term is shown."""

    def __init__(
        self,
        drafts: ExplanationRegistry,
        gather: Callable[[Step, ExplanationBuilder], None],
        rule: Callable[[Step], Explanation],
        full: bool,
    ) -> None:
        self._drafts, self._scalar, self._values = drafts, drafts.scalar, drafts.values
        self._gather, self._rule, self._full = gather, rule, full

    def aggregate(self, step: Step, node: Aggregate, within: ExplanationBuilder) -> Explanation:
        written = written_at(node.span)
        if step in self._drafts.shown:
            return self._drafts.shown[step]
        terms = folding.terms_of(step, node) if isinstance(written, Aggregation) else []
        over = str(written.over) if isinstance(written, Aggregation) else node.range.level.name
        draft = self._drafts.begin(
            self._values.bare("aggregate", f"{node.function} over {over}", step), step, within
        )
        if not (terms and isinstance(written, Aggregation)):
            self._without_terms(step, draft)
        else:
            shown = terms if self._full else folding.telling(terms, step)
            for term in shown:
                draft.add(self._term(term, written, node, draft))
            if rest := [term for term in terms if term not in shown]:
                draft.add(folding.folded_terms(rest, step, node, self._values))
            if node.function == AggregateFunction.MEAN and not isinstance(step.value, Unknown):
                draft.head = replace(draft.head, worked=folding.mean_worked(terms, node, self._values))
            self._drafts.blame(step, draft)
        if isinstance(written, Aggregation) and written.condition and not isinstance(step.value, Unknown):
            self._left_out(step, node, written.condition.span, draft)
        return draft.done()

    def _without_terms(self, step: Step, draft: ExplanationBuilder) -> None:
        if isinstance(step.value, Unknown):
            trail = step.trail()
            named = next((below for below in trail if below.rule and below.rule.declaration), None)
            if named:
                draft.add(self._rule(named))
            else:
                self._drafts.blame(trail[-1], draft)
        else:
            draft.notes.append("it has no terms")

    def _term(
        self, term: folding.Term, written: Aggregation, node: Aggregate, within: ExplanationBuilder
    ) -> Explanation:
        point, range_ = term[0].point, node.range
        label = member_of(point)
        if range_.time != node.time and point.start is not None:
            label = f"{label} at {to_local(point.start, self._scalar.context.run.zone).isoformat()[11:16]}".strip()
        draft = self._drafts.begin(self._values.bare("term", label, term[0]), term, within)
        draft.level = range_.level
        if written.term and not isinstance(term[0].node, ColumnRef | RuleRef | InputRef | Const):
            draft.head = replace(draft.head, worked=draft.formulas.worked(written.term.span, term[0]))
        if node.weight:
            draft.notes.append(f"weighted by {self._values.text(term[1])}")
        worked_through = (
            self._drafts.first_time(node.digest) or self._full or not isinstance(point.member, InputRow)
        )
        for part in term:
            if worked_through or isinstance(part.value, Unknown):
                self._gather(part, draft)
        if range_.condition and (self._drafts.first_time(range_.condition.digest) or self._full):
            self._gather(self._scalar.step(range_.condition, point, range_.level), draft)
        draft.rows += [point.member] if isinstance(point.member, InputRow) else []
        if (
            len(term) == len(draft.parts) == 1
            and isinstance(term[0].node, RuleRef | InputRef)
            and not draft.rows
        ):
            return draft.parts[0]
        return draft.done()

    def _left_out(self, step: Step, node: Aggregate, condition: Span, draft: ExplanationBuilder) -> None:
        points = list(folding.left_out(step, node, draft.level, self._scalar))
        if not points or node.range.condition is None:
            return
        rows = [point.member for point in points if isinstance(point.member, InputRow)]
        noun = "row" if rows else "period" if node.range.time != node.time else node.range.level.name
        names = () if rows or noun == "period" else (join_words(map(member_of, points)),)
        folded = Explanation(
            "folded", f"{pluralise(len(points), noun)} left out by `{condition}`", notes=names
        )
        inner = ExplanationBuilder(folded, node.range.level, draft.formulas, rows=rows, notes=list(names))
        for point in points if self._full else points[: self._drafts.first_time(node.range.condition.digest)]:
            self._gather(self._scalar.step(node.range.condition, point, node.range.level), inner)
        draft.add(inner.done())

    def procedure(self, step: Step, node: ProcedureResult, draft: ExplanationBuilder) -> None:
        solve = step.parts[0]
        if isinstance(step.value, Unknown):
            self._without_terms(solve, draft)
            return
        draft.notes += folding.procedure_notes(step, node, self._scalar)
        for table, cells in folding.procedure_inputs(solve, node.solve).items():
            rest = []
            for name, cell in cells:
                if table == node.table and cell.point.member == step.point.member:
                    draft.add(self._cell(name, cell, node.solve.arguments[table].range.level))
                else:
                    rest.append(cell)
            if rest:
                draft.add(folding.folded_inputs(table, rest))

    def _cell(self, name: str, step: Step, level: Level) -> Explanation:
        """One field that the member at hand gave to a procedure."""
        if (key := (name, step)) in self._drafts.shown:
            return self._drafts.shown[key]
        draft = self._drafts.begin(self._values.bare("term", f"given as {name}", step), key)
        draft.level = level
        if str(step.node.span) != name:
            draft.state(Span.of(step.node.span.text), step)
        self._gather(step, draft)
        return draft.done()
