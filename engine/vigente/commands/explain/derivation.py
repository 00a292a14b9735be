"""Turn the scalar evaluator's steps into an explanation, with a node for each named value."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from vigente.commands.explain.aggregates import AggregateExplainer
from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.functions import FunctionExplainer
from vigente.commands.explain.precedence import Precedence
from vigente.commands.explain.stages import Collect, StageExplainer
from vigente.commands.explain.tree import Basis, Explanation, Rounding
from vigente.commands.explain.values import format_member
from vigente.diagnostics import join_words
from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.steps import Step, TermTrace, Unknown
from vigente.model.acts import Provision
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    Aggregate,
    ColumnRef,
    Conditional,
    FunctionCall,
    InputRef,
    Op,
    PeerCall,
    ProcedureResult,
    Round,
    RuleRef,
    Staged,
)
from vigente.model.rulebook import GLOBAL
from vigente.model.tables import TimeGrain
from vigente.model.text import Span, one_line


class Derivation:
    """Explains the steps of one scalar evaluator on one day. If `full`, no sum is folded."""

    def __init__(self, registry: ExplanationRegistry, precedence: Precedence, *, full: bool = False) -> None:
        self._registry, self._precedence, self._full = registry, precedence, full
        self._scalar, self._context = registry.scalar, registry.scalar.context
        self._formatter = self._registry.formatter
        self._aggregates = AggregateExplainer(self._registry, self._collect, self.rule, full)
        self._stages = StageExplainer(registry, self._collect, self._enter, full)
        self._functions = FunctionExplainer(registry, self._collect, full)
        self._others: dict[tuple[EvaluationContext, date], Derivation] = {}

    def _enter(self, term: TermTrace) -> tuple[ExplanationRegistry, Collect]:
        """Switch to the context and the law of a term's own day."""
        if (key := (term.context, term.point.day)) not in self._others:
            precedence = self._precedence.on(term.point.day)
            registry = self._registry.for_terms(self._scalar.in_context(term.context), precedence.program)
            self._others[key] = Derivation(registry, precedence, full=self._full)
        return self._others[key]._registry, self._others[key]._collect

    def rule(self, step: Step) -> Explanation:
        """Explain a step that evaluates a whole rule."""
        rule = step.rule
        assert rule
        subject = self._registry.with_time(self._subject(step), step.point, rule.time)
        member = subject if rule.level.base else step.point.member
        key = rule.name, rule.fingerprint, member, self._when(step)
        if key in self._registry.shown:
            return self._registry.shown[key]
        body, declaration = step.parts[0], self._context.rulebook.declarations.get(rule.name)
        header = self._formatter.leaf("rule", rule.name, step, subject)
        builder = self._registry.start_node(
            replace(header, title=one_line(declaration.title) if declaration else ""), key
        )
        builder.level = rule.level.storage
        if body.node is rule.given:
            body = body.parts[-1]
        elif rule.name in self._context.data.published and rule.given:
            builder.notes.append("the published value is set aside: this scenario changes how it comes about")
        if rule.name in self._precedence.kept:
            builder.notes.append("--keep leaves this rule as the actual law has it")
        if isinstance(body.node, Conditional) and body.node.rule and (declaration or "." in rule.name):
            self._explain_provisions(body, builder)
        elif isinstance(body.node, InputRef) and declaration:
            builder.header = replace(builder.header, kind="published")
            self._add_cell(body, builder)
        else:
            builder.header = replace(builder.header, kind="formula")
            builder.set_formula(Span.of(body.node.span.text), body)
            self._collect(body, builder)
        return builder.build()

    def _when(self, step: Step) -> tuple[date, int | None, int]:
        return step.point.day, step.point.start, self._context.minutes

    def _subject(self, step: Step) -> str:
        rule, point = step.rule, step.point
        assert rule
        if rule.level.base and rule.link:
            group = self._scalar.step(rule.link, point, rule.level.storage).value
            if isinstance(group, str):
                return f"{rule.level.name} {group}"
        return format_member(point)

    def _explain_provisions(self, step: Step, builder: ExplanationBuilder) -> None:
        """Record which provisions were tried, then explain the one that applies."""
        assert isinstance(step.node, Conditional)
        unmet: dict[Provision, str] = {}
        for branch, test in zip(step.node.branches, step.parts, strict=False):
            if branch.condition and branch.provision and branch.provision.when:
                when = Span.of(branch.provision.when)
                if test.value is False:
                    here = builder.formulas.condition_values(when, test)
                    unmet[branch.provision] = f"{when} (here {here})" if here else str(when)
                else:
                    builder.add_condition(when, test)
                self._collect(test, builder)
            if branch is step.branch or isinstance(test.value, Unknown):
                break
        if step.branch is None:
            builder.notes += [f"{other.citation} needs {why}" for other, why in unmet.items()]
            self._registry.note_unknown(step, builder)
        elif provision := step.branch.provision:
            builder.header = replace(builder.header, basis=self._basis(provision, unmet))
            self._explain_cases(provision, step.parts[-1], builder)
        else:
            builder.notes.append("no provision applies")

    def _basis(self, provision: Provision, unmet: dict[Provision, str]) -> Basis:
        return self._precedence.basis(provision, unmet, with_rivals=self._registry.mark_seen(provision))

    def _explain_cases(self, provision: Provision, step: Step, builder: ExplanationBuilder) -> None:
        if provision.call:
            builder.header = replace(builder.header, formula=provision.formula[0])
        elif provision.cases[0].when is None:
            builder.set_formula(Span.of(provision.cases[0].then), step)
        else:
            for case, test in zip(provision.cases, step.parts, strict=False):
                if case.when:
                    builder.add_condition(Span.of(case.when), test)
                if step.branch and step.branch.case is case:
                    builder.set_formula(Span.of(case.then), step.parts[-1])
                    break
        self._collect(step, builder)

    def _collect(self, step: Step, builder: ExplanationBuilder) -> None:
        """Add a child for each rule, input, aggregate or call that the step read."""
        match step.node:
            case RuleRef():
                self._add_rule(step, builder)
            case InputRef():
                builder.add(self._explain_input(step, builder))
            case Aggregate():
                builder.add(self._aggregates.aggregate(step, step.node, builder))
            case Staged():
                self._stages.explain(step, step.node, builder)
            case PeerCall():
                self._functions.add_peer_call(step, step.node, builder)
            case ProcedureResult():
                self._aggregates.procedure(step, step.node, builder)
            case Conditional() if step.node.rule:
                self._add_call(step, step.node, builder)
            case _:
                for child in step.parts:
                    self._collect(child, builder)
                builder.rows += step.rows
                if isinstance(step.node, Round):
                    self._add_rounding(step, builder)
                elif not isinstance(step.value, Unknown):
                    self._add_function(step, builder)
                self._registry.note_unknown(step, builder)

    def _add_function(self, step: Step, builder: ExplanationBuilder) -> None:
        node = step.node
        if isinstance(node, Op) and node.operator == Operator.TIERS:
            self._functions.add_tiers(step, builder)
        elif isinstance(node, FunctionCall) and (node.is_irrational or node.name == "days_between"):
            call = builder.formulas.substitute(node.span, step)
            digits = ", worked out to 30 significant digits" if node.is_irrational else ""
            builder.notes.append(f"{call} is {self._formatter.text(step)}{digits}")

    def _collect_keys(self, keys: Sequence[Step], builder: ExplanationBuilder) -> None:
        """Collect the lookups that lead to another member, without back-references."""
        before = len(builder.parts)
        for key in keys:
            self._collect(key, builder)
        builder.parts[before:] = [child for child in builder.parts[before:] if child.kind != "repeat"]

    def _add_rounding(self, step: Step, builder: ExplanationBuilder, basis: Basis | None = None) -> None:
        node = step.node
        if isinstance(node, Round) and step.value is not None and not isinstance(step.value, Unknown):
            amounts = (step.parts[0], step, replace(step, value=node.step))
            before, after, size = (self._formatter.text(amount) for amount in amounts)
            builder.roundings.append(
                Rounding(before, after, size, node.mode, step.value != step.parts[0].value, basis)
            )

    def _add_rule(self, step: Step, builder: ExplanationBuilder) -> None:
        self._collect_keys([child for child in step.parts if child.rule is None], builder)
        self._registry.note_unknown(step, builder)
        if step.parts and (rule_step := step.parts[-1]).rule:
            if not rule_step.rule.declaration and isinstance(rule_step.node, Staged):
                self._collect(rule_step.parts[0], builder)
                return
            if not rule_step.rule.declaration and "." not in rule_step.rule.name:
                return
            builder.add(self.rule(rule_step))
            if rule_step.rule.level.base and rule_step.rule.link:
                link = self._scalar.step(rule_step.rule.link, rule_step.point, rule_step.rule.level.storage)
                self._collect_keys([link], builder)

    def _explain_input(self, step: Step, parent: ExplanationBuilder) -> Explanation:
        node = step.node
        assert isinstance(node, InputRef)
        self._collect_keys(step.parts, parent)
        label = f"{node.table.name}.{node.column.name}" if node.column else str(node.span)
        keys = ", ".join(self._formatter.text(child) for child in step.parts[: len(node.keys)])
        if node.lag:
            keys = f"{keys}, {self._formatter.text(step.parts[-1])} {node.lag_unit}s earlier".removeprefix(
                ", "
            )
        by_period = node.table.time == TimeGrain.PERIOD
        key = label, keys, self._when(step) if by_period else step.point.day
        keys = self._registry.with_time(keys, step.point, node.table.time)
        if key in self._registry.shown:
            return self._registry.shown[key]
        builder = self._registry.start_node(self._formatter.leaf("input", label, step, keys), key, parent)
        self._add_cell(step, builder)
        return builder.build()

    def _add_cell(self, step: Step, builder: ExplanationBuilder) -> None:
        node, minutes = step.node, self._context.minutes
        assert isinstance(node, InputRef)
        builder.rows += step.rows
        self._registry.note_unknown(step, builder)
        if node.column is None or node.table.time != TimeGrain.PERIOD or isinstance(step.value, Unknown):
            return
        adds, name = node.column.over_time == "adds", node.column.name
        if len(step.rows) > 1 and node.column.kind == "number":
            cells = [self._formatter.text(replace(step, value=row.cells[name])) for row in step.rows]
            builder.notes.append(f"the {'sum' if adds else 'mean over time'} of {join_words(cells)}")
        elif adds and (length := step.rows[0].end - step.rows[0].start) > minutes:
            row_value = self._formatter.text(replace(step, value=step.rows[0].cells[name]))
            builder.notes.append(f"--spread gives this period its share of {row_value} over {length} minutes")

    def _add_call(self, step: Step, node: Conditional, parent: ExplanationBuilder) -> None:
        """Explain an inlined rule or `earlier`. A rule that only rounds becomes a rounding of its caller."""
        if (rounding := parent.formulas.rounding_step(step)) and step.branch and step.branch.provision:
            self._collect(rounding.parts[0], parent)
            self._add_rounding(rounding, parent, self._basis(step.branch.provision, {}))
            return
        declaration = self._context.rulebook.declarations[node.rule]
        is_earlier = str(node.span) == "earlier"
        label = f"earlier {node.rule}" if is_earlier else parent.formulas.format_call(step)
        key = label, node.digest, self._when(step), step.point.member if _depends_on_member(node) else ()
        if key in self._registry.shown:
            parent.add(self._registry.shown[key])
            return
        title = "What the provisions ranked below give" if is_earlier else one_line(declaration.title)
        builder = self._registry.start_node(
            replace(self._formatter.leaf("call", label, step), title=title), key, parent
        )
        builder.formulas = parent.formulas.enter_call(node)
        self._explain_provisions(step, builder)
        parent.add(builder.build())


def _depends_on_member(node: Conditional) -> bool:
    reads = [child.rule.level for child in node.walk() if isinstance(child, RuleRef) and child.keys is None]
    return any(level != GLOBAL for level in reads) or any(
        isinstance(child, ColumnRef) for child in node.walk()
    )
