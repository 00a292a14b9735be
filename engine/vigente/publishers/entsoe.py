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
from vigente.ingest.cells.distinct import BadCell
from vigente.ingest.cells.numbers import tidy_number
from vigente.ingest.cells.stamps import instants, parse_stamp
from vigente.ingest.clock import LAST_YEAR
from vigente.ingest.formats.markup import XmlDocument, failed_download
from vigente.ingest.layouts.external import Layout, NotUsable, PublishedTable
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
class _Kind:
    title: str
    table: str
    key: str
    header: str
    tag: str


_KINDS = {
    "A44": _Kind("day-ahead prices", "day_ahead", "zone", "price_eur_mwh", "price.amount"),
    "A85": _Kind(
        "imbalance prices", "published", "macrozone", "imbalance_price_eur_mwh", "imbalance_Price.amount"
    ),
    "A86": _Kind("imbalance volumes", "published", "macrozone", "aggregate_imbalance_mwh", "quantity"),
}

_Period = tuple[str, int, int]


def read_entsoe(document: XmlDocument) -> list[PublishedTable]:
    root = document.root
    if root.tag.lower() == "acknowledgement_marketdocument":
        reason = root.findtext("Reason/text") or " ".join(root.itertext())
        raise failed_download(document.label, "a server's error reply", reason)
    if not root.tag.endswith("_MarketDocument"):
        return []
    code = _text(root, "type")
    if code not in _KINDS:
        raise NotUsable(f"it is ENTSO-E's document {code}; only A44, A85 and A86 are read")
    if _text(root, "docStatus/value") in ("A09", "A13"):
        raise NotUsable("ENTSO-E has withdrawn it")
    kind = _KINDS[code]
    values = _Reader(document, kind).values()
    rows = [(area, _when(start), minutes, f"{value:f}") for (area, start, minutes), value in _finest(values)]
    if not rows:
        raise NotUsable(f"it is ENTSO-E's document {code}, but has no {kind.title}")
    cells = pl.DataFrame(rows, [kind.key, "start", "minutes", kind.header], orient="row")
    origin = Origin(document.label, f"ENTSO-E's {kind.title}", document.path)
    cells = cells.with_columns(row=pl.lit(0, pl.UInt32))
    return [PublishedTable(kind.table, origin, cells, Dialect(ZoneInfo("UTC"), decimal="."))]


@dataclass
class _Reader:
    document: XmlDocument
    kind: _Kind
    periods: int = 0

    def values(self) -> dict[_Period, Decimal]:
        """A surplus and a deficit of one period add up. Prices of one period must agree."""
        found: dict[_Period, dict[int, Decimal]] = defaultdict(dict)
        categories: dict[_Period, set[str]] = defaultdict(set)
        for series in filter(_is_wanted, self.document.root.findall("TimeSeries")):
            area, sign = self._area(series), self._sign(series)
            for start, minutes, category, value in self._points(series):
                categories[area, start, minutes].add(category)
                if found[area, start, minutes].setdefault(sign, value) != value:
                    message = f"{area} has two different {self.kind.title} for {_when(start)}"
                    raise self._refusal(
                        message, "a table has one value for each period: dual prices cannot be read"
                    )
        for (area, start, _), given in categories.items():
            if given in ({"A04"}, {"A05"}):
                message = f"{area} has a price for only one sign of imbalance at {_when(start)}"
                raise self._refusal(message, "download the prices for both a surplus and a deficit")
        return {
            key: sum((sign * value for sign, value in ways.items()), Decimal()) for key, ways in found.items()
        }

    def _area(self, series: Element) -> str:
        codes = (_text(holder, tag) for holder in (series, self.document.root) for tag in _AREA_TAGS)
        if not (code := next(filter(None, codes), "")):
            raise self._refusal("a series names no area")
        return (_AREAS | _MACROZONES if self.kind.key == "macrozone" else _AREAS).get(code, code)

    def _sign(self, series: Element) -> int:
        direction = _text(series, "flowDirection.direction")
        if self.kind.tag == "quantity" and direction not in _DIRECTIONS:
            raise self._refusal("a series of volumes does not say whether they are a surplus or a deficit")
        return _DIRECTIONS[direction] if self.kind.tag == "quantity" else 1

    def _is_power(self, series: Element) -> bool:
        """Refuses any unit but EUR/MWh for a price, and MWh or MW for a volume."""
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
            raise self._refusal(f"curve type {curve} is not read, only A01 and A03")
        for period in series.findall("Period"):
            start, minutes, count = self._interval(period)
            for category, given in self._given(period, count).items():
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
            raise self._refusal(
                f"the resolution {_text(period, 'resolution')} is not an hour or a part of one"
            )
        minutes = int(resolution[1] or 60)
        start, end = (self._instant(_text(period, f"timeInterval/{tag}")) for tag in ("start", "end"))
        count, rest = divmod(end - start, minutes)
        if rest or count < 1:
            raise self._refusal("an interval is not a whole number of periods")
        self.periods += count
        if self.periods > MAX_PERIODS:
            message = f"a document may span {MAX_PERIODS:,} periods at most"
            raise error(
                "limit-exceeded", message, SourceLocation(self.document.label), hint="download shorter spans"
            )
        return start, minutes, count

    def _instant(self, text: str) -> int:
        try:
            stamp = parse_stamp(text, "ymd")
        except BadCell:
            stamp = None
        if stamp is None or stamp.year > LAST_YEAR:
            raise self._refusal(f"an interval is bounded by {text!r}, which is not a time")
        return instants(stamp, UTC)[0]

    def _given(self, period: Element, count: int) -> dict[str, dict[int, Decimal | None]]:
        """The points by their index, for each category of price."""
        curves: dict[str, dict[int, Decimal | None]] = defaultdict(dict)
        for point in period.findall("Point"):
            position, amount = _text(point, "position"), _text(point, self.kind.tag)
            curve = curves[_text(point, "imbalance_Price.category")]
            index = int(position) - 1 if re.fullmatch("[0-9]{1,9}", position) else -1
            if not 0 <= index < count or index in curve:
                raise self._refusal(f"position {position} is given twice, or lies outside its interval")
            try:
                figure = tidy_number(amount.replace(",", ";"), ".")
            except BadCell as fault:
                raise fault.at(Origin(self.document.label, ""), 0, f"position {position}", amount) from None
            curve[index] = None if figure is None else Decimal(figure)
        return curves

    def _refusal(self, message: str, hint: str = "download the document again") -> VigenteError:
        return error("bad-document", message, SourceLocation(self.document.label), hint=hint)


def _is_wanted(series: Element) -> bool:
    """A44 also carries intraday auctions, and a second exchange's auction."""
    daily = _text(series, "contract_MarketAgreement.type") in ("", "A01")
    return daily and _text(series, "classificationSequence_AttributeInstanceComponent.position") in ("", "1")


def _finest(values: dict[_Period, Decimal]) -> Iterator[tuple[_Period, Decimal]]:
    """Leaves out each period that shorter ones cover."""
    covered: set[tuple[str, int]] = set()
    for (area, start, minutes), value in sorted(values.items(), key=lambda item: (item[0][2], item[0])):
        span = {(area, instant) for instant in range(start, start + minutes, 5)}
        if covered.isdisjoint(span):
            yield (area, start, minutes), value
        covered |= span


def _when(instant: int) -> str:
    return f"{to_local(instant, UTC):%Y-%m-%dT%H:%MZ}"


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


LAYOUT = Layout(read_xml=read_entsoe)
