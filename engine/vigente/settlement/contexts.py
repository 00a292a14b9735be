"""Builds evaluation contexts, each with the schedule of the stages that it reads."""

from weakref import WeakValueDictionary

from vigente.compiler.schedule import Scheduled, schedule
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.execute.context import EvaluationContext, StageRun
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.plan.stages import Stage
from vigente.model.plan.table import StagePlan
from vigente.model.tables import TimeGrain


class ContextBuilder:
    """Makes the contexts of one timeline on one dataset. Readers of the same terms share a StageRun."""

    def __init__(self, timeline: LawTimeline, data: Dataset) -> None:
        self._timeline, self._data = timeline, data
        self.scheduled: list[Scheduled] = []
        # Its readers keep a run alive. Its contexts refer to this builder, so a strong reference is a cycle.
        self._runs = WeakValueDictionary[tuple[Stage, tuple[object, ...], int], StageRun]()

    def context(self, interval: ValidityInterval, minutes: int, run: DayRange) -> EvaluationContext:
        stages = _Schedule(self, interval.days, minutes)
        book = interval.program.rulebook
        return EvaluationContext(book, interval.days, minutes, interval.published, self._data, run, stages)

    def stage_run(self, stage: Stage, readers: DayRange, minutes: int) -> StageRun:
        """The reader's length of period matters only to a result by period."""
        minutes = minutes if stage.result_grain == TimeGrain.PERIOD else 0
        key = stage, stage.days(readers.first, readers.last), minutes
        if (run := self._runs.get(key)) is None:
            scheduled = schedule(self._timeline, stage, readers, tuple(self._data.published))
            self.scheduled += scheduled
            days = scheduled and DayRange(
                scheduled[0][0].days.first, scheduled[-1][0].days.last, readers.zone
            )
            plans = [
                (plan, self.context(interval, length, days or readers))
                for interval, plan in scheduled
                for length in _lengths(plan, minutes)
            ]
            self._runs[key] = run = StageRun(stage, self._data, minutes, plans)
        return run


class _Schedule(dict[Stage, StageRun]):
    """Schedules a stage when it is first asked for, since `explain` and worked cases may ask for any."""

    def __init__(self, builder: ContextBuilder, days: DayRange, minutes: int) -> None:
        self._builder, self._days, self._minutes = builder, days, minutes

    def __missing__(self, stage: Stage) -> StageRun:
        return self.setdefault(stage, self._builder.stage_run(stage, self._days, self._minutes))

    def __reduce__(self) -> tuple[type, tuple[()], None, None, object]:
        """A cluster's worker gets what has been scheduled, and no compiler."""
        return dict, (), None, None, iter(self.items())


def _lengths(plan: StagePlan, reader: int) -> tuple[int, ...]:
    """Members with no period of their own take the reader's, or else the longest that the day's law has."""
    if plan.members.period:
        return plan.lengths
    return (reader,) if reader in plan.lengths else plan.lengths[-1:]
