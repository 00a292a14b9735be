"""GME's files: the yearly workbooks, the daily XML, and the API's results."""

import re
from dataclasses import replace

import polars as pl

from vigente.diagnostics import error, join_words, warning
from vigente.ingest.formats.sheet import STORED_NUMBER, Sheet
from vigente.ingest.grid import Grid, find_grid
from vigente.ingest.layouts.external import ExternalTable, Layout, UnusableFile, text_cells
from vigente.ingest.raw_table import DATE_COLUMN, PERIOD_NUMBER, Dialect
from vigente.publishers.italy import ITALY

_DATES = ("flowdate", "data_date_yyyymmdd", "data")
_HOURS = ("hour", "ora_hour", "ora")
_PERIODS = ("period", "periodo_period", "periodo")
_MARKETS = ("market", "mercato")
_PUNS = ("pun", "pun_index_gme")
_NOT_ZONES = ("PUN", "NAT")
_TIME = ("row", DATE_COLUMN, PERIOD_NUMBER, "minutes")


def read_gme(sheet: Sheet) -> list[ExternalTable]:
    grid = find_grid(sheet, _is_gme)
    if grid is None:
        return []
    if grid.has("zone", "price"):
        return _prices(
            grid, _day_ahead(grid).select(*_TIME, zone=grid.column("zone"), price=grid.column("price"))
        )
    if grid.has("zone", "servicetype", "volumessoldnotrevoked", "volumespurchasednotrevoked"):
        return [_balancing(grid)]
    if grid.has("zone", "volumessold", "volumespurchased", "averagesellingprice"):
        return [_ancillary_services(grid)]
    if grid.has("from", "to", "maxtransmissionlimitfrom", "maxtransmissionlimitto"):
        limits = grid.column("maxtransmissionlimitfrom"), grid.column("maxtransmissionlimitto")
        external = _external_table(
            "borders", "transmission limits", grid, _both_directions(grid, "limit_mw", *limits)
        )
        return [external, replace(external, table="limits")]
    if grid.has("from", "to", "transit"):
        flows = grid.column("transit"), _negate(grid.column("transit"))
        return [
            _external_table(
                "borders", "day-ahead transits", grid, _both_directions(grid, "scheduled_mw", *flows)
            )
        ]
    if grid.has("nord_acquisti"):
        return [_purchases(grid)]
    cells = _day_ahead(grid)
    if not any(map(grid.has, _PUNS)):
        raise UnusableFile(
            "it is GME's, but holds none of the prices, purchases, limits or results that are read"
        )
    zones = {name.upper(): grid.column(name) for name in grid.names if _is_zone(name)}
    zones["PUN"] = _first(grid, _PUNS)
    return _prices(
        grid, cells.select(*_TIME, **zones).unpivot(index=_TIME, variable_name="zone", value_name="price")
    )


def _is_gme(grid: Grid) -> bool:
    if not any(map(grid.has, _HOURS)):
        return False
    has_italian_headers = grid.has("data") and (
        grid.has("pun", "nord") or (grid.has("mercato") and grid.sheet.format == "XML")
    )
    return has_italian_headers or grid.has("flowdate") or grid.has("data_date_yyyymmdd")


def _is_zone(name: str) -> bool:
    return bool(re.fullmatch("[a-z]{3,4}", name)) and name not in (*_DATES, *_HOURS, *_PUNS)


def _first(grid: Grid, names: tuple[str, ...]) -> pl.Expr:
    return grid.column(next(filter(grid.has, names), names[0]))


def _external_table(table: str, what: str, grid: Grid, cells: pl.DataFrame) -> ExternalTable:
    dialect = Dialect(ITALY, ";" if grid.sheet.format == "XML" else grid.sheet.separator)
    if grid.sheet.format == "JSON":
        dialect = replace(dialect, decimal=".")
    return ExternalTable(table, grid.origin(f"GME's {what}"), cells, dialect)


