"""A statement against our lines."""

from collections.abc import Iterator, Sequence

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns, match_columns, table_for, with_inputs
from vigente.commands.reconcile.differences import Differences
from vigente.commands.reconcile.findings import DISPUTES, SUMMARY, ReconciliationTables, Tolerance
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, STATED, STATED_LINES, paired
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import SourceLocation, error, join_words, pluralise
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import PERIOD_LENGTHS, DayRange, format_instant
from vigente.runtime.progress import Progress
from vigente.settlement.settle import settle

_START = (pl.col("start").cast(pl.Int64) * 60_000_000).cast(pl.Datetime("us", "UTC"))
_DAY = pl.col("start").dt.date()


def compare_statement(
    timeline: LawTimeline,
    data: Dataset,
    statement: pl.DataFrame,
    file: str,
    tolerance: Tolerance,
    progress: Progress,
) -> ReconciliationTables:
    """Only the statement's own members and days are compared, and the rest is said to be left out."""
    zone, table = timeline.rulebook.timezone, table_for(statement, data)
    settlement = settle(timeline, data, lambda name, frame: None, table.name, progress)
    computation, keys, output = settlement.computation, list(table.level.keys), with_inputs(table, data)
    _refuse_odd_periods(statement, computation.days, file)
    statement = statement.with_columns(_START.dt.convert_time_zone(zone.key).alias("start"))
    theirs, days = _within(statement, data, computation.days, file)
    columns = match_columns(theirs, output, computation)
    if not any(field.kind == "number" for field in columns.shared):
        hint = f"name its columns as those of {table.name}, or describe them in a mapping (--map)"
        notes = [f"it has {join_words(name for name in theirs.columns if name != 'row')}"]
        message = f"the statement has no figure that {table.name} has"
        raise error("nothing-to-reconcile", message, SourceLocation(file), notes=notes, hint=hint)
    members, parts, others = theirs.select(keys).unique(), [], []
    for frame in computation.frames(output, traced=False):
        during = frame.filter(_DAY.is_between(days.first, days.last))
        parts.append(during.join(members, on=keys, how="semi"))
        others += during.select(keys).unique(maintain_order=True).join(members, on=keys, how="anti").rows()
    lines = paired(theirs, pl.concat(parts), keys, columns, days)
    differences = Differences(lines, keys, columns, tolerance)
    tables = {SUMMARY: differences.summary(), DISPUTES: differences.disputes()}
    tables |= {"differences": differences.by_charge()} if columns.charges else {}
    left_out = _left_out(statement.height - theirs.height, sorted(others), days, computation.days)
    return ReconciliationTables(
        title=f"{file} against our {table.name}",
        days=days,
        compared=lines.height,
        findings=tables[DISPUTES].height,
        tables=tables,
        remarks=tuple(_remarks(lines, columns, sorted(computation.usage.published))),
        not_checked=(*_unmatched(theirs, keys, columns), *_empty(lines, columns), *left_out),
        provisions=frozenset(computation.usage.provisions),
        diagnostics=settlement.diagnostics,
    )


def _refuse_odd_periods(statement: pl.DataFrame, days: DayRange, file: str) -> None:
    minutes = pl.col("minutes")
    odd = statement.filter(~minutes.is_in(PERIOD_LENGTHS) | ((pl.col("start") - days.start) % minutes != 0))
    for row, start, length in odd.select("row", "start", "minutes").head(1).rows():
        message = f"there is no period of {length} minutes from {format_instant(start, days.zone)}"
        hint = f"give a line for each period, of {join_words(PERIOD_LENGTHS, 'or')} minutes"
        raise error("bad-period", message, SourceLocation(file, row), hint=hint)


def _within(
    statement: pl.DataFrame, data: Dataset, run: DayRange, file: str
) -> tuple[pl.DataFrame, DayRange]:
    """The statement's lines from --from to --to, and their days."""
    first, last = statement.select(first=_DAY.min(), last=_DAY.max()).row(0)
    days = DayRange(
        max(first, data.data_options.first or first), min(last, data.data_options.last or last), run.zone
    )
    if days.last < run.first or run.last < days.first:
        message = f"the statement is for {DayRange(first, last, run.zone)}, and this run is for {run}"
        raise error("nothing-to-reconcile", message, SourceLocation(file), hint="give the data for its days")
    return statement.filter(_DAY.is_between(days.first, days.last)), days


def _is_opposite(lines: pl.DataFrame, header: str) -> bool:
    stated, computed = pl.col(STATED + header), pl.col(COMPUTED + header)
    share = (stated == -computed).filter(computed != 0).mean()
    return bool(lines.select(share > 0.5).item())


def _remarks(lines: pl.DataFrame, columns: MatchedColumns, published: Sequence[str]) -> Iterator[str]:
    yield "A difference is the statement's figure less ours."
    for charge, included in columns.charges.items():
        if included:
            yield f"{charge.name} includes {join_words(included)}."
    if columns.charges and columns.volume:
        yield f"A difference in {columns.volume.name} is valued at our mean price; the rest is price."
    elif columns.charges:
        yield "The statement lacks the volume that is charged, so volume and price cannot be told apart."
    if opposite := [f.name for f in columns.shared if f.kind == "number" and _is_opposite(lines, f.header)]:
        yield f"In most lines {join_words(opposite)} is ours with the other sign. A mapping can reverse it."
    if merged := lines.filter(pl.max_horizontal(STATED_LINES, COMPUTED_LINES) > 1).height:
        yield f"For {pluralise(merged, 'line')} the lengths differ, so the shorter periods were added up."
    if published:
        yield f"Our lines use the published {join_words(published)}, which this comparison does not test."


def _unmatched(statement: pl.DataFrame, keys: Sequence[str], columns: MatchedColumns) -> Iterator[str]:
    taken = {"row", "start", "minutes", *keys, *(field.header for field in columns.shared)}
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


def _empty(lines: pl.DataFrame, columns: MatchedColumns) -> Iterator[str]:
    both = lines.drop_nulls([STATED_LINES, COMPUTED_LINES])
    for field in columns.shared:
        lacking = both[STATED + field.header].is_null() != both[COMPUTED + field.header].is_null()
        if field not in columns.charges and (count := int(lacking.sum())):
            yield f"{field.header} on {pluralise(count, 'line')}, where only one side has a single value for it"


def _left_out(lines: int, others: Sequence[tuple[str, ...]], days: DayRange, run: DayRange) -> Iterator[str]:
    if others:
        yield f"our lines for {join_words(', '.join(key) for key in others)}: the statement has none for them"
    if run.first < days.first or days.last < run.last:
        yield f"our lines outside {days}: the statement has none"
    if lines:
        yield f"{pluralise(lines, 'line')} of the statement, outside --from and --to"
