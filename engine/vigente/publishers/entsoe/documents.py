"""ENTSO-E's documents: day-ahead prices (A44), imbalance prices (A85) and imbalance volumes (A86)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from decimal import Decimal
from typing import TYPE_CHECKING

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words, note, warning
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.numbers import normalise_number
from vigente.ingest.cells.stamps import parse_datetime, possible_instants
from vigente.ingest.clock import LAST_YEAR
from vigente.ingest.formats.markup import XmlDocument, failed_download
from vigente.ingest.layouts.external import ExternalTable, UnusableFile
from vigente.ingest.raw_table import RawTable
from vigente.model.sources import Origin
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

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_PERIODS = 2_000_000
_ROUNDING = Decimal("0.01")

_ITEMS = {"A44": DAY_AHEAD_PRICES, "A85": IMBALANCE_PRICES, "A86": IMBALANCE_VOLUMES}
_BUSINESS_TYPES = {"A44": "A62", "A85": "A19", "A86": "A19"}
_AREA_TAGS = ("in_Domain.mRID", "area_Domain.mRID", "controlArea_Domain.mRID")
_IDENTITY_TAGS = ("mRID", "type", "sender_MarketParticipant.mRID", "period.timeInterval/start", *_AREA_TAGS)
_INTERMEDIATE = "A01"
_WITHDRAWN = ("A09", "A13")
_DIRECTIONS = {"A01": 1, "A02": -1, "A03": 1, "": 1}

_PeriodKey = tuple[str, int, int]


@dataclass(frozen=True)
class _DocumentOrigin(Origin):
    """One revision of the document with this `identity`."""

    identity: tuple[str, ...] = ()
    revision: int = 0
    withdrawn: bool = False


def read_document(document: XmlDocument) -> list[ExternalTable]:
    root = document.root
    if root.tag.lower() == "acknowledgement_marketdocument":
        reason = root.findtext("Reason/text") or " ".join(root.itertext())
        raise failed_download(document.label, "a server's error reply", reason)
    if not root.tag.endswith("_MarketDocument"):
        return []
    code = _text(root, "type")
    if code not in _ITEMS:
        raise UnusableFile(f"it is ENTSO-E's document {code}; only A44, A85 and A86 are read")
    item, status, revision = _ITEMS[code], _text(root, "docStatus/value"), _text(root, "revisionNumber")
    origin = _DocumentOrigin(
        document.label,
        f"ENTSO-E's {item.title}",
        document.path,
        provisional=status == _INTERMEDIATE,
        identity=tuple(_text(root, tag) for tag in _IDENTITY_TAGS),
        revision=int(revision) if re.fullmatch("[0-9]{1,9}", revision) else 0,
        withdrawn=status in _WITHDRAWN or all(map(_is_cancelled, root.findall("TimeSeries") or [root])),
    )
    if origin.withdrawn:
        return [area_table(item, origin, [])]
    exclusions = {series: _exclusion(series, code) for series in root.findall("TimeSeries")}
    reader = _DocumentReader(document, item)
    values = reader.values([series for series, reason in exclusions.items() if not reason])
    reasons = join_words(dict.fromkeys(filter(None, exclusions.values())))
    if not values:
        only = f", only {reasons}" if reasons else ""
        raise UnusableFile(f"it is ENTSO-E's document {code}, but has no {item.title}{only}")
    if reasons:
        reader.notices.append(
            note("series-skipped", f"not read from this document: {reasons}", origin.place())
        )
    rows = reader.finest_rows(values)
    return [area_table(item, origin, rows, reader.notices)]


def drop_superseded(raw_tables: Sequence[RawTable]) -> list[RawTable]:
    """Pass over each document that is withdrawn, or that a later revision replaces."""
    origins = [table.origin for table in raw_tables if isinstance(table.origin, _DocumentOrigin)]
    origins.sort(key=lambda origin: (origin.revision, origin.withdrawn))
    latest = {origin.identity: origin for origin in origins}

    def skip_reason(origin: _DocumentOrigin) -> str:
        if (last := latest[origin.identity]).revision > origin.revision and origin.identity[0]:
            return f"its revision {last.revision}, in {last.label}, replaces it"
        if last.withdrawn and not origin.withdrawn and origin.identity[0]:
            return f"ENTSO-E has withdrawn it, as {last.label} shows"
        return "ENTSO-E has withdrawn it" if origin.withdrawn else ""

    return [
        replace(table, skip_reason=skip_reason(table.origin))
        if isinstance(table.origin, _DocumentOrigin)
        else table
        for table in raw_tables
    ]


@dataclass
class _DocumentReader:
    document: XmlDocument
    item: DataItem
    periods: int = 0
    notices: list[Diagnostic] = field(default_factory=list)

    @property
    def place(self) -> SourceLocation:
        return SourceLocation(self.document.label)

    def values(self, all_series: Sequence[Element]) -> dict[_PeriodKey, Decimal]:
        """Return each period's value. A surplus and a deficit add up, and prices must agree."""
        by_sign: dict[_PeriodKey, dict[int, Decimal]] = defaultdict(dict)
        categories: dict[_PeriodKey, set[str]] = defaultdict(set)
        for series in all_series:
            area, sign = self._area(series), self._sign(series)
            for start, minutes, category, value in self._points(series):
                categories[area, start, minutes].add(category)
                signed = -abs(value) if sign < 0 else value
                if by_sign[area, start, minutes].setdefault(sign, signed) != signed:
                    message = f"{area} has two different {self.item.title} for {format_utc(start)}"
                    hint = "a table has one value for each period: give the right ones as a table of your own"
                    raise self._error(message, hint)
        if lone := [key for key, given in categories.items() if given in ({"A04"}, {"A05"})]:
            self.notices.append(one_category_warning(self.place, *min(lone)[:2]))
        values = {key: sum(signed.values(), Decimal()) for key, signed in by_sign.items()}
        undirected = not any(_text(series, "flowDirection.direction") for series in all_series)
        if self.item == IMBALANCE_VOLUMES and undirected and min(values.values(), default=-1) >= 0:
            message = "these volumes have no direction and none is negative, so all are read as a surplus"
            hint = "if they are only sizes, give signed ones as a table of your own"
            self.notices.append(warning("unsigned-volumes", message, self.place, hint=hint))
        return values

    def finest_rows(self, values: dict[_PeriodKey, Decimal]) -> list[AreaRow]:
        """Drop each period that shorter ones cover, with a warning if they do not agree with it."""
        rows: list[AreaRow] = []
        conflicts: list[tuple[str, int]] = []
        rates: dict[tuple[str, int], Decimal] = {}
        for (area, start, minutes), value in sorted(values.items(), key=lambda pair: (pair[0][2], pair[0])):
            slots = [(area, instant) for instant in range(start, start + minutes, 5)]
            rate = value * 60 / minutes if self.item == IMBALANCE_VOLUMES else value
            if not (finer := [rates[slot] for slot in slots if slot in rates]):
                rows.append((0, area, start, minutes, value))
                rates |= dict.fromkeys(slots, rate)
            elif abs(sum(finer, Decimal()) / len(finer) - rate) > _ROUNDING:
                conflicts.append((area, start))
        if conflicts:
            area, start = min(conflicts)
            message = (
                f"{area} has {self.item.title} at two resolutions that disagree, "
                f"first at {format_utc(start)}: the shorter periods are used"
            )
            hint = "they may be from two auctions; if the longer periods are right, give those with --correct"
            self.notices.append(warning("two-resolutions", message, self.place, hint=hint))
        return rows

    def _area(self, series: Element) -> str:
        codes = (_text(holder, tag) for holder in (series, self.document.root) for tag in _AREA_TAGS)
        if not (code := next(filter(None, codes), "")):
            raise self._error("a series names no area")
        return code

    def _sign(self, series: Element) -> int:
        direction = _text(series, "flowDirection.direction") if self.item == IMBALANCE_VOLUMES else ""
        if direction not in _DIRECTIONS:
            raise self._error(f"the direction {direction} is neither a surplus nor a deficit")
        return _DIRECTIONS[direction]

    def _is_power(self, series: Element) -> bool:
        """Whether the series is in MW. A price must be in EUR/MWh, and a volume in MWh or MW."""

        def unit_of(noun: str) -> str:
            return _text(series, f"{noun}_Measure_Unit.name") or _text(
                series, f"{noun}_Measurement_Unit.name"
            )

        known: tuple[str, ...]
        if self.item == IMBALANCE_VOLUMES:
            unit, known = unit_of("quantity"), ("MWH", "MAW")
        else:
            unit, known = f"{_text(series, 'currency_Unit.name')}/{unit_of('price')}", ("EUR/MWH",)
        if unit.upper() not in known:
            raise wrong_unit_error(self.place, self.item, unit.strip("/"), known[0])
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
            raise error("limit-exceeded", message, self.place, hint="download shorter spans")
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
            position, amount = _text(point, "position"), _text(point, self.item.tag)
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
        return error("bad-document", message, self.place, hint=hint)


def _is_cancelled(series: Element) -> bool:
    return _text(series, "cancelledTS") == "A01"


def _exclusion(series: Element, code: str) -> str:
    """Say what a series is if it is not to be read, or else return nothing."""
    if _is_cancelled(series):
        return "withdrawn series"
    if (business := _text(series, "businessType")) not in ("", _BUSINESS_TYPES[code]):
        return "the area control error" if business == "B33" else f"business type {business}"
    if _text(series, "contract_MarketAgreement.type") not in ("", "A01"):
        return "intraday auctions"
    if _text(series, "classificationSequence_AttributeInstanceComponent.position") not in ("", "1"):
        return "a second exchange's auction"
    return ""


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
