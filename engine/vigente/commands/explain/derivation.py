"""Turns the scalar evaluator's steps into an explanation: one part for each thing that has a name."""

from collections.abc import Sequence
from dataclasses import replace

from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.provisions import Ranking, one_line
from vigente.commands.explain.ranges import RangeExplainer
from vigente.commands.explain.tree import Basis, Explanation, Rounding
from vigente.commands.explain.values import member_of
from vigente.diagnostics import join_words
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Step, Unknown
from vigente.model.acts import Provision
from vigente.model.plan.nodes import (
    Aggregate,
    ColumnRef,
    Conditional,
    InputRef,
    ProcedureResult,
    Round,
    RuleRef,
)
from vigente.model.rulebook import GLOBAL
from vigente.model.tables import TimeGrain
from vigente.model.text import Span


class Derivation:
    """Explains the steps of one scalar evaluator. If `full`, no sum is folded."""

    def __init__(self, scalar: ScalarEvaluator, ranking: Ranking, *, full: bool = False) -> None:
        self._scalar, self._context, self._ranking = scalar, scalar.context, ranking
        self._drafts = ExplanationRegistry(scalar, ranking.program)
        self._values = self._drafts.values
        self._ranges = RangeExplainer(self._drafts, self._gather, self.rule, full)

    def rule(self, step: Step) -> Explanation:
        """`step` is a rule as a whole."""
        rule = step.rule
        assert rule
        subject = self._subject(step)
        key = (rule, subject, step.point.start) if rule.level.base else step
        if key in self._drafts.shown:
            return self._drafts.shown[key]
        body, declaration = step.parts[0], self._context.data.rulebook.declarations.get(rule.name)
        head = self._values.bare("rule", rule.name, step, subject)
        draft = self._drafts.begin(
            replace(head, title=one_line(declaration.title) if declaration else ""), key
        )
        draft.level = rule.level.storage
        if body.node is rule.given:
            body = body.parts[-1]
        elif rule.name in self._context.data.published and rule.given:
            draft.notes.append("the published value is set aside: this scenario changes how it comes about")
        if rule.name in self._ranking.kept:
            draft.notes.append("--keep leaves this rule as the actual law has it")
        if isinstance(body.node, Conditional) and body.node.rule and (declaration or "." in rule.name):
            self._decide(body, draft)
        elif isinstance(body.node, InputRef) and declaration:
            draft.head = replace(draft.head, kind="published")
            self._read_cell(body, draft)
        else:
            draft.head = replace(draft.head, kind="formula")
            draft.state(Span.of(body.node.span.text), body)
            self._gather(body, draft)
        return draft.done()

    def _subject(self, step: Step) -> str:
        rule, point = step.rule, step.point
        assert rule
        if rule.level.base and rule.link:
            group = self._scalar.step(rule.link, point, rule.level.storage).value
            if isinstance(group, str):
                return f"{rule.level.name} {group}"
        return member_of(point)

    def _decide(self, step: Step, draft: ExplanationBuilder) -> None:
        """Follows a rule's provisions, then the cases of the one that applies, to its formula."""
        assert isinstance(step.node, Conditional)
        unmet: dict[Provision, str] = {}
        for branch, test in zip(step.node.branches, step.parts, strict=False):
            if branch.condition and branch.provision and branch.provision.when:
                when = Span.of(branch.provision.when)
                if test.value is False:
                    here = draft.formulas.here(when, test)
                    unmet[branch.provision] = f"{when} (here {here})" if here else str(when)
                else:
                    draft.test(when, test)
                self._gather(test, draft)
            if branch is step.branch or isinstance(test.value, Unknown):
                break
        if step.branch is None:
            draft.notes += [f"{other.citation} needs {why}" for other, why in unmet.items()]
            self._drafts.blame(step, draft)
        elif provision := step.branch.provision:
            draft.head = replace(draft.head, basis=self._basis(provision, unmet))
            self._follow_cases(provision, step.parts[-1], draft)
        else:
            draft.notes.append("no provision applies")

    def _basis(self, provision: Provision, unmet: dict[Provision, str]) -> Basis:
        return self._ranking.basis(provision, unmet, with_rivals=self._drafts.first_time(provision))

    def _follow_cases(self, provision: Provision, step: Step, draft: ExplanationBuilder) -> None:
        if provision.call:
            draft.head = replace(draft.head, formula=provision.formula[0])
        elif provision.cases[0].when is None:
            draft.state(Span.of(provision.cases[0].then), step)
        else:
            for case, test in zip(provision.cases, step.parts, strict=False):
                if case.when:
                    draft.test(Span.of(case.when), test)
                if step.branch and step.branch.case is case:
                    draft.state(Span.of(case.then), step.parts[-1])
                    break
        self._gather(step, draft)

    def _gather(self, step: Step, draft: ExplanationBuilder) -> None:
        """Adds to the draft each named thing that the step needed."""
        match step.node:
            case RuleRef():
                self._read_rule(step, draft)
            case InputRef():
                draft.add(self._input(step, draft))
            case Aggregate():
                draft.add(self._ranges.aggregate(step, step.node, draft))
            case ProcedureResult():
                self._ranges.procedure(step, step.node, draft)
            case Conditional() if step.node.rule:
                self._call(step, step.node, draft)
            case _:
                for part in step.parts:
                    self._gather(part, draft)
                draft.rows += step.rows
                if isinstance(step.node, Round):
                    self._round(step, draft)
                self._drafts.blame(step, draft)

    def _gather_keys(self, keys: Sequence[Step], draft: ExplanationBuilder) -> None:
        """How one member leads to another is shown once, and not referred to again."""
        before = len(draft.parts)
        for key in keys:
            self._gather(key, draft)
        draft.parts[before:] = [part for part in draft.parts[before:] if part.kind != "repeat"]

    def _round(self, step: Step, draft: ExplanationBuilder, basis: Basis | None = None) -> None:
        node = step.node
        if isinstance(node, Round) and step.value is not None and not isinstance(step.value, Unknown):
            amounts = (step.parts[0], step, replace(step, value=node.step))
            before, after, size = (self._values.text(amount) for amount in amounts)
            draft.roundings.append(
                Rounding(before, after, size, node.mode, step.value != step.parts[0].value, basis)
            )

    def _read_rule(self, step: Step, draft: ExplanationBuilder) -> None:
        self._gather_keys([part for part in step.parts if part.rule is None], draft)
        self._drafts.blame(step, draft)
        if step.parts and (whole := step.parts[-1]).rule:
            if not whole.rule.declaration and "." not in whole.rule.name:
                return
            draft.add(self.rule(whole))
            if whole.rule.level.base and whole.rule.link:
                link = self._scalar.step(whole.rule.link, whole.point, whole.rule.level.storage)
                self._gather_keys([link], draft)

    def _input(self, step: Step, within: ExplanationBuilder) -> Explanation:
        node = step.node
        assert isinstance(node, InputRef)
        self._gather_keys(step.parts, within)
        label = f"{node.table.name}.{node.column.name}" if node.column else str(node.span)
        keys = ", ".join(self._values.text(part) for part in step.parts[: len(node.keys)])
        if node.lag:
            keys = f"{keys}, {self._values.text(step.parts[-1])} {node.lag_unit}s earlier".removeprefix(", ")
        key = label, keys, step.point.start if node.table.time == TimeGrain.PERIOD else None
        if key in self._drafts.shown:
            return self._drafts.shown[key]
        draft = self._drafts.begin(self._values.bare("input", label, step, keys), key, within)
        self._read_cell(step, draft)
        return draft.done()

    def _read_cell(self, step: Step, draft: ExplanationBuilder) -> None:
        node, minutes = step.node, self._context.minutes
        assert isinstance(node, InputRef)
        draft.rows += step.rows
        self._drafts.blame(step, draft)
        if node.column is None or node.table.time != TimeGrain.PERIOD or isinstance(step.value, Unknown):
            return
        adds, name = node.column.over_time == "adds", node.column.name
        if len(step.rows) > 1 and node.column.kind == "number":
            cells = [self._values.text(replace(step, value=row.cells[name])) for row in step.rows]
            draft.notes.append(f"the {'sum' if adds else 'mean over time'} of {join_words(cells)}")
        elif adds and (length := step.rows[0].end - step.rows[0].start) > minutes:
            whole = self._values.text(replace(step, value=step.rows[0].cells[name]))
            draft.notes.append(f"--spread gives this period its share of {whole} over {length} minutes")

    def _call(self, step: Step, node: Conditional, within: ExplanationBuilder) -> None:
        """An inlined rule, or `earlier`. A rule that only rounds is told as a rounding of its caller's."""
        if (rounding := within.formulas.rounding_in(step)) and step.branch and step.branch.provision:
            self._gather(rounding.parts[0], within)
            self._round(rounding, within, self._basis(step.branch.provision, {}))
            return
        declaration = self._context.data.rulebook.declarations[node.rule]
        is_earlier = str(node.span) == "earlier"
        label = f"earlier {node.rule}" if is_earlier else within.formulas.call(step)
        key = label, node.digest, step.point.start, step.point.member if _is_personal(node) else ()
        if key in self._drafts.shown:
            within.add(self._drafts.shown[key])
            return
        title = "What the provisions ranked below give" if is_earlier else one_line(declaration.title)
        draft = self._drafts.begin(replace(self._values.bare("call", label, step), title=title), key, within)
        draft.formulas = within.formulas.entering(node)
        self._decide(step, draft)
        within.add(draft.done())


def _is_personal(node: Conditional) -> bool:
    """Whether a call's value depends on the member at hand."""
    reads = [part.rule.level for part in node.walk() if isinstance(part, RuleRef) and part.keys is None]
    return any(level != GLOBAL for level in reads) or any(isinstance(part, ColumnRef) for part in node.walk())
