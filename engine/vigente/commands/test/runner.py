"""Runs cases: each situation of a case, on each of its days, is one trial."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from vigente.commands.test import setting
from vigente.compiler.membership import period_lengths
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.execute.context import EvaluationContext
from vigente.execute.errors import unknown_value_error
from vigente.execute.scalar.evaluator import Givens, ScalarEvaluator
from vigente.execute.scalar.steps import Point, Step, Unknown
from vigente.ingest.tables.dataset import Dataset
from vigente.loader.cases import Situation, WorkedCase
from vigente.model.acts import Act
from vigente.model.calendar import DayRange, instant_of
from vigente.model.plan.nodes import Node, Rule
from vigente.model.rulebook import Level, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import SourceStr, Span
from vigente.settlement.contexts import ContextBuilder
from vigente.settlement.formatting import format_value

UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class TestRun:
    case: WorkedCase
    situation: Situation
    day: date


@dataclass(frozen=True)
class TestOutcome:
    """`steps` are all those that the expected values took."""

    trial: TestRun
    failures: tuple[Diagnostic, ...]
    steps: tuple[Step, ...] = ()


def trials_of(cases: Iterable[WorkedCase]) -> list[TestRun]:
    return [TestRun(case, each, day) for case in cases for each in case.situations for day in each.days]


@dataclass(frozen=True)
class CaseRunner:
    """A rulebook and its drafts, under test. A copy made with `replace` shares the tables already read."""

    rulebook: Rulebook
    drafts: tuple[Act, ...] = ()
    tables: dict[object, Dataset] = field(default_factory=dict)
    _timelines: dict[Scenario, LawTimeline] = field(default_factory=dict, init=False)

    def timeline(self, scenario: Scenario) -> LawTimeline:
        if scenario not in self._timelines:
            self._timelines[scenario] = build_timeline(self.rulebook, replace(scenario, added=self.drafts))
        return self._timelines[scenario]

    def own_acts(self) -> list[Act]:
        """The acts that the cases answer for: not those of a rulebook that this one extends."""
        *bases, own = self.rulebook.folders
        extends = any("rulebook.yaml" in folder.documents for folder in bases)
        acts = [act for act in self.rulebook.acts if not extends or act.document in own.documents.values()]
        return [*acts, *self.drafts]

    def run(self, trial: TestRun) -> TestOutcome:
        failures: list[Diagnostic] = []
        steps: list[Step] = []
        try:
            context, program = (
                self._context(trial),
                self.timeline(trial.situation.scenario).program(trial.day),
            )
            for label, rule, step in _answers(trial, program, context, steps):
                failures += _mismatch(label, trial.situation.expect[label], rule, step, program, context)
        except VigenteError as fault:
            failures += fault.diagnostics
        return TestOutcome(trial, tuple(_naming(trial.case, failure) for failure in failures), tuple(steps))

    def _context(self, trial: TestRun) -> EvaluationContext:
        situation, timeline = trial.situation, self.timeline(trial.situation.scenario)
        book, moment = timeline.rulebook, _moment(trial, timeline.rulebook)
        setting.refuse_unknown_members(situation, book)
        days = DayRange(trial.day, trial.day, book.timezone)
        minutes = situation.minutes or period_lengths(timeline.validity_intervals(days)[0].program)[-1]
        key = (tuple(situation.tables.items()), moment, minutes) if situation.tables else None
        if key not in self.tables:
            self.tables[key] = setting.read_tables(situation.tables, book, moment, minutes)
        data = self.tables[key]
        return ContextBuilder(timeline, data).context(
            timeline.validity_intervals(days, data.published)[0], minutes, days
        )


class _Tracing(ScalarEvaluator):
    """Notes every step taken. A value's own steps leave some out, such as the filter of an aggregate."""

    def __init__(self, context: EvaluationContext, givens: Givens, taken: list[Step]) -> None:
        super().__init__(context, givens)
        self._taken = taken

    def step(self, node: Node, point: Point, level: Level) -> Step:
        self._taken.append(step := super().step(node, point, level))
        return step


def _moment(trial: TestRun, book: Rulebook) -> datetime:
    return datetime.combine(trial.day, trial.situation.clock, book.timezone)


def _answers(
    trial: TestRun, program: Program, context: EvaluationContext, steps: list[Step]
) -> Iterator[tuple[SourceStr, Rule | None, Step | None]]:
    """Each expected rule and its value, unless the day's law cannot give that rule."""
    book = program.rulebook
    givens = setting.read_givens(trial.situation, program, context)
    scalar, start = _Tracing(context, givens, steps), instant_of(_moment(trial, book))
    for label, expected in trial.situation.expect.items():
        name, _ = setting.named(label)
        if name.partition(".")[0] not in book.declarations:
            hint = suggestion(name, book.declarations)
            raise error("unknown-rule", f"there is no rule {name}", label.place(), hint=hint)
        if rule := program.find(name) if expected == UNKNOWN else program.rule(name, Span.of(label)):
            member = setting.member_of(rule.level.storage, label, trial.situation, givens, scalar, start)
            yield label, rule, scalar.rule(rule, Point(member, trial.day, start))
        else:
            yield label, None, None


def _mismatch(
    label: SourceStr,
    expected: SourceStr,
    rule: Rule | None,
    step: Step | None,
    program: Program,
    context: EvaluationContext,
) -> Iterator[Diagnostic]:
    if rule is None or step is None:
        return
    found = format_value(step.value, rule.type.kind, rule.measure, context.run.zone)
    if found == expected:
        return
    if isinstance(step.value, Unknown):
        for cause in unknown_value_error(step, context).diagnostics:
            yield replace(cause, places=(expected.place(), *cause.places))
    elif expected == UNKNOWN or step.value != setting.read_value(expected, rule.type, program, context):
        message = f"{label} is {found} on {context.run.first}, and the case expects {expected}"
        hint = "check the case's working against the rule"
        yield Diagnostic("case-failed", message, (expected.place(),), hint=hint)


def _naming(case: WorkedCase, failure: Diagnostic) -> Diagnostic:
    notes = (*failure.notes, f"in the case: {case.title}")
    return replace(failure, places=failure.places or (case.title.place(),), notes=notes)
