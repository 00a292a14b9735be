"""Compare a statement with the output table that it corresponds to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.blocks import Pairing
from vigente.commands.reconcile.columns import MatchedColumns, match_columns
from vigente.commands.reconcile.diagnosis.reasons import Reason, diagnose, diagnosis_table
from vigente.commands.reconcile.differences import (
    COPIES,
    DISPUTED,
    LINES,
    MERGED,
    NONZERO,
    ONE_SIDED,
    OPPOSITE,
    Differences,
)
from vigente.commands.reconcile.dispute import Dispute
from vigente.commands.reconcile.findings import (
    DIAGNOSIS,
    DISPUTES,
    SUBTOTALS,
    SUMMARY,
    Frames,
    ReconciliationTables,
    Tolerance,
    whole,
)
from vigente.commands.reconcile.our_lines import OurLines, compute_our_lines
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, LineKey
from vigente.commands.reconcile.stated_lines import DAY_SPANS, Contents, StatedLines
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, error, join_words, pluralise, suggestion, warning
from vigente.ingest.fee_rows import FEE
from vigente.ingest.statement import Statement, member_keys, time_grain
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DAY, DayRange, month_end
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress
from vigente.settlement.notices.months import unbooked_fees


def compare_statement(
    timeline: LawTimeline,
    data: Dataset,
    statement: Statement,
    file: str,
    tolerance: Tolerance,
    progress: Progress,
    *,
    with_diagnosis: bool = False,
) -> tuple[ReconciliationTables, Dispute | None]:
    """Compare the statement's own members and days. There is a dispute if it has money."""
    table, book = statement.output, timeline.rulebook
    computed = compute_our_lines(timeline, data, table, progress)
    computation = computed.computation
    stated = StatedLines(statement, file, computation.days, data.data_options)
    days, contents = stated.days, stated.contents()
    columns = match_columns(contents.filled, table, computation)
    _require_figures(contents, table, columns, file)
    key = _line_key(table, columns, data)
    party = next(iter(member_keys(book.statement)), "") if book.statement else ""
    pairing = Pairing(key, columns, days, contents.members, party)
    differences = Differences(key, columns, tolerance, book.payments, keeps_all=with_diagnosis)
    paired = pairing.blocks(stated.blocks(), map(stated.on_its_days, computed.frames))
    unchecked = _judge(paired, dict(_uncheckable(table, columns, computed)), differences)
    if unchecked and not differences.count(LINES):
        message, hint = "no line of the statement can be checked", "add the days that are lacking to the data"
        raise error("nothing-to-reconcile", message, SourceLocation(file), notes=unchecked, hint=hint)
    reasons = diagnose(stated, computation, differences, progress) if with_diagnosis else []
    caveat = _short_data(table, key, days, computation.days)
    left_out = statement.spool.height - contents.height
    comparison = ReconciliationTables(
        title=f"{Path(file).name} against our {table.name}",
        days=days,
        compared=differences.count(LINES),
        findings=differences.count(DISPUTED),
        tables=_tables(differences, reasons),
        remarks=(
            *filter(None, [caveat]),
            *_remarks(differences, sorted(computation.usage.published)),
            *_pairing_remarks(differences, table),
        ),
        not_checked=(
            *unchecked,
            *_unmatched(contents, key.names, columns),
            *_one_sided_values(differences),
            *_out_of_scope(left_out, sorted(pairing.others), days, computation.days),
        ),
        provisions=frozenset(computation.usage.provisions),
        diagnostics=(*computed.diagnostics, *_unknown_members(pairing, file)),
        reproductions={each.file: each.content for reason in reasons for each in reason.reproductions},
    )
    name = str(*pairing.parties) if len(pairing.parties) == 1 else ""
    dispute = Dispute(file, table, computation, differences, name, reasons, caveat)
    return comparison, dispute if columns.charges else None


