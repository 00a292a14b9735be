"""Run worked cases with the scalar evaluator."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from vigente.commands.test import case_inputs
from vigente.commands.test.case_contexts import CaseContextBuilder
from vigente.commands.test.case_times import split_time
from vigente.compiler.membership import period_lengths
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.execute.context import EvaluationContext
from vigente.execute.errors import unknown_value_error
from vigente.execute.scalar.evaluator import Givens, ScalarEvaluator
from vigente.execute.scalar.steps import Point, Step, Unknown
from vigente.ingest.tables.dataset import Dataset
from vigente.loader.cases import CaseVariant, WorkedCase
from vigente.model.acts import Act
from vigente.model.calendar import DayRange, instant_of
from vigente.model.plan.nodes import Node, Rule
from vigente.model.rulebook import Level, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr, Span
from vigente.settlement.formatting import format_value

UNKNOWN = "unknown"
_BILLED = " billed"


@dataclass(frozen=True, eq=False)
class TestRun:
    """One variant of a case, on one of its days."""

    case: WorkedCase
    variant: CaseVariant
    day: date


@dataclass(frozen=True)
class TestOutcome:
    """The failures of a test run, and every evaluation step that it took."""

    test_run: TestRun
    failures: tuple[Diagnostic, ...]
    steps: tuple[Step, ...] = ()


def expand_cases(cases: Iterable[WorkedCase]) -> list[TestRun]:
    return [
        TestRun(case, variant, day) for case in cases for variant in case.variants for day in variant.days
    ]


@dataclass(frozen=True)
class CaseRunner:
    """Runs cases against a rulebook and its drafts. A copy made with `replace` shares the table cache."""

    rulebook: Rulebook
    drafts: tuple[Act, ...] = ()
    tables: dict[object, Dataset] = field(default_factory=dict)
    _timelines: dict[Scenario, LawTimeline] = field(default_factory=dict, init=False)

    def timeline(self, scenario: Scenario) -> LawTimeline:
        if scenario not in self._timelines:
            self._timelines[scenario] = build_timeline(self.rulebook, replace(scenario, added=self.drafts))
        return self._timelines[scenario]

    def acts_under_test(self) -> list[Act]:
        """List the drafts and the rulebook's acts, without those of a rulebook that it extends."""
        *bases, own = self.rulebook.folders
        extends = any("rulebook.yaml" in folder.documents for folder in bases)
        acts = [act for act in self.rulebook.acts if not extends or act.document in own.documents.values()]
        return [*acts, *self.drafts]

    def run(self, test_run: TestRun) -> TestOutcome:
        failures: list[Diagnostic] = []
        steps: list[Step] = []
        try:
            context, timeline = self._context(test_run), self.timeline(test_run.variant.scenario)
            program = timeline.program(test_run.day)
            givens = case_inputs.read_givens(test_run.variant, timeline, program, context)
            scalar = _TracingEvaluator(context, givens, steps)
            for label, rule, step in _evaluate_expected(test_run, program, scalar, givens):
                failures += _compare(label, test_run.variant.expect[label], rule, step, program, context)
        except VigenteError as exception:
            failures += exception.diagnostics
        return TestOutcome(
            test_run, tuple(_with_case_title(test_run.case, failure) for failure in failures), tuple(steps)
        )

    def _context(self, test_run: TestRun) -> EvaluationContext:
        variant, timeline = test_run.variant, self.timeline(test_run.variant.scenario)
        rulebook, moment = timeline.rulebook, _moment(test_run, timeline.rulebook)
        case_inputs.check_members(variant, rulebook)
        days = DayRange(test_run.day, test_run.day, rulebook.timezone)
        minutes = variant.minutes or period_lengths(timeline.validity_intervals(days)[0].program)[-1]
        key = (tuple(variant.tables.items()), moment, minutes) if variant.tables else None
        if key not in self.tables:
            self.tables[key] = case_inputs.read_tables(variant.tables, rulebook, moment, minutes)
        data = self.tables[key]
        return CaseContextBuilder(timeline, data, minutes).context(
            timeline.validity_intervals(days, data.published)[0], minutes, days
        )


class _TracingEvaluator(ScalarEvaluator):
    """Records every step, including those that a value's tree omits, such as an aggregate's filter."""

    def __init__(self, context: EvaluationContext, givens: Givens, steps: list[Step]) -> None:
        super().__init__(context, givens)
        self._steps = steps

    def step(self, node: Node, point: Point, level: Level) -> Step:
        self._steps.append(step := super().step(node, point, level))
        return step


def _moment(test_run: TestRun, rulebook: Rulebook) -> datetime:
    return datetime.combine(test_run.day, test_run.variant.clock, rulebook.timezone)


def _evaluate_expected(
    test_run: TestRun, program: Program, scalar: ScalarEvaluator, givens: Givens
) -> Iterator[tuple[SourceStr, Rule | None, Step | None]]:
    """Yield each expected label with its rule and step. Both are None if that day's law lacks the rule."""
    rulebook = program.rulebook
    start = instant_of(_moment(test_run, rulebook))
    for label, expected in test_run.variant.expect.items():
        if split_time(label, test_run.day, rulebook.timezone)[1]:
            hint = "add a variation under `also`, with its own `on` or `at`"
            raise error("bad-value", "an expected value is for the case's own time", label.place(), hint=hint)
        name, _ = case_inputs.parse_label(label)
        if name.partition(".")[0] not in rulebook.declarations:
            hint = suggestion(name, rulebook.declarations)
            raise error("unknown-rule", f"there is no rule {name}", label.place(), hint=hint)
        if rule := program.find(name) if expected == UNKNOWN else program.rule(name, Span.of(label)):
            member = case_inputs.resolve_member(
                rule.level.storage, label, test_run.variant, givens, scalar, start
            )
            case_inputs.require_listed(member, rule.level, label, scalar.context.data)
            # Read from a day, a monthly sum or fee takes the law of the month's first, as it does in a run.
            reader = program.expression(name, rule.level, TimeGrain.DAY) if rule.follows_first_day else rule
            yield label, rule, scalar.rule(reader, Point(member, test_run.day, start))
        else:
            yield label, None, None


def _compare(
    label: SourceStr,
    expected: SourceStr,
    rule: Rule | None,
    step: Step | None,
    program: Program,
    context: EvaluationContext,
) -> Iterator[Diagnostic]:
    if rule is None or step is None:
        return
    if rule.type.kind == "number" and expected.endswith(_BILLED):
        if not (rule.declaration and rule.declaration.billed):
            message = f"{rule.name} is not billed, and the case expects {expected}"
            yield Diagnostic("case-failed", message, (expected.place(),), hint="give the rule `billed: true`")
        expected = SourceStr(expected.removesuffix(_BILLED), expected.document, expected.offset)
    actual = format_value(step.value, rule.type.kind, rule.measure, context.run.zone)
    if actual == expected:
        return
    if isinstance(step.value, Unknown):
        for cause in unknown_value_error(step, context).diagnostics:
            yield replace(cause, places=(expected.place(), *cause.places))
    elif expected == UNKNOWN or step.value != case_inputs.read_value(expected, rule.type, program, context):
        message = f"{label} is {actual} on {context.run.first}, and the case expects {expected}"
        hint = "check the case's working against the rule"
        yield Diagnostic("case-failed", message, (expected.place(),), hint=hint)


def _with_case_title(case: WorkedCase, failure: Diagnostic) -> Diagnostic:
    notes = (*failure.notes, f"in the case: {case.title}")
    return replace(failure, places=failure.places or (case.title.place(),), notes=notes)
