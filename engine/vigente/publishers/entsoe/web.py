"""The CSV exports of ENTSO-E's web pages.

The older ones name the area in a header, and the newer ones have a column `Area`. Both write a period
as `start - end`. A column of figures is followed by its own `Currency`, `Situation` and `Status`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, error, note, warning
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.stamps import MINUTE, parse_datetime, possible_instants
from vigente.ingest.cells.words import normalise_header, plain_text
from vigente.ingest.formats.sheet import Sheet, unreadable
from vigente.ingest.grid import Grid, find_grid
from vigente.ingest.layouts.external import ExternalTable, UnusableFile, text_cells
from vigente.ingest.raw_table import Dialect, RawTable
from vigente.ingest.typed import parse_table, read_all
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.publishers.entsoe.areas import (
    DAY_AHEAD_PRICES,
    IMBALANCE_PRICES,
    IMBALANCE_VOLUMES,
    AreaRow,
    DataItem,
    area_table,
    format_utc,
    one_category_warning,
    wrong_unit_error,
)

_TIMES = ("mtu", "isp", "imbalance_settlement_period", "time_interval")
_TIME_HEADER = re.compile(rf"(?:{'|'.join(_TIMES)})_(utc|[cew]et)(_[cew]est)?")
_ITEMS = {
    "day_ahead_price": (DAY_AHEAD_PRICES, "EUR/MWh"),
    "imbalance_price": (IMBALANCE_PRICES, "EUR/MWh"),
    "total_imbalance": (IMBALANCE_VOLUMES, "MWh"),
}
_TIME_ZONES = {"utc": "UTC", "wet": "Europe/Lisbon", "cet": "Europe/Brussels", "eet": "Europe/Athens"}
_OFFSETS = {"UTC": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_WITHDRAWN = ("withdrawn", "cancelled")
_NOT_A_PERIOD = CellError(
    "bad-time", "which is not a period", "write it like 03/04/2025 14:00 - 03/04/2025 14:15"
)


@dataclass(frozen=True)
class _FigureColumn:
    """A column of figures. Its `area` is empty if each row names its own."""

    index: int
    header: str
    item: DataItem
    area: str


def read_export(sheet: Sheet) -> list[ExternalTable]:
    grid = find_grid(sheet, lambda grid: any(map(_TIME_HEADER.fullmatch, grid.names)), _TIMES)
    if grid is None or not (columns := list(_figure_columns(grid))):
        return []
    records, notices = _parse_records(grid, columns)
    tables: list[ExternalTable] = []
    for item in dict.fromkeys(column.item for column in columns):
        rows, warnings = _area_rows(grid, [column for column in columns if column.item == item], records)
        origin = grid.origin(f"ENTSO-E's web export of {item.title}")
        tables += [
            area_table(item, replace(origin, provisional=provisional), group)
            for provisional, group in rows.items()
        ]
        notices = [*notices, *warnings]
    if not tables:
        if dual := next((notice for notice in notices if notice.code == "dual-prices"), None):
            raise UnusableFile(dual.message, dual.hint)
        raise UnusableFile("it is ENTSO-E's web export, but has no figures")
    return [replace(table, notices=tuple(notices)) for table in tables]


def explain_workbook(sheet: Sheet) -> str | None:
    """Recognise the platform's own workbooks, which spread their headers over several rows."""
    text = "\n".join(cell for _, cells in sheet.top for cell in cells)
    if sheet.format == "workbook" and re.search(r"\b(BZN|SCA|MBA|CTA|IBA|IPA)\|", text):
        return "it looks like ENTSO-E's export as a workbook, which is not read: export the page as CSV"
    return None


def _figure_columns(grid: Grid) -> Iterator[_FigureColumn]:
    for index, (header, name) in enumerate(zip(grid.written, grid.names, strict=True)):
        if header.startswith(("#", "Err:")):
            raise unreadable(
                grid.sheet.label,
                f"a spreadsheet turned a header into {header}",
                "give the download as it came",
            )
        if not (stem := next((stem for stem in _ITEMS if name.startswith(stem)), None)):
            continue
        item, expected = _ITEMS[stem]
        if grid.written.count(header) > 1:
            raise error("duplicate-column", f"{header} heads two columns", grid.place, hint="keep only one")
        unit = "".join(re.findall(r"[\[(](.*?)[])]", header)[:1])
        if normalise_header(unit) != normalise_header(expected):
            raise wrong_unit_error(grid.place, item, unit, expected)
        areas = {
            text.rpartition("|")[2] for text in ([header] if "|" in header else grid.written) if "|" in text
        }
        if len(areas) != 1 and not grid.has("area"):
            raise UnusableFile("it is ENTSO-E's web export, but names no area", "add a column Area")
        yield _FigureColumn(index, header, item, "" if grid.has("area") else areas.pop())