def _judge(
    blocks: Iterable[pl.DataFrame], uncheckable: Mapping[str, pl.Expr], differences: Differences
) -> list[str]:
    """Add the lines to `differences`, but for those that meet a test. Say how many do, when, and why."""
    counts, ends = Counter[str](), defaultdict[str, list[pl.Series]](list)
    time = differences.key.time
    for lines in blocks:
        for reason, test in uncheckable.items():
            if (skipped := lines.filter(test)).height:
                counts[reason] += skipped.height
                ends[reason] += [skipped[time].sort().gather([0, -1])] if time else []
                lines = lines.filter(~test)
        differences.add(lines)
    return [f"{pluralise(count, 'line')}{_describe_times(ends[why])}: {why}" for why, count in counts.items()]


def _describe_times(times: Sequence[pl.Series]) -> str:
    """Name the first and the last."""
    ends = pl.concat(times).sort().gather([0, -1]) if times else ()
    words = (end.isoformat(timespec="minutes") if isinstance(end, datetime) else str(end) for end in ends)
    return f", for {' to '.join(dict.fromkeys(words))}" if times else ""


def _tables(differences: Differences, reasons: Sequence[Reason]) -> dict[str, Frames]:
    columns = differences.columns
    tables: dict[str, Frames] = {SUMMARY: whole(differences.summary()), DISPUTES: differences.disputes}
    if reasons:
        tables[DIAGNOSIS] = whole(diagnosis_table(reasons, columns.suffix))
    if columns.charges and differences.key.members:
        tables[SUBTOTALS] = whole(differences.subtotals())
    return tables | ({"differences": differences.by_charge} if columns.charges else {})


def _require_figures(stated: Contents, table: Output, columns: MatchedColumns, file: str) -> None:
    if not any(field.kind == "number" for field in columns.shared):
        hint = f"name its columns as those of {table.name}, or describe them in a mapping (--map)"
        notes = [f"it has {join_words(name for name in stated.headers if name != 'row')}"]
        message = f"the statement has no figure that {table.name} has"
        raise error("nothing-to-reconcile", message, SourceLocation(file), notes=notes, hint=hint)


def _uncheckable(table: Output, columns: MatchedColumns, computed: OurLines) -> Iterator[tuple[str, pl.Expr]]:
    """Yield each reason why a window or a month lacks days, with a test for the paired lines that do."""
    incomplete = [COMPUTED + field.header for field in columns.shared if field.name in computed.incomplete]
    if computed.missing_days and incomplete:
        empty = pl.col(COMPUTED_LINES).is_not_null() & pl.any_horizontal(pl.col(incomplete).is_null())
        yield f"our figures lack data; for the first, {computed.missing_days.message}", empty
    book, last = computed.computation.timeline.rulebook, computed.computation.days.last
    tables = [book.outputs[name] for name in table.summed_tables or [table.name]]
    fees = unbooked_fees(computed.computation, tables)
    stated = {name for charge, included in columns.charges.items() for name in (charge.name, *included)}
    if stated.intersection(fees):
        ends_later = pl.lit(True)
        if grain := time_grain(table):
            end = DAY_SPANS[grain][1]
            ends_later = (end > last) & (end <= month_end(last))
        unbooked = ends_later & pl.col(COMPUTED_LINES).is_null() if table.month_end else ends_later
        yield f"we have not booked {join_words(fees)}, since the run ends on {last}", unbooked


def _line_key(table: Output, columns: MatchedColumns, data: Dataset) -> LineKey:
    """A line for each input row is also identified by the columns that tell those rows apart."""
    if table.sums or not (table.level.rows and table.level.table):
        return LineKey(member_keys(table), time_grain(table), unique=True)
    distinct = data.rulebook.inputs[table.level.table].distinct
    names = [field.header for field in columns.shared if field.name in distinct and field.kind == "text"]
    return LineKey([*member_keys(table), *names], time_grain(table), unique=False)


