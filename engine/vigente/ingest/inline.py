"""CSV written inside a rule's worked case."""

from collections.abc import Mapping
from dataclasses import replace
from io import BytesIO
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import error, suggestion
from vigente.ingest.formats.delimited import read_delimited
from vigente.ingest.formats.text import TextFile, TextOptions
from vigente.ingest.grid import best_grid
from vigente.ingest.layouts.own import headers_of, require, selected
from vigente.ingest.raw_table import Dialect, RawTable
from vigente.ingest.typed import piece_of
from vigente.model.sources import InputSource
from vigente.model.tables import InputTable


def read_text(
    text: str, label: str, table: InputTable, timezone: ZoneInfo, defaults: Mapping[str, str]
) -> InputSource:
    """`defaults` fill the columns that the text lacks; those that the table does not have are ignored."""
    headers = headers_of(table)
    grid, _ = best_grid(
        read_delimited(TextFile(lambda: BytesIO(text.encode()), label, TextOptions("utf-8"))), ()
    )
    for name in grid.names:
        if name not in headers:
            message = f"{table.name} has no column {name}"
            raise error("unknown-column", message, grid.place, hint=suggestion(name, headers))
    columns = {header: pl.lit(str(defaults[header])) for header in headers if header in defaults}
    columns.update({name: grid.column(name) for name in grid.names})
    require(grid, table, columns, ())
    dialect = Dialect(timezone, decimal=".")
    draft = RawTable(table, grid.origin("a worked case"), lambda: selected(grid, columns), dialect)
    return piece_of(replace(draft, sheet_notices=grid.sheet.notices))
