"""ENTSO-E's documents: day-ahead prices (A44), imbalance prices (A85) and imbalance volumes (A86)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC
from decimal import Decimal
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.numbers import normalise_number
from vigente.ingest.cells.stamps import parse_datetime, possible_instants
from vigente.ingest.clock import LAST_YEAR
from vigente.ingest.formats.markup import XmlDocument, failed_download
from vigente.ingest.layouts.external import ExternalTable, Layout, UnusableFile
from vigente.ingest.raw_table import Dialect
from vigente.model.calendar import to_local
from vigente.model.sources import Origin

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_PERIODS = 2_000_000

_AREAS = {
    "10Y1001A1001A73I": "NORD",
    "10Y1001A1001A70O": "CNOR",
    "10Y1001A1001A71M": "CSUD",
    "10Y1001A1001A788": "SUD",
    "10Y1001A1001A75E": "SICI",
    "10Y1001A1001A74G": "SARD",
    "10Y1001C--00096J": "CALA",
}
_MACROZONES = {"10Y1001A1001A84D": "NORD", "10Y1001A1001A85B": "SUD"}
_AREA_TAGS = ("in_Domain.mRID", "area_Domain.mRID", "controlArea_Domain.mRID")
_DIRECTIONS = {"A01": 1, "A02": -1, "A03": 1}


@dataclass(frozen=True)
class _DocumentType:
    title: str
    table: str
    key: str
    header: str
    tag: str


_DOCUMENT_TYPES = {
    "A44": _DocumentType("day-ahead prices", "day_ahead", "zone", "price_eur_mwh", "price.amount"),
    "A85": _DocumentType(
        "imbalance prices", "published", "macrozone", "imbalance_price_eur_mwh", "imbalance_Price.amount"
    ),
    "A86": _DocumentType(
        "imbalance volumes", "published", "macrozone", "aggregate_imbalance_mwh", "quantity"
    ),
}

_PeriodKey = tuple[str, int, int]


def read_entsoe(document: XmlDocument) -> list[ExternalTable]:
    root = document.root
    if root.tag.lower() == "acknowledgement_marketdocument":
        reason = root.findtext("Reason/text") or " ".join(root.itertext())
        raise failed_download(document.label, "a server's error reply", reason)
    if not root.tag.endswith("_MarketDocument"):
        return []
    code = _text(root, "type")
    if code not in _DOCUMENT_TYPES:
        raise UnusableFile(f"it is ENTSO-E's document {code}; only A44, A85 and A86 are read")
    if _text(root, "docStatus/value") in ("A09", "A13"):
        raise UnusableFile("ENTSO-E has withdrawn it")
    kind = _DOCUMENT_TYPES[code]
    values = _DocumentReader(document, kind).values()
    rows = [
        (area, _format_utc(start), minutes, f"{value:f}")
        for (area, start, minutes), value in _finest_periods(values)
    ]
    if not rows:
        raise UnusableFile(f"it is ENTSO-E's document {code}, but has no {kind.title}")
    cells = pl.DataFrame(rows, [kind.key, "start", "minutes", kind.header], orient="row")
    origin = Origin(document.label, f"ENTSO-E's {kind.title}", document.path)
    cells = cells.with_columns(row=pl.lit(0, pl.UInt32))
    return [ExternalTable(kind.table, origin, cells, Dialect(ZoneInfo("UTC"), decimal="."))]


@dataclass
class _DocumentReader:
    document: XmlDocument
    kind: _DocumentType
    periods: int = 0

    def values(self) -> dict[_PeriodKey, Decimal]:
        """Return each period's value. A surplus and a deficit add up, and prices must agree."""
        by_sign: dict[_PeriodKey, dict[int, Decimal]] = defaultdict(dict)
        categories: dict[_PeriodKey, set[str]] = defaultdict(set)
        for series in filter(_is_wanted, self.document.root.findall("TimeSeries")):
            area, sign = self._area(series), self._sign(series)
            for start, minutes, category, value in self._points(series):
                categories[area, start, minutes].add(category)
                if by_sign[area, start, minutes].setdefault(sign, value) != value:
                    message = f"{area} has two different {self.kind.title} for {_format_utc(start)}"
                    raise self._error(
                        message, "a table has one value for each period: dual prices cannot be read"
                    )
        for (area, start, _), given in categories.items():
            if given in ({"A04"}, {"A05"}):
                message = f"{area} has a price for only one sign of imbalance at {_format_utc(start)}"
                raise self._error(message, "download the prices for both a surplus and a deficit")
        return {
            key: sum((sign * value for sign, value in signed.items()), Decimal())
            for key, signed in by_sign.items()
        }

    def _area(self, series: Element) -> str:
        codes = (_text(holder, tag) for holder in (series, self.document.root) for tag in _AREA_TAGS)
        if not (code := next(filter(None, codes), "")):
            raise self._error("a series names no area")
        return (_AREAS | _MACROZONES if self.kind.key == "macrozone" else _AREAS).get(code, code)

    def _sign(self, series: Element) -> int:
        direction = _text(series, "flowDirection.direction")
        if self.kind.tag == "quantity" and direction not in _DIRECTIONS:
            raise self._error("a series of volumes does not say whether they are a surplus or a deficit")
        return _DIRECTIONS[direction] if self.kind.tag == "quantity" else 1

    def _is_power(self, series: Element) -> bool:
        """Whether the series is in MW. A price must be in EUR/MWh, and a volume in MWh or MW."""
        known: tuple[str, ...]
        if self.kind.tag == "quantity":
            unit, known = _text(series, "quantity_Measure_Unit.name"), ("MWH", "MAW")
        else:
            per = _text(series, "price_Measure_Unit.name") or _text(series, "price_Measurement_Unit.name")
            unit, known = f"{_text(series, 'currency_Unit.name')}/{per}", ("EUR/MWH",)
        if unit.upper() not in known:
            message = f"these {self.kind.title} are in {unit.strip('/') or 'no stated unit'}, not {known[0]}"
            raise error(
                "wrong-unit",
                message,
                SourceLocation(self.document.label),
                hint="convert them, and give them as CSV",
            )
        return unit.upper() == "MAW"

    def _points(self, series: Element) -> Iterator[tuple[int, int, str, Decimal]]:
        curve, power = _text(series, "curveType") or "A01", self._is_power(series)
        if curve not in ("A01", "A03"):
            raise self._error(f"curve type {curve} is not read, only A01 and A03")
        for period in series.findall("Period"):
            start, minutes, count = self._interval(period)
            for category, given in self._points_by_category(period, count).items():
                value = None
                for index in range(count) if curve == "A03" else given:
                    value = given.get(index, value)
                    if value is not None:
                        yield (
                            start + index * minutes,
                            minutes,
                            category,
                            value * minutes / 60 if power else value,
                        )

    def _interval(self, period: Element) -> tuple[int, int, int]:
        resolution = re.fullmatch(r"PT(5|10|15|30|60)M|PT1H", _text(period, "resolution"))
        if not resolution:
            raise self._error(f"the resolution {_text(period, 'resolution')} is not an hour or a part of one")
        minutes = int(resolution[1] or 60)
        start, end = (self._instant(_text(period, f"timeInterval/{tag}")) for tag in ("start", "end"))
        count, rest = divmod(end - start, minutes)
        if rest or count < 1:
            raise self._error("an interval is not a whole number of periods")
        self.periods += count
        if self.periods > MAX_PERIODS:
            message = f"a document may span {MAX_PERIODS:,} periods at most"
            raise error(
                "limit-exceeded", message, SourceLocation(self.document.label), hint="download shorter spans"
            )
        return start, minutes, count

    def _instant(self, text: str) -> int:
        try:
            moment = parse_datetime(text, "ymd")
        except CellError:
            moment = None
        if moment is None or moment.year > LAST_YEAR:
            raise self._error(f"an interval is bounded by {text!r}, which is not a time")
        return possible_instants(moment, UTC)[0]

    def _points_by_category(self, period: Element, count: int) -> dict[str, dict[int, Decimal | None]]:
        """Return the points by their index, for each category of price."""
        curves: dict[str, dict[int, Decimal | None]] = defaultdict(dict)
        for point in period.findall("Point"):
            position, amount = _text(point, "position"), _text(point, self.kind.tag)
            curve = curves[_text(point, "imbalance_Price.category")]
            index = int(position) - 1 if re.fullmatch("[0-9]{1,9}", position) else -1
            if not 0 <= index < count or index in curve:
                raise self._error(f"position {position} is given twice, or lies outside its interval")
            try:
                figure = normalise_number(amount.replace(",", ";"), ".")
            except CellError as fault:
                raise fault.at(Origin(self.document.label, ""), 0, f"position {position}", amount) from None
            curve[index] = None if figure is None else Decimal(figure)
        return curves

    def _error(self, message: str, hint: str = "download the document again") -> VigenteError:
        return error("bad-document", message, SourceLocation(self.document.label), hint=hint)


def _is_wanted(series: Element) -> bool:
    """Whether a series is not an intraday auction or a second exchange's, which A44 also carries."""
    daily = _text(series, "contract_MarketAgreement.type") in ("", "A01")
    return daily and _text(series, "classificationSequence_AttributeInstanceComponent.position") in ("", "1")


def _finest_periods(values: dict[_PeriodKey, Decimal]) -> Iterator[tuple[_PeriodKey, Decimal]]:
    """Drop each period that shorter ones cover."""
    covered: set[tuple[str, int]] = set()
    for (area, start, minutes), value in sorted(values.items(), key=lambda item: (item[0][2], item[0])):
        span = {(area, instant) for instant in range(start, start + minutes, 5)}
        if covered.isdisjoint(span):
            yield (area, start, minutes), value
        covered |= span


def _format_utc(instant: int) -> str:
    return f"{to_local(instant, UTC):%Y-%m-%dT%H:%MZ}"


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


LAYOUT = Layout(read_xml=read_entsoe)
