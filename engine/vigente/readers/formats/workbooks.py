"""Excel and OpenDocument workbooks."""

import re
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

from vigente.diagnostics import Place, error
from vigente.readers.formats.sheet import Sheet, cell_text, sheet_of, unreadable

MAX_CELLS = 50_000_000
_SCAN_BYTES = 16 << 20


def read_workbook(path: Path, label: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            found = [
                (about, book.get_sheet_by_name(about.name).to_python(skip_empty_area=False))
                for about in book.sheets_metadata
                if about.typ == SheetTypeEnum.WorkSheet
            ]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # A damaged workbook can make calamine panic, which is no `Exception`.
        raise unreadable(label, fault, "save it again as xlsx, with no password") from None
    sheets = []
    for about, values in found:
        rows = [(number, list(map(cell_text, cells))) for number, cells in enumerate(values, 1)]
        sheet = sheet_of(rows, f"{label} [{about.name}]" if len(found) > 1 else label, "workbook", path)
        sheets.append(replace(sheet, name=about.name, hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def check_workbook(archive: ZipFile, label: str) -> None:
    """Refuses XML entities, and a sheet whose far corner would fill the memory with empty cells."""
    for name in archive.namelist():
        if not name.endswith(".xml"):
            continue
        width, height = 26, 0
        with archive.open(name) as part:
            overlap = b""
            while block := part.read(_SCAN_BYTES):
                block = overlap + block
                if b"<!ENTITY" in block:
                    hint = "open it in a spreadsheet and save it again"
                    raise error("limit-exceeded", "XML entities are not allowed", Place(label), hint=hint)
                cells = re.findall(rb'<c r="([A-Z]{2,3})\d[^>/]*>', block)
                width = max([width, *map(_column_number, set(cells))])
                height = max([height, *map(int, re.findall(rb'<row r="(\d{1,10})"[^>/]*>', block))])
                overlap = block[-200:]
        if width * height > MAX_CELLS:
            message = f"a sheet may span {MAX_CELLS:,} cells at most"
            hint = "delete stray cells far from the table, or save it as CSV"
            raise error("limit-exceeded", message, Place(label), hint=hint)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
