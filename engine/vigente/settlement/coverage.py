"""What the data cover: each file's rows and days, and each table's gaps."""

from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, warning
from vigente.ingest.tables.columns import END, KEY, START
from vigente.ingest.tables.dataset import Dataset, LoadedTable
from vigente.model.calendar import DAY, day_from_number, format_instant, to_local
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource
from vigente.model.tables import TableShape, TimeGrain
from vigente.runtime.progress import Progress

_LENGTHS = {"day": "1d", "month": "1mo", "year": "1y"}


@dataclass(frozen=True)
class FileCoverage:
    """A file, a sheet or a DataFrame, and the input table that it was taken for. A register has no days."""

    name: str
    table: str
    layout: str
    rows: int
    first_day: date | None
    last_day: date | None


@dataclass(frozen=True)
class Coverage:
    """An input table, all its sources together."""

    table: str
    first_day: date | None
    last_day: date | None
    gaps: tuple[str, ...]


def file_coverage(source: InputSource, rulebook: Rulebook, progress: Progress) -> FileCoverage:
    """Count a source's rows and find its days. Reads every row, so a bad cell raises."""
    zone, spec = rulebook.timezone, rulebook.inputs[source.table]
    rows, days = 0, set[date]()
    for batch in (batch for batch in source.batches() if batch.height):
        rows += batch.height
        progress(f"reading {source.origin.label}", rows, None)
        if spec.time == TimeGrain.PERIOD:
            bounds = batch.select(first=pl.min("start"), last=(pl.col("start") + pl.col("minutes")).max() - 1)
            days.update(to_local(instant, zone).date() for instant in bounds.row(0))
        elif spec.time:
            following = pl.max("day").dt.offset_by(_LENGTHS[spec.time])
            days.update(batch.select(first=pl.min("day"), last=following.dt.offset_by("-1d")).row(0))
    first, last = min(days, default=None), max(days, default=None)
    return FileCoverage(source.origin.label, source.table, source.origin.layout, rows, first, last)


def table_coverage(data: Dataset) -> list[Coverage]:
    zone, tables = data.rulebook.timezone, []
    for name in filter(data.has, data.rulebook.inputs):
        table = data.tables[name]
        days = table.days(zone)
        listed = [line for notice in data.notices if notice.code == "data-gap" for line in notice.notes]
        gaps = listed if table.spec.complete else _gaps(table, zone)
        first, last = (days.first, days.last) if days else (None, None)
        tables.append(Coverage(name, first, last, tuple(gaps)))
    return tables


def _gaps(table: LoadedTable, zone: ZoneInfo) -> list[str]:
    """List the gaps between each key's rows. Where a period may have no row, only whole days count."""
    if (spec := table.spec).time is None:
        return []
    whole_days = (
        spec.shape == TableShape.ROWS
        and spec.time == TimeGrain.PERIOD
        and not (spec.needs_rows and spec.needs_rows.every == TimeGrain.PERIOD)
    )
    rows = (_whole_days(rows, zone) if whole_days else rows for rows in table.frames())
    runs = _unbroken_runs(pl.concat(map(_unbroken_runs, rows)).sort(KEY, START))
    holes = runs.select(KEY, END, pl.col(START).shift(-1).over(KEY)).drop_nulls()
    lines = []
    for code, start, end in holes.iter_rows():
        by_period = spec.time == TimeGrain.PERIOD and not whole_days
        first, last = (
            (format_instant(start, zone), format_instant(end, zone))
            if by_period
            else (day_from_number(start), day_from_number(end - 1))
        )
        lines.append(f"{', '.join(table.keys[code]) or spec.name}: from {first} to {last}")
    return lines


def _whole_days(rows: pl.DataFrame, zone: ZoneInfo) -> pl.DataFrame:
    moments = pl.from_epoch(pl.col(START).cast(pl.Int64) * 60).dt.replace_time_zone("UTC")
    day = moments.dt.convert_time_zone(zone.key).dt.date().cast(pl.Int32)
    return rows.select(KEY, day.alias(START), (day + 1).alias(END))


def _unbroken_runs(rows: pl.DataFrame) -> pl.DataFrame:
    """Join each key's sorted rows wherever they touch or overlap."""
    begins = (pl.col(END).cum_max().shift().over(KEY) < pl.col(START)).fill_null(True)
    runs = rows.group_by(begins.cum_sum().alias("run"), maintain_order=True)
    return runs.agg(pl.first(KEY), pl.first(START), pl.max(END)).drop("run")


def partial_month_warnings(data: Dataset) -> list[Diagnostic]:
    """Warn if only the fact table begins late or ends early in a month, as a truncated file does."""
    book, fact_table, data_options = data.rulebook, data.fact_table, data.data_options
    monthly = any("month" in output.by for output in book.outputs.values())
    if not (monthly and fact_table and (days := fact_table.days(book.timezone))):
        return []
    timed = (
        table
        for table in data.tables.values()
        if table is not fact_table and table.spec.time == TimeGrain.PERIOD
    )
    others = [span for table in timed if (span := table.days(book.timezone))]
    late = days.first.day > 1 and not data_options.first and all(span.first < days.first for span in others)
    early = (
        (days.last + DAY).day > 1 and not data_options.last and all(span.last > days.last for span in others)
    )
    if not others or not (late or early):
        return []
    message = f"{fact_table.spec.name} covers only {days}, which is less than the other inputs do"
    hint = "a month's totals are partial: add the missing days, or confirm these with --from and --to"
    return [warning("part-month", message, hint=hint)]
