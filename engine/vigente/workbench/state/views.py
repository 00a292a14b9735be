"""A run or a diff kept in memory, so that its rows can be paged through and explained."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from vigente.commands.diff.comparison import compare
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.request import scenario_title
from vigente.commands.diff.sides import Side
from vigente.commands.diff.subject import subject_of
from vigente.commands.explain.api import ExplainResult, explain_computation
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError, error
from vigente.model.batches import OutputBatch
from vigente.model.plan.nodes import ColumnRef
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.result import ComputedResult, TableCache
from vigente.settlement.settle import settle
from vigente.workbench.state.paging import PagedTable, RowQuery, build_paged_table
from vigente.workbench.state.trends import Trend, trends

ORDER_MATTERS = DiffReport.order_matters

TableRow = Mapping[str, Any]


class RunView:
    """The tables of one run. Its computation is not thread-safe, so a lock guards it."""

    def __init__(self, timeline: LawTimeline, loaded: LoadedInputs, progress: Progress) -> None:
        self.title = scenario_title(timeline)
        self.tables: dict[str, PagedTable] = {}
        self._columns: dict[str, dict[str, OutputColumn]] = {}
        self._outputs, self._scratch, self._cache = timeline.rulebook.outputs, ScratchFiles(), TableCache()
        self._lock, self._progress = threading.Lock(), progress
        with self._locked(progress):
            settlement = settle(timeline, loaded.data, self._add, None, self._report)
        self._computation = settlement.computation
        self.result = ComputedResult(settlement, loaded, self._cache)

    def caption(self, table: str) -> str:
        return self._outputs[table].title

    def figures(self, table: str) -> tuple[str, ...]:
        """Return the headers of the columns that rules compute, which can be explained."""
        return tuple(self._columns[table])

    def summaries(self, table: str) -> list[str]:
        return [name for name in self.result.summaries if table in self._outputs[name].summed_tables]

    def summed_tables(self, summary: str, header: str) -> list[str]:
        """Return the tables whose rows a summary figure adds up. A billed fee is in only one of them."""
        source = self._columns[summary][header].source
        return [
            name
            for name in self._outputs[summary].summed_tables
            if any(column.name == source for column in self._outputs[name].columns)
        ]

    def drill_down(self, summary: str, row: TableRow, header: str) -> RowQuery:
        """Return the query for the rows that a summary figure adds up, largest contribution first."""
        output = self._outputs[summary]
        column = self._columns[summary][header]
        sort = column.source + header.removeprefix(column.name)
        return RowQuery(
            where=tuple((key, row[key]) for key in output.by), sort=sort, descending=row[header] > 0
        )

    def trends(self, table: str) -> list[Trend]:
        """Return the table's charts. A figure is summed only if the rulebook sums the table."""
        output, computation = self._outputs[table], self._computation
        summary = next((self._outputs[name] for name in self.summaries(table)), None)
        with self._locked(no_progress):
            try:
                subject = subject_of(computation.timeline, computation.days.last, output, summary, None)
            except VigenteError:
                return []
        adds = summary is not None and subject.adds
        if output.level.rows and not adds:
            return []
        charts = trends(self.tables[table], subject.figure, output.level.keys, adds=adds)
        is_part = summary is not None and summary.fee_tables
        return (
            [replace(chart, title=f"{chart.title}, in {table} alone") for chart in charts]
            if is_part
            else charts
        )

    def explain(self, table: str, row: TableRow, header: str, progress: Progress) -> list[ExplainResult]:
        output = self._outputs[table]
        column = self._columns[table][header]
        with self._locked(progress):
            return _explain_row(self._computation, output, row, column.name)

    def workbook(self, progress: Progress) -> Path:
        """Write the workbook to a temporary file, which is deleted with this object."""
        path = self._scratch().with_suffix(".xlsx")
        with self._locked(progress):
            self.result.write_workbook(path)
        return path

    @contextmanager
    def _locked(self, progress: Progress) -> Iterator[None]:
        with self._lock:
            self._progress = progress
            yield

    def _report(self, task: str, done: int, total: int | None) -> None:
        self._progress(task, done, total)

    def _add(self, name: str, batch: OutputBatch) -> None:
        self._columns[name] = {batch.headers[column.name]: column for column in self._outputs[name].columns}
        self._cache.add(name, batch)
        self.tables.setdefault(name, PagedTable()).add(batch.frame())


class DiffView:
    """A scenario against a base. It keeps the loaded inputs alive, since they own the spill files."""

    def __init__(
        self, timelines: Sequence[LawTimeline], inputs: Sequence[LoadedInputs], progress: Progress
    ) -> None:
        base, scenario = (
            Side(scenario_title(timeline), timeline, loaded.data)
            for timeline, loaded in zip(timelines, inputs, strict=True)
        )
        self._sides, self._inputs, self._lock = (base, scenario), inputs, threading.Lock()
        self.comparison = compare(base, scenario, ScratchFiles(), None, None, progress)

    def table(self, name: str) -> PagedTable:
        """Return `changes`, `causes` or `totals`."""
        return build_paged_table(self.comparison.frames(name))

    def explain(self, row: TableRow, index: int, progress: Progress) -> list[ExplainResult]:
        """Explain a changed line, in the base (0) or the scenario (1)."""
        side, subject = self._sides[index], self.comparison.subject
        subject = next((fees for fees in subject.fee_tables if fees.output.name == row["table"]), subject)
        if not subject.exists_in(side.timeline):
            raise error("no-figure", f"this side bills nothing in {subject.output.name}")
        with self._lock:
            computation = Computation(side.timeline, side.data, self.comparison.days, progress)
            return _explain_row(computation, subject.table_in(side.timeline), row, subject.column)


def _explain_row(computation: Computation, output: Output, row: TableRow, column: str) -> list[ExplainResult]:
    """Explain a row's figure, or each of the shorter periods that a diff summed into the row."""
    where = _row_selector(computation, output, row)

    def at(moment: Any, minutes: int | None = None) -> ExplainResult:
        return explain_computation(
            computation, at=moment, where=where, rule=column, table=output.name, minutes=minutes
        )

    if output.time != TimeGrain.PERIOD:
        return [at(row[output.time])]
    row_minutes, start = row["minutes"], row["start"].astimezone(UTC)
    shorter = {e.context.minutes for e in computation.evaluators if e.context.minutes < row_minutes}
    *longer, shortest = sorted({row_minutes, *shorter}, reverse=True)
    for minutes in longer:
        try:
            return [at(start + timedelta(minutes=n), minutes) for n in range(0, row_minutes, minutes)]
        except VigenteError as fault:
            if fault.diagnostics[0].code != "no-figure":
                raise
    return [at(start + timedelta(minutes=n), shortest) for n in range(0, row_minutes, shortest)]


def _row_selector(computation: Computation, output: Output, row: TableRow) -> dict[str, object]:
    """Return the row's keys. For a row of an input table, add the cells copied from it, to identify it."""
    where = {key: row[key] for key in output.level.keys}
    if output.level.rows:
        program = computation.timeline.program(row["start"].date())
        planned = compile_table(program, output).columns
        copied = {
            c.name for c in planned if c.name == c.source and c.rule and isinstance(c.rule.body, ColumnRef)
        }
        headers = (
            column.header
            for column in program.rulebook.inputs[output.level.name].columns
            if column.name in copied
        )
        where |= {header: row[header] for header in headers if row.get(header) is not None}
    return {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in where.items()}
