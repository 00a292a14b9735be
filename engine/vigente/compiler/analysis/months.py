"""Warns of changes of law within a month, which a monthly figure does not show until the next."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from itertools import pairwise

from vigente.compiler.program import Program
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.model.calendar import DayRange, month_end
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain


def mid_month_table_changes(timeline: LawTimeline, output: Output, days: DayRange) -> Iterator[Diagnostic]:
    if output.time == TimeGrain.MONTH:
        yield from _changes(timeline, output.name, days, lambda law: compile_table(law, output).dependencies)


def mid_month_rule_changes(timeline: LawTimeline, name: str, days: DayRange) -> Iterator[Diagnostic]:
    """For a monthly sum or fee. Any other rule follows the law of the day on which it is read."""

    def dependencies(program: Program) -> Dependencies:
        rule = program.find(name)
        return Dependencies.of(rule) if rule and rule.follows_first_day else Dependencies(())

    if timeline.rulebook.declarations[name].time == TimeGrain.MONTH:
        yield from _changes(timeline, name, days, dependencies)


def _changes(
    timeline: LawTimeline, name: str, days: DayRange, compile: Callable[[Program], Dependencies]
) -> Iterator[Diagnostic]:
    """The terms of a monthly sum follow their own days' law, so a change in them alone is no cause."""
    book = timeline.rulebook
    first, last = max(days.first.replace(day=1), book.first_day), min(month_end(days.last), book.last_day)
    for before, day in pairwise(timeline.first_days(replace(days, first=first, last=last))):
        old, new = (None if day.day == 1 else _attempt(compile, timeline, own) for own in (before, day))
        if old is None or new is None or old.fingerprint(()) == new.fingerprint(()):
            continue
        rules = old.unstaged_names | new.unstaged_names
        ended, begun = (
            [p for rule in sorted(rules) for p in timeline.law(own)[rule]] for own in (before, day)
        )
        if changed := [p for p in (*begun, *ended) if (p in ended) != (p in begun)]:
            message = f"the law of {name} changes on {day}, but a month follows its first day's law"
            hint = "let the provision begin on a month's first day, and end on a month's last"
            yield warning("mid-month", message, *(p.place for p in changed[:3]), hint=hint)


def _attempt(
    compile: Callable[[Program], Dependencies], timeline: LawTimeline, day: date
) -> Dependencies | None:
    try:
        return compile(timeline.program(day))
    except VigenteError:
        return None
