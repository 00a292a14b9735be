"""The figures that ENTSO-E gives for each area, and how its areas are matched to a rulebook's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC
from decimal import Decimal
from functools import cache
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words, warning
from vigente.ingest.cells.words import match_choice
from vigente.ingest.layouts.external import ExternalTable, UnusableFile
from vigente.ingest.raw_table import Dialect
from vigente.loader.yaml_tree import parse_yaml, read_document
from vigente.model.calendar import to_local
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable
from vigente.shipped import RULESETS


@dataclass(frozen=True)
class DataItem:
    """A kind of figure, with its input table, its header there, and its tag in a document."""

    title: str
    table: str
    header: str
    tag: str


DAY_AHEAD_PRICES = DataItem("day-ahead prices", "day_ahead", "price_eur_mwh", "price.amount")
IMBALANCE_PRICES = DataItem(
    "imbalance prices", "published", "imbalance_price_eur_mwh", "imbalance_Price.amount"
)
IMBALANCE_VOLUMES = DataItem("imbalance volumes", "published", "aggregate_imbalance_mwh", "quantity")

AreaRow = tuple[int, str, int, int, Decimal]
"""The row in the file, the area, the start in minutes since 1970, the length, and the value."""


class AreaTable(ExternalTable):
    """Figures by ENTSO-E's `area`, which becomes the input table's only key."""

    has_whole_days = False

    def for_table(self, table: InputTable) -> ExternalTable:
        if len(table.keys) != 1:
            return self
        key, areas = table.keys[0], self.cells["area"].unique().sort()
        members = {area: _member(area, key, self.table) for area in areas}
        if key.choices and members and not any(members.values()):
            raise UnusableFile(
                f"the rulebook has no {key.name} {join_words(areas, 'or')}, by that name or in `aliases`"
            )
        if key.open and IMBALANCE_VOLUMES.header in self.cells.columns:
            _check_whole_areas(members, key)
        names = {area: member or area for area, member in members.items()}
        return replace(self, cells=self.cells.with_columns(pl.col("area").replace(names).alias(key.header)))


def area_table(
    item: DataItem, origin: Origin, rows: Iterable[AreaRow], notices: Sequence[Diagnostic] = ()
) -> AreaTable:
    cells = pl.DataFrame(
        [(row, area, format_utc(start), minutes, f"{value:f}") for row, area, start, minutes, value in rows],
        {
            "row": pl.UInt32,
            "area": pl.String,
            "start": pl.String,
            "minutes": pl.Int32,
            item.header: pl.String,
        },
        orient="row",
    )
    return AreaTable(item.table, origin, cells, Dialect(ZoneInfo("UTC"), decimal="."), notices=tuple(notices))


def format_utc(instant: int) -> str:
    return f"{to_local(instant, UTC):%Y-%m-%dT%H:%MZ}"


def one_category_warning(place: SourceLocation, area: str, start: int) -> Diagnostic:
    message = f"{area} has a price for only one sign of imbalance, first at {format_utc(start)}"
    hint = "it is taken as the single price; download the prices for both signs to have that checked"
    return warning("one-price-category", message, place, hint=hint)


def wrong_unit_error(place: SourceLocation, item: DataItem, unit: str, expected: str) -> VigenteError:
    message = f"these {item.title} are in {unit or 'no stated unit'}, not {expected}"
    return error("wrong-unit", message, place, hint="convert them, and give them as a table of your own")


@cache
def _default_names(section: str) -> dict[str, tuple[str, str]]:
    """Map each code and web name in a section of the shipped list to its EIC code and default name."""
    areas = parse_yaml(read_document(RULESETS / "entsoe-areas.yaml"))[section]
    return {str(code): (str(codes[0]), str(name)) for name, codes in areas.items() for code in codes}


def _member(area: str, key: Column, table: str) -> str | None:
    """Return the rulebook's name for an area, or else its default name, if it has one."""
    defaults = _default_names("zones")
    if table != DAY_AHEAD_PRICES.table:
        defaults = defaults | _default_names("macrozones")
    code, default = defaults.get(area, (area, None))
    return match_choice(area, key) or match_choice(code, key) or default


def _check_whole_areas(members: dict[str, str | None], key: Column) -> None:
    """Pass over a zone's volumes if it is only one of its member's zones."""
    zones = _default_names("zones")
    for area, member in members.items():
        if area in zones and any(
            name == member and alias in zones and zones[alias] != zones[area] for alias, name in key.aliases
        ):
            whole = f"the whole {key.name} {member}"
            raise UnusableFile(f"they are for the zone {zones[area][1]} alone: download those of {whole}")
