"""Excel and OpenDocument workbooks."""

import re
from dataclasses import replace
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from vigente.diagnostics import SourceLocation, error
from vigente.ingest.formats.sheet import NOT_CALCULATED, Sheet, cell_text, sheet_from_rows, unreadable

MAX_CELLS = 50_000_000

_SCAN_BYTES = 16 << 20
_ERROR = re.compile(rb' t="e"(?=[^<>]*>)')
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>\w+:|)c(?P<attributes>(?:\s[^<>]*)?)>\s*"
    rb"(?P<formula><(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>))\s*"
    rb"(?:<(?P=prefix)v ?/>|<(?P=prefix)v>(?P<value>0?)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
"""A formula whose stored result is absent, empty or 0."""
_TYPE = re.compile(rb'\st="(\w+)"')
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def read_workbook(file: BinaryIO, label: str, path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with file, CalamineWorkbook.from_filelike(file) as book:
            contents = [
                (metadata, book.get_sheet_by_name(metadata.name).to_python(skip_empty_area=False))
                for metadata in book.sheets_metadata
                if metadata.typ == SheetTypeEnum.WorkSheet
            ]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # A damaged workbook can make calamine panic, which is no `Exception`.
        raise unreadable(label, fault, "save it again as xlsx, with no password") from None
    sheets = []
    for metadata, values in contents:
        rows = [(number, list(map(cell_text, cells))) for number, cells in enumerate(values, 1)]
        sheet = sheet_from_rows(
            rows, f"{label} [{metadata.name}]" if len(contents) > 1 else label, "workbook", path
        )
        sheets.append(replace(sheet, name=metadata.name, hidden=metadata.visible != SheetVisibleEnum.Visible))
    return sheets


def prepare_workbook(archive: ZipFile, label: str) -> BinaryIO | None:
    """Copy a workbook that has failed formulas, with those as text. Calamine would read them as empty."""
    names = [name for name in archive.namelist() if name.endswith(".xml")]
    stale = any(
        _TO_BE_CALCULATED.search(archive.read(name)) for name in names if name.endswith("/workbook.xml")
    )
    failing = [name for name in names if _scan(archive, name, label, stale)]
    if not failing:
        return None
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as patched:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name in failing:
                content = _ERROR.sub(b' t="str"', content)
                content = _FORMULA_CELL.sub(partial(_mark_uncalculated, stale=stale), content)
            patched.writestr(name, content)
    copy.seek(0)
    return copy


def _is_uncalculated(cell: re.Match[bytes], stale: bool) -> bool:
    """Whether a formula has no stored result, or has 0 in a workbook that is marked `stale`."""
    return stale or not (cell["value"] or _TYPE.findall(cell["attributes"]) == [b"str"])


def _mark_uncalculated(cell: re.Match[bytes], stale: bool) -> bytes:
    if not _is_uncalculated(cell, stale):
        return cell[0]
    prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
    value = b"<%sv>%s</%sv>" % (prefix, NOT_CALCULATED.encode(), prefix)
    return b'<%sc%s t="str">%s%s</%sc>' % (prefix, attributes, cell["formula"], value, prefix)


def _scan(archive: ZipFile, name: str, label: str, stale: bool) -> bool:
    """Return whether a formula failed. Refuse XML entities, and a sheet too large for the memory."""
    width, height, failed, overlap = 26, 0, False, b""
    with archive.open(name) as part:
        while block := part.read(_SCAN_BYTES):
            block = overlap + block
            if b"<!ENTITY" in block:
                hint = "open it in a spreadsheet and save it again"
                raise error(
                    "limit-exceeded", "XML entities are not allowed", SourceLocation(label), hint=hint
                )
            cells = re.findall(rb'<c r="([A-Z]{2,3})\d[^>/]*>', block)
            width = max([width, *map(_column_number, set(cells))])
            height = max([height, *map(int, re.findall(rb'<row r="(\d{1,10})"[^>/]*>', block))])
            formulas = _FORMULA_CELL.finditer(block) if b"f>" in block or b'"shared"' in block else ()
            failed = failed or bool(_ERROR.search(block)) or any(_is_uncalculated(f, stale) for f in formulas)
            overlap = block[-10_000:]
    if width * height > MAX_CELLS:
        message = f"a sheet may span {MAX_CELLS:,} cells at most"
        hint = "delete stray cells far from the table, or save it as CSV"
        raise error("limit-exceeded", message, SourceLocation(label), hint=hint)
    return failed


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
