"""GME's files: the yearly workbooks, the daily XML, the web exports, and the API's results."""

import re
from dataclasses import replace

import polars as pl

from vigente.diagnostics import Diagnostic, error, join_words, warning
from vigente.ingest.formats.sheet import STORED_NUMBER, Sheet
from vigente.ingest.grid import Grid, find_grid
from vigente.ingest.layouts.external import ExternalTable, Layout, UnusableFile, text_cells
from vigente.ingest.raw_table import Dialect
from vigente.publishers.gme_periods import DATES, HOURS, PERIODS, TIME, first_column, with_periods
from vigente.publishers.gme_web import priced_zone, transit_zones
from vigente.publishers.italy import ITALY, all_names, day_first_notices

_MARKETS = ("market", "mercato")
_MARKET_CODE = r"(?i)^(MGP|XBID|MSD|MB|MPEG|(MI|MA|IDA|CRIDA)[-_ ]?(A?\d|XBID)?)$"
_PUNS = ("pun", "pun_index_gme")
_NOT_ZONES = ("PUN", "NAT")
_EXPORTED = ("eur_mwh", "mwh", "mw")

_Direction = tuple[pl.Expr, pl.Expr, pl.Expr]
"""The zones from and to, and the value."""


def read_gme(sheet: Sheet) -> list[ExternalTable]:
    grid = find_grid(sheet, _is_gme, HOURS + PERIODS)
    if grid is None:
        return []
    if re.search("conventionalprice|prezziconvenzional", all_names(sheet, "mgp|zonal|msd|mbresults")):
        raise UnusableFile(
            "its name says that it holds GME's conventional prices, which are not day-ahead prices",
            "download the zonal prices",
        )
    if _is_web_export(grid):
        return _web_export(grid)
    if grid.has("zone", "price"):
        return _prices_by_row(grid)
    if grid.has("zone", "servicetype", "volumessoldnotrevoked", "volumespurchasednotrevoked"):
        return [_balancing(grid)]
    if grid.has("zone", "volumessold", "volumespurchased", "averagesellingprice"):
        return [_ancillary_services(grid)]
    one, other = first_column(grid, ("from", "da")), first_column(grid, ("to", "a"))
    if grid.has("from", "to", "maxtransmissionlimitfrom", "maxtransmissionlimitto"):
        forwards, backwards = grid.column("maxtransmissionlimitfrom"), grid.column("maxtransmissionlimitto")
        return _limits(grid, (one, other, forwards), (other, one, backwards))
    if grid.has("da", "a", "limite"):
        return _limits(grid, (one, other, grid.column("limite")))
    if grid.has("from", "to", "transit") or grid.has("da", "a", "transitomwh"):
        return [_transits(grid, one, other, first_column(grid, ("transit", "transitomwh")))]
    if grid.has("nord_acquisti") or grid.has("zone", "purchased", "sold"):
        return [_purchases(grid)]
    cells = _day_ahead(grid)
    if not any(map(grid.has, _PUNS)):
        raise UnusableFile(
            "it is GME's, but holds none of the prices, purchases, limits or results that are read"
        )
    zones = {name.upper(): grid.column(name) for name in grid.names if _is_zone(name)}
    zones["PUN"] = first_column(grid, _PUNS)
    return _prices(
        grid, cells.select(*TIME, **zones).unpivot(index=TIME, variable_name="zone", value_name="price")
    )


def _is_gme(grid: Grid) -> bool:
    if not any(map(grid.has, HOURS + PERIODS)):
        return False
    has_italian_headers = grid.has("data") and (
        grid.has("pun", "nord")
        or (grid.has("mercato") and grid.sheet.format == "XML")
        or _is_web_export(grid)
    )
    return has_italian_headers or grid.has("flowdate") or grid.has("data_date_yyyymmdd")


def _is_web_export(grid: Grid) -> bool:
    """Whether the grid has an export's one value. Under GME's own name, it may have a user's columns too."""
    names, values = all_names(grid.sheet), set(grid.names) - {"", "data", "ora", "periodo"}
    exported = values & set(_EXPORTED if "transit" in names else _EXPORTED[:1])
    is_alone = values == exported or bool(re.search("mgp(prezzizonali|pun|transiti)", names))
    return grid.has("data") and len(exported) == 1 and is_alone and not grid.has("pun", "nord")


