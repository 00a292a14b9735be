"""What the publishers' layouts share: they offer tables, and the rulebook takes those that it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, join_words
from vigente.ingest.grid import Grid
from vigente.ingest.raw_table import Conversion, Dialect, RawTable
from vigente.model.sources import Origin
from vigente.model.tables import InputTable, TimeGrain

ITALY = ZoneInfo("Europe/Rome")


class NotUsable(Exception):
    """The file is known, but holds nothing that the rulebook reads. The message says why."""


@dataclass(frozen=True)
class PublishedTable:
    """The cells of a draft, for a table that the rulebook may or may not have."""

    table: str
    origin: Origin
    cells: pl.DataFrame
    dialect: Dialect
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    notices: tuple[Diagnostic, ...] = ()


def all_cells(grid: Grid) -> pl.DataFrame:
    """The whole grid as text, without stray spaces."""
    frames = [
        frame.select("row", pl.exclude("row").cast(pl.String).str.strip_chars()) for frame in grid.frames()
    ]
    if not frames:
        raise NotUsable("it has a header but no rows")
    return pl.concat(frames)


def drafts_of(offers: Sequence[PublishedTable], tables: Mapping[str, InputTable]) -> list[RawTable]:
    drafts, reasons = [], []
    for offer in offers:
        try:
            drafts.append(_draft(offer, tables))
        except NotUsable as reason:
            reasons.append(str(reason))
    if not drafts:
        raise NotUsable(f"it holds {offers[0].origin.layout}, and {join_words(dict.fromkeys(reasons))}")
    return drafts


def _draft(offer: PublishedTable, tables: Mapping[str, InputTable]) -> RawTable:
    table, cells = tables.get(offer.table), offer.cells
    if table is None:
        raise NotUsable(f"no table {offer.table} is read here")
    keyed = all(key.optional or key.header in cells.columns for key in table.keys)
    if (
        table.time != TimeGrain.PERIOD
        or not keyed
        or not any(column.header in cells.columns for column in table.columns)
    ):
        raise NotUsable(f"the table {table.name} has other columns")
    for key in table.keys:
        if key.choices and not key.open and key.header in cells.columns:
            known = pl.col(key.header).str.to_uppercase().is_in([choice.upper() for choice in key.choices])
            if (kept := cells.filter(known.fill_null(True))).is_empty():
                raise NotUsable(
                    f"the rulebook has no {key.name} {join_words(cells[key.header].unique().sort(), 'or')}"
                )
            cells = kept
    return RawTable(
        table, offer.origin, lambda: iter([cells]), offer.dialect, offer.conversions, offer.notices
    )
