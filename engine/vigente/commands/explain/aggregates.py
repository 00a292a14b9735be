"""Explain aggregates and procedures, which range over members or rows."""

from collections.abc import Callable
from dataclasses import replace

from vigente.commands.explain import folding
from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.formulas import syntax_at
from vigente.commands.explain.tree import Explanation
from vigente.commands.explain.values import format_member
from vigente.compiler.syntax.tree import Aggregation
from vigente.diagnostics import join_words, pluralise
from vigente.execute.scalar.steps import InputRow, Step, Unknown
from vigente.model.calendar import to_local
from vigente.model.operators import AggregateFunction
from vigente.model.plan.dependencies import ROOT, Dependencies
from vigente.model.plan.nodes import (
    Aggregate,
    ColumnRef,
    Const,
    InputRef,
    Node,
    ProcedureResult,
    Rule,
    RuleRef,
)
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain
from vigente.model.text import Span


class AggregateExplainer:
    """Calls back `collect` and `rule` to explain each term. If `full`, every term is shown."""

    def __init__(
        self,
        registry: ExplanationRegistry,
        collect: Callable[[Step, ExplanationBuilder], None],
        rule: Callable[[Step], Explanation],
        full: bool,
    ) -> None:
        self._registry, self._scalar, self._formatter = registry, registry.scalar, registry.formatter
        self._collect, self._explain_rule, self._full = collect, rule, full
        self._followed: dict[Node, bool] = {}

    def aggregate(self, step: Step, node: Aggregate, parent: ExplanationBuilder) -> Explanation:
        syntax = syntax_at(node.span)
        if step in self._registry.shown:
            return self._registry.shown[step]
        terms = folding.terms_of(step, node) if isinstance(syntax, Aggregation) else []
        over = str(syntax.over) if isinstance(syntax, Aggregation) else node.range.level.name
        builder = self._registry.start_node(
            self._formatter.leaf("aggregate", f"{node.function} over {over}", step), step, parent
        )
        if not (terms and isinstance(syntax, Aggregation)):
            self._explain_without_terms(step, builder)
        else:
            shown = terms if self._full else folding.select_terms(terms, step)
            for term in shown:
                builder.add(self._explain_term(term, syntax, node, builder))
            if rest := [term for term in terms if term not in shown]:
                builder.add(folding.fold_terms(rest, step, node, self._formatter))
            if node.function == AggregateFunction.MEAN and not isinstance(step.value, Unknown):
                builder.header = replace(
                    builder.header, worked=folding.format_mean(terms, node, self._formatter)
                )
            self._registry.note_unknown(step, builder)
        if isinstance(syntax, Aggregation) and syntax.condition and not isinstance(step.value, Unknown):
            self._add_filtered_out(step, node, syntax.condition.span, builder)
        return builder.build()

    def _explain_without_terms(self, step: Step, builder: ExplanationBuilder) -> None:
        if isinstance(step.value, Unknown):
            trail = step.trail()
            named = next(
                (descendant for descendant in trail if descendant.rule and descendant.rule.declaration), None
            )
            if named:
                builder.add(self._explain_rule(named))
            else:
                self._registry.note_unknown(trail[-1], builder)
        else:
            builder.notes.append("it has no terms")

    def _explain_term(
        self, term: folding.Term, syntax: Aggregation, node: Aggregate, parent: ExplanationBuilder
    ) -> Explanation:
        point, range_ = term[0].point, node.range
        label = format_member(point)
        if range_.time != node.time and point.start is not None:
            label = f"{label} at {to_local(point.start, self._scalar.context.run.zone):%H:%M}".strip()
        builder = self._registry.start_node(self._formatter.leaf("term", label, term[0]), term, parent)
        builder.level = range_.level
        if syntax.term and not isinstance(term[0].node, ColumnRef | RuleRef | InputRef | Const):
            builder.header = replace(
                builder.header, worked=builder.formulas.substitute(syntax.term.span, term[0])
            )
        if node.weight:
            builder.notes.append(f"weighted by {self._formatter.text(term[1])}")
        expand = self._registry.mark_seen(node.digest) or self._full or not isinstance(point.member, InputRow)
        for child in term:
            if expand or isinstance(child.value, Unknown):
                self._collect(child, builder)
        if range_.condition and (self._registry.mark_seen(range_.condition.digest) or self._full):
            self._collect(self._scalar.step(range_.condition, point, range_.level), builder)
        builder.rows += folding.own_rows([point])
        if (
            len(term) == len(builder.parts) == 1
            and isinstance(term[0].node, RuleRef | InputRef)
            and not builder.rows
        ):
            return builder.parts[0]
        return builder.build()

    def _add_filtered_out(
        self, step: Step, node: Aggregate, condition: Span, builder: ExplanationBuilder
    ) -> None:
        points = list(folding.filtered_out(step, node, builder.level, self._scalar))
        if not points or node.range.condition is None:
            return
        rows = folding.own_rows(points)
        noun = "row" if rows else "period" if node.range.time != node.time else node.range.level.name
        names = () if rows or noun == "period" else (join_words(map(format_member, points)),)
        folded = Explanation(
            "folded", f"{pluralise(len(points), noun)} left out by `{condition}`", notes=names
        )
        inner = ExplanationBuilder(folded, node.range.level, builder.formulas, rows=rows, notes=list(names))
        for point in (
            points if self._full else points[: self._registry.mark_seen(node.range.condition.digest)]
        ):
            self._collect(self._scalar.step(node.range.condition, point, node.range.level), inner)
        builder.add(inner.build())

    def procedure(self, step: Step, node: ProcedureResult, builder: ExplanationBuilder) -> None:
        solve = step.parts[0]
        if isinstance(step.value, Unknown):
            self._explain_without_terms(solve, builder)
            return
        builder.notes += folding.procedure_notes(step, node, self._scalar)
        for table, cells in folding.procedure_inputs(solve, node.solve).items():
            rest, level = [], node.solve.arguments[table].range.level
            for name, cell in cells:
                if table == node.table and cell.point.member == step.point.member:
                    builder.add(self._explain_argument(name, cell, level))
                elif self._is_followed(cell.node, level):
                    builder.add(self._explain_argument(name, cell, level, format_member(cell.point)))
                else:
                    rest.append(cell)
            if rest:
                builder.add(folding.fold_inputs(table, rest))

    def _is_followed(self, node: Node, level: Level) -> bool:
        if (followed := self._registry.followed) and node not in self._followed:
            reads = Dependencies.of(Rule(ROOT, level, TimeGrain.PERIOD, node, node.type)).names
            self._followed[node] = not set(followed).isdisjoint(reads)
        return self._followed.get(node, False)

    def _explain_argument(self, name: str, step: Step, level: Level, member: str = "") -> Explanation:
        """Explain one field that the current member, or another `member`, passed to a procedure."""
        if (key := (name, step)) in self._registry.shown:
            return self._registry.shown[key]
        header = self._formatter.leaf("term", f"given as {name.replace('_', ' ')}", step, member)
        builder = self._registry.start_node(header, key)
        builder.level = level
        if str(step.node.span) != name:
            builder.set_formula(Span.of(step.node.span.text), step)
        self._collect(step, builder)
        return builder.build()
