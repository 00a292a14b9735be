"""Write Excel workbooks with typed cells. Text is never written as a formula."""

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

from vigente.diagnostics import Diagnostic
from vigente.export.cells import ExcelColumn, to_excel_columns, write_cell
from vigente.model.acts import Provision
from vigente.model.sources import InputFile

MAX_ROWS = 1_048_576
# A sheet is slow to write, so one of details holds no more than this where a CSV file has them all.
MOST_LINES = 5_000
_MAX_NAME = 31
_BATCH_ROWS = 20_000
_MAX_WIDTH = 70
_NOTE_WIDTH = 110
_LINE_HEIGHT = 15
_MAX_HEIGHT = 409
_MARGIN = 4
# Below more rows of notes than this, a frozen header would leave little of the screen to scroll.
_MOST_FROZEN = 4
_HASHES = "A file is the one that was used if it has the same SHA-256, which sha256sum or Get-FileHash gives."
_EVIDENCE = (
    "Evidence: text means read in the act itself; reported, taken from another source's account of it; "
    "assumed, a choice made where no source settles the matter."
)


@dataclass(frozen=True)
class Worksheet:
    """A table in batches, with `notes` to print above it."""

    name: str
    frames: Iterable[pl.DataFrame]
    notes: Sequence[str] = ()


def write_workbook(path: Path, sheets: Sequence[Worksheet]) -> None:
    """Write the sheets. A table too long for Excel continues in `name (2)`, `name (3)` and so on."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(prefix="vigente-") as scratch:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        # A fixed date, so that the same tables give the same bytes.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        writer = _SheetWriter(workbook)
        try:
            for sheet in sheets:
                writer.add(sheet)
            workbook.close()
        except FileCreateError as fault:
            raise fault.args[0] from None
        finally:
            for worksheet in workbook.worksheets():
                worksheet.row_data_fh.close()


def largest_sheet(
    name: str, frames: Iterable[pl.DataFrame], size: pl.Expr, lines: str, file: str
) -> Worksheet:
    """Build a sheet of details. If they are too many, it has the largest, and says that `file` has all."""
    kept, count = pl.DataFrame(), 0
    for frame in frames:
        kept, count = pl.concat([kept, frame]) if kept.width else frame, count + frame.height
        if count > MOST_LINES:
            kept = kept.sort(size.abs(), descending=True, nulls_last=True, maintain_order=True)[:MOST_LINES]
    note = (
        f"These are the {MOST_LINES:,} largest of the {count:,} {lines}, and do not add up to the whole. "
        f"All are in {file}, which is among the full set of files."
    )
    return Worksheet(name, [kept], [note] if count > MOST_LINES else [])


def rules_sheet(provisions: Iterable[Provision], notes: Sequence[str] = ()) -> Worksheet:
    """Build the sheet of rules and assumptions, with a row for each provision."""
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


def inputs_sheet(files: Iterable[InputFile]) -> Worksheet:
    """Build the sheet that identifies each input by its name and its hash, with no path."""
    rows = [(file.role, file.name.encode(errors="replace").decode(), file.sha256) for file in sorted(files)]
    frame = pl.DataFrame(rows, dict.fromkeys(["role", "file", "sha256"], pl.String), orient="row")
    return Worksheet("inputs", [frame], [_HASHES])


def message_notes(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Word each warning as a note for the top of a sheet."""
    return [f"{each.severity.capitalize()}: {'; '.join([each.message, *each.notes])}" for each in diagnostics]


