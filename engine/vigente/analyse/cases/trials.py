"""Runs cases: each situation of a case, on each of its days, is one trial."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from vigente.analyse.cases import setting
from vigente.analyse.wording import written
from vigente.check.nodes import Node, Rule
from vigente.check.periods import period_lengths
from vigente.check.plan import Plan
from vigente.check.regime import Regime, regime_of
from vigente.data.table import Data
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.evaluate.causes import refusal
from vigente.evaluate.computation import segment_of
from vigente.evaluate.context import Segment
from vigente.evaluate.scalar.evaluator import Givens, Scalar
from vigente.evaluate.scalar.steps import Point, Step, Unknown
from vigente.model.acts import Act
from vigente.model.calendar import Days, instant_of
from vigente.model.rulebook import Level, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Span, Text
from vigente.source.cases import Situation, WorkedCase

UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Trial:
    case: WorkedCase
    situation: Situation
    day: date


@dataclass(frozen=True)
class Verdict:
    """`steps` are all those that the expected values took."""

    trial: Trial
    failures: tuple[Diagnostic, ...]
    steps: tuple[Step, ...] = ()


def trials_of(cases: Iterable[WorkedCase]) -> list[Trial]:
    return [Trial(case, each, day) for case in cases for each in case.situations for day in each.days]


@dataclass(frozen=True)
class Bench:
    """A rulebook and its drafts, under test. A copy made with `replace` shares the tables already read."""

    rulebook: Rulebook
    drafts: tuple[Act, ...] = ()
    tables: dict[object, Data] = field(default_factory=dict)
    _regimes: dict[Scenario, Regime] = field(default_factory=dict, init=False)

    def regime(self, scenario: Scenario) -> Regime:
        if scenario not in self._regimes:
            self._regimes[scenario] = regime_of(self.rulebook, replace(scenario, added=self.drafts))
        return self._regimes[scenario]

    def own_acts(self) -> list[Act]:
        """The acts that the cases answer for: not those of a rulebook that this one extends."""
        *bases, own = self.rulebook.folders
        extends = any("rulebook.yaml" in folder.documents for folder in bases)
        acts = [act for act in self.rulebook.acts if not extends or act.document in own.documents.values()]
        return [*acts, *self.drafts]

    def run(self, trial: Trial) -> Verdict:
        failures: list[Diagnostic] = []
        steps: list[Step] = []
        try:
            segment, plan = self._segment(trial), self.regime(trial.situation.scenario).plan(trial.day)
            for label, rule, step in _answers(trial, plan, segment, steps):
                failures += _mismatch(label, trial.situation.expect[label], rule, step, plan, segment)
        except VigenteError as fault:
            failures += fault.diagnostics
        return Verdict(trial, tuple(_naming(trial.case, failure) for failure in failures), tuple(steps))

    def _segment(self, trial: Trial) -> Segment:
        situation, regime = trial.situation, self.regime(trial.situation.scenario)
        book, moment = regime.rulebook, _moment(trial, regime.rulebook)
        setting.refuse_unknown_members(situation, book)
        days = Days(trial.day, trial.day, book.timezone)
        minutes = situation.minutes or period_lengths(regime.stretches(days)[0].plan)[-1]
        key = (tuple(situation.tables.items()), moment, minutes) if situation.tables else None
        if key not in self.tables:
            self.tables[key] = setting.read_tables(situation.tables, book, moment, minutes)
        data = self.tables[key]
        return segment_of(regime.stretches(days, data.published)[0], minutes, data, days)


class _Tracing(Scalar):
    """Notes every step taken. A value's own steps leave some out, such as the filter of an aggregate."""

    def __init__(self, segment: Segment, givens: Givens, taken: list[Step]) -> None:
        super().__init__(segment, givens)
        self._taken = taken

    def step(self, node: Node, point: Point, level: Level) -> Step:
        self._taken.append(step := super().step(node, point, level))
        return step


def _moment(trial: Trial, book: Rulebook) -> datetime:
    return datetime.combine(trial.day, trial.situation.clock, book.timezone)


def _answers(
    trial: Trial, plan: Plan, segment: Segment, steps: list[Step]
) -> Iterator[tuple[Text, Rule | None, Step | None]]:
    """Each expected rule and its value, unless the day's law cannot give that rule."""
    book = plan.rulebook
    givens = setting.read_givens(trial.situation, plan, segment)
    scalar, start = _Tracing(segment, givens, steps), instant_of(_moment(trial, book))
    for label, expected in trial.situation.expect.items():
        name, _ = setting.named(label)
        if name.partition(".")[0] not in book.declarations:
            hint = suggestion(name, book.declarations)
            raise error("unknown-rule", f"there is no rule {name}", label.place(), hint=hint)
        if rule := plan.find(name) if expected == UNKNOWN else plan.rule(name, Span.of(label)):
            member = setting.member_of(rule.level.storage, label, trial.situation, givens, scalar, start)
            yield label, rule, scalar.rule(rule, Point(member, trial.day, start))
        else:
            yield label, None, None


def _mismatch(
    label: Text, expected: Text, rule: Rule | None, step: Step | None, plan: Plan, segment: Segment
) -> Iterator[Diagnostic]:
    if rule is None or step is None:
        return
    found = written(step.value, rule.type.kind, rule.measure, segment.run.zone)
    if found == expected:
        return
    if isinstance(step.value, Unknown):
        for cause in refusal(step, segment).diagnostics:
            yield replace(cause, places=(expected.place(), *cause.places))
    elif expected == UNKNOWN or step.value != setting.read_value(expected, rule.type, plan, segment):
        message = f"{label} is {found} on {segment.run.first}, and the case expects {expected}"
        hint = "check the case's working against the rule"
        yield Diagnostic("case-failed", message, (expected.place(),), hint=hint)


def _naming(case: WorkedCase, failure: Diagnostic) -> Diagnostic:
    notes = (*failure.notes, f"in the case: {case.title}")
    return replace(failure, places=failure.places or (case.title.place(),), notes=notes)
