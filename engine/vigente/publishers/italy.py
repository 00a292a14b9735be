"""What Terna's and GME's files have in common."""

import re
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic
from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.grid import Grid
from vigente.ingest.layouts.own import date_order_notice
from vigente.model.tables import InputTable, TableShape, TimeGrain

ITALY = ZoneInfo("Europe/Rome")


def file_name(sheet: Sheet, decisive: str = "") -> str:
    """Return the normalised name of the sheet's file, with that of its archive but without its folders.

    An archive is often named after one of its members, so it is left out if the sheet's own names,
    without separators, match `decisive`.
    """
    own = (normalise_header(name) for name in (sheet.member, sheet.name, sheet.records_name))
    if decisive and sheet.member and re.search(decisive, " ".join(own).replace("_", "")):
        return normalise_header(sheet.member)
    return normalise_header(
        sheet.label.removeprefix(str(sheet.path).removesuffix(sheet.path.name)) if sheet.path else ""
    )


def all_names(sheet: Sheet, decisive: str = "") -> str:
    """Join the names of the file, the sheet and its records, with no separators within each."""
    names = file_name(sheet, decisive), normalise_header(sheet.name), normalise_header(sheet.records_name)
    return " ".join(names).replace("_", "")


def day_first_notices(grid: Grid, dates: pl.Expr) -> tuple[Diagnostic, ...]:
    """Warn if another program may have rewritten the dates of a text file with the month first."""
    if grid.sheet.format not in ("CSV", "JSON"):
        return ()
    table = InputTable("dates", TableShape.SERIES, (), (), TimeGrain.PERIOD)
    return tuple(date_order_notice(grid, table, {"start": dates}))
