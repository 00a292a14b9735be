"""What an export from GME's results pages holds. Only the names of its sheet and its file say so."""

import re

from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.layouts.external import UnusableFile
from vigente.publishers.italy import file_name

_ZONES = {
    "nord": "NORD",
    "centronord": "CNOR",
    "centrosud": "CSUD",
    "sud": "SUD",
    "calabria": "CALA",
    "sicilia": "SICI",
    "sardegna": "SARD",
}
_ZONE = "(nord|centro_?nord|centro_?sud|sud|calabria|sicilia|sardegna)"
_OTHER_MARKET = r"(^|_)(mi|xbid|msd|mb|mpeg)(\d|_|$)"


def priced_zone(sheet: Sheet) -> str:
    """Return the zone of an export of prices, or PUN. GME's name for the sheet outranks the file's name."""
    name = normalise_header(sheet.name)
    name = name if re.search(f"prezz|pun|mgp|{_OTHER_MARKET}", name) else file_name(sheet, "prezz|pun|mgp")
    _refuse_other_market(name)
    if zone := re.search(f"mgp_prezzi_?zonali_{_ZONE}(?![a-z])", name):
        return _code(zone[1])
    if re.search("(^|_)(pun)+(?![a-z])", name) and not re.search(_ZONE, name):
        return "PUN"
    raise UnusableFile(
        "it looks like GME's export of prices, but is not named after an Italian zone's day-ahead price",
        "name the sheet or CSV file like MGP-PrezziZonali-Nord or MGP-PUN, or give a mapping (--map)",
    )


def transit_zones(sheet: Sheet) -> tuple[str, str]:
    """Return the zones from and to which a positive transit flows."""
    _refuse_other_market(normalise_header(sheet.name))
    if zones := re.search(f"(?:^|_){_ZONE}_{_ZONE}_mgp_transit", file_name(sheet, "transit")):
        return _code(zones[1]), _code(zones[2])
    raise UnusableFile(
        "it looks like GME's export of transits, but is not named after two Italian zones",
        "name the file like `Centro Nord - Nord_MGP_Transiti.xlsx`, or give a mapping (--map)",
    )


def _refuse_other_market(name: str) -> None:
    if re.search(_OTHER_MARKET, name):
        raise UnusableFile(
            "its name says that it holds GME's results for another market than day-ahead (MGP)"
        )


def _code(zone: str) -> str:
    return _ZONES[zone.replace("_", "")]
