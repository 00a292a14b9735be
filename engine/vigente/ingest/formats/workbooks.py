"""Excel and OpenDocument workbooks."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import BytesIO, StringIO
from itertools import chain, count
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from vigente.diagnostics import SourceLocation, error
from vigente.ingest.formats.extents import MAX_EMPTY_XLS_CELLS, Extent, close_up
from vigente.ingest.formats.sheet import NOT_CALCULATED, Sheet, cell_text, sheet_from_rows, unreadable

_SCAN_BYTES = 16 << 20
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>\w+:|)c(?P<attributes>(?:\s[^<>]*)?)>\s*"
    rb"(?P<formula><(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>))\s*"
    rb"(?:<(?P=prefix)v ?/>|<(?P=prefix)v>(?P<value>0?)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
"""A formula whose stored result is absent, empty or 0."""
_TYPE = re.compile(rb'\st="(\w+)"')
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def read_workbook(file: BinaryIO, label: str, path: Path, numbers: Sequence[int] = ()) -> list[Sheet]:
    """`numbers` are those of the rows, if some were taken out."""
    from python_calamine import CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

    try:
        with file, CalamineWorkbook.from_filelike(file) as book:
            contents: list[tuple[SheetMetadata, Sequence[Sequence[object]]]] = [
                (
                    metadata,
                    book.get_sheet_by_name(metadata.name, load_merged_cells=False).to_python(
                        skip_empty_area=False, preserve_errors=True
                    ),
                )
                for metadata in book.sheets_metadata
                if metadata.typ == SheetTypeEnum.WorkSheet
            ]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as fault:  # A damaged workbook can make calamine panic, which is no `Exception`.
        raise unreadable(label, fault, "save it again as xlsx, with no password") from None
    sheets = []
    for metadata, values in contents:
        numbered = zip(chain(numbers, count(max(numbers, default=0) + 1)), values, strict=False)
        rows = [(number, list(map(cell_text, row))) for number, row in numbered if row.count("") < len(row)]
        sheet = sheet_from_rows(
            rows, f"{label} [{metadata.name}]" if len(contents) > 1 else label, "workbook", path
        )
        sheets.append(replace(sheet, name=metadata.name, hidden=metadata.visible != SheetVisibleEnum.Visible))
    return sheets


def read_xls(path: Path, label: str) -> list[Sheet]:
    """Refuse a vast gap, since an xls file cannot be closed up and calamine holds all its sheets at once."""
    extents = _measure_xls(path)
    if sum(extent.empty_cells for extent in extents.values()) > MAX_EMPTY_XLS_CELLS:
        name = max(extents, key=lambda name: extents[name].empty_cells)
        message = f"an xls workbook may span {MAX_EMPTY_XLS_CELLS:,} cells of empty rows and columns at most"
        raise extents[name].refusal(f"{label} [{name}]" if len(extents) > 1 else label, message)
    return read_workbook(path.open("rb"), label, path)


def _measure_xls(path: Path) -> dict[str, Extent]:
    import xlrd

    extents: dict[str, Extent] = {}
    # Calamine says what is wrong with a file that xlrd cannot read.
    with suppress(Exception), xlrd.open_workbook(path, StringIO(), on_demand=True, ragged_rows=True) as book:
        for name in book.sheet_names():
            sheet, extent = book.sheet_by_name(name), extents.setdefault(name, Extent())
            for row in range(1, sheet.nrows + 1):
                if filled := {column: row for column, kind in enumerate(sheet.row_types(row - 1), 1) if kind}:
                    extent.rows.add(row)
                    extent.columns.update(filled)
            book.unload_sheet(name)
    return extents


def read_zipped_workbook(
    archive: ZipFile, reopen: Callable[[], BinaryIO], label: str, path: Path
) -> list[Sheet]:
    """Read a mended copy if calamine would take an uncalculated formula for empty, or hold a vast gap."""
    extents = {name: Extent() for name in archive.namelist() if name.endswith(".xml")}
    stale = any(
        _TO_BE_CALCULATED.search(archive.read(name)) for name in extents if name.endswith("/workbook.xml")
    )
    uncalculated = [name for name, extent in extents.items() if _scan(archive, name, label, stale, extent)]
    sparse = any(extent.is_sparse for extent in extents.values())
    mended = {name: archive.read(name) for name in extents if name in uncalculated or sparse}
    for name in uncalculated:
        mended[name] = _FORMULA_CELL.sub(partial(_mark_uncalculated, stale=stale), mended[name])
    numbers = close_up(mended, extents.values()) if sparse else []
    if "content.xml" in extents:
        from vigente.ingest.formats.opendocument import close_up_ods

        mended, numbers = close_up_ods(archive, label)
    if not mended:
        return read_workbook(reopen(), label, path)
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as patched:
        for name in dict.fromkeys(archive.namelist()):
            patched.writestr(name, mended.pop(name) if name in mended else archive.read(name))
    copy.seek(0)
    return read_workbook(copy, label, path, numbers)


def _is_uncalculated(cell: re.Match[bytes], stale: bool) -> bool:
    """Whether a formula has no stored result, or has 0 in a workbook that is marked `stale`."""
    return stale or not (cell["value"] or _TYPE.findall(cell["attributes"]) == [b"str"])


def _mark_uncalculated(cell: re.Match[bytes], stale: bool) -> bytes:
    if not _is_uncalculated(cell, stale):
        return cell[0]
    prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
    value = b"<%sv>%s</%sv>" % (prefix, NOT_CALCULATED.encode(), prefix)
    return b'<%sc%s t="str">%s%s</%sc>' % (prefix, attributes, cell["formula"], value, prefix)


def _scan(archive: ZipFile, name: str, label: str, stale: bool, extent: Extent) -> bool:
    """Measure `extent`, and return whether a formula lacks a result. Refuse XML entities and vast sheets."""
    found, overlap = False, b""
    with archive.open(name) as part:
        while block := part.read(_SCAN_BYTES):
            block = overlap + block
            if b"<!ENTITY" in block:
                hint = "open it in a spreadsheet and save it again"
                raise error(
                    "limit-exceeded", "XML entities are not allowed", SourceLocation(label), hint=hint
                )
            extent.add(block)
            formulas = _FORMULA_CELL.finditer(block) if b"f>" in block or b'"shared"' in block else ()
            found = found or any(_is_uncalculated(f, stale) for f in formulas)
            overlap = block[-10_000:]
    extent.check(label)
    return found
