"""Change an input table in memory, and write the same change as a file for `--correct`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import starmap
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
from vigente.execute.spans import split_into_spans
from vigente.ingest.tables.blocks import Block, regroup
from vigente.ingest.tables.columns import END, FOREVER, KEY, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.encoding import Encoded, Scales, max_abs, narrowest_int, rescale
from vigente.ingest.tables.packing import pack
from vigente.model.tables import Column, TableShape, TimeGrain
from vigente.runtime.scratch import ScratchFiles
from vigente.runtime.spool import Spool

Edit = Callable[[pl.DataFrame], pl.DataFrame]
"""Changes values in some of the rows that `decoded_rows` gives, and keeps the rows and their order.

It may take a value from a row up to `_MARGIN` away.
"""

EDITED_ROWS = 100_000
_MARGIN = 2 * 24 * 60


def correction(words: str, assumptions: Assumptions, name: str, edit: Edit, bits: float = 0) -> Hypothesis:
    """Suppose that the input table of that name was as `edit` makes it."""
    table, zone = assumptions.data.tables[name], assumptions.timeline.rulebook.timezone
    tables = {**assumptions.data.tables, name: _edited(table, edit, zone)}
    changed = replace(assumptions, data=replace(assumptions.data, tables=tables))

    def changed_rows(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
        differs = pl.any_horizontal(pl.col(c.name).ne_missing(old[c.name]) for c in table.spec.columns)
        rows = new.filter(differs.any().over(KEY) if table.spec.shape == TableShape.REGISTER else differs)
        return _as_file(rows, table)

    def adopt(number: int) -> tuple[Assumptions, Reproduction]:
        pieces = (piece for block in _blocks(table, zone) for piece in _pieces(table, block, edit, zone))
        file = f"{name}-{number}.csv"
        return changed, Reproduction(file, Spool(starmap(changed_rows, pieces)), f"--correct {file}")

    return Hypothesis(words, changed, adopt, fitted_bits=bits)


def decoded_rows(table: LoadedTable, zone: ZoneInfo, rows: pl.DataFrame | None = None) -> pl.DataFrame:
    """Those rows, or all, with their keys by name, plain text, EXACT numbers and, by period, a `start`."""
    rows = table.rows() if rows is None else rows
    keys = key_columns(table, rows)
    numbers = [
        rows[name].cast(pl.Int128).reinterpret(dtype=pl.Decimal(38, scale)).cast(EXACT)
        for name, scale in table.scales.items()
    ]
    rows = rows.with_columns(
        *keys, *numbers, pl.col(pl.Categorical).exclude(table.spec.key_names).cast(pl.String)
    )
    return rows.with_columns(start=to_local_time(pl.col(START), zone)) if table.spec.time else rows


def _blocks(table: LoadedTable, zone: ZoneInfo) -> Iterable[Block]:
    """The fact table a few members at a time, and any other in the blocks that it has."""
    days = table.days(zone)
    return regroup(table.blocks, days, EDITED_ROWS) if table.spec.complete and days else table.blocks


def _pieces(
    table: LoadedTable, block: Block, edit: Edit, zone: ZoneInfo
) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """Yield a block's rows before and after the edit, at most about a year at a time."""
    days = table.days(zone)
    if table.spec.time != TimeGrain.PERIOD or days is None:
        yield (old := decoded_rows(table, zone, block.read())), edit(old)
        return
    for span in split_into_spans(days):
        start, end = max(span.start, block.extent[0]), min(span.end, block.extent[1])
        if start < end:
            near = start - _MARGIN, end + _MARGIN
            sources = [block] if table.spec.complete else [one for one in table.blocks if one.touches(*near)]
            old = decoded_rows(
                table, zone, pl.concat((one.read(*near) for one in sources), how="vertical_relaxed")
            )
            own = old[START].is_between(start, end, "left")
            yield old.filter(own), edit(old).filter(own)


def _edited(table: LoadedTable, edit: Edit, zone: ZoneInfo) -> LoadedTable:
    """A copy of the table. A large one is kept on disk, since a search holds several."""
    scratch, columns = ScratchFiles(), table.blocks[0].read(0, 0).columns

    def stored(block: Block, parts: Sequence[Encoded], scales: Scales) -> Block:
        rows = pl.concat((rescale(rows, own, scales) for rows, own in parts), how="vertical_relaxed")
        rows = rows.sort(KEY, maintain_order=True) if parts[1:] else rows
        block = replace(block, content=pack(rows) if table.spec.complete else rows)
        return block.on_disk(scratch) if table.height > EDITED_ROWS else block

    def widest(scales: Sequence[Scales]) -> Scales:
        return {name: max(own[name] for own in scales) for name in table.scales}

    edited = []
    for block in _blocks(table, zone):
        parts = [_encode(rows, table, columns) for _, rows in _pieces(table, block, edit, zone)]
        edited.append((stored(block, parts, own := widest([scales for _, scales in parts])), own))
    scales = widest([own for _, own in edited])
    blocks = [
        block if own == scales else stored(block, [(block.read(), own)], scales) for block, own in edited
    ]
    return replace(table, blocks=blocks, scales=scales)


def _encode(rows: pl.DataFrame, table: LoadedTable, columns: Sequence[str]) -> Encoded:
    """Undo `decoded_rows`."""
    rows = shortest_decimals(rows.select(columns), table.scales).with_columns(
        pl.col(pl.String).cast(pl.Categorical)
    )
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
