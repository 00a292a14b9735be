"""Parse dates and times as people write them."""

import re
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import Literal

from vigente.ingest.cells.distinct import UNKNOWN_FIGURES, CellError
from vigente.ingest.cells.words import plain_text

DateOrder = Literal["dmy", "mdy", "ymd"]

MINUTE = timedelta(minutes=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_MONTHS = (
    "january gennaio", "february febbraio", "march marzo", "april aprile", "may maggio", "june giugno",
    "july luglio", "august agosto", "september settembre", "october ottobre", "november novembre",
    "december dicembre",
)  # fmt: skip
_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d[T ]([01]\d|2[0-3]):\d\d(:00(\.0+)?)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_STAMP = re.compile(
    r"(?:(?P<compact>\d{8})|(?P<a>\d{1,4}|[a-z]{3,9})[-/. ]"
    r"(?P<b>\d{1,2}|[a-z]{3,9})(?:[-/. ]|, )(?P<c>\d{1,4}))"
    r"(?:(?:t|,? +)(?P<hour>\d{1,2})(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?P<half>[ap]m)? ?(?P<offset>z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?[0-5]\d)?)?)?",
    re.ASCII,
)
_NOT_A_DATE = CellError(
    "bad-time", "which is not a date", "write it like 2025-04-03 or 2025-04-03T14:15+02:00"
)


def parse_datetime(cell: object, order: DateOrder | None, seconds: bool = False) -> datetime | None:
    """Parse a date or a time. The result has a time zone only if the text has an offset.

    With no `order`, the day comes first. The time must be on a whole minute, unless it may have `seconds`.
    """
    text = plain_text(cell)
    if text.lower() in UNKNOWN_FIGURES:
        return None
    try:
        if _ISO.fullmatch(text):
            return datetime.fromisoformat(text)
        if re.fullmatch(r"[3-6][0-9]{4}([.,][0-9]{1,20})?", text):
            return _from_serial(Fraction(text.replace(",", ".")))
        if parts := _STAMP.fullmatch(" ".join(text.lower().split())):
            return _with_time(_day(parts, order), parts, seconds)
    except (ValueError, OverflowError):
        pass
    raise _NOT_A_DATE


def parse_date(cell: object, order: DateOrder | None, zone: tzinfo) -> date | None:
    moment = parse_datetime(cell, order)
    if moment is None:
        return None
    if moment.tzinfo and (moment.hour or moment.minute):
        moment = moment.astimezone(zone)
    if moment.hour or moment.minute:
        raise CellError("bad-time", "which has a time of day", "write only the day, like 2025-04-03")
    return moment.date()


def parse_first_day(cell: object, span: str, order: DateOrder | None, zone: tzinfo) -> date:
    """Parse a day, a month or a year, as `span` says, and return its first day."""
    text = plain_text(cell).lower()
    if span == "year" and re.fullmatch(r"\d{4}", text):
        text = f"{text}-01-01"
    elif span == "month" and (parts := re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)|(\d\d))", text)):
        text = f"{parts[1]}-{parts[2] or parts[3]}-01"
    elif span == "month" and re.fullmatch(r"\d\d?[-/.]\d{4}|[a-z]+[-/. ](\d\d|\d{4})", text):
        text, order = f"1/{text}", "dmy"
    day = parse_date(text, order, zone)
    if day is None:
        raise CellError("missing-cell", f"and every row needs its {span}", "fill it in, or delete the row")
    if (span != "day" and day.day != 1) or (span == "year" and day.month != 1):
        example = "2025" if span == "year" else "2025-04"
        raise CellError("bad-time", f"which is not the first day of a {span}", f"write it like {example}")
    return day


def possible_instants(moment: datetime, zone: tzinfo) -> list[int]:
    """Return a local time's instants, in minutes since 1970: none if it is skipped, two if it is repeated."""
    if moment.tzinfo:
        return [(moment - _EPOCH) // MINUTE]
    first, second = ((moment.replace(tzinfo=zone, fold=fold) - _EPOCH) // MINUTE for fold in (0, 1))
    return [] if first > second else sorted({first, second})


def _day(parts: re.Match[str], order: DateOrder | None) -> datetime:
    if compact := parts["compact"]:
        cut = (4, 6) if order in (None, "ymd") else (2, 4)
        a, b, c = compact[: cut[0]], compact[cut[0] : cut[1]], compact[cut[1] :]
    else:
        a, b, c = parts["a"], parts["b"], parts["c"]
    if a.isalpha() or (order == "mdy" and len(a) < 4 and b.isdigit()):
        month, day, year = a, b, c
    elif len(a) == 4 or order == "ymd":
        year, month, day = a, b, c
    else:
        day, month, year = a, b, c
        if month.isdigit() and int(day) <= 12 < int(month) <= 31:
            hint = "write dates like 2025-04-03, or give a mapping (--map) with `date_format: mm/dd/yyyy`"
            raise CellError("bad-time", "which is a date only if the month comes first", hint)
        if order is None and parts["half"] and month.isdigit() and int(month) != int(day) <= 12:
            hint = "give a mapping (--map) with `date_format: mm/dd/yyyy` or `date_format: dd/mm/yyyy`"
            raise CellError("ambiguous-date", "and with AM or PM the month may come first", hint)
    number = int(year) + (2000 if len(year) == 2 else 0)
    if number < 1900:
        raise CellError("bad-time", "which is before 1900", "check the year") if year[3:] else _NOT_A_DATE
    return datetime(number, _month(month), int(day))


def _month(text: str) -> int:
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(text) for name in names.split()):
            return number
    return int(text)


def _with_time(day: datetime, parts: re.Match[str], seconds: bool) -> datetime:
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    second = round(Fraction((parts["second"] or "0").replace(",", ".")), 6 if seconds else 0)
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise _NOT_A_DATE
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    if minute > 59 or (hour, minute) > (24, 0) or second > 60:
        raise _NOT_A_DATE
    if second % 60 and not seconds:
        raise CellError("bad-time", "which is not on a whole minute", "leave out the seconds")
    moment = day + timedelta(hours=hour, minutes=minute, microseconds=int(second * 10**6))
    if parts["offset"] is None:
        return moment
    digits = re.sub(r"\D", "", parts["offset"]).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return moment.replace(tzinfo=timezone(-offset if "-" in parts["offset"] else offset))


def _from_serial(days: Fraction) -> datetime:
    """Convert a spreadsheet's serial number to a date and time."""
    minutes = round(days * 1440)
    if abs(days * 1440 - minutes) > Fraction(1, 60):
        raise _NOT_A_DATE
    return _SPREADSHEET_EPOCH + minutes * MINUTE
