"""A sheet: uninterpreted rows of cells from any file format."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import islice
from pathlib import Path

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error

TOP_ROWS = 60
BATCH_ROWS = 700_000
MAX_UNPACKED = 4_000_000_000
STORED_NUMBER = "\ue000"
"""Marks a fraction that was stored as a number, so that its point is never taken for a thousands mark."""
NOT_CALCULATED = "#NOT-CALCULATED!"
"""Stands for a formula that has no result, as a spreadsheet's own errors stand for one that failed."""

SheetRow = tuple[int, Sequence[str]]


@dataclass(frozen=True)
class Sheet:
    """`top` holds the first filled rows. `below(number, width)` streams all that follow that row.

    Its frames have `row`, and `width` columns named "0", "1", and so on. They are text unless the
    format has types of its own. Text may be Categorical there. `notices` grow as the rows are read.
    """

    label: str
    format: str
    top: Sequence[SheetRow]
    below: Callable[[int, int], Iterator[pl.DataFrame]]
    path: Path | None = None
    name: str = ""
    separator: str = ""
    hidden: bool = False
    notices: list[Diagnostic] = field(default_factory=list, compare=False)
    records_name: str = ""
    """The key of a JSON file's list, or the tag of an XML file's records."""
    member: str = ""
    """The name of its file within a zip archive, without folders."""

    def report(self, notice: Diagnostic) -> None:
        """Add a notice once, however many times the rows are read."""
        if notice not in self.notices:
            self.notices.append(notice)


def sheet_from_rows(rows: Sequence[SheetRow], label: str, format: str, path: Path | None) -> Sheet:
    return Sheet(label, format, first_rows(rows), partial(_below, rows, label), path)


def sheet_from_records(records: Sequence[dict[str, object]], label: str, format: str, path: Path) -> Sheet:
    """Build a sheet from records, with their field names as row 0."""
    names = list(dict.fromkeys(name for record in records for name in record))
    rows = [[cell_text(record.get(name)) for name in names] for record in records]
    return sheet_from_rows(list(enumerate([names, *rows])), label, format, path)


def first_rows(rows: Iterable[SheetRow]) -> list[SheetRow]:
    return list(islice((row for row in rows if "".join(row[1]).strip()), TOP_ROWS))


def rows_to_frame(rows: Iterable[SheetRow], width: int, label: str) -> pl.DataFrame:
    numbers, padded = [], []
    for number, cells in rows:
        if extra := next((cell for cell in cells[width:] if cell.strip()), None):
            hint = "name every column or delete the cell; between commas, put quotes around a decimal comma"
            message = f"this row has more cells than the header, which has {width}"
            notes = [f"the first one beyond it holds {extra[:40]!r}"]
            raise error("ragged-row", message, SourceLocation(label, number), notes=notes, hint=hint)
        if any(cells):
            numbers.append(number)
            padded.append([*cells[:width], *[""] * (width - len(cells))])
    columns = (
        pl.Series(str(index), [cells[index] or None for cells in padded], pl.String) for index in range(width)
    )
    return pl.DataFrame([pl.Series("row", numbers, pl.UInt32), *columns])


def is_text(cells: pl.Series) -> bool:
    return cells.dtype in (pl.String, pl.Categorical)


def cell_text(value: object) -> str:
    """Convert a typed value to unambiguous text."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float | Decimal):
        text = str(value).removesuffix(".0")
        return STORED_NUMBER + text if "." in text else text
    if isinstance(value, datetime) and value.microsecond and value.year < datetime.max.year:
        # A spreadsheet holds times as fractions of a day, which seldom land on the second.
        return (value + timedelta(milliseconds=500)).replace(microsecond=0).isoformat()
    return str(value)


def unreadable(label: str, cause: object, hint: str = "download or save it again") -> VigenteError:
    reason = str(cause).strip().partition("\n")[0][:200]
    return error("unreadable-file", f"cannot read {label}: {reason}", SourceLocation(label), hint=hint)


def too_large(label: str) -> VigenteError:
    message = "an archive or a workbook may unpack to 4 GB at most"
    return error(
        "limit-exceeded", message, SourceLocation(label), hint="split it, or give it as plain CSV or Parquet"
    )


def _below(rows: Sequence[SheetRow], label: str, number: int, width: int) -> Iterator[pl.DataFrame]:
    yield rows_to_frame((row for row in rows if row[0] > number), width, label)