def _with_periods(grid: Grid) -> pl.DataFrame:
    """Add the day, number and length. A period is a quarter-hour, unless it only repeats the hour."""
    day, hour, period = (_first(grid, names) for names in (_DATES, _HOURS, _PERIODS))
    hours, periods = (
        cell.str.replace(r"[.,]0+$", "").cast(pl.Int32, strict=False) for cell in (hour, period)
    )
    unnumbered = period.fill_null("0").str.to_lowercase().is_in(["0", "null", ""])
    hourly = (
        pl.col("the hour is all").all().over(DATE_COLUMN) & (hours.max().over(DATE_COLUMN) > 1) | unnumbered
    )
    cells = text_cells(grid).with_columns(
        day.alias(DATE_COLUMN), (unnumbered | periods.eq_missing(hours)).alias("the hour is all")
    )
    cells = cells.with_columns(
        pl.when(hourly).then(hour).otherwise(period).alias(PERIOD_NUMBER),
        minutes=pl.when(hourly).then(60).otherwise(15),
    )
    mismatched = cells.filter((pl.col("minutes") == 15) & ((periods + 3) // 4 != hours))
    if mismatched.height:
        message = "this row's period is not one of the four quarters of its hour"
        hint = "download the results by the hour or by the quarter-hour"
        raise error("bad-time", message, grid.origin("").place(mismatched["row"][0]), hint=hint)
    return cells


def _day_ahead(grid: Grid) -> pl.DataFrame:
    cells = _with_periods(grid)
    if not any(map(grid.has, _MARKETS)):
        return cells
    market = _first(grid, _MARKETS).str.to_uppercase().fill_null("no named market")
    if (kept := cells.filter(market == "MGP")).is_empty():
        others = join_words(cells.select(market.unique().sort()).to_series())
        raise UnusableFile(f"it holds GME's results for {others}, not for the day-ahead market (MGP)")
    return kept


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
    """Read hourly purchases. An hour's energy in MWh equals its mean power in MW."""
    named = {name.removesuffix("_acquisti"): name for name in grid.names if name.endswith("_acquisti")}
    zones = {
        zone.upper(): grid.column(name) for zone, name in named.items() if _is_zone(zone) and zone != "nat"
    }
    cells = _day_ahead(grid).select(*_TIME, **zones)
    if (cells["minutes"] != 60).any():
        raise UnusableFile(
            "it holds GME's purchases by the quarter-hour, and does not say whether in MW or MWh"
        )
    rows = cells.unpivot(index=_TIME, variable_name="zone", value_name="purchases_mw")
    return _external_table("day_ahead", "day-ahead purchases", grid, rows)


def _balancing(grid: Grid) -> ExternalTable:
    kind = grid.column("servicetype").str.to_uppercase()
    service = kind.replace({"AS": "manual", "RS": "secondary"}).fill_null("not named")
    cells = _with_periods(grid).filter(kind.ne_missing("TT")).with_columns(service=service)
    if cells.is_empty():
        raise UnusableFile("it holds only the totals (TT) of GME's balancing results, which have no prices")
    return _activations(grid, cells, "balancing results", "notrevoked", "real_time")


def _ancillary_services(grid: Grid) -> ExternalTable:
    cells = _with_periods(grid).with_columns(service=pl.lit("manual"))
    return _activations(grid, cells, "ancillary-service results", "", "scheduling")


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
            *_TIME,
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
    return replace(_external_table("balancing", what, grid, rows), notices=(notice,))


def _both_directions(grid: Grid, header: str, forwards: pl.Expr, backwards: pl.Expr) -> pl.DataFrame:
    cells, one, other = _day_ahead(grid), grid.column("from"), grid.column("to")
    ways = (one, other, forwards), (other, one, backwards)
    return pl.concat(
        cells.select(*_TIME, value.alias(header), from_zone=a, to_zone=b) for a, b, value in ways
    )


def _negate(cell: pl.Expr) -> pl.Expr:
    flipped = cell.str.replace(rf"^({STORED_NUMBER}?)\+?([-−]?[.,]?[0-9])", "${1}-${2}")
    return flipped.str.replace("-[-−]", "")


LAYOUT = Layout(read_sheet=read_gme)
