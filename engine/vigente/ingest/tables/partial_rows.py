"""Fill in the columns that a correction lacks, from the rows that it corrects."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import VigenteError, error, join_words
from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.conflicts import resolve_duplicates
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.tables import TableShape

_MATCHES = "@matches"
_Row = dict[str, Any]


def complete_rows(new: pl.DataFrame, old: pl.DataFrame, table: LoadedTable, zone: ZoneInfo) -> pl.DataFrame:
    """Return one file's corrections as rows that replace the `old` ones in the usual way."""
    spec, origin = table.spec, table.origins[new[ORIGIN][0]]
    lacks = list(origin.lacks)
    for column in spec.columns:
        if column.name in lacks and spec.column(str(column.default)) and column.default not in lacks:
            message = f"{column.name} may have been taken from {column.default}, which this corrects"
            raise error("missing-column", message, origin.place(), hint=f"add the column {column.header}")
    if spec.shape == TableShape.REGISTER:
        return _register_rows(new, old, lacks, table, zone)
    if spec.complete or spec.shape == TableShape.ROWS:
        return _matched_rows(new, old, lacks, table, zone)
    # A series is corrected column by column already, where a cell is not empty.
    return new.with_columns(pl.lit(None, new.schema[name]).alias(name) for name in lacks)


def _matched_rows(
    new: pl.DataFrame, old: pl.DataFrame, lacks: list[str], table: LoadedTable, zone: ZoneInfo
) -> pl.DataFrame:
    keys = [KEY, START, END, *(name for name in table.spec.distinct if name not in lacks)]
    matching = old.join(new, on=keys, how="semi", nulls_equal=True)
    values = matching.group_by(keys).agg(pl.col(lacks).first(), pl.len().alias(_MATCHES))
    rows = new.drop(lacks).join(values, on=keys, how="left", nulls_equal=True, maintain_order="left")
    if (unmatched := rows.filter(pl.col(_MATCHES).is_null())).height:
        raise _cannot_complete(unmatched.row(0, named=True), "no row of that length", table, zone)
    if (ambiguous := rows.filter((pl.col(_MATCHES) > 1) | pl.struct(keys).is_duplicated())).height:
        raise _cannot_complete(ambiguous.row(0, named=True), "several rows", table, zone)
    return rows.select(new.columns)


def _register_rows(
    new: pl.DataFrame, old: pl.DataFrame, lacks: list[str], table: LoadedTable, zone: ZoneInfo
) -> pl.DataFrame:
    """Return all the rows of each corrected key, split where a correction begins or ends."""
    given = [ORIGIN, ROW, *(column.name for column in table.spec.columns if column.name not in lacks)]
    rows = old.join(new, on=KEY, how="semi").to_dicts()
    for change in resolve_duplicates(new.sort(KEY, START), table, zone).to_dicts():
        # The register of one month in a ledger need not have every member that a correction names.
        if not table.is_windowed and not any(_overlap(row, change) for row in rows):
            raise _cannot_complete(change, "no row", table, zone)
        rows = [piece for row in rows for piece in _split(row, change, given)]
    return pl.DataFrame(rows, schema=new.schema)


def _overlap(row: _Row, change: _Row) -> bool:
    return bool(row[KEY] == change[KEY] and row[START] < change[END] and change[START] < row[END])


def _split(row: _Row, change: _Row, given: list[str]) -> Iterator[_Row]:
    if not _overlap(row, change):
        yield row
        return
    start, end = max(row[START], change[START]), min(row[END], change[END])
    changed = row | {name: change[name] for name in given} | {START: start, END: end}
    pieces = row | {END: start}, changed, row | {START: end}
    yield from (piece for piece in pieces if piece[START] < piece[END])


def _cannot_complete(row: _Row, found: str, table: LoadedTable, zone: ZoneInfo) -> VigenteError:
    lacks = table.origins[row[ORIGIN]].lacks
    headers = join_words(c.header for c in table.spec.columns if c.name in lacks and c.required)
    subject = table.subject(table.keys[row[KEY]], row[START], zone)
    message = f"this correction lacks {headers}, and {table.spec.name} has {found} {subject}"
    hint = "check its key and time, or give whole rows"
    return error("corrects-some-columns", message, table.place(row), hint=hint)
