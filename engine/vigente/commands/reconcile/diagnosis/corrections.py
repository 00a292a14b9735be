"""Change an input table in memory, and write the same change as a file for `--correct`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from vigente.commands.reconcile.conversions import key_columns, to_local_time
from vigente.commands.reconcile.diagnosis.hypotheses import (
    EXACT,
    Assumptions,
    Hypothesis,
    Reproduction,
    shortest_decimals,
)
from vigente.commands.statistics import scale_of
from vigente.ingest.tables.blocks import Block, regroup
from vigente.ingest.tables.columns import END, FOREVER, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.encoding import Scales, max_abs, narrowest_int, rescale
from vigente.ingest.tables.packing import pack
from vigente.model.tables import Column, TableShape
from vigente.runtime.external_sort import BLOCK_ROWS, RowSpool

Edit = Callable[[pl.DataFrame], pl.DataFrame]
"""Changes values in the rows that `decoded_rows` gives for some keys, and keeps the rows and their order."""


def correction(words: str, assumptions: Assumptions, name: str, edit: Edit, bits: float = 0) -> Hypothesis:
    """Suppose that the input table of that name was as `edit` makes it."""
    table, zone = assumptions.data.tables[name], assumptions.timeline.rulebook.timezone
    edited = _edited(table, edit, zone)
    changed = replace(
        assumptions, data=replace(assumptions.data, tables={**assumptions.data.tables, name: edited})
    )

    def changed_rows(before: LoadedTable, after: LoadedTable) -> pl.DataFrame:
        old, new = decoded_rows(before, zone), decoded_rows(after, zone)
        differs = pl.any_horizontal(pl.col(c.name).ne_missing(old[c.name]) for c in table.spec.columns)
        rows = new.filter(differs.any().over(KEY) if table.spec.shape == TableShape.REGISTER else differs)
        return _as_file(rows, table)

    def adopt(number: int) -> tuple[Assumptions, Reproduction]:
        # The edited table has a block for each part of the original.
        after = (replace(edited, blocks=[block]) for block in edited.blocks)
        file, parts = f"{name}-{number}.csv", map(changed_rows, _parts(table, zone), after)
        return changed, Reproduction(file, RowSpool(parts), f"--correct {file}")

    return Hypothesis(words, changed, adopt, fitted_bits=bits)


def decoded_rows(table: LoadedTable, zone: ZoneInfo) -> pl.DataFrame:
    """The table's rows with their keys by name, plain text, EXACT numbers and, by period, a `start`."""
    rows = table.rows()
    keys = key_columns(table, rows)
    numbers = [
        rows[name].cast(pl.Int128).reinterpret(dtype=pl.Decimal(38, scale)).cast(EXACT)
        for name, scale in table.scales.items()
    ]
    rows = rows.with_columns(
        *keys, *numbers, pl.col(pl.Categorical).exclude(table.spec.key_names).cast(pl.String)
    )
    return rows.with_columns(start=to_local_time(pl.col(START), zone)) if table.spec.time else rows


def _parts(table: LoadedTable, zone: ZoneInfo) -> Iterator[LoadedTable]:
    """Yield the fact table a few members at a time, and any other whole."""
    if table.spec.complete and (days := table.days(zone)):
        yield from (replace(table, blocks=[block]) for block in regroup(table.blocks, days, BLOCK_ROWS))
    else:
        yield table


def _edited(table: LoadedTable, edit: Edit, zone: ZoneInfo) -> LoadedTable:
    if not table.spec.complete:
        rows, scales = _encode(edit(decoded_rows(table, zone)), table)
        block = Block(range(len(table.keys)), rows.select(table.blocks[0].read().columns))
        return replace(table, blocks=[block], scales=scales)
    parts, names = [], [KEY, START, END, ORIGIN, ROW, *(column.name for column in table.spec.columns)]
    for part in _parts(table, zone):
        rows, scales = _encode(edit(decoded_rows(part, zone)), table)
        parts.append((part.blocks[0].codes, pack(rows.select(names)), scales))
    widest = {name: max(scales[name] for *_, scales in parts) for name in table.scales}
    blocks = [
        Block(codes, replace(packed, cells=rescale(packed.cells, scales, widest)))
        for codes, packed, scales in parts
    ]
    return replace(table, blocks=blocks, scales=widest)


def _encode(rows: pl.DataFrame, table: LoadedTable) -> tuple[pl.DataFrame, Scales]:
    """Undo `decoded_rows`."""
    rows = shortest_decimals(rows, table.scales).with_columns(pl.col(pl.String).cast(pl.Categorical))
    scales = {name: scale_of(rows[name]) for name in table.scales}
    integers = (rows[name].to_physical() for name in scales)
    return rows.with_columns(cells.cast(narrowest_int(max_abs(cells))) for cells in integers), scales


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
