"""A run: the output tables that the data allow, and all that must be said beside them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from vigente.analyse.advice import add_keep_hints
from vigente.analyse.balance import unbalanced_totals
from vigente.analyse.days import run_days
from vigente.analyse.notices import notices
from vigente.analyse.what_if import cancelled_changes, idle_provisions, is_idle, unused_published
from vigente.check.intervals import mid_month_changes
from vigente.check.regime import LawTimeline
from vigente.data.table import Dataset
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, suggestion, warning
from vigente.evaluate.computation import Computation
from vigente.evaluate.requirements import enforce
from vigente.evaluate.totals import SummaryAccumulator, summed_columns
from vigente.model.parts import OutputBatch
from vigente.model.progress import Progress, no_progress
from vigente.model.rulebook import Output, Rulebook

Sink = Callable[[str, OutputBatch], object]
"""Takes each part of each table, in order."""


@dataclass(frozen=True)
class Settlement:
    computation: Computation
    tables: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]


def settle(
    timeline: LawTimeline,
    data: Dataset,
    sink: Sink,
    only: str | None = None,
    progress: Progress = no_progress,
) -> Settlement:
    """The first table that the data allow must come out. A later one may be left out, with a warning."""
    book = timeline.rulebook
    main, *others = wanted_outputs(book, data, only)
    if main.level.table and not data.tables[main.level.table].origins:
        message = f"{main.name} needs {main.level.table}"
        raise error("missing-table", message, hint=f"add {main.level.table}.csv")
    days, said = run_days(timeline, data, main)
    computation = Computation(timeline, data, days, progress)
    said += cancelled_changes(timeline, days, main) + enforce(computation)
    sink = _checking_totals(sink, book, said)
    summaries = [output for output in book.outputs.values() if output.sums and only in (None, output.name)]
    try:
        whole = only in (None, main.name)
        summing = [] if whole else [c.source for c in summaries[0].columns if c.source not in summaries[0].by]
        written = _pass_on(computation.parts(main, summing=summing), main, summaries, sink, whole)
    except VigenteError as fault:
        raise add_keep_hints(fault, computation, main) from None
    computed = [main]
    for output in others:
        try:
            parts = list(computation.parts(output))
        except VigenteError as fault:
            cause = fault.diagnostics[0]
            hint = f"ask for it with --table {output.name} to see what it needs"
            said.append(warning("table-left-out", f"{output.name} is left out: {cause.message}", hint=hint))
        else:
            computed.append(output)
            written += _pass_on(parts, output, summaries, sink)
    said += (
        is_idle(computation, main)
        + idle_provisions(computation, computed)
        + unused_published(computation)
        + _absent_tables(computation)
    )
    said += _unlisted_keys(computation)
    said += [found for output in (main, *others) for found in mid_month_changes(timeline, output, days)]
    said += notices(computation.usage, data, computation)
    tables = tuple(name for name in book.outputs if name in written)
    return Settlement(computation, tables, tuple(dict.fromkeys([*data.notices, *said])))


def wanted_outputs(book: Rulebook, data: Dataset, only: str | None = None) -> list[Output]:
    """The tables to compute. For a summary alone, that is as much as it needs of the table that it sums."""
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
        summed_columns(output, book.outputs[output.sums]) if output.sums else output for output in allowed
    ]


def _absent_tables(computation: Computation) -> list[Diagnostic]:
    """A table of rows may rightly be empty, but one with no file at all may have been forgotten."""
    tables = (computation.data.tables[name] for name in sorted(computation.usage.tables))
    return [
        note("missing-table", f"no {table.spec.name} table was given, so it counts as having no rows")
        for table in tables
        if table.spec.shape == "rows" and not table.origins
    ]


def _unlisted_keys(computation: Computation) -> Iterator[Diagnostic]:
    """Rows for a member that its register lacks belong to no member, so no member's total has them."""
    data = computation.data
    for table in (data.tables[name] for name in sorted(computation.usage.tables)):
        for index, name in enumerate(table.spec.key_names if table.spec.shape == "rows" else ()):
            level = data.rulebook.levels.get(name)
            if level is None or not level.table or level.keys != (name,):
                continue
            if strangers := {key[index] for key in table.keys} - {key for (key,) in data.members(level)}:
                message = f"{table.spec.name} has rows for {join_words(sorted(strangers))}"
                message += f", which {level.table} does not list, so they count toward no {name}"
                hint = f"check the spelling, or add them to {level.table}"
                yield warning("unknown-member", message, table.origins[0].place(), hint=hint)


def _checking_totals(sink: Sink, book: Rulebook, said: list[Diagnostic]) -> Sink:
    def checked(name: str, part: OutputBatch) -> None:
        said.extend(unbalanced_totals(book, book.outputs[name], part))
        sink(name, part)

    return checked


def _pass_on(
    parts: Iterable[OutputBatch],
    output: Output,
    summaries: Sequence[Output],
    sink: Sink,
    whole: bool = True,
) -> list[str]:
    """Hands on a table, unless only its summaries are wanted, and then those."""
    totals = [SummaryAccumulator(summary) for summary in summaries if summary.sums == output.name]
    for part in parts:
        if whole:
            sink(output.name, part)
        for total in totals:
            total.add(part)
    for total in totals:
        sink(total.summary.name, total.table())
    return [output.name] * whole + [total.summary.name for total in totals]
