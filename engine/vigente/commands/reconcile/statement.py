"""Compare a statement with the output table that it corresponds to."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.blocks import COPIES, LINES, MERGED, NONZERO, OPPOSITE, PairedLines
from vigente.commands.reconcile.columns import MatchedColumns, match_columns
from vigente.commands.reconcile.diagnosis.bench import Bench
from vigente.commands.reconcile.diagnosis.reasons import Reason, diagnose, diagnosis_table
from vigente.commands.reconcile.differences import Differences
from vigente.commands.reconcile.dispute import Dispute
from vigente.commands.reconcile.findings import (
    DIAGNOSIS,
    DISPUTES,
    SUBTOTALS,
    SUMMARY,
    ReconciliationTables,
    Tolerance,
)
from vigente.commands.reconcile.our_lines import OurLines, compute_our_lines
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, STATED, STATED_LINES, LineKey
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import SourceLocation, error, join_words, pluralise
from vigente.ingest.fee_rows import FEE
from vigente.ingest.statement import Statement, member_keys, time_grain
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DAY, PERIOD_LENGTHS, DayRange, format_instant, month_end
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress
from vigente.settlement.notices.months import unbooked_fees

_START = (pl.col("start").cast(pl.Int64) * 60_000_000).cast(pl.Datetime("us", "UTC"))
_MONTH = (pl.col("month") + "-01").str.to_date()
_DAY_SPANS = {
    TimeGrain.PERIOD: (pl.col("start").dt.date(),) * 2,
    TimeGrain.DAY: (pl.col("day"),) * 2,
    TimeGrain.MONTH: (_MONTH, _MONTH.dt.month_end()),
}
"""The first and last day of a line, by its time grain."""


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
    table, grain = statement.output, time_grain(statement.output)
    computed = compute_our_lines(timeline, data, table, progress)
    computation, book = computed.computation, timeline.rulebook
    stated = _with_output_times(statement.lines, grain, computation.days, file)
    days = _stated_days(stated, grain, data, computation.days, file)
    theirs = stated.filter(_overlaps(grain, days))
    columns = match_columns(theirs, table, computation)
    _require_figures(theirs, table, columns, file)
    key = _line_key(table, columns, data)
    party = next(iter(member_keys(book.statement)), "") if book.statement else ""
    paired = PairedLines(
        key, columns, days, dict(_uncheckable(table, columns, computed)), party, with_diagnosis
    )
    paired.read(
        theirs, (frame.filter(_overlaps(grain, days)) for frame in computed.frames), member_keys(table)
    )
    differences = Differences(paired.lines(), paired.totals(), key, columns, tolerance, book.payments)
    lines, totals, reasons = differences.lines, differences.totals, []
    unchecked = [
        f"{_describe_lines(pl.concat(parts), key)}: {why}" for why, parts in paired.unchecked.items()
    ]
    if unchecked and not totals[LINES].sum():
        message, hint = "no line of the statement can be checked", "add the days that are lacking to the data"
        raise error("nothing-to-reconcile", message, SourceLocation(file), notes=unchecked, hint=hint)
    if with_diagnosis:
        both = DayRange(
            max(days.first, computation.days.first), min(days.last, computation.days.last), days.zone
        )
        reasons = diagnose(
            Bench(table, key, columns, tolerance, lines, both, computation), differences, stated, progress
        )
    tables, caveat = _tables(differences, reasons), _short_data(table, key, days, computation.days)
    comparison = ReconciliationTables(
        title=f"{Path(file).name} against our {table.name}",
        days=days,
        compared=int(totals[LINES].sum()),
        findings=tables[DISPUTES].height,
        tables=tables,
        remarks=(
            *filter(None, [caveat]),
            *_remarks(totals, columns, sorted(computation.usage.published)),
            *_pairing_remarks(totals, key, table),
        ),
        not_checked=(
            *unchecked,
            *_unmatched(theirs, key.names, columns),
            *_one_sided_values(lines, columns),
            *_out_of_scope(stated.height - theirs.height, sorted(paired.others), days, computation.days),
        ),
        provisions=frozenset(computation.usage.provisions),
        diagnostics=computed.diagnostics,
        reproductions={each.file: each.content for reason in reasons for each in reason.reproductions},
    )
    name = str(*paired.parties) if len(paired.parties) == 1 else ""
    return comparison, Dispute(
        file, table, computation, differences, name, reasons, caveat
    ) if columns.charges else None


def _tables(differences: Differences, reasons: Sequence[Reason]) -> dict[str, pl.DataFrame]:
    tables, charges = (
        {SUMMARY: differences.summary(), DISPUTES: differences.disputes()},
        differences.columns.outermost,
    )
    if reasons:
        tables[DIAGNOSIS] = diagnosis_table(reasons, charges[0].measure.suffix if charges else "")
    if charges and differences.key.members:
        tables[SUBTOTALS] = differences.subtotals()
    return tables | ({"differences": differences.by_charge()} if charges else {})


def _require_figures(statement: pl.DataFrame, table: Output, columns: MatchedColumns, file: str) -> None:
    if not any(field.kind == "number" for field in columns.shared):
        hint = f"name its columns as those of {table.name}, or describe them in a mapping (--map)"
        notes = [f"it has {join_words(name for name in statement.columns if name != 'row')}"]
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
            end = _DAY_SPANS[grain][1]
            ends_later = (end > last) & (end <= month_end(last))
        unbooked = ends_later & pl.col(COMPUTED_LINES).is_null() if table.month_end else ends_later
        yield f"we have not booked {join_words(fees)}, since the run ends on {last}", unbooked


def _describe_lines(lines: pl.DataFrame, key: LineKey) -> str:
    """Count the lines, and name the first and last of their times."""
    count = pluralise(lines.height, "line")
    if key.grain is None:
        return count
    times = lines["start" if key.grain == TimeGrain.PERIOD else key.grain].sort()
    ends = (
        time.isoformat(timespec="minutes") if isinstance(time, datetime) else str(time)
        for time in (times[0], times[-1])
    )
    return f"{count}, for {' to '.join(dict.fromkeys(ends))}"


def _line_key(table: Output, columns: MatchedColumns, data: Dataset) -> LineKey:
    """A line for each input row is also identified by the columns that tell those rows apart."""
    if table.sums or not (table.level.rows and table.level.table):
        return LineKey(member_keys(table), time_grain(table), unique=True)
    distinct = data.rulebook.inputs[table.level.table].distinct
    names = [field.header for field in columns.shared if field.name in distinct and field.kind == "text"]
    return LineKey([*member_keys(table), *names], time_grain(table), unique=False)


def _with_output_times(
    lines: pl.DataFrame, grain: TimeGrain | None, run: DayRange, file: str
) -> pl.DataFrame:
    """Give the statement's times the types that an output table has."""
    if grain == TimeGrain.PERIOD:
        _refuse_odd_periods(lines, run, file)
        return lines.with_columns(_START.dt.convert_time_zone(run.zone.key).alias("start"))
    if grain == TimeGrain.MONTH:
        return lines.with_columns(month=pl.col("day").dt.strftime("%Y-%m")).drop("day")
    return lines


