"""Terna's files: imbalance prices and signs, and the statement for a unit."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import polars as pl

from vigente.diagnostics import SourceLocation, error, warning
from vigente.ingest.cells.numbers import DecimalSeparator
from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.grid import Grid, find_grid, header_key
from vigente.ingest.layouts.external import ExternalTable, Layout, UnusableFile, text_cells
from vigente.ingest.raw_table import Conversion, Dialect, RawTable
from vigente.ingest.typed import parse_table, read_all
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable, TableShape
from vigente.publishers.italy import ITALY, all_names, day_first_notices

_STATEMENT = {
    "codice_ruc": "unit",
    "data_riferimento_corrispettivo": "start",
    "mo_mwh": "metered_mwh",
    "pv_mwh": "programme_mwh",
    "sbilanciamento_fisico_mwh": "imbalance_mwh",
}

_PUBLISHED = {
    "start": ("data_riferimento", "data_di_riferimento", "reference_date"),
    "macrozone": ("macrozona", "macrozone"),
    "aggregate_imbalance_mwh": ("sbil_aggregato_zonale_mwh", "zonal_aggregate_unbalance_mwh"),
    "sign": ("segno_aggregato_zonale", "zonal_aggregate_sign"),
    "base_price_eur_mwh": ("prezzo_base", "prezzo_base_eur_mwh", "base_price_eurxmwh"),
    "incentive_eur_mwh": (
        "componente_incentivante",
        "componente_incentivante_eur_mwh",
        "incentive_component_eurxmwh",
    ),
    "imbalance_price_eur_mwh": (
        "prezzo_di_sbilanciamento",
        "prezzo_di_sbilanciamento_eur_mwh",
        "unbalance_price_eurxmwh",
    ),
}
_SIGNS = {
    "+": "positive",
    "1": "positive",
    "+1": "positive",
    "-": "negative",
    "−": "negative",
    "-1": "negative",
    "0": "zero",
}
_EDITIONS = (
    (("prelim", "provvisori"), "Terna's preliminary figures", True),
    (("giornalier", "daily"), "Terna's daily figures", True),
    (("mensil", "monthly", "definitiv", "final"), "Terna's monthly figures", False),
)
"""The words that name each edition, its description, and whether it is provisional."""
_LENGTHS = {"orario": "60", "quarto orario": "15"}
_SECOND_PASS = r"[ T]0?2[:.](01|16|31|46)([:.]00)?$"
_ENERGIES = ("metered_mwh", "programme_mwh", "imbalance_mwh")
_ROUNDING = Decimal("0.001")


def read_terna(sheet: Sheet) -> list[ExternalTable]:
    if grid := _statement_grid(sheet):
        return [_positions(grid)]
    if grid := _prices_grid(sheet):
        return [_prices(grid)]
    return []


def _read_statement(sheet: Sheet) -> ExternalTable | None:
    return _statement_table(grid) if (grid := _statement_grid(sheet)) else None


def _explain_unread(sheet: Sheet) -> str | None:
    if find_grid(sheet, lambda grid: grid.has("date", "bidding_zone")):
        return "it looks like an export from Terna's Download Center, which needs a mapping"
    if sheet.records_name == "macrozonal_no_arbitrage_prices":
        return "it holds Terna's macrozonal prices, which need a mapping: docs/files.md has one"
    return None


def _is_provisional(sheet: Sheet) -> bool:
    return (grid := _prices_grid(sheet)) is not None and _edition(grid).provisional


def _prices_grid(sheet: Sheet) -> Grid | None:
    return find_grid(
        sheet, lambda grid: {"start", "macrozone"} <= _published_headers(grid).keys(), _PUBLISHED["macrozone"]
    )


def _statement_grid(sheet: Sheet) -> Grid | None:
    return find_grid(
        sheet, lambda grid: grid.has("codice_ruc", "data_riferimento_corrispettivo"), ["codice_ruc"]
    )


def _statement_header(name: str) -> str:
    return next(
        (header for source, header in _STATEMENT.items() if header_key(source) == header_key(name)), name
    )


def _statement_table(grid: Grid) -> ExternalTable:
    """Read every column of a unit's statement, under the rulebook's header where it has one."""
    columns = {_statement_header(name): grid.column(name) for name in grid.names if name}
    cells = text_cells(grid).select("row", **columns)
    external = ExternalTable(
        "positions", grid.origin("Terna's statement for a unit"), cells, _dialect(grid, cells)
    )
    if not set(_ENERGIES) <= set(columns) or not _is_reversed(external):
        return external
    return replace(external, conversions=dict.fromkeys(_ENERGIES[:2], Conversion(Fraction(-1))))


def _published_headers(grid: Grid) -> dict[str, str]:
    return {header: name for header, names in _PUBLISHED.items() for name in names if name in grid.names}


def _dialect(grid: Grid, cells: pl.DataFrame) -> Dialect:
    marked = cells["start"].str.contains(_SECOND_PASS).any()
    decimal: DecimalSeparator | None = "." if grid.sheet.format == "JSON" else None
    return Dialect(ITALY, grid.sheet.separator, decimal, "dmy", repeated_hour="marked" if marked else None)


def _prices(grid: Grid) -> ExternalTable:
    source_names = _published_headers(grid)
    if len(source_names) == 2:
        raise UnusableFile(
            "it is Terna's, but has none of the known price or sign columns: it needs a mapping"
        )
    _refuse_other_units(grid, source_names)
    columns = {header: grid.column(name) for header, name in source_names.items()}
    columns["macrozone"] = columns["macrozone"].str.to_uppercase()
    if "sign" in columns:
        columns["sign"] = columns["sign"].str.strip_prefix("'").replace(_SIGNS)
    if grid.has("data_type"):
        columns["minutes"] = grid.column("data_type").str.to_lowercase().replace(_LENGTHS)
    elif "quarto_orari" in normalise_header(f"{grid.title} {grid.sheet.name}"):
        columns["minutes"] = pl.lit("15")
    cells = text_cells(grid)
    if (elsewhere := cells.filter(grid.column("date_tz") != ITALY.key)).height:
        place, hint = grid.origin("").place(elsewhere["row"][0]), "name its time zone in a mapping (--map)"
        raise error("bad-time", f"date_tz is not {ITALY.key}", place, hint=hint)
    cells = cells.select("row", **columns)
    notices = day_first_notices(grid, columns["start"])
    external = ExternalTable("published", _edition(grid), cells, _dialect(grid, cells))
    if not notices or grid.sheet.format != "JSON":
        return replace(external, notices=notices)
    message = "Terna's API writes the year first, so these dates were rewritten, and may have the month first"
    hint = "save the reply as it came, or give `date_format` in a mapping (--map)"
    refusals = error("ambiguous-date", message, SourceLocation(grid.sheet.label), hint=hint).diagnostics
    return replace(external, refusals=tuple(refusals))


def _edition(grid: Grid) -> Origin:
    """Find the edition in the title, the key of the API's list, or the name of the sheet or the file."""
    any_edition = "|".join(word for words, _, _ in _EDITIONS for word in words)
    text = f"{normalise_header(grid.title)} {all_names(grid.sheet, any_edition)}"
    for words, layout, provisional in _EDITIONS:
        if any(word in text for word in words):
            return replace(grid.origin(layout), provisional=provisional)
    return grid.origin("Terna's figures, of no stated edition")


