"""Parse a period that one cell gives as a range, such as `2025-04-03 00:00 -> 00:15`."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.stamps import MINUTE, DateOrder, parse_datetime, possible_instants
from vigente.ingest.cells.words import plain_text

_TIME = r"\d\d?:\d\d(?::\d\d)?(?:Z|\+\d\d:\d\d)?(?: ?\([A-Z]+\))?"
_RANGE = re.compile(
    rf"(?P<start>(?P<day>.+?)[ T]+(?=(?P<hour>\d+)){_TIME})(?P<dash> ?(?:->|[-–—→/]) ?| to )"
    rf"(?P<end>(?P<end_day>.+?[ T])?{_TIME})"
)
_NOT_A_RANGE = CellError("bad-time", "which is not a range of time", "write it like 2025-04-03 14:00 - 14:15")


def are_ranges(cells: Iterable[object]) -> bool:
    """Whether a column holds ranges. In `08:00-05:00` and `09:00-05:00` the second part is an offset."""
    matches = [match for cell in cells if (match := _RANGE.fullmatch(plain_text(cell)))]
    if not matches or any(match["dash"] != "-" or match["end_day"] for match in matches):
        return bool(matches)
    if any(match["start"][len(match["day"])] == "T" for match in matches):
        return False
    hours = {(int(match["hour"]), int(match["end"].partition(":")[0])) for match in matches}
    ends = {end for _, end in hours}
    could_be_offsets = len(ends) <= 2 and all(1 <= end <= 12 for end in ends)
    return not could_be_offsets or all(end - start in (0, 1) for start, end in hours)


def parse_range(cell: object, order: DateOrder | None, zone: ZoneInfo) -> tuple[str, int | None]:
    """Return the start as ISO 8601, and the minutes to the end, or None if the clocks skipped the start.

    >>> parse_range("26/10/2025 02:45 (CEST) - 26/10/2025 02:00 (CET)", None, ZoneInfo("Europe/Paris"))
    ('2025-10-26T02:45:00+02:00', 15)
    """
    if not (match := _RANGE.fullmatch(plain_text(cell))):
        raise _NOT_A_RANGE
    start = _parse_bound(match["start"], order, zone)
    end = _parse_bound(match["end"] if match["end_day"] else f"{match['day']} {match['end']}", order, zone)
    if not (starts := possible_instants(start, zone)):
        return start.isoformat(), None
    for days in (0,) if match["end_day"] else (0, 1):
        moment = end + timedelta(days)
        ends = [
            *possible_instants(moment, zone),
            *(at + 1 for at in possible_instants(moment - MINUTE, zone)),
        ]
        if lengths := [last - first for first in starts for last in ends if last > first]:
            return start.isoformat(), min(lengths)
    raise _NOT_A_RANGE


def _parse_bound(text: str, order: DateOrder | None, zone: ZoneInfo) -> datetime:
    """Parse a time, which may end in the zone's abbreviation."""
    stamp, _, abbreviation = text.removesuffix(")").partition("(")
    moment = parse_datetime(stamp, order)
    if moment is None or moment.year == datetime.max.year:
        raise _NOT_A_RANGE
    if not abbreviation or moment.tzinfo:
        return moment
    for local in (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1)):
        if local.tzname() == abbreviation:
            return datetime.fromisoformat(local.isoformat())  # A fixed offset: arithmetic drops `fold`.
    raise CellError("bad-time", f"but {zone} is not on {abbreviation} then", "name the mapping's `timezone`")
