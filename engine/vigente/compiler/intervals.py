"""The spans of days over which one table is computed, each under one plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import VigenteError
from vigente.model.calendar import DayRange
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


def _compiles(timeline: LawTimeline, output: Output, day: date) -> bool:
    try:
        compile_table(timeline.program(day), output)
    except VigenteError:
        return False
    return True
