"""Finds the dates that are most likely mistyped, since they lie far from a table's other rows."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.calendar import DayRange, format_instant, to_local
from vigente.model.sources import Origin
from vigente.model.tables import TimeGrain

REMOTE = timedelta(days=300)
_FAR = timedelta(days=731)
_MINUTE = timedelta(minutes=1)
_HALF_A_DAY, _WEEK = 12 * 60, 7 * 24 * 60
_FEW = 20
"""Rows are few if they are at most one in so many."""


def refuse_remote_days(days: DayRange, tables: Iterable[LoadedTable]) -> None:
    """Refuse a `--from` or `--to` that lies years beyond the rows, as it is most likely mistyped."""
    if not (covered := [found for table in tables if (found := table.days(days.zone))]):
        return
    found = DayRange.covering(covered)
    for option, day, beyond in (
        ("--from", days.first, found.first - days.first),
        ("--to", days.last, days.last - found.last),
    ):
        if beyond > _FAR:
            message = f"{option} {day} is more than two years from the data, which cover {found}"
            raise error("data-gap", message, hint="correct the date, or leave the option out")


def refuse_stray_rows(days: DayRange, tables: Iterable[LoadedTable]) -> None:
    """Refuse days that reach over years to a few rows, even where gaps are allowed."""
    for table in tables if days.last - days.first > _FAR else ():
        if fault := strays_of(table, days.zone, _FAR, days):
            raise fault


def strays_of(
    table: LoadedTable, zone: ZoneInfo, apart: timedelta, within: DayRange | None = None
) -> VigenteError | None:
    """Like `stray_rows_error`, for a table that is loaded."""
    if (
        table.spec.time != TimeGrain.PERIOD
        or not (held := table.days(zone))
        or held.last - held.first < apart
    ):
        return None
    return stray_rows_error(table.spec.name, table.rows_by_day, table.origins, within or held, apart)


def stray_rows_error(
    name: str, by_day: pl.DataFrame, origins: Sequence[Origin], within: DayRange, apart: timedelta
) -> VigenteError | None:
    """Name the few rows `within` some days that lie so far `apart` from the rest, and span under a week."""
    start, era = pl.col(START), "era"
    by_day = by_day.sort(START).with_columns(
        (start.diff().fill_null(0) > apart // _MINUTE).cum_sum().alias(era)
    )
    is_brief = (start.max() - start.min()).over(era) < _WEEK
    is_stray = is_brief & (pl.col("rows").sum().over(era) * _FEW <= pl.col("rows").sum())
    rest = by_day.filter(~is_stray)
    strays = by_day.filter(is_stray, start.is_between(within.start, within.end, "left"))
    if strays.is_empty() or rest.is_empty():
        return None
    zone, count = within.zone, strays["rows"].sum()
    first, last = (
        to_local(instant, zone).date() for instant in rest.select(start.min(), pl.max("last")).row(0)
    )
    usual = DayRange(first, last, zone)
    places = (origins[origin].place(row) for origin, row in strays.select(ORIGIN, ROW).head(3).rows())
    subject = f"on {format_instant(strays[START][0], zone)}"
    return _far_rows_error(
        name, subject, usual, places, [f"{count:,} rows lie so far out"] if count != 1 else []
    )


def refuse_outliers(gaps: Sequence[tuple[int, int]], table: LoadedTable, days: DayRange) -> None:
    """Refuse a complete table's rows whose dates lie far from all others, in place of the gaps they open."""
    usual = _usual_days(table, days) if any(end - start >= _HALF_A_DAY for start, end in gaps) else None
    if usual is None or all(usual.start <= start and end <= usual.end for start, end in gaps):
        return
    # A day that was asked for with --from or --to may lack rows, whatever lies beyond it.
    extent = table.days(days.zone)
    assert extent
    early = (pl.col(START) < usual.start) & (extent.first == days.first)
    late = (pl.col(START) >= usual.end) & (extent.last == days.last)
    count, shown = 0, list[dict[str, int]]()
    for block in table.blocks:
        rows = block.read().filter(early | late)
        count, shown = count + rows.height, [*shown, *rows.head(3).to_dicts()][:3]
    if count:
        subject = table.subject(table.keys[shown[0][KEY]], shown[0][START], days.zone)
        notes = [f"{count:,} rows lie outside those days"] if count > 1 else []
        notes.append(f"the run would then be for {days}, and every member needs every period of it")
        raise _far_rows_error(table.spec.name, subject, usual, map(table.place, shown), notes)


def _far_rows_error(
    name: str, subject: str, usual: DayRange, places: Iterable[SourceLocation], notes: list[str]
) -> VigenteError:
    message = f"{name} has a row {subject}, far from its other rows, which cover {usual}"
    hint = f"correct the date, or leave it out with --from {usual.first} --to {usual.last}"
    return error("data-gap", message, *places, notes=notes, hint=hint)


def _usual_days(table: LoadedTable, days: DayRange) -> DayRange | None:
    """The days of the run, less any at either end that are cut off from the rest and are sparse or remote."""
    moment = pl.from_epoch(pl.col(START).cast(pl.Int64) * 60).dt.replace_time_zone("UTC")
    day = moment.dt.convert_time_zone(days.zone.key).dt.date().alias("day")
    minutes = (pl.col(END) - pl.col(START)).cast(pl.Int64).sum().alias("minutes")
    by_member = pl.concat(block.read().group_by(KEY, day).agg(minutes) for block in table.blocks)
    spells = (
        by_member.filter(pl.col("day").is_between(days.first, days.last))
        .sort("day")
        .group_by((pl.col("day").diff().dt.total_days() > 1).fill_null(False).cum_sum().alias("spell"))
        .agg(first=pl.min("day"), last=pl.max("day"), fullest=pl.max("minutes"), total=pl.sum("minutes"))
        .filter(pl.col("fullest") >= _HALF_A_DAY)
        .sort("first")
    )
    if spells.is_empty():
        return None
    remote = (pl.col("first") - pl.col("last").shift() > REMOTE).fill_null(False)
    eras = spells.group_by(remote.cum_sum().alias("era")).agg(
        pl.min("first"), pl.max("last"), pl.sum("total")
    )
    first, last = eras.sort("total", "first").select("first", "last").row(-1)
    return DayRange(first, last, days.zone)
