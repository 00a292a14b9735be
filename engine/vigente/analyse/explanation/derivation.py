"""Turns the scalar evaluator's steps into an explanation: one part for each thing that has a name."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from vigente.analyse.explanation import ranges
from vigente.analyse.explanation.formulas import Formulas, written_at
from vigente.analyse.explanation.provisions import Ranking, one_line
from vigente.analyse.explanation.tree import Basis, Condition, Explanation, Rounding
from vigente.analyse.explanation.values import Values, member_of, sources_of
from vigente.check.nodes import Aggregate, Choose, Const, Lookup, Own, Read, Result, Round
from vigente.diagnostics import counted, listing
from vigente.evaluate.causes import refusal
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Row, Step, Unknown
from vigente.model.acts import Provision
from vigente.model.calendar import local
from vigente.model.rulebook import WHOLE, Level
from vigente.syntax.tree import Aggregation, Span


@dataclass
class Draft:
    """An explanation in the making, and where its formulas stand."""

    head: Explanation
    level: Level
    formulas: Formulas
    conditions: list[Condition] = field(default_factory=list)
    roundings: list[Rounding] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    parts: list[Explanation] = field(default_factory=list)

    def add(self, part: Explanation) -> None:
        if not (part.kind == "repeat" and any(part.number == other.number for other in self.parts)):
            self.parts.append(part)

    def state(self, span: Span, step: Step) -> None:
        self.head = replace(self.head, formula=str(span), worked=self.formulas.worked(span, step))

    def test(self, span: Span, step: Step) -> None:
        holds = None if isinstance(step.value, Unknown) else bool(step.value)
        self.conditions.append(Condition(str(span), self.formulas.worked(span, step), holds))

    def done(self) -> Explanation:
        return replace(
            self.head,
            conditions=tuple(self.conditions),
            roundings=tuple(self.roundings),
            sources=sources_of(self.rows),
            notes=tuple(dict.fromkeys(self.notes)),
            parts=tuple(self.parts),
        )


class Derivation:
    """Explains the steps of one scalar evaluator. If `full`, no sum is folded."""

    def __init__(self, scalar: Scalar, ranking: Ranking, *, full: bool = False) -> None:
        self._scalar, self._ranking, self._full = scalar, ranking, full
        self._segment = scalar.segment
        self._values = Values(scalar.segment)
        self._formulas = Formulas(scalar.segment.stretch.plan, self._values.text)
        self._numbers = count(1)
        self._shown: dict[Hashable, Explanation] = {}
        self._said: set[Hashable] = set()

    def rule(self, step: Step) -> Explanation:
        """`step` is a rule as a whole."""
        rule = step.rule
        assert rule
        subject = self._subject(step)
        key = (rule, subject, step.point.start) if rule.level.base else step
        if key in self._shown:
            return self._shown[key]
        body, declaration = step.parts[0], self._segment.data.rulebook.declarations.get(rule.name)
        head = self._values.bare("rule", rule.name, step, subject)
        draft = self._begin(replace(head, title=one_line(declaration.title) if declaration else ""), key)
        draft.level = rule.level.storage
        if body.node is rule.given:
            body = body.parts[-1]
        elif rule.name in self._segment.data.published and rule.given:
            draft.notes.append("the published value is set aside: this scenario changes how it comes about")
        if rule.name in self._ranking.kept:
            draft.notes.append("--keep leaves this rule as the actual law has it")
        if isinstance(body.node, Choose) and body.node.rule and (declaration or "." in rule.name):
            self._decide(body, draft)
        elif isinstance(body.node, Lookup) and declaration:
            draft.head = replace(draft.head, kind="published")
            self._read_cell(body, draft)
        else:
            draft.head = replace(draft.head, kind="formula")
            draft.state(Span.of(body.node.span.text), body)
            self._gather(body, draft)
        return draft.done()

    def _begin(self, head: Explanation, key: Hashable, within: Draft | None = None) -> Draft:
        head = replace(head, number=next(self._numbers))
        self._shown[key] = replace(head, kind="repeat", title="")
        if within:
            return Draft(head, within.level, within.formulas)
        return Draft(head, WHOLE, self._formulas)

    def _subject(self, step: Step) -> str:
        rule, point = step.rule, step.point
        assert rule
        if rule.level.base and rule.link:
            group = self._scalar.step(rule.link, point, rule.level.storage).value
            if isinstance(group, str):
                return f"{rule.level.name} {group}"
        return member_of(point)

    def _first_time(self, key: Hashable) -> bool:
        first = key not in self._said
        self._said.add(key)
        return first

    def _decide(self, step: Step, draft: Draft) -> None:
        """Follows a rule's provisions, then the cases of the one that applies, to its formula."""
        assert isinstance(step.node, Choose)
        unmet: dict[Provision, str] = {}
        for branch, test in zip(step.node.branches, step.parts, strict=False):
            if branch.condition and branch.provision and branch.provision.when:
                when = Span.of(branch.provision.when)
                if test.value is False:
                    unmet[branch.provision] = f"{when}, and here {draft.formulas.worked(when, test)} is false"
                else:
                    draft.test(when, test)
                self._gather(test, draft)
            if branch is step.branch or isinstance(test.value, Unknown):
                break
        if step.branch is None:
            draft.notes += [f"{other.citation} is only for when {why}" for other, why in unmet.items()]
            self._blame(step, draft)
        elif provision := step.branch.provision:
            draft.head = replace(draft.head, basis=self._basis(provision, unmet))
            self._follow_cases(provision, step.parts[-1], draft)
        else:
            draft.notes.append("no provision applies")

    def _basis(self, provision: Provision, unmet: dict[Provision, str]) -> Basis:
        return self._ranking.basis(provision, unmet, with_rivals=self._first_time(provision))

    def _follow_cases(self, provision: Provision, step: Step, draft: Draft) -> None:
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

    def _gather(self, step: Step, draft: Draft) -> None:
        """Adds to the draft each named thing that the step needed."""
        match step.node:
            case Read():
                self._read_rule(step, draft)
            case Lookup():
                draft.add(self._input(step, draft))
            case Aggregate():
                draft.add(self._aggregate(step, step.node, draft))
            case Result():
                self._procedure(step, step.node, draft)
            case Choose() if step.node.rule:
                self._call(step, step.node, draft)
            case _:
                for part in step.parts:
                    self._gather(part, draft)
                draft.rows += step.rows
                if isinstance(step.node, Round):
                    self._round(step, draft)
                self._blame(step, draft)

    def _gather_keys(self, keys: Sequence[Step], draft: Draft) -> None:
        """How one member leads to another is shown once, and not referred to again."""
        before = len(draft.parts)
        for key in keys:
            self._gather(key, draft)
        draft.parts[before:] = [part for part in draft.parts[before:] if part.kind != "repeat"]

    def _blame(self, step: Step, draft: Draft) -> None:
        """Says why the value is unknown, if it is here that it became so."""
        if isinstance(step.value, Unknown) and len(step.trail()) == 1:
            rule = self._segment.stretch.plan.expression("true")
            whole = Step(step.node, step.point, step.value, (step,), replace(rule, name=draft.head.label))
            cause = refusal(whole, self._segment).diagnostics[0]
            draft.notes += [cause.message, *(note for note in cause.notes if not note.startswith("needed by"))]

    def _round(self, step: Step, draft: Draft, basis: Basis | None = None) -> None:
        node = step.node
        if isinstance(node, Round) and step.value is not None and not isinstance(step.value, Unknown):
            amounts = (step.parts[0], step, replace(step, value=node.step))
            before, after, size = (self._values.text(amount) for amount in amounts)
            draft.roundings.append(Rounding(before, after, size, node.mode, basis))

    def _read_rule(self, step: Step, draft: Draft) -> None:
        self._gather_keys([part for part in step.parts if part.rule is None], draft)
        self._blame(step, draft)
        if step.parts and (whole := step.parts[-1]).rule:
            if not whole.rule.declaration and "." not in whole.rule.name:
                return
            draft.add(self.rule(whole))
            if whole.rule.level.base and whole.rule.link:
                link = self._scalar.step(whole.rule.link, whole.point, whole.rule.level.storage)
                self._gather_keys([link], draft)

    def _input(self, step: Step, within: Draft) -> Explanation:
        node = step.node
        assert isinstance(node, Lookup)
        self._gather_keys(step.parts, within)
        label = f"{node.table.name}.{node.column.name}" if node.column else str(node.span)
        keys = ", ".join(self._values.text(part) for part in step.parts[: len(node.keys)])
        if node.lag:
            keys = f"{keys}, {self._values.text(step.parts[-1])} {node.lag_unit}s earlier".removeprefix(", ")
        key = label, keys, step.point.start if node.table.time == "period" else None
        if key in self._shown:
            return self._shown[key]
        draft = self._begin(self._values.bare("input", label, step, keys), key, within)
        self._read_cell(step, draft)
        return draft.done()

    def _read_cell(self, step: Step, draft: Draft) -> None:
        node, minutes = step.node, self._segment.minutes
        assert isinstance(node, Lookup)
        draft.rows += step.rows
        self._blame(step, draft)
        if node.column is None or node.table.time != "period" or isinstance(step.value, Unknown):
            return
        adds, name = node.column.over_time == "adds", node.column.name
        if len(step.rows) > 1 and node.column.kind == "number":
            cells = [self._values.text(replace(step, value=row.cells[name])) for row in step.rows]
            draft.notes.append(f"the {'sum' if adds else 'mean over time'} of {listing(cells)}")
        elif adds and (length := step.rows[0].end - step.rows[0].start) > minutes:
            whole = self._values.text(replace(step, value=step.rows[0].cells[name]))
            draft.notes.append(f"--spread gives this period its share of {whole} over {length} minutes")

    def _call(self, step: Step, node: Choose, within: Draft) -> None:
        """An inlined rule, or `earlier`. A rule that only rounds is told as a rounding of its caller's."""
        if (rounding := within.formulas.rounding_in(step)) and step.branch and step.branch.provision:
            self._gather(rounding.parts[0], within)
            self._round(rounding, within, self._basis(step.branch.provision, {}))
            return
        declaration = self._segment.data.rulebook.declarations[node.rule]
        is_earlier = str(node.span) == "earlier"
        label = f"earlier {node.rule}" if is_earlier else within.formulas.call(step)
        key = label, node.digest, step.point
        if key in self._shown:
            within.add(self._shown[key])
            return
        title = "What the provisions ranked below give" if is_earlier else one_line(declaration.title)
        draft = self._begin(replace(self._values.bare("call", label, step), title=title), key, within)
        draft.formulas = within.formulas.entering(node)
        self._decide(step, draft)
        within.add(draft.done())

    def _aggregate(self, step: Step, node: Aggregate, within: Draft) -> Explanation:
        written = written_at(node.span)
        if step in self._shown:
            return self._shown[step]
        terms = ranges.terms_of(step, node) if isinstance(written, Aggregation) else []
        function = written.function if isinstance(written, Aggregation) else node.function
        over = str(written.over) if isinstance(written, Aggregation) else node.range.level.name
        draft = self._begin(self._values.bare("aggregate", f"{function} over {over}", step), step, within)
        if not (terms and isinstance(written, Aggregation)):
            self._without_terms(step, draft)
        else:
            shown = terms if self._full else ranges.telling(terms, step)
            for term in shown:
                draft.add(self._term(term, written, node, draft))
            if rest := [term for term in terms if term not in shown]:
                draft.add(ranges.folded_terms(rest, step, node, self._values))
            if node.function == "mean" and not isinstance(step.value, Unknown):
                draft.head = replace(draft.head, worked=ranges.mean_worked(terms, node, self._values))
            self._blame(step, draft)
        if isinstance(written, Aggregation) and written.condition and not isinstance(step.value, Unknown):
            self._left_out(step, node, written.condition.span, draft)
        return draft.done()

    def _without_terms(self, step: Step, draft: Draft) -> None:
        if isinstance(step.value, Unknown):
            trail = step.trail()
            named = next((below for below in trail if below.rule and below.rule.declaration), None)
            if named:
                draft.add(self.rule(named))
            else:
                self._blame(trail[-1], draft)
        else:
            draft.notes.append("it has no terms")

    def _term(self, term: ranges.Term, written: Aggregation, node: Aggregate, within: Draft) -> Explanation:
        point, range_ = term[0].point, node.range
        label = member_of(point)
        if range_.time != node.time and point.start is not None:
            label = f"{label} at {local(point.start, self._segment.run.zone).isoformat()[11:16]}".strip()
        draft = self._begin(self._values.bare("term", label, term[0]), term, within)
        draft.level = range_.level
        if written.term and not isinstance(term[0].node, Own | Read | Lookup | Const):
            draft.head = replace(draft.head, worked=draft.formulas.worked(written.term.span, term[0]))
        if node.weight:
            draft.notes.append(f"weighted by {self._values.text(term[1])}")
        for part in term:
            self._gather(part, draft)
        if range_.condition and (self._first_time(range_.condition.digest) or self._full):
            self._gather(self._scalar.step(range_.condition, point, range_.level), draft)
        draft.rows += [point.member] if isinstance(point.member, Row) else []
        if len(term) == len(draft.parts) == 1 and isinstance(term[0].node, Read | Lookup) and not draft.rows:
            return draft.parts[0]
        return draft.done()

    def _left_out(self, step: Step, node: Aggregate, condition: Span, draft: Draft) -> None:
        points = list(ranges.left_out(step, node, draft.level, self._scalar))
        if not points or node.range.condition is None:
            return
        rows = [point.member for point in points if isinstance(point.member, Row)]
        noun = "row" if rows else "period" if node.range.time != node.time else node.range.level.name
        names = () if rows or noun == "period" else (listing(map(member_of, points)),)
        folded = Explanation("folded", f"{counted(len(points), noun)} left out by `{condition}`", notes=names)
        inner = Draft(folded, node.range.level, draft.formulas, rows=rows, notes=list(names))
        for point in points if self._full else points[: self._first_time(node.range.condition.digest)]:
            self._gather(self._scalar.step(node.range.condition, point, node.range.level), inner)
        draft.add(inner.done())

    def _procedure(self, step: Step, node: Result, draft: Draft) -> None:
        solve = step.parts[0]
        if isinstance(step.value, Unknown):
            self._without_terms(solve, draft)
            return
        draft.notes += ranges.procedure_notes(step, node, self._scalar)
        for table, cells in ranges.procedure_inputs(solve, node.solve).items():
            rest = []
            for name, cell in cells:
                if table == node.table and cell.point.member == step.point.member:
                    draft.add(self._cell(name, cell, node.solve.arguments[table].range.level))
                else:
                    rest.append(cell)
            if rest:
                draft.add(ranges.folded_inputs(table, rest))

    def _cell(self, name: str, step: Step, level: Level) -> Explanation:
        """One field that the member at hand gave to a procedure."""
        if step in self._shown:
            return self._shown[step]
        draft = self._begin(self._values.bare("term", f"given as {name}", step), step)
        draft.level = level
        draft.state(Span.of(step.node.span.text), step)
        self._gather(step, draft)
        return draft.done()
