"""The rows and columns that a sheet uses. Calamine holds every cell from A1 to the farthest one."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from vigente.diagnostics import SourceLocation, VigenteError, error

MAX_CELLS = 50_000_000
MAX_EMPTY_CELLS = 1_000_000
MAX_EMPTY_XLS_CELLS = 8_000_000

_USUAL_COLUMNS = range(1, 27)
_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_PLACED_CELL = re.compile(rb'(<(?:\w+:)?c\s(?:[^<>]*?\s)??r=")([A-Z]{1,3})(\d{1,10})(?="[^<>]*(?<!/)>)')


@dataclass
class Extent:
    """`columns` gives the last filled row of each."""

    rows: set[int] = field(default_factory=set)
    columns: dict[int, int] = field(default_factory=dict)

    def add(self, xml: bytes) -> None:
        cells = _PLACED_CELL.findall(xml)
        self.rows.update(map(int, {row for _, _, row in cells}))
        last_rows = {letters: row for _, letters, row in cells}
        self.columns.update({_column_number(letters): int(row) for letters, row in last_rows.items()})

    def add_block(self, rows: range, columns: range, label: str) -> None:
        """Add a filled rectangle. One that ends too far away is refused before it takes any room."""
        if rows[-1] * columns[-1] > MAX_CELLS:
            Extent({rows[-1]}, {columns[-1]: rows[-1]}).check(label)
        if rows[-1] not in self.rows:
            self.rows.update(rows)
        for column in columns:
            self.columns[column] = rows[-1]

    @property
    def span(self) -> int:
        return max(self.rows, default=0) * max(self.columns, default=0)

    @property
    def empty_cells(self) -> int:
        """The cells of the span that lie in an unused row or column."""
        return self.span - len(self.rows) * len(self.columns)

    @property
    def is_sparse(self) -> bool:
        return self.empty_cells > MAX_EMPTY_CELLS

    def check(self, label: str) -> None:
        if self.span > MAX_CELLS:
            raise self.refusal(label, f"a sheet may span {MAX_CELLS:,} cells at most")

    def refusal(self, label: str, message: str) -> VigenteError:
        """Point at the lowest cell or the rightmost, whichever stretches the sheet more."""
        last_row, column = max(self.rows), max(self.columns)
        area = f"A1:{_column_name(column)}{last_row}"
        if last_row * len(self.columns) > column * len(self.rows):
            column = max(self.columns, key=lambda each: (self.columns[each], each))
        row = self.columns[column]
        return error(
            "limit-exceeded",
            message,
            SourceLocation(label, row),
            notes=[f"it reaches cell {_column_name(column)}{row}, and so spans {area}"],
            hint="delete stray cells far from the table, in every sheet, or save it as CSV",
        )


def kept_columns(extents: Collection[Extent]) -> list[int]:
    return sorted({*_USUAL_COLUMNS, *(column for extent in extents for column in extent.columns)})


def close_up(parts: dict[str, bytes], extents: Collection[Extent]) -> list[int]:
    """Remove from `parts` the unused rows, and the unused columns after Z. Return the rows' old numbers.

    Nothing is done if some cell does not state its place, since it could not be moved with the others.
    """
    rows = sorted({row for extent in extents for row in extent.rows})
    columns = kept_columns(extents)
    new_rows = {row: number for number, row in enumerate(rows, 1)}
    new_columns = {
        _column_name(old).encode(): _column_name(new).encode() for new, old in enumerate(columns, 1)
    }
    closed = {}
    for name, xml in parts.items():
        closed[name], moved = _PLACED_CELL.subn(
            lambda cell: b"%s%s%d" % (cell[1], new_columns[cell[2]], new_rows[int(cell[3])]), xml
        )
        if moved != len(_CELL.findall(xml)):
            return []
    parts.update(closed)
    return rows


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_name(number: int) -> str:
    return _column_name((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""
