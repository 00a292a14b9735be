"""Compute only some days of a run, with the figures that the whole run gives."""

from collections.abc import Sequence
from dataclasses import replace

from vigente.compiler.timeline import ValidityInterval
from vigente.diagnostics import Diagnostic
from vigente.model.calendar import DayRange, month_end
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.settlement.computation import Computation
from vigente.settlement.notices.months import month_warnings
from vigente.settlement.notices.usage import absent_table_notes, unlisted_key_warnings, usage_notices


class Excerpt(Computation):
    """A computation whose tables have only the rows of the days `shown`. `days` is still the whole run."""

    def __init__(self, run: Computation, shown: DayRange) -> None:
        super().__init__(run.timeline, run.data, run.days, run.progress)
        self.shown = shown

    def intervals(self, output: Output) -> list[ValidityInterval]:
        """Cut the run's intervals down to the days shown, and at the end of each month."""
        first = self.shown.first.replace(day=1) if output.time == TimeGrain.MONTH else self.shown.first
        shown = replace(self.shown, first=first)
        return [
            replace(interval, days=days)
            for interval in super().intervals(output)
            if not (common := interval.days.intersection(shown)).is_empty
            for days in common.split(month_end)
        ]

    def notices(self, outputs: Sequence[Output]) -> tuple[Diagnostic, ...]:
        """Return the warnings that concern these tables, once they have been computed."""
        months = (
            each
            for each in month_warnings(self, outputs)
            if each.code != "fee-not-booked" or self.shown.last == self.days.last
        )
        used = (
            absent_table_notes(self),
            unlisted_key_warnings(self),
            usage_notices(self.usage, self.data, self),
        )
        return tuple(dict.fromkeys([*self.data.notices, *months, *(each for kind in used for each in kind)]))