def _parse_records(
    grid: Grid, columns: Sequence[_FigureColumn]
) -> tuple[list[dict[str, Any]], Sequence[Diagnostic]]:
    """Return each row's cells by index, with its `area`, its period, and its figures parsed by header."""
    index, time = next((i, m) for i, name in enumerate(grid.names) if (m := _TIME_HEADER.fullmatch(name)))
    origin, zone = grid.origin(""), ZoneInfo(_TIME_ZONES[time[1]])
    cells = text_cells(grid)
    is_later = grid.column("sequence").fill_null("").str.contains(r"(?i)^(sequence )*[2-9]$")
    if grid.has("sequence") and (later := cells.filter(is_later)).height:
        message = "not read from this export: a second exchange's auction"
        grid.sheet.report(note("series-skipped", message, origin.place(later["row"][0])))
        cells = cells.filter(~is_later)
    cells = cells.with_columns(
        *(pl.col(str(column.index)).replace("n/e", None).alias(column.header) for column in columns),
        area=grid.column("area").str.replace(r"^\w+\|", ""),
    )
    parse = cache(partial(_parse_period, zone=zone))
    labels = cells[str(index)].alias(grid.written[index])

    def period(field: int, dtype: pl.DataType) -> pl.Series:
        return map_distinct(labels, cells["row"], lambda label: parse(label)[field], dtype, origin)

    cells = cells.with_columns(start=period(0, pl.String()), minutes=period(1, pl.Int64()))
    has_figure = pl.any_horizontal(pl.col(column.header).str.contains(r"\d") for column in columns)
    cells = cells.filter(period(2, pl.Boolean()) | has_figure)
    keys = (Column("area", optional=not grid.has("area")),)
    figures = tuple(Column(column.header, "number") for column in columns)
    table = InputTable("export", TableShape.SERIES, keys, figures, TimeGrain.PERIOD)
    dialect = Dialect(zone, grid.sheet.separator, order="dmy")
    source = parse_table(RawTable(table, origin, lambda: iter([cells]), dialect))
    if cells.is_empty():
        return [], ()
    parsed = read_all(source).join(cells.select("row", r"^\d+$"), on="row").sort("row")
    return parsed.to_dicts(), source.notices


def _parse_period(label: object, zone: ZoneInfo) -> tuple[str, int, bool]:
    """Return a period's start, its minutes, and whether it exists: older exports list the skipped hour.

    >>> _parse_period("26/10/2025 02:45 (CEST) - 26/10/2025 02:00 (CET)", ZoneInfo("CET"))
    ('2025-10-26T02:45:00+02:00', 15, True)
    """
    text = plain_text(label).replace("–", "-")
    for mark, hours in _OFFSETS.items():
        text = text.replace(f"({mark})", f"+{hours:02}:00")
    first, _, last = text.partition(" - ")
    try:
        start, end = parse_datetime(first, "dmy"), parse_datetime(last, "dmy")
    except CellError:
        raise _NOT_A_PERIOD from None
    if start is None or end is None:
        raise _NOT_A_PERIOD
    starts, ends = possible_instants(start, zone), possible_instants(end, zone)
    lengths = [later - earlier for earlier, later in product(starts, ends) if later > earlier]
    on_the_clock = (end.replace(tzinfo=None) - start.replace(tzinfo=None)) // MINUTE
    if (minutes := min(lengths, default=on_the_clock)) <= 0:
        raise _NOT_A_PERIOD
    return start.isoformat(), minutes, bool(starts)


def _area_rows(
    grid: Grid, columns: Sequence[_FigureColumn], records: Sequence[dict[str, Any]]
) -> tuple[dict[bool, list[AreaRow]], list[Diagnostic]]:
    """Return one item's rows, by whether they are provisional. An area's dual prices are left out."""
    rows: dict[bool, list[AreaRow]] = defaultdict(list)
    warnings: list[Diagnostic] = []
    values: dict[str, dict[tuple[int, int, int, bool], list[Decimal]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for column in columns:
        rightwards = [*range(column.index, len(grid.names)), *range(column.index)]
        currency, situation, statuses = (
            [str(index) for index in rightwards if grid.names[index] == name] or [""]
            for name in ("currency", "situation", "status")
        )
        if grid.names[-1] == "status":  # Otherwise the columns were moved, and any status may be this one's.
            statuses = statuses[:1]
        for record in records:
            if (value := record[column.header]) is None:
                continue
            if (record.get(statuses[0]) or "").lower() in _WITHDRAWN and len(statuses) == 1:
                message = "not read from this export: withdrawn figures"
                warnings = warnings or [note("series-skipped", message, grid.origin("").place(record["row"]))]
                continue
            if column.item == IMBALANCE_VOLUMES:
                value = _signed_volume(value, (record.get(situation[0]) or "").lower(), grid, record["row"])
            elif (unit := record.get(currency[0]) or "EUR").upper() != "EUR":
                raise wrong_unit_error(grid.origin("").place(record["row"]), column.item, unit, "EUR")
            provisional = any((record.get(at) or "").lower() not in ("", "n/a", "final") for at in statuses)
            period = record["row"], record["start"], record["minutes"], provisional
            values[column.area or record["area"]][period].append(value)
    for area, periods in values.items():
        if dual := next((period for period, prices in periods.items() if len(set(prices)) > 1), None):
            message = f"{area} has dual prices, first at {format_utc(dual[1])}, so none of its prices is read"
            hint = 'to read one of them, name its column in a mapping (--map) with `ignore: "*"`'
            warnings.append(warning("dual-prices", message, grid.origin("").place(dual[0]), hint=hint))
            continue
        lone = next((period for period, prices in periods.items() if len(prices) == 1), None)
        if lone and columns[0].item == IMBALANCE_PRICES:
            warnings.append(one_category_warning(grid.origin("").place(lone[0]), area, lone[1]))
        for (row, start, minutes, provisional), prices in periods.items():
            rows[provisional].append((row, area, start, minutes, prices[0]))
    return rows, warnings


def _signed_volume(volume: Decimal, situation: str, grid: Grid, row: int) -> Decimal:
    """Make a deficit negative, whether or not the file already has."""
    if volume > 0 and situation not in ("surplus", "deficit", "balanced"):
        message = "this volume does not say whether it is a surplus or a deficit"
        hint = "write Surplus or Deficit in a column Situation"
        raise error("bad-document", message, grid.origin("").place(row), hint=hint)
    return -abs(volume) if situation == "deficit" else volume
