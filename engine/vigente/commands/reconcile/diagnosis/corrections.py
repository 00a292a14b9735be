"""Change an input table in memory, and write the same change as a file for `--correct`."""

from collections.abc import Callable
from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from vigente.commands.reconcile.diagnosis.hypotheses import (
    EXACT,
    Hypothesis,
    Premises,
    Reproduction,
    shortest_decimals,
)
from vigente.commands.reconcile.findings import scale_of
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import END, FOREVER, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.encoding import max_abs, narrowest_int
from vigente.ingest.tables.packing import pack
from vigente.model.tables import Column, TableShape

Edit = Callable[[pl.DataFrame], pl.DataFrame]
"""Changes values in the rows of `readable`, and keeps the rows and their order."""


def correction(words: str, premises: Premises, name: str, edit: Edit, bits: float = 0) -> Hypothesis:
    """Suppose that the input table of that name was as `edit` makes it."""
    table, zone = premises.data.tables[name], premises.timeline.rulebook.timezone
    edited = _stored(edit(readable(table, zone)), table)
    changed = replace(premises, data=replace(premises.data, tables={**premises.data.tables, name: edited}))

    def adopt(number: int) -> tuple[Premises, Reproduction]:
        old, new = readable(table, zone), readable(edited, zone)
        differs = pl.any_horizontal(pl.col(c.name).ne_missing(old[c.name]) for c in table.spec.columns)
        rows = new.filter(differs.any().over(KEY) if table.spec.shape == TableShape.REGISTER else differs)
        file = f"{name}-{number}.csv"
        return changed, Reproduction(file, _as_file(rows, table), f"--correct {file}")

    return Hypothesis(words, changed, adopt, fitted_bits=bits)


def readable(table: LoadedTable, zone: ZoneInfo) -> pl.DataFrame:
    """The table's rows with their keys by name, plain text, EXACT numbers and, by period, a `start`."""
    rows = table.rows()
    keys = [
        pl.Series(name, [key[index] for key in table.keys], pl.String).gather(rows[KEY])
        for index, name in enumerate(table.spec.key_names)
    ]
    numbers = [
        rows[name].cast(pl.Int128).reinterpret(dtype=pl.Decimal(38, scale)).cast(EXACT)
        for name, scale in table.scales.items()
    ]
    rows = rows.with_columns(
        *keys, *numbers, pl.col(pl.Categorical).exclude(table.spec.key_names).cast(pl.String)
    )
    start = (pl.col(START).cast(pl.Int64) * 60_000_000).cast(pl.Datetime("us", "UTC"))
    return rows.with_columns(start=start.dt.convert_time_zone(zone.key)) if table.spec.time else rows


def _stored(rows: pl.DataFrame, table: LoadedTable) -> LoadedTable:
    """Undo `readable`."""
    rows = shortest_decimals(rows, table.scales).with_columns(pl.col(pl.String).cast(pl.Categorical))
    scales = {name: scale_of(rows[name]) for name in table.scales}
    integers = (rows[name].to_physical() for name in scales)
    rows = rows.with_columns(cells.cast(narrowest_int(max_abs(cells))) for cells in integers)
    if not table.spec.complete:
        rows = rows.select(table.blocks[0].read().columns)
        return replace(table, blocks=[Block(table.blocks[0].codes, rows)], scales=scales)
    rows = rows.select(KEY, START, END, ORIGIN, ROW, *(column.name for column in table.spec.columns))
    parts = ((b.codes, pl.col(KEY).is_between(b.codes.start, b.codes.stop - 1)) for b in table.blocks)
    return replace(
        table, blocks=[Block(codes, pack(rows.filter(own))) for codes, own in parts], scales=scales
    )


def _as_file(rows: pl.DataFrame, table: LoadedTable) -> pl.DataFrame:
    times = [pl.col("start"), (pl.col(END) - pl.col(START)).alias("minutes")]
    if table.spec.shape == TableShape.REGISTER:
        bounds = {"from": (START, 0), "until": (END, 1)}
        times = [
            pl.when(pl.col(bound).abs() != FOREVER).then(pl.col(bound) - less).cast(pl.Date).alias(header)
            for header, (bound, less) in bounds.items()
        ]
    file = rows.select(*table.spec.key_names, *times, *map(_cells, table.spec.columns))
    return shortest_decimals(file.select(cells for cells in file if cells.count()))


def _cells(column: Column) -> pl.Expr:
    cells = pl.col(column.name).alias(column.header)
    if column.kind == "time":
        return (cells * 1_000_000).cast(pl.Datetime("us", "UTC"))
    return cells.cast(pl.Date) if column.kind == "date" else cells