class _SheetWriter:
    """Writes tables to worksheets row by row, so that none needs to fit in memory."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._style = cache(lambda **properties: workbook.add_format({"valign": "top", **properties}))

    def add(self, sheet: Worksheet) -> None:
        worksheet, header_row, row = None, len(sheet.notes) + bool(sheet.notes), 0
        widths: list[int] = []
        for columns in _column_batches(sheet.frames):
            widths = [max(pair) for pair in zip_longest(widths, map(_column_width, columns), fillvalue=0)]
            styles = [self._body_style(cells) for cells in columns]
            wrapped = [index for index, cells in enumerate(columns) if _wraps(cells)]
            if worksheet is None:
                worksheet, row = self._add_worksheet(sheet, columns, widths, header_row), header_row
            _set_widths(worksheet, widths)
            for values in zip(*(cells.values for cells in columns), strict=True):
                if row + 1 == MAX_ROWS:
                    worksheet.autofilter(header_row, 0, row, len(columns) - 1)
                    worksheet, row = self._add_worksheet(sheet, columns, widths, header_row), header_row
                row += 1
                if wrapped:
                    worksheet.set_row(
                        row, max(_row_height(str(values[index]), widths[index]) for index in wrapped)
                    )
                for column, value in enumerate(values):
                    write_cell(worksheet, row, column, value, styles[column])
        if worksheet is None:
            self._add_worksheet(sheet, [], [], header_row)
        elif row > header_row + 1:
            worksheet.autofilter(header_row, 0, row, len(columns) - 1)

    def _body_style(self, cells: ExcelColumn) -> Any:
        return self._style(num_format=cells.format, text_wrap=_wraps(cells), align=cells.align, indent=1)

    def _add_worksheet(
        self, sheet: Worksheet, columns: Sequence[ExcelColumn], widths: Sequence[int], header_row: int
    ) -> Any:
        worksheet = self._workbook.add_worksheet(self._unique_name(sheet.name))
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        _set_widths(worksheet, widths)
        self._write_notes(worksheet, sheet.notes, widths)
        for index, cells in enumerate(columns):
            # On the right, the filter's button needs room.
            indent = 2 if cells.align == "right" else 1
            style = self._style(bold=True, bg_color="#DDE5EE", bottom=1, align=cells.align, indent=indent)
            write_cell(worksheet, header_row, index, cells.header, style)
        if columns:
            if header_row <= _MOST_FROZEN:
                worksheet.freeze_panes(header_row + 1, 0)
            worksheet.repeat_rows(header_row)
        return worksheet

    def _write_notes(self, worksheet: Any, notes: Sequence[str], widths: Sequence[int]) -> None:
        """Write each note in a cell merged across enough columns for a readable line."""
        padded = [*widths, *[9] * _NOTE_WIDTH]
        last = next(index for index in count(1) if sum(padded[: index + 1]) >= _NOTE_WIDTH)
        style = self._style(text_wrap=True)
        for row, note in enumerate(notes):
            worksheet.set_row(row, _row_height(note, _NOTE_WIDTH))
            worksheet.merge_range(row, 0, row, last, "", style)
            write_cell(worksheet, row, 0, note, style)

    def _unique_name(self, wanted: str) -> str:
        """Return a valid, unused sheet name. Excel limits length and characters, and reserves `History`."""
        taken = {"history", *(worksheet.name.lower() for worksheet in self._workbook.worksheets())}
        stem = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", wanted).strip() or "sheet"
        suffixes = ("" if number == 1 else f" ({number})" for number in count(1))
        names = (stem[: _MAX_NAME - len(suffix)] + suffix for suffix in suffixes)
        return next(name for name in names if name.lower() not in taken)


def _column_batches(frames: Iterable[pl.DataFrame]) -> Iterator[list[ExcelColumn]]:
    for frame in frames:
        for batch in frame.iter_slices(_BATCH_ROWS) if frame.height else [frame]:
            yield [cells for series in batch for cells in to_excel_columns(series)]


def _wraps(cells: ExcelColumn) -> bool:
    return cells.multiline or cells.width + _MARGIN > _MAX_WIDTH


def _column_width(cells: ExcelColumn) -> int:
    return min(max(len(cells.header) + 2, cells.width) + _MARGIN, _MAX_WIDTH)


def _set_widths(worksheet: Any, widths: Sequence[int]) -> None:
    for index, width in enumerate(widths):
        worksheet.set_column(index, index, width)


def _row_height(text: str, width: int) -> int:
    """Estimate the row height for wrapped text, since not every spreadsheet program fits it."""
    lines = sum(len(textwrap.wrap(line, width - _MARGIN)) or 1 for line in text.split("\n"))
    return min(lines * _LINE_HEIGHT + 1, _MAX_HEIGHT)
