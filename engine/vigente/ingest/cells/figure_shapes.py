"""Count the ways in which a file writes its numbers, as evidence of its decimal mark.

The examples here are for a decimal point.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto

import polars as pl

from vigente.ingest.cells.numbers import OTHER_MARK, DecimalSeparator
from vigente.ingest.formats.sheet import STORED_NUMBER

_BEFORE, _AFTER = f"^[^0-9.,{STORED_NUMBER}]*", "[^0-9.,eE]*$"


class FigureShape(Enum):
    AMBIGUOUS = auto()  # 1.250
    PROOF = auto()  # 1.5, 0.125 or 1,000,000
    THREE_DECIMALS = auto()  # 0.125: a proof that has the look of an ambiguous figure
    GROUPED = auto()  # 1,000.5 or 1,000,000
    UNGROUPED = auto()  # 1000.5
    HUNDREDS = auto()  # 980
    WHOLE = auto()  # 7 or 980
    LARGE = auto()  # 980 or 980.5
    TENS = auto()  # 1,250 or 1,000
    THOUSANDS = auto()  # 1,000


@dataclass
class ColumnShapes:
    """How many figures have each shape under each mark, and the row and text of the first."""

    counts: Counter[tuple[DecimalSeparator, FigureShape]] = field(default_factory=Counter)
    first: dict[tuple[DecimalSeparator, FigureShape], tuple[int, str]] = field(default_factory=dict)
    decimal_places: set[int] = field(default_factory=set)

    def add_marks(self, cells: pl.Series, rows: pl.Series) -> None:
        """Count the shapes that show which mark is the decimal one."""
        for mark, other in OTHER_MARK.items():
            if not cells.str.contains(mark, literal=True).any():
                continue
            ambiguous = cells.str.contains(rf"{_BEFORE}[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}{_AFTER}")
            proof = cells.str.contains(rf"^[^{mark}{STORED_NUMBER}]*[{mark}][0-9][^.,]*$") & ~ambiguous
            three_decimals = proof & cells.str.contains(rf"[{mark}][0-9]{{3}}{_AFTER}")
            groups = cells.str.contains(rf"{_BEFORE}[0-9]{{1,3}}([{mark}][0-9]{{3}}){{2,}}{_AFTER}")
            self._count(mark, FigureShape.AMBIGUOUS, ambiguous, cells, rows)
            self._count(mark, FigureShape.PROOF, proof, cells, rows)
            self._count(mark, FigureShape.THREE_DECIMALS, three_decimals, cells, rows)
            self._count(other, FigureShape.PROOF, groups, cells, rows)

    def add_grouping(self, cells: pl.Series, rows: pl.Series, mark: DecimalSeparator) -> None:
        """Count the shapes that show whether thousands are marked, given the decimal `mark`."""
        patterns = {
            FigureShape.GROUPED: rf"[0-9]{{1,3}}[{OTHER_MARK[mark]}][0-9]{{3}}[.,][0-9]",
            FigureShape.UNGROUPED: rf"[1-9][0-9]{{3,}}([{mark}][0-9]*)?{_AFTER}",
            FigureShape.HUNDREDS: rf"[1-9][0-9]{{2}}{_AFTER}",
            FigureShape.WHOLE: rf"[1-9][0-9]*{_AFTER}",
            FigureShape.LARGE: rf"[1-9][0-9]{{2}}([{mark}][0-9]*)?{_AFTER}",
            FigureShape.TENS: rf"[1-9][0-9]{{0,2}}[{OTHER_MARK[mark]}][0-9]{{2}}0{_AFTER}",
            FigureShape.THOUSANDS: rf"[1-9][0-9]{{0,2}}[{OTHER_MARK[mark]}]000{_AFTER}",
        }
        for shape, pattern in patterns.items():
            self._count(mark, shape, cells.str.contains(_BEFORE + pattern), cells, rows)
        fractions = cells.str.extract(rf"^[^{STORED_NUMBER}]*[{mark}]([0-9]+)").drop_nulls()
        self.decimal_places.update(fractions.str.len_bytes().unique())

    def _count(
        self, mark: DecimalSeparator, shape: FigureShape, fits: pl.Series, cells: pl.Series, rows: pl.Series
    ) -> None:
        if count := int(fits.sum()):
            self.counts[mark, shape] += count
            index = fits.arg_true()[0]
            self.first.setdefault((mark, shape), (rows[index], cells[index]))


class FileShapes(defaultdict[str, ColumnShapes]):
    """The shapes in each column, by its header."""

    def __init__(self) -> None:
        super().__init__(ColumnShapes)

    def total(self, mark: DecimalSeparator, shape: FigureShape) -> int:
        return sum(column.counts[mark, shape] for column in self.values())

    def having(self, mark: DecimalSeparator, shape: FigureShape) -> list[str]:
        return [header for header, column in self.items() if column.counts[mark, shape]]
