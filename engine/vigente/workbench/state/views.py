"""A run or a diff kept in memory, so that its rows can be paged through and explained."""

import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from vigente.commands.diff.causes import Cause
from vigente.commands.diff.comparison import compare
from vigente.commands.diff.request import DiffRequest
from vigente.commands.diff.sides import Side
from vigente.commands.diff.subject import subject_of
from vigente.commands.explain.api import explain_computation
from vigente.commands.explain.breakdown import Breakdown, Line
from vigente.commands.explain.causes import CauseQuestion, sides_of_cause, split_cause
from vigente.commands.explain.cells import Cell, pop_time
from vigente.commands.explain.question import is_month, read_time
from vigente.commands.explain.result import ExplainResult
from vigente.commands.explain.sums import break_down_computation
from vigente.commands.explain.tally import Tally
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, join_words
from vigente.export.bills import billed_total
from vigente.export.headings import Headings
from vigente.export.pages import format_cell
from vigente.export.payments import as_sentence, describe_change, describe_payment
from vigente.ingest.tables.dataset import Dataset
from vigente.model.batches import OutputBatch
from vigente.model.plan.nodes import ColumnRef
from vigente.model.rulebook import Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.result import ComputedResult, TableCache
from vigente.settlement.settle import settle
from vigente.store.stored_run import StoredRun, open_stored_run
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.paging import PagedTable, RowQuery, build_paged_table
from vigente.workbench.state.parting import ExplainedSide, mark_side
from vigente.workbench.state.trends import Trend, trends
from vigente.workbench.state.wording import errors_in_words, in_words

WHO_PAYS = "who_pays"

_LARGEST_LINES = 5

TableRow = Mapping[str, Any]


class RunView:
    """The tables of one run. Its computation is not thread-safe, so a lock guards it."""

    def __init__(self, timeline: LawTimeline, loaded: LoadedInputs, progress: Progress) -> None:
        self.rulebook, self.headings = timeline.rulebook, Headings(timeline.rulebook)
        self.tables: dict[str, PagedTable] = {}
        self._columns: dict[str, dict[str, OutputColumn]] = {}
        self._outputs, self._cache = timeline.rulebook.outputs, TableCache()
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

    def summary(self, name: str) -> tuple[PagedTable, dict[str, Any]]:
        """Return a summary and its row of totals. Beside a total that is billed, both say who pays whom."""
        frame = pl.concat(self.result.frames(name))
        total = frame.select(pl.col(self.figures(name)).sum()).row(0, named=True)
        is_statement = self._outputs[name] is self.rulebook.statement
        if billed := is_statement and billed_total(self.rulebook, frame):
            bill, header = billed
            rows = frame.select(header, pl.col(bill.member) if bill.member else pl.lit("")).rows()
            words = [as_sentence(describe_payment(bill.payments, n, bill.unit, who)) for n, who in rows]
            frame = frame.with_columns(pl.Series(WHO_PAYS, words, pl.String))
            total[WHO_PAYS] = f"Net: {describe_change(bill.payments, total[header], bill.unit)}."
        return build_paged_table([frame]), total

    def why_no_statement(self) -> str:
        """Say why the run lacks the rulebook's statement, if it does."""
        statement = self.rulebook.statement
        if statement is None or statement.name in self.result.tables:
            return ""
        if missing := _missing_facts(self.rulebook, self._computation.data):
            return f"It needs {missing}, which your data lack."
        return "Its lines could not be worked out. The warnings on this page say why."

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
        where = tuple((key, row[key]) for key in output.by if key in row)
        return RowQuery(where=where, sort=sort, descending=row[header] > 0)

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
        charts = trends(self.tables[table], subject.figure, output.level.keys, self.headings, adds=adds)
        alone = f", in {self.headings.words(table)} alone" if summary and summary.fee_tables else ""
        bill = subject.bill_in(self.rulebook)
        payments = bill.payments if bill else None
        return [replace(chart, title=chart.title + alone, payments=payments) for chart in charts]

    def explain(self, table: str, row: TableRow, header: str, progress: Progress) -> list[ExplainResult]:
        output = self._outputs[table]
        column = self._columns[table][header]
        with self._locked(progress):
            return _explain_row(self._computation, output, row, column.name)

    def explain_sum(self, summary: str, row: TableRow, header: str, progress: Progress) -> Breakdown:
        """Split a summary's figure. A key that the row lacks, as the row of totals does, is summed over."""
        output = self._outputs[summary]
        keys = {key: format_cell(row[key]) for key in output.by if key in row}
        time = pop_time(keys)
        day = read_time(time, self.rulebook.timezone)[0] if time else None
        cell = Cell(output, self._columns[summary][header], keys, day, is_month(time))
        with self._locked(progress):
            return break_down_computation(self._computation, cell, Tally("", _LARGEST_LINES))

    def explain_line(self, line: Line, progress: Progress) -> list[ExplainResult]:
        """Explain one of a sum's largest lines."""
        with self._locked(progress):
            run = self._computation
            return [explain_computation(run, at=line.at, where=line.where, rule=line.rule, table=line.table)]

    def write_workbook(self, path: Path, progress: Progress) -> None:
        with self._locked(progress):
            self.result.write_workbook(path)

    @contextmanager
    def _locked(self, progress: Progress) -> Iterator[None]:
        with self._lock, errors_in_words(self.headings):
            self._progress = progress
            yield

    def _report(self, task: str, done: int, total: int | None) -> None:
        self._progress(task, done, total)

    def _add(self, name: str, batch: OutputBatch) -> None:
        self._columns[name] = {batch.headers[column.name]: column for column in self._outputs[name].columns}
        self._cache.add(name, batch)
        self.tables.setdefault(name, PagedTable()).add(batch.frame())


