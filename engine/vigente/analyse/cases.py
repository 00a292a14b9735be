"""Runs a rulebook's worked cases, and finds the provisions and branches that none reached."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from vigente.analyse.wording import written
from vigente.check import types
from vigente.check.nodes import Const, Lookup, Node, Rule, Value
from vigente.check.outputs import period_lengths
from vigente.check.plan import Plan
from vigente.check.regime import Regime, regime_of
from vigente.check.scope import Scope
from vigente.data.loading import load
from vigente.data.table import Data, Handling, Key
from vigente.diagnostics import Diagnostic, VigenteError, error, note, suggestion
from vigente.evaluate.causes import refusal
from vigente.evaluate.context import Segment
from vigente.evaluate.scalar.evaluator import Givens, Scalar
from vigente.evaluate.scalar.steps import Point, Row, Step, Unknown
from vigente.model.acts import Act
from vigente.model.calendar import Days, instant_of
from vigente.model.rulebook import WHOLE, Level, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Text
from vigente.readers import read_text
from vigente.source.cases import WorkedCase
from vigente.syntax.tree import Span


@dataclass(frozen=True)
class CaseReport:
    passed: int
    failed: int
    failures: tuple[Diagnostic, ...]
    unreached: tuple[Diagnostic, ...]


def try_cases(rulebook: Rulebook, cases: Sequence[WorkedCase], added: tuple[Act, ...] = ()) -> CaseReport:
    regimes: dict[Scenario, Regime] = {}
    reached: set[int] = set()
    failures: list[list[Diagnostic]] = []
    for case in cases:
        try:
            scenario = replace(case.scenario, added=added)
            regime = regimes[scenario] = regimes.get(scenario) or regime_of(rulebook, scenario)
            failures.append([failure for day in case.days for failure in _run(case, regime, day, reached)])
        except VigenteError as fault:
            failures.append(
                [replace(d, notes=(*d.notes, f"in the case: {case.title}")) for d in fault.diagnostics]
            )
    failed = sum(map(bool, failures))
    unreached = tuple(_unreached([*own_acts(rulebook), *added], reached))
    return CaseReport(len(cases) - failed, failed, tuple(d for group in failures for d in group), unreached)


def own_acts(rulebook: Rulebook) -> list[Act]:
    """The acts that a rulebook's cases answer for: not those of a rulebook that it extends."""
    extends = any("rulebook.yaml" in folder.documents for folder in rulebook.folders[:-1])
    documents = rulebook.folders[-1].documents.values()
    return [act for act in rulebook.acts if not extends or act.document in documents]


def _run(case: WorkedCase, regime: Regime, day: date, reached: set[int]) -> Iterator[Diagnostic]:
    book = regime.rulebook
    days, moment = Days(day, day, book.timezone), datetime.combine(day, case.clock, book.timezone)
    minutes = case.minutes or period_lengths(regime.plan(day))[-1]
    data = _data(case, book, moment, minutes)
    stretch = regime.stretches(days, data.published)[0]
    scalar = Scalar(Segment(stretch, minutes, data, days), givens := _givens(case, stretch.plan))
    for label, expected in case.expect.items():
        name, key = _named(label)
        if not book.declarations.get(name.partition(".")[0]):
            raise error(
                "unknown-rule",
                f"there is no rule {name}",
                label.place(),
                hint=suggestion(name, book.declarations),
            )
        if (rule := stretch.plan.find(name)) is None:
            found, wrong = "unknown", expected != "unknown"
        else:
            member = _member(rule.level.storage, key, case, givens, scalar, instant_of(moment), label)
            step = scalar.rule(rule, Point(member, day, instant_of(moment)))
            reached.update(_reached(step))
            found = written(step.value, rule.type.kind, rule.measure, book.timezone)
            if isinstance(step.value, Unknown) and expected != "unknown":
                raise refusal(step, scalar.segment)
            wrong = found != expected and (
                expected == "unknown" or step.value != _value(expected, rule, stretch.plan)
            )
        if wrong:
            message = f"{label} is {found} on {day}, and the case expects {expected}"
            yield Diagnostic("case-failed", message, (expected.place(),), (f"in the case: {case.title}",))


def _data(case: WorkedCase, book: Rulebook, moment: datetime, minutes: int) -> Data:
    defaults = {"start": moment.isoformat(), "minutes": str(minutes), "day": f"{moment:%Y-%m-%d}"}
    defaults |= {"month": f"{moment:%Y-%m}", "year": f"{moment:%Y}"}
    pieces = []
    for name, text in case.tables.items():
        if name not in book.inputs:
            raise error(
                "unknown-table", f"there is no input {name}", name.place(), hint=suggestion(name, book.inputs)
            )
        pieces.append(read_text(text, f"{name.place()} {name}", book.inputs[name], book.timezone, defaults))
    return load(book, pieces, Path, Handling(allow_gaps=True))