def _overlaps(grain: TimeGrain | None, days: DayRange) -> pl.Expr:
    if grain is None:
        return pl.lit(True)
    first, last = _DAY_SPANS[grain]
    return (first <= days.last) & (last >= days.first)


def _refuse_odd_periods(statement: pl.DataFrame, days: DayRange, file: str) -> None:
    minutes = pl.col("minutes")
    odd = statement.filter(~minutes.is_in(PERIOD_LENGTHS) | ((pl.col("start") - days.start) % minutes != 0))
    for row, start, length in odd.select("row", "start", "minutes").head(1).rows():
        message = f"there is no period of {length} minutes from {format_instant(start, days.zone)}"
        hint = f"give a line for each period, of {join_words(PERIOD_LENGTHS, 'or')} minutes"
        raise error("bad-period", message, SourceLocation(file, row), hint=hint)


def _stated_days(
    statement: pl.DataFrame, grain: TimeGrain | None, data: Dataset, run: DayRange, file: str
) -> DayRange:
    """Return the statement's days, from --from to --to."""
    if grain is None:
        return run
    first, last = statement.select(first=_DAY_SPANS[grain][0].min(), last=_DAY_SPANS[grain][1].max()).row(0)
    days = DayRange(
        max(first, data.data_options.first or first), min(last, data.data_options.last or last), run.zone
    )
    if days.last < run.first or run.last < days.first:
        message = f"the statement is for {DayRange(first, last, run.zone)}, and this run is for {run}"
        raise error("nothing-to-reconcile", message, SourceLocation(file), hint="give the data for its days")
    return days


