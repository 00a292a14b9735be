"""One side of a diff: a timeline with its data, or the tables of a stored run."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

import polars as pl

from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.subject import Subject
from vigente.compiler.analysis.citations import as_cited
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, noting_errors, warning
from vigente.ingest.tables.dataset import Dataset
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output
from vigente.runtime.progress import Progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.notices.hints import add_keep_hints
from vigente.settlement.notices.months import month_warnings
from vigente.settlement.notices.scenarios import check_keep, unused_provision_warnings
from vigente.settlement.notices.usage import usage_notices
from vigente.settlement.requirements import enforce


class BaseError(VigenteError):
    """The base cannot be computed, so that no scenario can be compared with it."""


@dataclass(frozen=True)
class StoredTables:
    """A stored run's tables, which are read and never recomputed.

    `changed_inputs` names the input tables that may differ between the run's data and the scenario's.
    """

    days: DayRange
    frames: Callable[[str], Iterator[pl.DataFrame]]
    changed_inputs: frozenset[str]


@dataclass(frozen=True)
class Side:
    """`rules` says which rulebook it has, and in which version."""

    title: str
    timeline: LawTimeline
    data: Dataset
    stored: StoredTables | None = None
    rules: str = ""


def common_days(base: Side, scenario: Side, output: Output) -> tuple[DayRange, list[Diagnostic]]:
    if output.name not in scenario.timeline.rulebook.outputs and (
        lines := scenario.timeline.rulebook.statement
    ):
        output = scenario.timeline.rulebook.outputs[str(lines.sums)]
    scenario_days, diagnostics = run_days(scenario.timeline, scenario.data, output)
    base_output = base.timeline.rulebook.outputs.get(output.name)
    base_days = (
        base.stored.days
        if base.stored
        else run_days(base.timeline, base.data, base_output)[0]
        if base_output
        else scenario_days
    )
    days = DayRange(
        max(scenario_days.first, base_days.first), min(scenario_days.last, base_days.last), scenario_days.zone
    )
    covers = [f"the base covers {base_days}", f"the scenario covers {scenario_days}"]
    if days.last < days.first:
        hint = "give the data of the base's days"
        raise error("no-days", "the two sides have no day in common", notes=covers, hint=hint)
    if scenario_days != base_days:
        diagnostics.append(warning("days-narrowed", f"only {days} is compared", notes=covers))
    return days, diagnostics


class SideEvaluation:
    """Computes or reads one side's figures, and collects the diagnostics that a run would give."""

    def __init__(
        self,
        side: Side,
        days: DayRange,
        subject: Subject,
        progress: Progress,
        *,
        is_base: bool = False,
        reuse: Computation | None = None,
    ) -> None:
        self.computation: Computation | None = None
        self._side, self._days, self._subject, self._is_base = side, days, subject, is_base
        self._diagnostics: list[Diagnostic] = []
        with self._mark_base_errors():
            tables = (table for table in subject.tables if table.exists_in(side.timeline))
            self._outputs = {table.output.name: table.table_in(side.timeline) for table in tables}
            if side.stored is None:
                self.computation = Computation(side.timeline, side.data, days, progress, reuse)
                self._diagnostics = self._keep_warnings() + enforce(self.computation)

    def frames(self) -> Iterator[pl.DataFrame]:
        """Return the batches of the subject's first table."""
        output = self._outputs[self._subject.output.name]
        with self._mark_base_errors():
            computed = self.computation.frames(output, traced=False) if self.computation else None
        return self._frames(self._subject, computed)

    def frames_with(
        self, other: "SideEvaluation", table: Subject
    ) -> tuple[Iterator[pl.DataFrame], Iterator[pl.DataFrame]]:
        """Return this side's batches and the other's, computed in one pass and to be read in step.

        A side that lacks the table has the other's lines, with amounts of zero.
        """
        name = table.output.name
        sides = [side for side in (self, other) if name in side._outputs]
        tables = [(side.computation, side._outputs[name]) for side in sides if side.computation]
        computed = iter(evaluate_together(tables))
        streams = [side._frames(table, next(computed) if side.computation else None) for side in sides]
        if len(streams) == 1:
            given, copy = _twice(streams[0])
            zeros = (frame.with_columns(pl.col(table.summed) * 0) for frame in copy)
            return (given, zeros) if sides == [self] else (zeros, given)
        return streams[0], streams[1]

    def _frames(self, table: Subject, computed: Iterator[pl.DataFrame] | None) -> Iterator[pl.DataFrame]:
        output = self._outputs[table.output.name]
        with self._mark_base_errors():
            for frame in self._with_keep_hints(computed, output) if computed else self._read(table):
                if missing := [name for name in (*table.keys, *table.summed) if name not in frame.columns]:
                    message = f"{output.name} has no column {join_words(missing)} in {self._side.title}"
                    raise error("not-comparable", message, hint="choose what both sides have, with --column")
                yield frame

    def provisions(self) -> list[Provision]:
        used = self.computation.usage.provisions if self.computation else ()
        return as_cited(used, self._side.timeline, self._days)

    def rules(self) -> frozenset[str] | None:
        """Return the rules that decided a figure. None for a stored run, which does not record them."""
        return frozenset(provision.rule for provision in self.provisions()) if self.computation else None

    def diagnostics(self) -> list[Diagnostic]:
        """Return the side's diagnostics. Call this after reading the frames."""
        if self.computation is None:
            return []
        shared = usage_notices(self.computation.usage, self._side.data, self.computation)
        outputs = list(self._outputs.values())
        of_law = self._diagnostics + unused_provision_warnings(self.computation, outputs)
        of_law += [notice for notice in shared if notice.code == "caveat"]
        of_law += month_warnings(self.computation, outputs)
        of_data = [*self._side.data.notices, *(notice for notice in shared if notice not in of_law)]
        return of_data + [
            self._label_side(notice) if notice.code != "requirement" else notice for notice in of_law
        ]

    def _keep_warnings(self) -> list[Diagnostic]:
        """Report what `--keep` cancels. In the base, cancelling everything is only a warning."""
        try:
            main = self._outputs.get(self._subject.output.name)
            return check_keep(self._side.timeline, self._days, main) if main else []
        except VigenteError as fault:
            if not self._is_base or fault.diagnostics[0].code != "keep-cancels":
                raise
            return [replace(notice, severity="warning") for notice in fault.diagnostics]

    def _with_keep_hints(self, computed: Iterator[pl.DataFrame], output: Output) -> Iterator[pl.DataFrame]:
        assert self.computation
        try:
            yield from computed
        except VigenteError as fault:
            raise add_keep_hints(fault, self.computation, output) from None

    def _read(self, table: Subject) -> Iterator[pl.DataFrame]:
        stored, days = self._side.stored, self._days
        assert stored
        within = {
            "period": pl.col("start").dt.date().is_between(days.first, days.last),
            "day": pl.col("day").is_between(days.first, days.last),
            "month": pl.col("month").is_between(pl.lit(f"{days.first:%Y-%m}"), pl.lit(f"{days.last:%Y-%m}")),
        }
        missing = table.missing_in(self._side.timeline).values()
        added = {header: pl.lit(0, pl.Decimal(38, 0)) for header in missing}
        if amounts := table.amounts_for_total(self._side.timeline):
            added[table.figure] = pl.sum_horizontal(amount.name + table.measure.suffix for amount in amounts)
        for frame in stored.frames(table.output.name):
            rows = frame if stored.days == days else frame.filter(within[table.output.time])
            yield rows.with_columns(**added)

    def _label_side(self, notice: Diagnostic) -> Diagnostic:
        return replace(notice, message=f"in the base, {notice.message}") if self._is_base else notice

    def _mark_base_errors(self) -> AbstractContextManager[None]:
        where = f"this is in the base: {self._side.title}"
        return noting_errors(where, BaseError) if self._is_base else nullcontext()


def _twice(frames: Iterator[pl.DataFrame]) -> tuple[Iterator[pl.DataFrame], Iterator[pl.DataFrame]]:
    """Like `itertools.tee`, which would hold on to dozens of frames after both copies have passed them."""
    queues = deque[pl.DataFrame](), deque[pl.DataFrame]()

    def copy(own: deque[pl.DataFrame], other: deque[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        while True:
            if own:
                yield own.popleft()
            elif (frame := next(frames, None)) is not None:
                other.append(frame)
                yield frame
            else:
                return

    return copy(*queues), copy(*reversed(queues))
