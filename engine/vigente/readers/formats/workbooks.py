"""Excel and OpenDocument workbooks."""

import re
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from vigente.diagnostics import Place, error
from vigente.readers.formats.sheet import Sheet, cell_text, sheet_of, unreadable

MAX_CELLS = 50_000_000

_SCAN_BYTES = 16 << 20
_ERROR = re.compile(rb' t="e"(?=[^<>]*>)')
_NOT_CALCULATED = re.compile(rb'(<c r="[A-Z]+\d+"(?: s="\d+")?)>(<f[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_workbook(file: BinaryIO, label: str, path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with file, CalamineWorkbook.from_filelike(file) as book:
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


def checked_workbook(archive: ZipFile, label: str, path: Path) -> BinaryIO:
    """The workbook; or a copy with its failed formulas as text, since calamine reads those as empty."""
    failing = [name for name in archive.namelist() if name.endswith(".xml") and _scan(archive, name, label)]
    if not failing:
        return path.open("rb")
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as patched:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name in failing:
                content = _ERROR.sub(b' t="str"', content)
                content = _NOT_CALCULATED.sub(rb'\1 t="str">\2<v>#NOT-CALCULATED!</v></c>', content)
            patched.writestr(name, content)
    copy.seek(0)
    return copy


def _scan(archive: ZipFile, name: str, label: str) -> bool:
    """Whether a formula failed. Refuses entities, and a far corner that would fill the memory with blanks."""
    width, height, failed, overlap = 26, 0, False, b""
    with archive.open(name) as part:
        while block := part.read(_SCAN_BYTES):
            block = overlap + block
            if b"<!ENTITY" in block:
                hint = "open it in a spreadsheet and save it again"
                raise error("limit-exceeded", "XML entities are not allowed", Place(label), hint=hint)
            cells = re.findall(rb'<c r="([A-Z]{2,3})\d[^>/]*>', block)
            width = max([width, *map(_column_number, set(cells))])
            height = max([height, *map(int, re.findall(rb'<row r="(\d{1,10})"[^>/]*>', block))])
            failed = failed or bool(
                _ERROR.search(block) or (b"</f>" in block and _NOT_CALCULATED.search(block))
            )
            overlap = block[-10_000:]
    if width * height > MAX_CELLS:
        message = f"a sheet may span {MAX_CELLS:,} cells at most"
        hint = "delete stray cells far from the table, or save it as CSV"
        raise error("limit-exceeded", message, Place(label), hint=hint)
    return failed


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
