"""Traces the days whose law a figure rests on: its own, and those that its windows, shifts and sums read."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise

from vigente.compiler.membership import period_rule
from vigente.compiler.program import Program
from vigente.diagnostics import VigenteError
from vigente.model.calendar import DAY, DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.stages import Stage
from vigente.model.tables import TimeGrain


@dataclass(frozen=True)
class Reading:
    """The rules that are evaluated on some days, under one law. There are none if they do not compile.

    `path` has the stages through which they are read, outermost first.
    """

    days: DayRange
    dependencies: Dependencies
    path: tuple[Stage, ...] = ()

    @property
    def key(self) -> Hashable:
        """Pairs this with another timeline's reading, if both were split at the same breaks."""
        return self.days.first, self.days.last, tuple(stage.signature for stage in self.path)


def trace_readings(
    program_on: Callable[[date], Program],
    breaks: Collection[date],
    days: DayRange,
    compile_roots: Callable[[Program], Dependencies],
    path: tuple[Stage, ...] = (),
) -> Iterator[Reading]:
    """Yield the roots' reading between each two breaks, and after it the readings of the stages below."""
    firsts = [days.first, *sorted(day for day in breaks if days.first < day <= days.last)]
    for first, following in pairwise([*firsts, days.last + DAY]):
        program = program_on(first)
        try:
            dependencies = compile_roots(program)
        except VigenteError:
            dependencies = Dependencies(())
        yield Reading(DayRange(first, following - DAY, days.zone), dependencies, path)
        for stage in (stage for stage in dependencies.stages if stage not in path):
            start, end = stage.days(first, following - DAY)
            start, end = max(start, program.rulebook.first_day), min(end, program.rulebook.last_day)
            if start <= end:
                terms = DayRange(start, end, days.zone)
                yield from trace_readings(
                    program_on, breaks, terms, partial(stage_terms, stage), (*path, stage)
                )


def days_spanned(days: DayRange, readings: Collection[Reading]) -> DayRange:
    """Widen the days to include those of the readings."""
    spans = [days, *(reading.days for reading in readings)]
    return DayRange(min(span.first for span in spans), max(span.last for span in spans), days.zone)


def stage_terms(stage: Stage, program: Program) -> Dependencies:
    """Return what a stage reads. Members with no period of their own take one of the law's lengths."""
    plan = program.stage(stage)
    by_period = stage.grain == TimeGrain.PERIOD or plan.dependencies.reads_periods
    if not by_period or plan.members.period or not (period := period_rule(program)):
        return plan.dependencies
    return Dependencies.of(*plan.dependencies.roots, period)
