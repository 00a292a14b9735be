"""A settlement or a comparison held open, so that its rows can be paged through and explained."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from vigente.commands.diff.comparison import compare
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.request import title_of
from vigente.commands.diff.sides import Side
from vigente.commands.diff.subject import subject_of
from vigente.commands.explain.api import Explained, explain_in
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.model.batches import OutputBatch
from vigente.model.plan.nodes import ColumnRef
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.result import Result, TableCache
from vigente.settlement.settle import settle
from vigente.workbench.state.paging import PagedTable, View, paged
from vigente.workbench.state.trends import Trend, trends

ORDER_MATTERS = DiffReport.order_matters

TableRow = Mapping[str, Any]


class RunView:
    """Every table of one run. Its computation is not safe for two threads, so questions take turns."""

    def __init__(self, timeline: LawTimeline, loaded: LoadedInputs, progress: Progress) -> None:
        self.title = title_of(timeline)
        self.tables: dict[str, PagedTable] = {}
        self._columns: dict[str, dict[str, OutputColumn]] = {}
        self._outputs, self._scratch, self._kept = timeline.rulebook.outputs, ScratchFiles(), TableCache()
        self._lock, self._progress = threading.Lock(), progress
        with self._turn(progress):
            settlement = settle(timeline, loaded.data, self._add, None, self._report)
        self._computation = settlement.computation
        self.result = Result(settlement, loaded, self._kept)

    def caption(self, table: str) -> str:
        return self._outputs[table].title

    def figures(self, table: str) -> tuple[str, ...]:
        """The headers of the columns that rules give, and that can therefore be explained."""
        return tuple(self._columns[table])

    def summaries(self, table: str) -> list[str]:
        return [name for name in self.result.summaries if self._outputs[name].sums == table]

    def behind(self, summary: str, row: TableRow, header: str) -> View:
        """The rows that a figure of a summary adds up, those that weigh most its way first."""
        output = self._outputs[summary]
        column = self._columns[summary][header]
        sort = column.source + header.removeprefix(column.name)
        return View(where=tuple((key, row[key]) for key in output.by), sort=sort, descending=row[header] > 0)

    def trends(self, table: str) -> list[Trend]:
        """A figure is added up only in a table that the rulebook itself sums."""
        output, computation = self._outputs[table], self._computation
        summary = next((self._outputs[name] for name in self.summaries(table)), None)
        with self._turn(no_progress):
            try:
                subject = subject_of(computation.timeline, computation.days.last, output, summary, None)
            except VigenteError:
                return []
        adds = summary is not None and subject.adds
        if output.level.rows and not adds:
            return []
        return trends(self.tables[table], subject.figure, output.level.keys, adds=adds)

    def explain(self, table: str, row: TableRow, header: str, progress: Progress) -> list[Explained]:
        output = self._outputs[table]
        column = self._columns[table][header]
        with self._turn(progress):
            return _explanations(self._computation, output, row, column.name)

    def workbook(self, progress: Progress) -> Path:
        """A temporary file, which goes when this object does."""
        path = self._scratch().with_suffix(".xlsx")
        with self._turn(progress):
            self.result.write_workbook(path)
        return path

    @contextmanager
    def _turn(self, progress: Progress) -> Iterator[None]:
        with self._lock:
            self._progress = progress
            yield

    def _report(self, task: str, done: int, total: int | None) -> None:
        self._progress(task, done, total)

    def _add(self, name: str, part: OutputBatch) -> None:
        self._columns[name] = {part.headers[column.name]: column for column in self._outputs[name].columns}
        self._kept.add(name, part)
        self.tables.setdefault(name, PagedTable()).add(part.frame())


class DiffView:
    """One scenario against a base. It holds the intakes, since their large tables go when they do."""

    def __init__(
        self, timelines: Sequence[LawTimeline], intakes: Sequence[LoadedInputs], progress: Progress
    ) -> None:
        base, scenario = (
            Side(title_of(law), law, own.data) for law, own in zip(timelines, intakes, strict=True)
        )
        self._sides, self._intakes, self._lock = (base, scenario), intakes, threading.Lock()
        self.comparison = compare(base, scenario, ScratchFiles(), None, None, progress)

    def table(self, name: str) -> PagedTable:
        """`changes`, `causes` or `totals`."""
        return paged(self.comparison.frames(name))

    def explain(self, row: TableRow, side: int, progress: Progress) -> list[Explained]:
        """A line that moved, in the base (0) or the scenario (1)."""
        own, subject = self._sides[side], self.comparison.subject
        with self._lock:
            computation = Computation(own.timeline, own.data, self.comparison.days, progress)
            return _explanations(computation, subject.table_in(own.timeline), row, subject.column)


def _explanations(computation: Computation, output: Output, row: TableRow, column: str) -> list[Explained]:
    """One; or, where a diff has added shorter periods up to this row's, one for each of those."""
    where = _naming(computation, output, row)

    def at(moment: Any, minutes: int | None = None) -> Explained:
        return explain_in(
            computation, at=moment, where=where, rule=column, table=output.name, minutes=minutes
        )

    if output.time != TimeGrain.PERIOD:
        return [at(row[output.time])]
    whole, start = row["minutes"], row["start"].astimezone(UTC)
    shorter = {e.context.minutes for e in computation.evaluators if e.context.minutes < whole}
    *longer, shortest = sorted({whole, *shorter}, reverse=True)
    for minutes in longer:
        try:
            return [at(start + timedelta(minutes=n), minutes) for n in range(0, whole, minutes)]
        except VigenteError as fault:
            if fault.diagnostics[0].code != "no-figure":
                raise
    return [at(start + timedelta(minutes=n), shortest) for n in range(0, whole, shortest)]


def _naming(computation: Computation, output: Output, row: TableRow) -> dict[str, object]:
    """The row's keys. A row of an input is told from its neighbours by the cells that the table repeats."""
    where = {key: row[key] for key in output.level.keys}
    if output.level.rows:
        program = computation.timeline.program(row["start"].date())
        planned = compile_table(program, output).columns
        copied = {
            c.name for c in planned if c.name == c.source and c.rule and isinstance(c.rule.body, ColumnRef)
        }
        own = (
            column.header
            for column in program.rulebook.inputs[output.level.name].columns
            if column.name in copied
        )
        where |= {header: row[header] for header in own if row.get(header) is not None}
    return {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in where.items()}
