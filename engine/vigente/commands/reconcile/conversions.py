"""Convert columns between the types of input tables, output tables and exact integers."""

from collections.abc import Iterator
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl

from vigente.ingest.tables.columns import KEY
from vigente.ingest.tables.dataset import LoadedTable


def to_local_time(minutes: pl.Expr, zone: ZoneInfo) -> pl.Expr:
    """Convert instants, as input tables hold them, to the times of an output table."""
    return (minutes.cast(pl.Int64) * 60_000_000).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone.key)


def key_columns(table: LoadedTable, rows: pl.DataFrame) -> Iterator[pl.Series]:
    """Yield the keys of an input table's rows by name."""
    for index, name in enumerate(table.spec.key_names):
        yield pl.Series(name, [key[index] for key in table.keys], pl.String).gather(rows[KEY])


def to_scaled_integer(cells: pl.Expr, scale: int) -> pl.Expr:
    """Convert decimals to integers in units of 10^-scale. `scale` must be no less than their own."""
    return cells.cast(pl.Decimal(38, scale)).to_physical()


def exceeds(difference: pl.Expr, scale: int, steps: int) -> pl.Expr:
    return to_scaled_integer(difference.abs(), scale) > pl.lit(steps, pl.Int128)


def from_scaled_integer(steps: int, scale: int) -> Decimal:
    return Decimal(f"{steps}e-{scale}")


def line_key_cells(rows: pl.DataFrame, name: str) -> pl.Expr:
    """Select a key of a sum among the rows that it adds up. A day or a month is found from their time."""
    if name in rows.columns:
        return pl.col(name)
    day = pl.col("start").dt.date() if "start" in rows.columns else pl.col("day")
    return (day.dt.strftime("%Y-%m") if name == "month" else day).alias(name)
