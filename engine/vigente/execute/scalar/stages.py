"""Evaluates a stage for one reader, term by term, each in the context of its own day."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from typing import Protocol, assert_never

from vigente.execute.context import EvaluationContext, StageRun
from vigente.execute.scalar.operators import reduce_terms
from vigente.execute.scalar.steps import Point, Step, TermTrace, Unknown
from vigente.execute.scalar.unknowns import first_unknown
from vigente.ingest.tables.dataset import Key
from vigente.model.calendar import DAY, DayRange, as_date, month_end, same_local_time
from vigente.model.operators import AggregateFunction
from vigente.model.plan.nodes import Node, Rule, Staged, Value
from vigente.model.plan.stages import FrameKind
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import Level
from vigente.model.tables import TimeGrain

LONG_SUM = 60
"""With a sampler, a sum of more terms than this is folded."""


class TermEvaluator(Protocol):
    context: EvaluationContext

    def rule(self, rule: Rule, point: Point) -> Step: ...

    def step(self, node: Node, point: Point, level: Level) -> Step: ...

    def points(self, level: Level, time: TimeGrain, point: Point) -> Iterator[Point]: ...


@dataclass(frozen=True)
class TermSample:
    """Some terms of a long sum: its first unknown one, or else those that matter most.

    `count`, `total` and `weight` are those of all its terms. A truth counts as 1 or 0.
    """

    points: list[Point]
    count: int
    total: Fraction
    weight: Fraction


Sampler = Callable[[StageRun, Point, Key], TermSample]


@dataclass(frozen=True)
class _Term:
    """Where one term stands. `undecided` is set if it is unknown whether the member has a term there."""

    plan: StagePlan
    evaluator: TermEvaluator
    point: Point
    undecided: Step | None = None

    def value_of(self, rule: Rule) -> Step:
        return self.evaluator.step(rule.body, self.point, rule.level)

    def trace(self, *steps: Step) -> TermTrace:
        return TermTrace(self.evaluator.context, self.point, steps)


@dataclass(frozen=True)
class StageEvaluator:
    """`evaluator_for` gives the scalar evaluator of another context."""

    node: Staged
    run: StageRun
    evaluator_for: Callable[[EvaluationContext], TermEvaluator]
    sampler: Sampler | None

    def evaluate(self, point: Point, operands: Sequence[Step]) -> Step:
        """`operands` are the steps of the node's children, all known."""
        node, stage = self.node, self.node.stage
        key = tuple(str(step.value) for step in operands[: len(node.keys)])
        if stage.frame.kind == FrameKind.WITHIN and self.sampler and self._size(point) > LONG_SUM:
            return self._folded(point, key, self.sampler(self.run, point, key))
        terms = self._terms(point, operands)
        if isinstance(terms, Unknown):
            return Step(node, point, terms)
        if stage.function is None:
            step = terms[0].undecided or terms[0].value_of(terms[0].plan.term)
            return Step(node, point, step.value, (step,), terms=(terms[0].trace(step),))
        return self._reduced(point, key, terms)

    def _terms(self, point: Point, operands: Sequence[Step]) -> list[_Term] | Unknown:
        stage, frame = self.node.stage, self.node.stage.frame
        first, last = frame.days(point.day)
        if frame.unit == TimeGrain.PERIOD and frame.kind != FrameKind.WITHIN and frame.count:
            return self._last_periods(point)
        match frame.kind:
            case FrameKind.SHIFT:
                start = point.start
                if start is not None and first != point.day:
                    start = same_local_time(start, first, self.run.data.rulebook.timezone)
                terms = [term for term in self._of_member(point.key, first, first) if _covers(term, start)]
                return terms or self._absent(point, first)
            case FrameKind.DATES:
                return self._between(point, *(step.value for step in operands[:2]))
            case FrameKind.WINDOW | FrameKind.WITHIN:
                members = self._members(point)
                terms = [term for member in members for term in self._of_member(member, first, last)]
                if stage.result_grain != TimeGrain.PERIOD or point.start is None:
                    return terms
                starts = range(point.start, point.start + self.run.minutes)
                return [term for term in terms if term.point.start in starts or _covers(term, point.start)]
            case _:
                assert_never(frame.kind)

    def _members(self, point: Point) -> Sequence[Key]:
        stage = self.node.stage
        if stage.level.rows:
            return [()]
        return self.run.data.members(stage.level) if stage.across_members else [point.key]

    def _size(self, point: Point) -> int:
        """Roughly how many terms there are. A table of rows is never folded, as its rows have no keys."""
        stage, (first, last) = self.node.stage, self.node.stage.frame.days(point.day)
        times = 1 if stage.grain == stage.result_grain else (last - first).days + 1
        times *= 24 if stage.grain == TimeGrain.PERIOD != stage.result_grain else 1
        return 0 if stage.level.rows or not self.run.plans else times * len(self._members(point))

    def _of_member(self, member: Key, first: date, last: date) -> list[_Term]:
        """The member's terms on those days. A month has that of the member's first day."""
        stage, terms = self.node.stage, list[_Term]()
        if stage.grain == TimeGrain.MONTH:
            first, last = first.replace(day=1), month_end(last)
        while first <= last:
            found = self._on_day(member, first)
            terms += found
            first = (month_end(first) if found and stage.grain == TimeGrain.MONTH else first) + DAY
        return terms

    def _on_day(self, member: Key, day: date) -> list[_Term]:
        stage, terms = self.node.stage, list[_Term]()
        for plan, context in self.run.plans:
            if context.days.first <= day <= context.days.last:
                evaluator, whole_day = self.evaluator_for(context), Point(member, day)
                if stage.level.rows:
                    points = list(evaluator.points(stage.level, TimeGrain.PERIOD, whole_day))
                    terms += [term for row in points if (term := _settled(plan, evaluator, row))]
                elif term := _settled(plan, evaluator, whole_day):
                    periods = DayRange(day, day, context.days.zone).periods(context.minutes)
                    starts = periods if stage.grain == TimeGrain.PERIOD else [None]
                    terms += [replace(term, point=Point(member, day, start)) for start in starts]
        return terms

    def _last_periods(self, point: Point) -> list[_Term] | Unknown:
        frame, day = self.node.stage.frame, point.day
        terms = [
            term for term in self._on_day(point.key, day) if (term.point.start or 0) <= (point.start or 0)
        ]
        if not terms or (terms[-1].point.start, terms[-1].evaluator.context.minutes) != (
            point.start,
            self.run.minutes,
        ):
            return _other_length(point, self.run.minutes)
        wanted = frame.count + (frame.kind == FrameKind.SHIFT)
        while len(terms) < wanted and (before := self._on_day(point.key, day := day - DAY)):
            terms = before + terms
        if frame.kind == FrameKind.WINDOW:
            return terms[-wanted:]
        return [terms[-wanted]] if len(terms) >= wanted else self._absent(point, day)

    def _between(self, point: Point, start: Value | Unknown, end: Value | Unknown) -> list[_Term] | Unknown:
        assert isinstance(start, Fraction) and isinstance(end, Fraction)
        first, last = as_date(start), as_date(end)
        earliest, latest = self.node.stage.frame.days(point.day)
        if first <= last and (first < earliest or latest < last):
            return Unknown(
                "absent", f"it asks for {first} to {last}, and can read only {earliest} to {latest}"
            )
        terms = self._of_member(point.key, first, last)
        lacking = set(DayRange(first, last, self.run.data.rulebook.timezone)) if first <= last else set()
        lacking -= {term.point.day for term in terms}
        return self._absent(point, min(lacking)) if lacking else terms

    def _absent(self, point: Point, day: date) -> Unknown:
        if day < (book := self.run.data.rulebook).first_day:
            return Unknown("absent", f"it reads {day}, and {book.name} {book.coverage}")
        defined = any(context.days.first <= day <= context.days.last for _, context in self.run.plans)
        why = (
            f"there was no {self.node.stage.level.name} {', '.join(point.key)}"
            if defined
            else "no provision gave it"
        )
        return Unknown("absent", f"{why} on {day}")

    def _reduced(self, point: Point, key: Key, terms: Sequence[_Term]) -> Step:
        node, parts, traces = self.node, list[Step](), list[TermTrace]()
        for term in terms:
            steps = self._steps_of(term, point, key)
            if unknown := first_unknown(steps):
                cause = next(step for step in steps if step.value is unknown)
                return Step(node, point, unknown, (cause,), terms=(term.trace(cause),))
            parts += steps
            traces.append(term.trace(*steps))
        assert node.stage.function
        values = [step.value for step in parts]
        weighted = any(term.plan.weight for term in terms)
        numbers, weights = (values[::2], values[1::2]) if weighted else (values, [Fraction(1)] * len(values))
        value = reduce_terms(node.stage.function, numbers, weights)
        return Step(node, point, value, tuple(parts), terms=tuple(traces))

    def _steps_of(self, term: _Term, reader: Point, key: Key) -> list[Step]:
        """The term and its weight; nothing if it does not count; or an unknown step that spoils the sum."""
        stage, plan, context = self.node.stage, term.plan, term.evaluator.context
        keys = [term.value_of(rule) for rule in plan.keys]
        own = tuple(str(step.value) for step in keys)
        lost = [step for step in keys if isinstance(step.value, Unknown)]
        if not lost and stage.groups and own not in context.data.members(stage.groups):
            rows = [row for step in keys for part in step.walk() for row in part.rows]
            stray = Unknown("no-member", stage.groups.name, own, place=rows[0].place if rows else None)
            lost = [Step(self.node, term.point, stray)]
        if own != key and not lost:
            return []
        tests = (
            [term.undecided] if term.undecided else [term.value_of(plan.condition)] if plan.condition else []
        )
        if any(test.value is False for test in tests):
            return []
        doubts = [test for test in tests if isinstance(test.value, Unknown)]
        steps = doubts or [term.value_of(rule) for rule in (plan.term, plan.weight) if rule]
        if first_unknown(steps) and _is_allowed_gap(term, self.node):
            return []
        if (
            stage.result_grain == TimeGrain.PERIOD
            and stage.across_members
            and context.minutes > self.run.minutes
        ):
            lost = lost or [Step(self.node, reader, _other_length(term.point, self.run.minutes))]
        return lost or steps

    def _folded(self, point: Point, key: Key, sample: TermSample) -> Step:
        terms = [term for at in sample.points for term in self._on_day(at.key, at.day) if term.point == at]
        shown = self._reduced(point, key, terms)
        if isinstance(shown.value, Unknown) or len(terms) == sample.count:
            return shown
        function, value = self.node.stage.function, shown.value
        if function in (AggregateFunction.SUM, AggregateFunction.COUNT):
            value = sample.total
        elif function == AggregateFunction.MEAN:
            return replace(
                shown,
                value=sample.total / sample.weight if sample.weight else Unknown("division"),
                folded=sample.count - len(terms),
            )
        return replace(shown, value=value, folded=sample.count - len(terms))