def _refuse_other_units(grid: Grid, source_names: dict[str, str]) -> None:
    for header, names in _PUBLISHED.items():
        stem = names[0].removesuffix("_mwh")
        if header not in source_names and (similar := [name for name in grid.names if name.startswith(stem)]):
            message = f"the column {similar[0]} is not Terna's {names[0]}, and may be in another unit"
            raise error("wrong-unit", message, grid.place, hint="describe this layout in a mapping (--map)")


def _positions(grid: Grid) -> ExternalTable:
    if missing := [name for name in _STATEMENT if not grid.has(name)]:
        message = f"Terna's statement needs the column {missing[0]} to be read as positions"
        raise error(
            "missing-column", message, grid.place, hint="or describe this layout in a mapping (--map)"
        )
    external = _statement_table(grid)
    how = "with their signs reversed" if external.conversions else "with their own signs"
    message = f"MO and PV were read {how}, so that metered − programme is the statement's imbalance"
    hint = "this layout is known only at second hand: check one line against your own records"
    return replace(external, notices=(warning("statement-signs", message, grid.place, hint=hint),))


def _is_reversed(external: ExternalTable) -> bool:
    """Whether the imbalance is PV − MO. Each figure may be rounded, so the last digit may differ."""
    columns = tuple(Column(header, "number") for header in _ENERGIES)
    raw_table = RawTable(
        InputTable("statement", TableShape.ROWS, (), columns),
        external.origin,
        lambda: iter([external.cells]),
        external.dialect,
    )
    figures = read_all(parse_table(raw_table))
    difference = pl.col("metered_mwh") - pl.col("programme_mwh")
    misfits = [
        figures.filter((way - pl.col("imbalance_mwh")).abs() > _ROUNDING) for way in (difference, -difference)
    ]
    if misfits[0].height and misfits[1].height:
        message = "the imbalance is neither MO − PV in every row, nor PV − MO in every row"
        place = external.origin.place(min(misfits, key=len)["row"][0])
        raise error(
            "statement-signs", message, place, hint="give the columns and their signs in a mapping (--map)"
        )
    return misfits[0].height > 0


LAYOUT = Layout(
    read_sheet=read_terna,
    read_statement=_read_statement,
    explain_unread=_explain_unread,
    is_provisional=_is_provisional,
)
