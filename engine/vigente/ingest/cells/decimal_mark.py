"""Detect whether a file marks its decimals with a point or with a comma.

A number like `1.5` or `0.125` proves the mark. One like `1.250` is ambiguous: it may be 1.25 or 1250.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import polars as pl

from vigente.diagnostics import Diagnostic, pluralise
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.figure_shapes import ColumnShapes, FigureShape, FileShapes
from vigente.ingest.cells.numbers import MARK_NAMES, OTHER_MARK, DecimalSeparator
from vigente.ingest.formats.sheet import is_text
from vigente.model.sources import Origin

SAMPLE_ROWS = 20_000
_ENOUGH_PROOFS = 100
_FIXED_FORMAT_FIGURES = 20
_USUAL_WITH: dict[str, DecimalSeparator] = {",": ".", ";": ","}


class DecimalMark:
    """A file's decimal mark, chosen from its first numbers and confirmed on all of them.

    `figures` streams `row` and the number columns, as text. The separator counts only in favour of the mark
    that is usual with it. `on_ambiguity` is given the error for an ambiguous number, and usually raises it.
    """

    def __init__(
        self,
        figures: Callable[[], Iterator[pl.DataFrame]],
        stated: DecimalSeparator | None,
        separator: str,
        origin: Origin,
        on_ambiguity: Callable[[Diagnostic], None],
    ) -> None:
        self._figures, self._origin, self._on_ambiguity = figures, origin, on_ambiguity
        self._stated, self._usual = stated, _USUAL_WITH.get(separator)
        self._confirmed = True
        self.mark: DecimalSeparator = self._stated or self._choose()

    def watch(self, cells: pl.Series) -> None:
        """Note whether a column has the other mark. Most files have none, and so need no second pass."""
        other = OTHER_MARK[self.mark]
        if (
            self._confirmed
            and is_text(cells)
            and cells.cast(pl.String).str.contains(other, literal=True).any()
        ):
            self._confirmed = False

    def confirm(self) -> list[Diagnostic]:
        """After the last row: refuse a figure that is in doubt, and warn of any taken as thousands."""
        return [] if self._confirmed else self._check_whole_file(self.mark)

    def _choose(self) -> DecimalSeparator:
        shapes, proofs = FileShapes(), dict.fromkeys(OTHER_MARK, 0)
        for sample in (part for batch in self._figures() for part in batch.iter_slices(SAMPLE_ROWS)):
            for cells in sample.drop("row"):
                shapes[cells.name].add_marks(cells, sample["row"])
            proofs = {mark: shapes.total(mark, FigureShape.PROOF) for mark in OTHER_MARK}
            if sum(proofs.values()) >= _ENOUGH_PROOFS:
                break
        mark = max(proofs, key=lambda mark: (proofs[mark], mark == self._usual))
        if sum(proofs.values()) >= _ENOUGH_PROOFS:
            self._confirmed = self._is_supported(mark, shapes)
        elif shapes.total(OTHER_MARK[mark], FigureShape.AMBIGUOUS):
            self._check_whole_file(mark)
        else:
            self._check_decimals(mark, shapes)
        return mark

    def _check_whole_file(self, mark: DecimalSeparator) -> list[Diagnostic]:
        shapes = FileShapes()
        for batch in self._figures():
            for cells in batch.drop("row"):
                shapes[cells.name].add_marks(cells, batch["row"])
                shapes[cells.name].add_grouping(cells, batch["row"], mark)
        self._check_decimals(mark, shapes)
        return list(self._check_thousands(mark, shapes))

    def _is_supported(self, mark: DecimalSeparator, shapes: FileShapes) -> bool:
        return mark in (self._stated, self._usual) or shapes.total(mark, FigureShape.THREE_DECIMALS) > 0

    def _check_decimals(self, mark: DecimalSeparator, shapes: FileShapes) -> None:
        """Check that a stray `0.5` does not divide a column of numbers like `74.278` by a thousand."""
        outnumbered = shapes.total(mark, FigureShape.AMBIGUOUS) >= max(
            1, 50 * shapes.total(mark, FigureShape.PROOF)
        )
        if outnumbered and not self._is_supported(mark, shapes):
            self._on_ambiguity(self._error(shapes, shapes.having(mark, FigureShape.AMBIGUOUS)[0], mark, mark))

    def _check_thousands(self, mark: DecimalSeparator, shapes: FileShapes) -> Iterator[Diagnostic]:
        """Check each number whose other mark would be read as a thousands mark."""
        other, proofs = OTHER_MARK[mark], shapes.total(mark, FigureShape.PROOF)
        support = (proofs + shapes.total(mark, FigureShape.AMBIGUOUS)) * (1 if other == self._usual else 10)
        outnumbered = not proofs or shapes.total(other, FigureShape.AMBIGUOUS) >= support
        file_has_groups = shapes.total(mark, FigureShape.GROUPED) > 0
        for header in shapes.having(other, FigureShape.AMBIGUOUS):
            column = shapes[header]
            is_ambiguous = outnumbered or not _marks_thousands(column, mark, file_has_groups)
            if is_ambiguous and not self._stated:
                self._on_ambiguity(self._error(shapes, header, other, mark))
            elif not self._stated or (is_ambiguous and column.decimal_places):
                figures = pluralise(column.counts[other, FigureShape.AMBIGUOUS], "such figure")
                problem = f"and its {MARK_NAMES[other]} was taken for a thousands mark ({figures} here)"
                fault = CellError(
                    "thousands-mark", problem, f"if it marks decimals, write a {MARK_NAMES[mark]}"
                )
                yield replace(self._at_first(fault, shapes, header, other), severity="warning")

    def _error(
        self, shapes: FileShapes, header: str, written: DecimalSeparator, mark: DecimalSeparator
    ) -> Diagnostic:
        problem = f"and the file does not show whether its {MARK_NAMES[written]} marks decimals or thousands"
        hint = "write all figures alike, or give a mapping (--map) with `decimal: point` or `comma`"
        proofs = sorted(
            shapes[name].first[mark, FigureShape.PROOF] for name in shapes.having(mark, FigureShape.PROOF)
        )
        notes = tuple(f"row {row} has {cell.strip()[:60]!r}" for row, cell in proofs[:1])
        diagnostic = self._at_first(CellError("ambiguous-number", problem, hint), shapes, header, written)
        return replace(diagnostic, notes=notes)

    def _at_first(
        self, fault: CellError, shapes: FileShapes, header: str, written: DecimalSeparator
    ) -> Diagnostic:
        row, cell = shapes[header].first[written, FigureShape.AMBIGUOUS]
        return fault.at(self._origin, row, header, cell).diagnostics[0]


def evident_mark(
    figures: Iterable[pl.Series], stated: DecimalSeparator | None, separator: str
) -> DecimalSeparator | None:
    """Return the stated or usual mark if no figure of a small file has the other, or is like `1.000.000`."""
    if (mark := stated or _USUAL_WITH.get(separator)) is None:
        return None
    text = ";".join(";".join(cells.drop_nulls().to_list()) for cells in figures)
    return None if OTHER_MARK[mark] in text or re.search(rf"\{mark}[0-9]*\{mark}", text) else mark


def _marks_thousands(column: ColumnShapes, mark: DecimalSeparator, file_has_groups: bool) -> bool:
    """Whether a whole number with a thousands mark fits the way in which the column is written."""
    counts = column.counts
    always_has_decimals = len(column.decimal_places) == 1 and not counts[mark, FigureShape.WHOLE]
    enough = counts[mark, FigureShape.PROOF] + counts[mark, FigureShape.AMBIGUOUS] >= _FIXED_FORMAT_FIGURES
    if counts[mark, FigureShape.UNGROUPED]:
        return False
    if _is_round(column, mark, file_has_groups):
        return True
    if always_has_decimals and enough:
        return False
    whole_numbers = not column.decimal_places and counts[mark, FigureShape.HUNDREDS] > 0
    return file_has_groups or (whole_numbers and counts[OTHER_MARK[mark], FigureShape.AMBIGUOUS] > 1)


def _is_round(column: ColumnShapes, mark: DecimalSeparator, file_has_groups: bool) -> bool:
    """Whether the ambiguous figures end in zeros, which as decimals a column with fewer places would lack.

    One zero may be chance, so `1,250` also needs large figures around it. `1,000` does not.
    """
    counts = column.counts
    large = file_has_groups or counts[mark, FigureShape.LARGE] > 0
    round_figures = counts[mark, FigureShape.TENS if large else FigureShape.THOUSANDS]
    few_places = max(column.decimal_places, default=3) < 3
    return few_places and round_figures == counts[OTHER_MARK[mark], FigureShape.AMBIGUOUS]