def _is_zone(name: str) -> bool:
    return bool(re.fullmatch("[a-z]{3,4}", name)) and name not in (*DATES, *HOURS, *_PUNS)


def _web_export(grid: Grid) -> list[ExternalTable]:
    value = first_column(grid, _EXPORTED)
    if grid.has("eur_mwh"):
        zone = pl.lit(priced_zone(grid.sheet))
        return _prices(grid, with_periods(grid).select(*TIME, zone=zone, price=value))
    one, other = map(pl.lit, transit_zones(grid.sheet))
    if grid.has("mwh") and (with_periods(grid)["minutes"] != 60).any():
        raise UnusableFile(
            "it holds GME's transits in MWh for periods shorter than an hour, and they may really be MW",
            "if they are, head the column MW; if not, give their unit in a mapping (--map)",
        )
    return [_transits(grid, one, other, value)]


def _external_table(table: str, what: str, grid: Grid, cells: pl.DataFrame) -> ExternalTable:
    in_italian = grid.sheet.format == "XML" or _is_web_export(grid)
    dialect = Dialect(ITALY, ";" if in_italian else grid.sheet.separator)
    if grid.sheet.format == "JSON":
        dialect = replace(dialect, decimal=".")
    refusals = () if table == "balancing" else _garbled_market(grid)
    notices = day_first_notices(grid, first_column(grid, DATES))
    return ExternalTable(
        table, grid.origin(f"GME's {what}"), cells, dialect, notices=notices, refusals=refusals
    )


def _day_ahead(grid: Grid) -> pl.DataFrame:
    cells = with_periods(grid)
    if not any(map(grid.has, _MARKETS)):
        return cells
    market = first_column(grid, _MARKETS).str.to_uppercase().fill_null("no named market")
    if (kept := cells.filter(market == "MGP")).is_empty():
        others = join_words(cells.select(market.unique().sort()).to_series())
        raise UnusableFile(f"it holds GME's results for {others}, not for the day-ahead market (MGP)")
    return kept


def _garbled_market(grid: Grid) -> tuple[Diagnostic, ...]:
    """Refuse the first row whose market is none of GME's."""
    if not any(map(grid.has, _MARKETS)):
        return ()
    cells = text_cells(grid).select("row", market=first_column(grid, _MARKETS).fill_null(""))
    if (garbled := cells.filter(~pl.col("market").str.contains(_MARKET_CODE))).is_empty():
        return ()
    row, market = garbled.row(0)
    message = f"the market is {market!r}, which is not one of GME's"
    hint = "correct it, delete the row, or download the file again"
    return tuple(error("bad-choice", message, grid.origin("").place(row), hint=hint).diagnostics)


def _prices_by_row(grid: Grid) -> list[ExternalTable]:
    """Read the API's zonal prices. Its conventional prices have the same fields, but no PUN."""
    tables = _prices(
        grid, _day_ahead(grid).select(*TIME, zone=grid.column("zone"), price=grid.column("price"))
    )
    if tables[-1].table == "pun" or "zonal" in all_names(grid.sheet):
        return tables
    message = "these were read as day-ahead prices, but have no PUN, so they may be GME's conventional prices"
    hint = "check which you downloaded, and put ZonalPrices or ConventionalPrices in the file's name"
    notice = warning("gme-unnamed", message, grid.place, hint=hint)
    return [replace(tables[0], notices=(*tables[0].notices, notice))]


def _prices(grid: Grid, cells: pl.DataFrame) -> list[ExternalTable]:
    cells = cells.rename({"price": "price_eur_mwh"})
    zone = pl.col("zone").str.to_uppercase()
    tables = {
        "day_ahead": cells.filter(~zone.is_in(_NOT_ZONES).fill_null(False)),
        "pun": cells.filter(zone == "PUN").drop("zone"),
    }
    external_tables = [
        _external_table(table, "day-ahead prices", grid, rows)
        for table, rows in tables.items()
        if rows.height
    ]
    if not external_tables:
        raise UnusableFile("it holds only GME's unconstrained price (NAT)")
    return external_tables


