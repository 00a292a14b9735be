"""Computes the output tables that the data allow, with their warnings."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, suggestion, warning
from vigente.execute.summaries import SummaryAccumulator, summed_columns
from vigente.ingest.tables.dataset import Dataset
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Output, Rulebook
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.notices.balance import unbalanced_totals
from vigente.settlement.notices.hints import add_keep_hints
from vigente.settlement.notices.months import month_warnings
from vigente.settlement.notices.scenarios import (
    check_keep,
    no_effect_warnings,
    unused_provision_warnings,
    unused_published,
)
from vigente.settlement.notices.usage import absent_table_notes, unlisted_key_warnings, usage_notices
from vigente.settlement.requirements import enforce

Sink = Callable[[str, OutputBatch], object]
"""Takes each part of each table, in order."""


@dataclass(frozen=True)
class Settlement:
    computation: Computation
    tables: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class CompiledRun:
    """The tables to compute, the main one first. `only` names the one table asked for, if any."""

    computation: Computation
    outputs: list[Output]
    only: str | None
    diagnostics: list[Diagnostic]


def settle(
    timeline: LawTimeline,
    data: Dataset,
    sink: Sink,
    only: str | None = None,
    progress: Progress = no_progress,
) -> Settlement:
    return execute_run(compile_run(timeline, data, only, progress), sink)


def compile_run(timeline: LawTimeline, data: Dataset, only: str | None, progress: Progress) -> CompiledRun:
    """Choose the tables and the days, and compile the main table for each of those days."""
    main, *_ = outputs = wanted_outputs(timeline.rulebook, data, only)
    if main.level.table and not data.tables[main.level.table].origins:
        message = f"{main.name} needs {main.level.table}"
        raise error("missing-table", message, hint=f"add {main.level.table}.csv")
    days, diagnostics = run_days(timeline, data, main)
    computation = Computation(timeline, data, days, progress)
    diagnostics += check_keep(timeline, days, main)
    computation.plans(main)
    return CompiledRun(computation, outputs, only, diagnostics)


def execute_run(run: CompiledRun, sink: Sink, *, in_order: bool = True) -> Settlement:
    """The main table must come out, and so must the fees. Another table may be left out, with a warning."""
    computation, main, only = run.computation, run.outputs[0], run.only
    timeline, data = computation.timeline, computation.data
    book, diagnostics = timeline.rulebook, run.diagnostics + enforce(computation)
    summaries = [output for output in book.outputs.values() if output.sums and only in (None, output.name)]
    totals = [SummaryAccumulator(summary) for summary in summaries]
    fee_tables = {name for summary in summaries for name in summary.fee_tables}
    computed: list[Output] = []
    for output in run.outputs:
        shown = only in (None, output.name)
        summing = [] if shown else [c.source for c in summaries[0].columns if c.source not in summaries[0].by]
        batches: Iterable[OutputBatch] = computation.batches(
            output, summing=summing, in_order=shown and in_order
        )
        vital = output is main or output.name in fee_tables
        try:
            for batch in batches if vital else list(batches):
                if shown:
                    sink(output.name, batch)
                for total in (total for total in totals if output.name in total.summary.summed_tables):
                    total.add(batch)
        except VigenteError as fault:
            if vital:
                raise add_keep_hints(fault, computation, output) from None
            diagnostics.append(_left_out(output, summaries, fault.diagnostics[0]))
        else:
            computed.append(output)
    written = {output.name for output in computed}
    for total in (total for total in totals if written.issuperset(total.summary.summed_tables)):
        diagnostics += unbalanced_totals(book, total.summary, batch := total.table())
        sink(total.summary.name, batch)
        written.add(total.summary.name)
    diagnostics += month_warnings(computation, computed)
    diagnostics += (
        no_effect_warnings(computation, main)
        + unused_provision_warnings(computation, computed)
        + unused_published(computation)
        + absent_table_notes(computation)
    )
    diagnostics += unlisted_key_warnings(computation)
    diagnostics += usage_notices(computation.usage, data, computation)
    tables = tuple(name for name in book.outputs if name in written and only in (None, name))
    return Settlement(computation, tables, tuple(dict.fromkeys([*data.notices, *diagnostics])))


def wanted_outputs(book: Rulebook, data: Dataset, only: str | None = None) -> list[Output]:
    """The tables to compute. For a summary alone, that is as much as it needs of the tables that it sums."""
    if only is not None and only not in book.outputs:
        raise error("unknown-table", f"{book.name} has no table {only}", hint=suggestion(only, book.outputs))
    outputs = [output for output in book.outputs.values() if output.name == only or not (only or output.sums)]
    allowed = [output for output in outputs if all(map(data.has, output.needs))]
    if not allowed:
        missing = [book.inputs[name] for output in outputs[:1] for name in output.needs if not data.has(name)]
        message = (
            f"{outputs[0].name} needs {join_words(t.name for t in missing)}"
            if outputs
            else "there are no outputs"
        )
        notes = [f"{table.name}: {table.title}" for table in missing if table.title]
        hint = "name each file after its table, as in " + (
            f"{missing[0].name}.csv" if missing else "the manual"
        )
        raise error("missing-table", message, notes=notes, hint=hint)
    return [
        summed_columns(output, book.outputs[name]) if output.sums else output
        for output in allowed
        for name in output.summed_tables or [output.name]
    ]


def _left_out(output: Output, summaries: Sequence[Output], cause: Diagnostic) -> Diagnostic:
    notes = [f"so is {summary.name}, which sums it" for summary in summaries if summary.sums == output.name]
    hint = f"ask for it with --table {output.name} to see what it needs"
    return warning("table-left-out", f"{output.name} is left out: {cause.message}", notes=notes, hint=hint)
