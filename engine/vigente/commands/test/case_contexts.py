"""Schedule the stages of a worked case, which need not list its members."""

from dataclasses import replace

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import error
from vigente.execute.context import StageRun
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.plan.stages import Stage
from vigente.model.tables import TimeGrain
from vigente.settlement.contexts import ContextBuilder


class CaseContextBuilder(ContextBuilder):
    """If a case has no table of a level's members, its one member exists on every day.

    That member's periods last `minutes`, or on a day whose law has no such length, the longest that it has.
    """

    def __init__(self, timeline: LawTimeline, data: Dataset, minutes: int) -> None:
        super().__init__(timeline, data)
        self._minutes = minutes

    def stage_run(self, stage: Stage, readers: DayRange, minutes: int) -> StageRun:
        run = super().stage_run(stage, readers, minutes)
        absent = [name for name in stage.level.sources if not run.data.tables[name].origins]
        if not absent:
            return run
        if stage.across_members:
            # A plain sum over members is empty without them, by month as it is by day or period.
            if stage.grain == TimeGrain.MONTH and not stage.groups:
                return run
            message = f"the case needs to know each {stage.level.name}, and has no table {absent[0]}"
            raise error("missing-table", message, hint=f"list them under `tables`, as {absent[0]}")
        plans = [
            (replace(plan, members=replace(plan.members, exists=None, period=None)), context)
            for plan, context in run.plans
            if not plan.members.period
            or context.minutes == (self._minutes if self._minutes in plan.lengths else plan.lengths[-1])
        ]
        return replace(run, plans=plans)
