"""Compute our side of a reconciliation. A figure whose window or month lacks days is left empty."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.commands.reconcile.columns import comparable_tables
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.execute.summaries import SummaryAccumulator
from vigente.ingest.tables.dataset import Dataset
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress
from vigente.runtime.spool import BLOCK_ROWS
from vigente.settlement.computation import Computation
from vigente.settlement.notices.months import month_warnings
from vigente.settlement.notices.usage import usage_notices
from vigente.settlement.requirements import enforce
from vigente.settlement.settle import CompiledRun, compile_run, execute_run


@dataclass(frozen=True)
class OurLines:
    """`missing_days` is the error that stops a run, if any. The `incomplete` columns may then be empty."""

    computation: Computation
    frames: Iterable[pl.DataFrame]
    diagnostics: tuple[Diagnostic, ...]
    missing_days: Diagnostic | None = None
    incomplete: frozenset[str] = frozenset()


def compute_our_lines(timeline: LawTimeline, data: Dataset, table: Output, progress: Progress) -> OurLines:
    if table.name not in (book := timeline.rulebook).outputs:
        timeline = replace(timeline, rulebook=replace(book, outputs={**book.outputs, table.name: table}))
    run = compile_run(timeline, data, table.name, progress)
    summaries: list[pl.DataFrame] = []

    def keep_summary(_name: str, batch: OutputBatch) -> None:
        if table.sums:
            summaries.append(batch.frame())

    try:
        settlement = execute_run(run, keep_summary, in_order=False)
    except VigenteError as fault:
        if fault.diagnostics[0].code != "missing-days":
            raise
        return _with_empty_figures(run, table, fault.diagnostics[0])
    frames = summaries or _lines(run.computation, table, comparable_tables(table, data, timeline.rulebook)[0])
    return OurLines(run.computation, frames, settlement.diagnostics)


def _lines(computation: Computation, table: Output, output: Output) -> Iterator[pl.DataFrame]:
    """Yield a table's lines. A table of monthly fees may be stated by month, and not by day."""
    by_month = table.month_end and table.time == TimeGrain.MONTH
    for frame in short_frames(computation.batches(output)):
        yield frame.with_columns(month=pl.col("day").dt.strftime("%Y-%m")) if by_month else frame


def short_frames(batches: Iterable[OutputBatch]) -> Iterator[pl.DataFrame]:
    """Yield the rows a few at a time, since their declared types take far more room than a batch's."""
    for batch in batches:
        for first in range(0, max(1, batch.cells.height), BLOCK_ROWS):
            yield replace(batch, cells=batch.cells.slice(first, BLOCK_ROWS)).frame()


def _with_empty_figures(run: CompiledRun, table: Output, cause: Diagnostic) -> OurLines:
    """Compute again, with each figure that reads other times allowed to be empty. The rest must be known."""
    computation, data = run.computation, run.computation.data
    strict = run.outputs if table.sums else comparable_tables(table, data, computation.timeline.rulebook)
    outputs = [_relax(computation, output, table.by) for output in strict]
    names = {
        column.name
        for before, after in zip(strict, outputs, strict=True)
        for column in set(before.columns) - set(after.columns)
    }
    frames: Iterable[pl.DataFrame]
    if table.sums:
        frames = [_sums(computation, table, outputs)]
        names = {column.name for column in table.columns if column.source in names}
    else:
        for _ in computation.batches(outputs[0]):
            pass
        frames = _lines(computation, table, outputs[0])
    _note_provisions(computation, strict)
    diagnostics = [
        *data.notices,
        *run.diagnostics,
        *enforce(computation),
        *month_warnings(computation, outputs),
        *usage_notices(computation.usage, data, computation),
    ]
    return OurLines(computation, frames, tuple(dict.fromkeys(diagnostics)), cause, frozenset(names))


def _relax(computation: Computation, output: Output, keys: Sequence[str]) -> Output:
    """Allow the columns that read other times to be empty, except for a summary's keys."""
    staged = {
        column.name
        for interval in computation.intervals(output)
        for column in compile_table(interval.program, output).columns
        if column.rule and column.rule.is_staged and column.name not in keys
    }
    columns = (
        replace(column, required=False) if column.name in staged else column for column in output.columns
    )
    return replace(output, columns=tuple(columns))


def _sums(computation: Computation, summary: Output, tables: Sequence[Output]) -> pl.DataFrame:
    """Sum the tables. A sum that has an empty term is empty."""
    sums, gaps = SummaryAccumulator(summary), SummaryAccumulator(summary)
    for table in tables:
        headers = computation.headers(table)
        terms = pl.col({headers[column.source] for column in summary.columns if column.source in headers})
        is_empty = terms.is_null().cast(pl.Int8).cast(pl.Decimal(38, 0))
        for frame in computation.frames(table):
            for total, cells in ((sums, terms.fill_null(0)), (gaps, is_empty)):
                batch = frame.with_columns(cells)
                total.add(OutputBatch(batch, batch.schema, headers))
    figures, counts = sums.table(), gaps.table().frame()
    known = (pl.when(counts[header] == 0).then(header).alias(header) for header in figures.headers.values())
    return figures.frame().with_columns(known)


def _note_provisions(computation: Computation, outputs: Sequence[Output]) -> None:
    """A column that may be empty is not traced, so count every provision of a rule that only it reads."""
    traced = {provision.rule for provision in computation.usage.provisions} | computation.usage.published
    for interval, plan in (pair for output in outputs for pair in computation.plans(output)):
        for name in (plan.dependencies.names - traced) & interval.program.rulebook.declarations.keys():
            computation.usage.provisions.update(effective_provisions(interval.program, name))