def _named(label: str) -> tuple[str, Key | None]:
    name, _, keys = label.removesuffix("]").partition("[")
    return name.strip(), tuple(re.split(r"[\s,]+", keys.strip())) if keys else None


def _givens(case: WorkedCase, plan: Plan) -> Givens:
    givens: dict[tuple[str, Key | None], Value] = {}
    book = plan.rulebook
    for label, text in case.given.items():
        name, key = _named(label)
        columns = [
            (t, c) for t in book.inputs.values() for c in t.columns if name in (c.name, f"{t.name}.{c.name}")
        ]
        columns = [(table, column) for table, column in columns if table.shape in ("register", "series")]
        subject: Rule | Node | None
        if name in book.declarations:
            subject = plan.find(name)
        elif len(columns) == 1:
            table, column = columns[0]
            name, subject = (
                f"{table.name}.{column.name}",
                Lookup(types.column_type(column), Span.of(label), table, column, ()),
            )
        else:
            known = [
                *book.declarations,
                *(f"{t.name}.{c.name}" for t in book.inputs.values() for c in t.columns),
            ]
            raise error(
                "unknown-name",
                f"{name} names no one rule or column",
                label.place(),
                hint=suggestion(name, known),
            )
        if subject:
            givens[name, key] = _value(text, subject, plan)
    return givens


def _value(text: Text, subject: Rule | Node, plan: Plan) -> Value:
    """A value as a case writes it. A text needs no quotes."""
    type_ = subject.type
    if type_.kind == "text" and text != "none":
        if type_.choices and text not in type_.choices:
            raise error(
                "unknown-choice",
                f"{text} is not a choice here",
                text.place(),
                hint=suggestion(text, type_.choices),
            )
        return str(text)
    node = Scope(plan, WHOLE, "day").compile(text)
    types.common(
        [Const(type_, Span.of("it"), None), node], "compare {} with {}", node.span, plan.rulebook.measures
    )
    book = plan.rulebook
    regime = Regime(book, Scenario(), lambda _: plan.law, frozenset())
    days = Days(book.first_day, book.first_day, book.timezone)
    segment = Segment(regime.stretches(days)[0], 60, Data(book, {}), days)
    if not all(part.children or isinstance(part, Const) for part in node.walk()):
        raise error(
            "bad-value", "a case's value must be written out", text.place(), hint="use numbers, not rules"
        )
    value = Scalar(segment).step(node, Point((), days.first), WHOLE).value
    return None if isinstance(value, Unknown) else value


def _member(
    level: Level, key: Key | None, case: WorkedCase, givens: Givens, scalar: Scalar, start: int, label: Text
) -> Key | Row:
    """The member named in brackets, or in `for`, or by a given link; a row is named by its number."""
    if level.rows:
        rows = sorted(scalar.inputs.rows(level.name, start), key=lambda row: row.order)
        number = key[0] if key else case.member.get("row", "1")
        if not number.isdecimal() or not 1 <= int(number) <= len(rows):
            raise error(
                "bad-value",
                f"{level.name} has no row {number} in this period",
                label.place(),
                hint="count from 1",
            )
        return rows[int(number) - 1]
    if key and len(key) == len(level.keys):
        return key
    linked = {
        name.rpartition(".")[2]: str(value) for (name, _), value in givens.items() if isinstance(value, str)
    }
    members = scalar.segment.data.members(level) or [level.keys]
    fallback = (level.members[:1] or members[0]) if level.keys else ()
    return tuple(
        str(case.member.get(name) or linked.get(name) or other)
        for name, other in zip(level.keys, fallback, strict=True)
    )


def _reached(step: Step) -> Iterator[int]:
    for part in step.walk():
        if part.branch and not isinstance(part.value, Unknown):
            yield from (id(part.branch.provision), id(part.branch.case))


def _unreached(acts: Sequence[Act], reached: set[int]) -> Iterator[Diagnostic]:
    for provision in (provision for act in acts for provision in act.provisions):
        if id(provision) not in reached:
            yield note("not-reached", f"no case reaches this provision of {provision.rule}", provision.place)
        elif len(provision.cases) > 1:
            for case in (case for case in provision.cases if id(case) not in reached):
                place = (case.when or case.then).place() if case.then.context else provision.place
                what = "this branch" if case.then.context else f"the outcome {case.then}"
                yield note("not-reached", f"no case reaches {what} of {provision.rule}", place)
