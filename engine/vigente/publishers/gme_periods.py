"""How GME's files number their hours and quarter-hours."""

import polars as pl

from vigente.diagnostics import error
from vigente.ingest.grid import Grid
from vigente.ingest.layouts.external import text_cells
from vigente.ingest.raw_table import DATE_COLUMN, PERIOD_NUMBER

DATES = ("flowdate", "data_date_yyyymmdd", "data")
HOURS = ("hour", "ora_hour", "ora")
PERIODS = ("period", "periodo_period", "periodo")
TIME = ("row", DATE_COLUMN, PERIOD_NUMBER, "minutes")

_MOST_HALF_HOURS = 50


def first_column(grid: Grid, names: tuple[str, ...]) -> pl.Expr:
    """Select the first of these columns that the grid has, or nulls."""
    return grid.column(next(filter(grid.has, names), names[0]))


def with_periods(grid: Grid) -> pl.DataFrame:
    """Add the day, number and length. Unless stated, a period is a quarter-hour, or only repeats the hour."""
    day, hour, period = (first_column(grid, names) for names in (DATES, HOURS, PERIODS))
    hours, periods = (
        cell.str.replace(r"[.,]0+$", "").cast(pl.Int32, strict=False) for cell in (hour, period)
    )
    unnumbered = period.fill_null("0").str.to_lowercase().is_in(["0", "null", ""])
    cells = text_cells(grid).with_columns(
        day.alias(DATE_COLUMN),
        repeats_hour=unnumbered | periods.eq_missing(hours),
        stated=grid.column("granularity").str.extract(r"^PT(15|30|60)M?$").cast(pl.Int32),
    )
    hourly = pl.col("repeats_hour").all().over(DATE_COLUMN) & (hours.max().over(DATE_COLUMN) > 1) | unnumbered
    cells = cells.with_columns(minutes=pl.col("stated").fill_null(pl.when(hourly).then(60).otherwise(15)))
    minutes = pl.col("minutes")
    by_hour = (minutes == 60) & (unnumbered | hour.is_not_null())
    cells = cells.with_columns(pl.when(by_hour).then(hour).otherwise(period).alias(PERIOD_NUMBER))
    faults = {
        "this row's period is not a part of its hour": (minutes < 60)
        & ((periods * minutes + 59) // 60 != hours)
    }
    if not any(map(grid.has, HOURS)):
        few = periods.max().over(DATE_COLUMN) <= _MOST_HALF_HOURS
        faults["this day's periods do not show how long they are"] = pl.col("stated").is_null() & few
    for message, is_faulty in faults.items():
        if (faulty := cells.filter(is_faulty)).height:
            hint = "download whole days again, by the hour or by the quarter-hour"
            raise error("bad-time", message, grid.origin("").place(faulty["row"][0]), hint=hint)
    return cells