def _settled(plan: StagePlan, evaluator: TermEvaluator, point: Point) -> _Term | None:
    """The member's term in this context, unless it does not exist or has another length of period."""
    members, minutes = plan.members, evaluator.context.minutes
    for rule, wanted in ((members.exists, True), (members.period, Fraction(minutes, 60))):
        step = rule and evaluator.rule(rule, point)
        if step and isinstance(step.value, Unknown):
            counted_here = not members.period or minutes == plan.lengths[-1]
            return _Term(plan, evaluator, point, step) if counted_here else None
        if step and step.value != wanted:
            return None
    return _Term(plan, evaluator, point)


def _covers(term: _Term, start: int | None) -> bool:
    own = term.point.start
    return own is None or start is None or own <= start < own + term.evaluator.context.minutes


def _is_allowed_gap(term: _Term, node: Staged) -> bool:
    context = term.evaluator.context
    if not context.allows_gaps(node.stage):
        return False
    if probe := context.coverage_probe(term.plan.coverage):
        return isinstance(term.evaluator.step(probe, term.point, node.stage.level).value, Unknown)
    return not context.has_data_on(term.point.day)


def _other_length(point: Point, minutes: int) -> Unknown:
    return Unknown(
        "other-length", f"{', '.join(point.key)} has no period of {minutes} minutes on {point.day}"
    )