@contextmanager
def naming_missing_facts(book: Rulebook, data: Dataset) -> Iterator[None]:
    """If a run fails on data that could give no statement anyway, say that first."""
    try:
        yield
    except VigenteError as fault:
        if not (missing := _missing_facts(book, data)):
            raise
        message = f"there is no statement: it needs {missing}, which your data lack"
        lack = Diagnostic("missing-table", message, hint="Data shows what is needed")
        raise VigenteError(lack, *fault.diagnostics) from None


def _missing_facts(book: Rulebook, data: Dataset) -> str:
    """Name the tables that the statement needs and the data lack."""
    summed = book.statement.summed_tables if book.statement else ()
    needs = dict.fromkeys(name for table in summed for name in book.outputs[table].needs)
    missing = (book.inputs[name] for name in needs if not data.has(name))
    return join_words(f"{table.name} ({table.title})" if table.title else table.name for table in missing)


@dataclass
class _RowTally(Tally):
    """Also keeps the row of each line that is listed."""

    rows: list[tuple[Line, TableRow]] = field(default_factory=list)

    def _line(self, table: Output, rule: str, row: TableRow) -> Line:
        self.rows.append((line := super()._line(table, rule, row), {**row, "table": table.name}))
        return line


class DiffView:
    """A scenario against a base. It keeps the loaded inputs alive, since they own the spill files.

    If the base is a stored run, `request` is the one that gave the sides.
    """

    def __init__(
        self,
        sides: tuple[Side, Side],
        inputs: Sequence[LoadedInputs],
        progress: Progress,
        figure: Figure,
        *,
        by_acts: bool,
        request: DiffRequest | None = None,
    ) -> None:
        self._sides, self.inputs, self._request, self._lock = sides, inputs, request, threading.Lock()
        self.headings = Headings(*(side.timeline.rulebook for side in sides))
        self.notices = tuple(request.notices()) if request else ()
        self.input_files = request.input_files if request else inputs[-1].files
        with errors_in_words(self.headings):
            self.comparison = compare(*sides, figure.table, figure.column, progress, by_acts=by_acts)

    def diagnostics(self, *, besides: str) -> list[Diagnostic]:
        """Return the warnings and notes in plain words, without those of one code."""
        said = (*self.notices, *self.comparison.diagnostics)
        return in_words((each for each in said if each.code != besides), self.headings)

    def table(self, name: str) -> PagedTable:
        """Return `changes`, `causes` or `totals`."""
        return build_paged_table(self.comparison.frames(name))

    def explain(
        self, row: TableRow, progress: Progress, cause: Cause | None = None
    ) -> tuple[ExplainedSide, ExplainedSide]:
        """Explain a changed line in the base and in the scenario, or just before and after a `cause`.

        A side without the line has no answers.
        """
        subject, causes = self.comparison.subject, [cause] if cause else self.comparison.causes
        changed = {span.rule for each in causes for span in each.rewordings}
        sides = sides_of_cause(cause, self._sides) if cause else self._sides
        old, new = (
            [] if row[header] is None else self._explain_side(side, row, changed, progress)
            for side, header in zip(sides, (subject.base, subject.figure), strict=True)
        )
        return mark_side(old, new, changed), mark_side(new, old, changed)

    def explain_cause(self, cause: Cause, progress: Progress) -> tuple[Breakdown, list[TableRow]]:
        """Split a cause. Also return the rows of its largest lines, for `explain`."""
        tally, question = _RowTally("", _LARGEST_LINES), CauseQuestion(cause.name)
        with self._lock, errors_in_words(self.headings):
            breakdown = split_cause(cause, self.comparison, self._sides, tally, progress, question)
        rows = {id(line): row for line, row in tally.rows}
        return breakdown, [rows[id(line)] for line in breakdown.largest]

    @cached_property
    def _stored_run(self) -> StoredRun:
        assert self._request
        return open_stored_run(str(self._request.base_argument))

    def _explain_side(
        self, side: Side, row: TableRow, changed: Collection[str], progress: Progress
    ) -> list[ExplainResult]:
        subject = self.comparison.subject
        subject = next((fees for fees in subject.fee_tables if fees.output.name == row["table"]), subject)
        if not subject.exists_in(side.timeline) or subject.column in subject.missing_in(side.timeline):
            return []
        with self._lock:
            if side.stored:  # Its figures rest on the run's own data, which may since have changed.
                side = Side(side.title, self._stored_run.timeline, self._stored_run.loaded_inputs.data)
            computation = Computation(side.timeline, side.data, self.comparison.days, progress)
            return _explain_row(computation, subject.table_in(side.timeline), row, subject.column, changed)


