"""The table within a sheet: under its header, and without titles, blank rows or footers."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from vigente.diagnostics import Place, error
from vigente.model.labels import distinct_labels
from vigente.model.pieces import Origin
from vigente.readers.cells.words import normalised
from vigente.readers.formats.sheet import STORED, Row, Sheet

_MAX_FOOTER_ROWS = 20
_TOTAL = re.compile(r"(grand |sub ?)?(totals?|total[ei]( \w+)?|sum|somma):?", re.IGNORECASE)
_FIGURE = re.compile(rf"[{STORED}\d\s.,+-]+")


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: Row

    @cached_property
    def written(self) -> list[str]:
        """The headers as the file has them."""
        cells = [cell.strip().removeprefix(STORED) for cell in self.header[1]]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    @cached_property
    def names(self) -> list[str]:
        return [normalised(cell) for cell in self.written]

    @property
    def title(self) -> str:
        """All that stands above the header."""
        return " ".join(cell for number, cells in self.sheet.top if number < self.header[0] for cell in cells)

    @property
    def place(self) -> Place:
        return Place(self.sheet.label, self.header[0])

    def origin(self, layout: str) -> Origin:
        return Origin(self.sheet.label, layout, self.sheet.path)

    def position(self, name: str) -> int | None:
        """Where the header stands, however it is spaced or capitalised."""
        found = [index for index, known in enumerate(self.names) if squeezed(known) == squeezed(name)]
        if len(found) > 1:
            raise error("duplicate-column", f"{name} heads two columns", self.place, hint="keep only one")
        return found[0] if found else None

    def has(self, *names: str) -> bool:
        return {squeezed(name) for name in names} <= {squeezed(name) for name in self.names}

    def column(self, name: str) -> pl.Expr:
        """The column under that header in `frames`; all null if there is none."""
        position = self.position(name)
        return pl.lit(None, pl.String) if position is None else pl.col(str(position))

    def frames(self) -> Iterator[pl.DataFrame]:
        sheet = self.sheet
        below = sheet.below(self.header[0], len(self.written))
        filled = (frame for frame in map(self._filled, below) if frame.height)
        may_have_footer = sheet.format in ("CSV", "workbook") and len(self.written) > 1
        yield from self._above_footer(filled) if may_have_footer else filled

    def _above_footer(self, frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """A footer may begin in one frame and end in the next."""
        held: list[pl.DataFrame] = []
        for frame in frames:
            if frame.height > _MAX_FOOTER_ROWS or self._without_footer(frame).height:
                yield from held
                held.clear()
            held.append(frame)
        yield from map(self._without_footer, held)

    def _filled(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Without blank rows, and without the header where joined files repeat it."""
        first = frame["0"]
        first = distinct_labels(first).cast(pl.String) if first.dtype == pl.Categorical else first
        is_text = first.dtype == pl.String
        odd = is_text and ((first < "!").any() or first.str.ends_with(self.written[0]).any())
        if not (odd or first.has_nulls()):
            return frame
        texts = [
            pl.col(name).cast(pl.String).str.strip_chars(" \t\r\xa0\ufeff").fill_null("")
            for name in frame.columns[1:]
        ]
        blank = pl.all_horizontal(text == "" for text in texts)
        repeated = pl.all_horizontal(text == name for text, name in zip(texts, self.written, strict=True))
        return frame.filter(~(blank | repeated))

    def _without_footer(self, frame: pl.DataFrame) -> pl.DataFrame:
        tail = frame.tail(_MAX_FOOTER_ROWS).cast(pl.String).rows()
        kept = len(tail)
        while kept and _is_footer([cell.strip() for cell in tail[kept - 1][1:] if cell and cell.strip()]):
            kept -= 1
        return frame.head(frame.height - len(tail) + kept)


def squeezed(header: str) -> str:
    return normalised(header).replace("_", "")


def find_grid(sheet: Sheet, fits: Callable[[Grid], bool]) -> Grid | None:
    """The grid under the first row that is the header looked for."""
    return next(filter(fits, (Grid(sheet, row) for row in sheet.top)), None)


def best_grid(sheet: Sheet, headers: Collection[str]) -> tuple[Grid, int]:
    """The grid under the first row with over half as many of these headers as any row, and how many.

    Taking the best row outright could pass over a whole table above it as a title.
    """
    if not sheet.top or not any(cell.strip() for cell in sheet.top[0][1]):
        hint = "download or save it again; a table with no rows still needs its header"
        raise error("unreadable-file", f"{sheet.label} is empty", Place(sheet.label), hint=hint)
    wanted = {squeezed(header) for header in headers}
    scores = [len(wanted & set(map(squeezed, cells))) for _, cells in sheet.top]
    index = next((index for index, score in enumerate(scores) if 2 * score > max(scores)), 0)
    return Grid(sheet, sheet.top[index]), scores[index]


def _is_footer(cells: list[str]) -> bool:
    """A total, or a remark. A row that was cut short is neither, and must come to light."""
    if not cells:
        return True
    first, *rest = cells
    if _TOTAL.fullmatch(first):
        return all(_FIGURE.fullmatch(cell) and not re.search(r"\d-\d", cell) for cell in rest)
    if first.startswith("# ") or first.endswith(":") or not (rest or normalised(first)):
        return True
    words = re.findall(r"[^\W\d_]{2,}", first)
    is_sentence = len(words) > 1 and len(first.split()) > 2
    return not rest and (is_sentence or ": " in first)
