"""What Terna's and GME's files have in common."""

from zoneinfo import ZoneInfo

from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import Sheet

ITALY = ZoneInfo("Europe/Rome")


def file_name(sheet: Sheet) -> str:
    """Return the normalised name of the sheet's file, with that of its archive but without its folders."""
    return normalise_header(
        sheet.label.removeprefix(str(sheet.path).removesuffix(sheet.path.name)) if sheet.path else ""
    )


def all_names(sheet: Sheet) -> str:
    """Join the names of the file, the sheet and its records, with no separators within each."""
    names = file_name(sheet), normalise_header(sheet.name), normalise_header(sheet.records_name)
    return " ".join(names).replace("_", "")
