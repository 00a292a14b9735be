"""Read the CSV text inside a worked case."""

from collections.abc import Mapping
from dataclasses import replace
from io import BytesIO
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import error, suggestion
from vigente.ingest.formats.delimited import read_delimited
from vigente.ingest.formats.text import TextFile, TextOptions
from vigente.ingest.grid import best_grid
from vigente.ingest.layouts.own import headers_of, require_columns, select_columns
from vigente.ingest.raw_table import Dialect, RawTable
from vigente.ingest.typed import parse_table
from vigente.model.sources import InputSource
from vigente.model.tables import InputTable


def read_inline_csv(
    text: str, label: str, table: InputTable, timezone: ZoneInfo, defaults: Mapping[str, str]
) -> InputSource:
    """Read CSV text as a table. `defaults` fill those of its columns that the text lacks."""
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
    require_columns(grid, table, columns, ())
    dialect = Dialect(timezone, decimal=".")
    raw_table = RawTable(table, grid.origin("a worked case"), lambda: select_columns(grid, columns), dialect)
    return parse_table(replace(raw_table, sheet_notices=grid.sheet.notices))