def _remarks(differences: Differences, published: Sequence[str]) -> Iterator[str]:
    columns, count = differences.columns, differences.count
    yield "A difference is the statement's figure less ours."
    for charge, included in columns.charges.items():
        if included:
            yield f"{charge.name} includes {join_words(included)}."
    if columns.charges and columns.volume:
        yield f"A difference in {columns.volume.name} is valued at our mean price; the rest is price."
    elif columns.charges:
        yield "The statement lacks the volume that is charged, so volume and price cannot be told apart."
    numbers = (field for field in columns.shared if field.kind == "number")
    if opposite := [f.name for f in numbers if 2 * count(OPPOSITE + f.header) > count(NONZERO + f.header)]:
        yield f"In most lines {join_words(opposite)} is ours with the other sign. A mapping can reverse it."
    if merged := count(MERGED):
        yield f"For {pluralise(merged, 'line')} the lengths differ, so the shorter periods were added up."
    if published:
        yield f"Our lines use the published {join_words(published)}, which this comparison does not test."


def _pairing_remarks(differences: Differences, table: Output) -> Iterator[str]:
    key, copies = differences.key, differences.count(COPIES)
    if not key.unique and copies:
        yield f"Lines that share their {join_words(key.names)} were paired in the order of their files."
    if table.sums and copies:
        yield f"Some lines are repeated. If each row is one fee, call the column that names it {FEE}."


def _short_data(table: Output, key: LineKey, days: DayRange, run: DayRange) -> str:
    """Say so if the statement bills days for which we have no figures."""
    starts_within = run.first.day != 1 and days.first <= run.first
    ends_within = (run.last + DAY).day != 1 and days.last >= run.last
    if table.sums and key.grain == TimeGrain.MONTH and (starts_within or ends_within):
        return f"Our sums cover only {run}, which is not whole months."
    if not table.month_end and (days.first < run.first or run.last < days.last):
        return f"Our figures cover only {run}, so what is stated for other days counts as a difference."
    return ""


def _unmatched(stated: Contents, keys: Sequence[str], columns: MatchedColumns) -> Iterator[str]:
    taken = {"row", *keys, *(field.header for field in columns.shared)}
    currency = tuple(amount.measure.suffix for amount in columns.amounts)
    totals = [charge.header for charge, included in columns.charges.items() if included]
    caveat = f"; if the statement's {totals[-1]} includes it, that counts as a difference" if totals else ""
    for name in (name for name in stated.filled if name not in taken):
        if name in stated.sums and name.endswith(currency):
            yield f"{name}, {stated.sums[name]:,f} in all: the rulebook has no charge of that name{caveat}"
        else:
            yield f"{name}: our lines have nothing of that name and kind"
    if columns.unstated:
        yield f"{join_words(amount.header for amount in columns.unstated)}: not in the statement"


def _one_sided_values(differences: Differences) -> Iterator[str]:
    for field in differences.columns.shared:
        if field not in differences.columns.charges and (
            count := differences.count(ONE_SIDED + field.header)
        ):
            where = f"{field.header} on {pluralise(count, 'line')}"
            yield f"{where}, where only one side has a single value for it"


def _unknown_members(pairing: Pairing, file: str) -> Iterator[Diagnostic]:
    """Warn of members that only the statement has, since a misspelt one is disputed in full."""
    if unknown := sorted(map(", ".join, set(pairing.members.rows()) - pairing.matched)):
        message = (
            f"we have no line for {join_words(unknown)}, so all that is stated there counts as a difference"
        )
        ours = sorted(map(", ".join, pairing.matched | pairing.others))
        hint = suggestion(unknown[0], ours, "check the names, and that the data are complete")
        yield warning("unknown-member", message, SourceLocation(file), hint=hint)


def _out_of_scope(
    lines: int, others: Sequence[tuple[str, ...]], days: DayRange, run: DayRange
) -> Iterator[str]:
    if others:
        yield f"our lines for {join_words(', '.join(key) for key in others)}: the statement has none for them"
    if run.first < days.first or days.last < run.last:
        yield f"our lines outside {days}: the statement has none"
    if lines:
        yield f"{pluralise(lines, 'line')} of the statement, outside --from and --to"
