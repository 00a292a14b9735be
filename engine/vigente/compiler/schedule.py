"""Schedules stages: for which days each one's terms are needed, and under which plans."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import VigenteError, error
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.stages import Stage
from vigente.model.plan.table import StagePlan

Scheduled = tuple[ValidityInterval, StagePlan]


def schedule(
    timeline: LawTimeline, stage: Stage, readers: DayRange, published: tuple[str, ...]
) -> list[Scheduled]:
    """The plans that give the stage's terms for readers on those days.

    Days on which a rule that the term needs has no provision, or that the rulebook does not cover, have none.
    """
    book = timeline.rulebook
    first, last = stage.days(readers.first, readers.last)
    days = DayRange(max(first, book.first_day), min(last, book.last_day), readers.zone)
    intervals = timeline.validity_intervals(days, published) if days.first <= days.last else []
    planned = [(interval, interval.program.find_stage(stage)) for interval in intervals]
    scheduled = []
    for _, group in groupby(
        planned, lambda pair: pair[1] and (pair[1].dependencies.provisions, pair[0].trusted)
    ):
        (interval, plan), *others = group
        if plan:
            end = others[-1][0].days.last if others else interval.days.last
            scheduled.append((replace(interval, days=replace(interval.days, last=end)), plan))
    return scheduled


def walk_stages(
    timeline: LawTimeline,
    dependencies: Dependencies,
    days: DayRange,
    published: tuple[str, ...] = (),
    path: tuple[Stage, ...] = (),
) -> Iterator[Scheduled]:
    """Every plan of every stage that the rules need on those days, and of the stages that those need."""
    for stage in dependencies.stages:
        if stage in path:
            raise _cycle(stage, dependencies)
        for interval, plan in schedule(timeline, stage, days, published):
            yield interval, plan
            yield from walk_stages(timeline, plan.dependencies, interval.days, published, (*path, stage))


def _cycle(stage: Stage, dependencies: Dependencies) -> VigenteError:
    span = dependencies.stages[stage].span
    message = f"{span} depends on its own earlier value, through the law of another day"
    return error("cycle", message, span.place, hint="break the circle")