def _remarks(totals: pl.DataFrame, columns: MatchedColumns, published: Sequence[str]) -> Iterator[str]:
    yield "A difference is the statement's figure less ours."
    for charge, included in columns.charges.items():
        if included:
            yield f"{charge.name} includes {join_words(included)}."
    if columns.charges and columns.volume:
        yield f"A difference in {columns.volume.name} is valued at our mean price; the rest is price."
    elif columns.charges:
        yield "The statement lacks the volume that is charged, so volume and price cannot be told apart."
    numbers = (field.name for field in columns.shared if field.kind == "number")
    if opposite := [
        name for name in numbers if 2 * totals[OPPOSITE + name].sum() > totals[NONZERO + name].sum()
    ]:
        yield f"In most lines {join_words(opposite)} is ours with the other sign. A mapping can reverse it."
    if merged := int(totals[MERGED].sum()):
        yield f"For {pluralise(merged, 'line')} the lengths differ, so the shorter periods were added up."
    if published:
        yield f"Our lines use the published {join_words(published)}, which this comparison does not test."


def _pairing_remarks(totals: pl.DataFrame, key: LineKey, table: Output) -> Iterator[str]:
    if not key.unique and totals[COPIES].sum():
        yield f"Lines that share their {join_words(key.names)} were paired in the order of their files."
    if table.sums and totals[COPIES].sum():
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


def _unmatched(statement: pl.DataFrame, keys: Sequence[str], columns: MatchedColumns) -> Iterator[str]:
    taken = {"row", *keys, *(field.header for field in columns.shared)}
    currency = tuple(amount.measure.suffix for amount in columns.amounts)
    totals = [charge.header for charge, included in columns.charges.items() if included]
    caveat = f"; if the statement's {totals[-1]} includes it, that counts as a difference" if totals else ""
    for cells in statement.select(pl.exclude(taken)):
        if cells.count() and cells.dtype.is_decimal() and cells.name.endswith(currency):
            yield f"{cells.name}, {cells.sum():,f} in all: the rulebook has no charge of that name{caveat}"
        elif cells.count():
            yield f"{cells.name}: our lines have nothing of that name and kind"
    if columns.unstated:
        yield f"{join_words(amount.header for amount in columns.unstated)}: not in the statement"


def _one_sided_values(lines: pl.DataFrame, columns: MatchedColumns) -> Iterator[str]:
    both = lines.drop_nulls([STATED_LINES, COMPUTED_LINES])
    for field in columns.shared:
        lacking = both[STATED + field.header].is_null() != both[COMPUTED + field.header].is_null()
        if field not in columns.charges and (count := int(lacking.sum())):
            where = f"{field.header} on {pluralise(count, 'line')}"
            yield f"{where}, where only one side has a single value for it"


def _out_of_scope(
    lines: int, others: Sequence[tuple[str, ...]], days: DayRange, run: DayRange
) -> Iterator[str]:
    if others:
        yield f"our lines for {join_words(', '.join(key) for key in others)}: the statement has none for them"
    if run.first < days.first or days.last < run.last:
        yield f"our lines outside {days}: the statement has none"
    if lines:
        yield f"{pluralise(lines, 'line')} of the statement, outside --from and --to"