def _explain_row(
    computation: Computation, output: Output, row: TableRow, column: str, followed: Collection[str] = ()
) -> list[ExplainResult]:
    """Explain a row's figure, or the shorter periods or the longer one that a diff made it from."""
    where = _row_selector(computation, output, row)
    is_declared = any(
        each.name == column for each in computation.timeline.rulebook.outputs[output.name].columns
    )

    def at(moment: Any, minutes: int | None = None) -> ExplainResult:
        return explain_computation(
            computation,
            at=moment,
            where=where,
            rule=column,
            table=output.name,
            minutes=minutes,
            followed=followed,
            output=None if is_declared else output,
        )

    if output.time != TimeGrain.PERIOD:
        return [at(row[output.time])]
    row_minutes, start = row["minutes"], row["start"].astimezone(UTC)
    lengths = {row_minutes, *(evaluator.context.minutes for evaluator in computation.evaluators)}
    *preferred, last = sorted(lengths, key=lambda length: (length > row_minutes, abs(length - row_minutes)))

    def periods(minutes: int) -> list[ExplainResult]:
        return [at(start + timedelta(minutes=n), minutes) for n in range(0, row_minutes, minutes)]

    for minutes in preferred:
        try:
            return periods(minutes)
        except VigenteError as fault:
            if fault.diagnostics[0].code != "no-figure":
                raise
    return periods(last)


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