def _purchases(grid: Grid) -> ExternalTable:
    """Read each zone's purchases, from a row or a column for each, as MW."""
    if grid.has("zone"):
        rows = _day_ahead(grid).select(*TIME, zone=grid.column("zone"), purchases_mw=grid.column("purchased"))
    else:
        zones = {
            name.removesuffix("_acquisti").upper(): grid.column(name)
            for name in grid.names
            if name.endswith("_acquisti")
        }
        rows = (
            _day_ahead(grid)
            .select(*TIME, **zones)
            .unpivot(index=TIME, variable_name="zone", value_name="purchases_mw")
        )
    is_total = pl.col("zone").str.to_uppercase().is_in([*_NOT_ZONES, "TOTALE", "TOTAL"]).fill_null(False)
    return _external_table("day_ahead", "day-ahead purchases", grid, rows.filter(~is_total))


def _balancing(grid: Grid) -> ExternalTable:
    kind = grid.column("servicetype").str.to_uppercase()
    service = kind.replace({"AS": "manual", "RS": "secondary"}).fill_null("not named")
    cells = with_periods(grid).filter(kind.ne_missing("TT")).with_columns(service=service)
    if cells.is_empty():
        raise UnusableFile("it holds only the totals (TT) of GME's balancing results, which have no prices")
    return _activations(grid, cells, "balancing results", "notrevoked", "real_time")


def _ancillary_services(grid: Grid) -> ExternalTable:
    """Read MSD results. Those ex post have the fields of those ex ante, less the period."""
    cells, names = (
        with_periods(grid).with_columns(service=pl.lit("manual")),
        all_names(grid.sheet, "expost|exante"),
    )
    phase = "real_time" if "expost" in names else "scheduling"
    external = _activations(grid, cells, "ancillary-service results", "", phase)
    if re.search("expost|exante", names) or any(map(grid.has, PERIODS)):
        return external
    message = "these results were read as ex ante (scheduling), but have no period, so they may be ex post"
    hint = "check which you downloaded, and put ExAnte or ExPost in the file's name"
    return replace(
        external, notices=(*external.notices, warning("gme-unnamed", message, grid.place, hint=hint))
    )


def _activations(grid: Grid, cells: pl.DataFrame, what: str, volumes: str, phase: str) -> ExternalTable:
    sides = {
        "up": (f"volumessold{volumes}", "averagesellingprice", "maximumsellingprice"),
        "down": (f"volumespurchased{volumes}", "averagepurchasingprice", "minimumpurchasingprice"),
    }
    if missing := [name for names in sides.values() for name in names if not grid.has(name)]:
        message = f"GME's {what} need the columns {join_words(missing)}"
        raise error("missing-column", message, grid.place, hint="download the file again, with every column")
    rows = pl.concat(
        cells.select(
            *TIME,
            "service",
            zone=grid.column("zone"),
            direction=pl.lit(direction),
            phase=pl.lit(phase),
            energy_mwh=grid.column(energy),
            price_eur_mwh=grid.column(mean),
            marginal_price_eur_mwh=grid.column(marginal),
        )
        for direction, (energy, mean, marginal) in sides.items()
    )
    message = (
        f"GME's {what} do not reproduce Terna's base price: they are only a part of what Terna activates"
    )
    notice = warning("gme-balancing", message, grid.place, hint="to settle, give Terna's own prices")
    external = _external_table("balancing", what, grid, rows)
    return replace(external, notices=(*external.notices, notice))


def _limits(grid: Grid, *directions: _Direction) -> list[ExternalTable]:
    external = _external_table(
        "borders", "transmission limits", grid, _border_rows(grid, "limit_mw", *directions)
    )
    return [external, replace(external, table="limits")]


def _transits(grid: Grid, one: pl.Expr, other: pl.Expr, flow: pl.Expr) -> ExternalTable:
    rows = _border_rows(grid, "scheduled_mw", (one, other, flow), (other, one, _negate(flow)))
    return _external_table("borders", "day-ahead transits", grid, rows)


def _border_rows(grid: Grid, header: str, *directions: _Direction) -> pl.DataFrame:
    cells = _day_ahead(grid)
    return pl.concat(
        cells.select(*TIME, value.alias(header), from_zone=a, to_zone=b) for a, b, value in directions
    )


def _negate(cell: pl.Expr) -> pl.Expr:
    flipped = cell.str.replace(rf"^({STORED_NUMBER}?)\+?([-−]?[.,]?[0-9])", "${1}-${2}")
    return flipped.str.replace("-[-−]", "")


LAYOUT = Layout(read_sheet=read_gme)
