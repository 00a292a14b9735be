"""Excel workbooks: figures are numbers, days are dates, and text is never a formula."""

import re
import tempfile
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import count, zip_longest
from pathlib import Path
from typing import Any

import polars as pl

from vigente.export.cells import ExcelColumn, columns_of, write_cell
from vigente.model.acts import Provision

MAX_ROWS = 1_048_576
_MAX_NAME = 31
_SLICE = 20_000
_WIDEST = 70
_NOTE_WIDTH = 110
_LINE_HEIGHT = 15
_TALLEST = 409
_MARGIN = 4
_EVIDENCE = (
    "Evidence: text means read in the act itself; reported, taken from another source's account of it; "
    "assumed, a choice made where no source settles the matter."
)


@dataclass(frozen=True)
class Worksheet:
    """A table in parts that share their columns. The `notes` stand above it."""

    name: str
    frames: Iterable[pl.DataFrame]
    notes: Sequence[str] = ()


def write_workbook(path: Path, sheets: Sequence[Worksheet]) -> None:
    """A table too long for Excel goes on in `name (2)`, `name (3)` and so on."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(prefix="vigente-") as scratch:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        # A fixed date, so that the same tables give the same bytes.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        pages = _Pages(workbook)
        try:
            for sheet in sheets:
                pages.add(sheet)
            workbook.close()
        except FileCreateError as fault:
            raise fault.args[0] from None
        finally:
            for page in workbook.worksheets():
                page.row_data_fh.close()


def rules_sheet(provisions: Iterable[Provision], notes: Sequence[str] = ()) -> Worksheet:
    """The rules and assumptions used: a row for each provision, with its formula and its evidence."""
    headers = ["rule", "act", "article", "evidence", "applies when", "formula", "note", "source"]
    rows = [
        (
            str(provision.rule),
            str(provision.act),
            str(provision.citation.cite),
            str(provision.citation.evidence),
            " ".join((provision.when or "").split()),
            "\n".join(provision.formula),
            " ".join(provision.citation.note.split()),
            " ".join(provision.citation.source.split()),
        )
        for provision in provisions
    ]
    frame = pl.DataFrame(rows, schema=dict.fromkeys(headers, pl.String), orient="row")
    return Worksheet("rules and assumptions", [frame], [*notes, _EVIDENCE])


class _Pages:
    """Lays tables out on worksheets, row by row, so that none need fit in memory."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._style = cache(lambda **looks: workbook.add_format({"valign": "top", **looks}))

    def add(self, sheet: Worksheet) -> None:
        page, header, row = None, len(sheet.notes) + bool(sheet.notes), 0
        widths: list[int] = []
        for columns in _parts(sheet.frames):
            widths = [max(pair) for pair in zip_longest(widths, map(_width, columns), fillvalue=0)]
            styles = [self._body_style(cells) for cells in columns]
            wrapped = [index for index, cells in enumerate(columns) if _wraps(cells)]
            if page is None:
                page, row = self._open(sheet, columns, widths, header), header
            _widen(page, widths)
            for values in zip(*(cells.values for cells in columns), strict=True):
                if row + 1 == MAX_ROWS:
                    page.autofilter(header, 0, row, len(columns) - 1)
                    page, row = self._open(sheet, columns, widths, header), header
                row += 1
                if wrapped:
                    page.set_row(row, max(_height(str(values[index]), widths[index]) for index in wrapped))
                for column, value in enumerate(values):
                    write_cell(page, row, column, value, styles[column])
        if page is None:
            self._open(sheet, [], [], header)
        elif row > header + 1:
            page.autofilter(header, 0, row, len(columns) - 1)

    def _body_style(self, cells: ExcelColumn) -> Any:
        return self._style(num_format=cells.format, text_wrap=_wraps(cells), align=cells.align, indent=1)

    def _open(
        self, sheet: Worksheet, columns: Sequence[ExcelColumn], widths: Sequence[int], header: int
    ) -> Any:
        page = self._workbook.add_worksheet(self._free_name(sheet.name))
        page.set_landscape()
        page.fit_to_pages(1, 0)
        _widen(page, widths)
        self._write_notes(page, sheet.notes, widths)
        for index, cells in enumerate(columns):
            # On the right, the filter's button needs room.
            indent = 2 if cells.align == "right" else 1
            style = self._style(bold=True, bg_color="#DDE5EE", bottom=1, align=cells.align, indent=indent)
            write_cell(page, header, index, cells.header, style)
        if columns:
            page.freeze_panes(header + 1, 0)
            page.repeat_rows(header)
        return page

    def _write_notes(self, page: Any, notes: Sequence[str], widths: Sequence[int]) -> None:
        """Each note is wrapped over as many columns as make a readable line."""
        padded = [*widths, *[9] * _NOTE_WIDTH]
        last = next(index for index in count(1) if sum(padded[: index + 1]) >= _NOTE_WIDTH)
        style = self._style(text_wrap=True)
        for row, note in enumerate(notes):
            page.set_row(row, _height(note, _NOTE_WIDTH))
            page.merge_range(row, 0, row, last, "", style)
            write_cell(page, row, 0, note, style)

    def _free_name(self, wanted: str) -> str:
        """Excel limits a name's length and its characters, and keeps `History` for itself."""
        taken = {"history", *(page.name.lower() for page in self._workbook.worksheets())}
        plain = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", wanted).strip() or "sheet"
        endings = ("" if number == 1 else f" ({number})" for number in count(1))
        names = (plain[: _MAX_NAME - len(ending)] + ending for ending in endings)
        return next(name for name in names if name.lower() not in taken)


def _parts(frames: Iterable[pl.DataFrame]) -> Iterator[list[ExcelColumn]]:
    for frame in frames:
        for part in frame.iter_slices(_SLICE) if frame.height else [frame]:
            yield [cells for series in part for cells in columns_of(series)]


def _wraps(cells: ExcelColumn) -> bool:
    return cells.multiline or cells.width + _MARGIN > _WIDEST


def _width(cells: ExcelColumn) -> int:
    return min(max(len(cells.header) + 2, cells.width) + _MARGIN, _WIDEST)


def _widen(page: Any, widths: Sequence[int]) -> None:
    for index, width in enumerate(widths):
        page.set_column(index, index, width)


def _height(text: str, width: int) -> int:
    """Not every spreadsheet makes a row as tall as its wrapped text."""
    lines = sum(len(textwrap.wrap(line, width - _MARGIN)) or 1 for line in text.split("\n"))
    return min(lines * _LINE_HEIGHT + 1, _TALLEST)
