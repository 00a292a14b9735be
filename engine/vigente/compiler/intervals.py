"""The spans of days over which one table is computed, each under one plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, pairwise

from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.model.calendar import DAY, DayRange, earlier_day
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain


def coalesce_intervals(
    output: Output, validity_intervals: Sequence[ValidityInterval]
) -> list[ValidityInterval]:
    """Join neighbouring intervals whose laws differ only in rules that the table does not depend on."""

    def basis(interval: ValidityInterval) -> object:
        return compile_table(interval.program, output).dependencies.provisions, interval.trusted

    groups = [list(group) for _, group in groupby(validity_intervals, basis)]
    return [replace(group[0], days=replace(group[0].days, last=group[-1].days.last)) for group in groups]


def days_evaluated(timeline: LawTimeline, output: Output, days: DayRange) -> DayRange:
    """A month's figure is that of its first day, even when the run begins later.

    If the law gives the table only from some day within that month, it is that day's.
    """
    if output.time != TimeGrain.MONTH:
        return days
    month = replace(days, first=max(days.first.replace(day=1), timeline.rulebook.first_day), last=days.first)
    first = next((day for day in timeline.first_days(month) if _compiles(timeline, output, day)), days.first)
    return replace(days, first=first)


def mid_month_changes(timeline: LawTimeline, output: Output, days: DayRange) -> Iterator[Diagnostic]:
    """Warn of each change of law that a table per month does not show until the next month."""
    if output.time != TimeGrain.MONTH:
        return
    book = timeline.rulebook
    last = min(earlier_day(min(days.last, date.max - timedelta(31)), -1, "month") - DAY, book.last_day)
    months = replace(days, first=max(days.first.replace(day=1), book.first_day), last=last)
    for before, day in pairwise(timeline.first_days(months)):
        if day.day == 1 or not (_compiles(timeline, output, before) and _compiles(timeline, output, day)):
            continue
        old, new = (compile_table(timeline.program(own), output) for own in (before, day))
        if old.dependencies.fingerprint(()) != new.dependencies.fingerprint(()):
            ended, begun = (
                [provision for chain in table.dependencies.provisions.values() for provision in chain]
                for table in (old, new)
            )
            laws = timeline.law(before), timeline.law(day)
            changed = [p for p in (*begun, *ended) if (p in laws[0][p.rule]) != (p in laws[1][p.rule])]
            message = f"the law of {output.name} changes on {day}, but a month follows its first day's law"
            hint = "let the provision begin on a month's first day, and end on a month's last"
            yield warning("mid-month", message, *(p.place for p in changed[:3]), hint=hint)


def _compiles(timeline: LawTimeline, output: Output, day: date) -> bool:
    try:
        compile_table(timeline.program(day), output)
    except VigenteError:
        return False
    return True
