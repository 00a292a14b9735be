"""The table within a sheet, without its titles, blank rows and footers. Skipped rows are reported."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, takewhile

import polars as pl

from vigente.diagnostics import SourceLocation, error, join_words, note, warning
from vigente.ingest.categoricals import distinct_labels
from vigente.ingest.cells.words import normalise_header
from vigente.ingest.footers import is_footer, is_total
from vigente.ingest.formats.sheet import STORED_NUMBER, Sheet, SheetRow
from vigente.model.sources import Origin

_MAX_FOOTER_ROWS = 20


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: SheetRow

    @cached_property
    def written(self) -> list[str]:
        """The headers as written in the file."""
        cells = [cell.strip().removeprefix(STORED_NUMBER) for cell in self.header[1]]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    @cached_property
    def names(self) -> list[str]:
        return [normalise_header(cell) for cell in self.written]

    @cached_property
    def keys(self) -> list[str]:
        return [header_key(cell) for cell in self.written]

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(cell for number, cells in self.sheet.top if number < self.header[0] for cell in cells)

    @property
    def place(self) -> SourceLocation:
        return SourceLocation(self.sheet.label, self.header[0])

    def origin(self, layout: str) -> Origin:
        return Origin(self.sheet.label, layout, self.sheet.path)

    def position(self, name: str) -> int | None:
        """Return a header's index, ignoring spacing and case. Only a leading + or - tells two apart."""
        positions = [index for index, known in enumerate(self.keys) if known == header_key(name)]
        if len(positions) > 1 and name.startswith(("+", "-")):
            positions = [index for index in positions if self.written[index][0] == name[0]] or positions
        if len(positions) > 1:
            raise error("duplicate-column", f"{name} heads two columns", self.place, hint="keep only one")
        return positions[0] if positions else None

    def has(self, *names: str) -> bool:
        return set(self.keys).issuperset(map(header_key, names))

    def column(self, name: str) -> pl.Expr:
        """Select a header's column in `frames`, or nulls if there is none."""
        position = self.position(name)
        return pl.lit(None, pl.String) if position is None else pl.col(str(position))

    def frames(self) -> Iterator[pl.DataFrame]:
        """Stream the data rows. At the end, report the skipped rows in the sheet's notices."""
        skipped = [row for row in self.sheet.top if row[0] < self.header[0] and not _is_setting(row)]
        self._warn_of_data_in(skipped)
        below = self.sheet.below(self.header[0], len(self.written))
        filled = (frame for cells in below if (frame := self._drop_blank_rows(cells, skipped)).height)
        may_have_footer = self.sheet.format in ("CSV", "workbook") and len(self.written) > 1
        yield from self._above_footer(filled, skipped) if may_have_footer else filled
        if skipped:
            self._report(skipped)

    def _above_footer(
        self, frames: Iterator[pl.DataFrame], skipped: list[SheetRow]
    ) -> Iterator[pl.DataFrame]:
        """Drop the footer. Each frame is held back until the next proves longer than any footer."""
        if (last := next(frames, None)) is None:
            return
        first_row = _text_rows(last.head(1))[0][1]
        for frame in frames:
            if frame.height > _MAX_FOOTER_ROWS:
                yield last
                last = frame
            else:
                last = pl.concat([last, frame])
        tail = _text_rows(last.tail(_MAX_FOOTER_ROWS))
        footer = list(takewhile(lambda row: is_footer(row[1], first_row), reversed(tail)))
        skipped += footer
        for number, cells in tail[: len(tail) - len(footer)][-1:]:
            if all(cells) and is_total(cells):
                message = f"the last row starts with {cells[0]!r}, and was read as data since it is full"
                hint = "if it is a total, delete it"
                self.sheet.report(
                    warning("total-read", message, SourceLocation(self.sheet.label, number), hint=hint)
                )
        yield last.head(last.height - len(footer))

    def _warn_of_data_in(self, titles: list[SheetRow]) -> None:
        """Warn of data above the header, where sorting a sheet can put it."""
        for number, cells in titles:
            filled = [cell for cell in cells if cell.strip()]
            if len(filled) >= max(3, len(self.written) / 2) and re.search(r"\d", "".join(filled)):
                message = "this row looks like data, but it stands above the header and was not read"
                hint = "if it is data, move the header to the top"
                self.sheet.report(
                    warning("rows-skipped", message, SourceLocation(self.sheet.label, number), hint=hint)
                )
                return

    def _report(self, skipped: list[SheetRow]) -> None:
        rows = sorted((row for row in skipped if any(row[1])), key=lambda row: row[0])
        if not rows:
            return
        which = "rows {} are" if rows[1:] else "row {} is"
        message = f"{which.format(join_words(number for number, _ in rows))} not read as part of the table"
        # The first are titles and the last are footers; between them, a header is repeated.
        shown = rows if len(rows) <= 6 else [*rows[:3], *rows[-3:]]
        texts = (
            (number, " | ".join(filter(None, cells)).replace(STORED_NUMBER, "")) for number, cells in shown
        )
        notes = [f"row {number}: {text[:80]!r}" for number, text in texts]
        self.sheet.report(
            note("rows-skipped", message, SourceLocation(self.sheet.label, rows[0][0]), notes=notes)
        )

    def _drop_blank_rows(self, frame: pl.DataFrame, skipped: list[SheetRow]) -> pl.DataFrame:
        """Drop blank rows, and the headers that concatenated files repeat."""
        first = frame["0"]
        first = distinct_labels(first).cast(pl.String) if first.dtype == pl.Categorical else first
        is_text = first.dtype == pl.String
        needs_filter = is_text and ((first < "!").any() or first.str.ends_with(self.written[0]).any())
        if not (needs_filter or first.has_nulls()):
            return frame
        texts = [
            pl.col(name).cast(pl.String).str.strip_chars(" \t\r\xa0\ufeff").fill_null("")
            for name in frame.columns[1:]
        ]
        blank = pl.all_horizontal(text == "" for text in texts)
        repeated = pl.all_horizontal(text == name for text, name in zip(texts, self.written, strict=True))
        skipped += _text_rows(frame.filter(repeated))
        return frame.filter(~(blank | repeated))


@lru_cache(maxsize=8192)
def header_key(header: str) -> str:
    return normalise_header(header).replace("_", "")


def find_grid(sheet: Sheet, is_header: Callable[[Grid], bool], words: Collection[str] = ("",)) -> Grid | None:
    """Return the grid under the first row that `is_header` accepts. Any such row has one of the `words`."""
    top = _text_key(" ".join(chain.from_iterable(cells for _, cells in sheet.top)))
    if not any(header_key(word) in top for word in words):
        return None
    return next(filter(is_header, (Grid(sheet, row) for row in sheet.top)), None)


@lru_cache(maxsize=1)
def _text_key(text: str) -> str:
    """Like `header_key`, without filling its cache with long texts."""
    return normalise_header.__wrapped__(text).replace("_", "")


def best_grid(sheet: Sheet, headers: Collection[str]) -> tuple[Grid, int]:
    """Find the first row with over half as many of `headers` as the best row. Return its grid and count.

    Taking the best row outright could skip a whole table above it as a title.
    """
    if not sheet.top or not any(cell.strip() for cell in sheet.top[0][1]):
        hint = "download or save it again; a table with no rows still needs its header"
        raise error("unreadable-file", f"{sheet.label} is empty", SourceLocation(sheet.label), hint=hint)
    wanted = {header_key(header) for header in headers}
    scores = []
    for _, cells in sheet.top:
        scores.append(len(wanted & set(map(header_key, cells))))
        if 2 * scores[0] > len(wanted):
            break
    index = next((index for index, score in enumerate(scores) if 2 * score > max(scores)), 0)
    return Grid(sheet, sheet.top[index]), scores[index]


def _text_rows(frame: pl.DataFrame) -> list[SheetRow]:
    texts = (
        frame
        if set(frame.dtypes[1:]) == {pl.String}
        else frame.select("row", pl.exclude("row").cast(pl.String))
    )
    return [(number, [(cell or "").strip() for cell in cells]) for number, *cells in texts.rows()]


def _is_setting(row: SheetRow) -> bool:
    """Whether the row is Excel's `sep=;` directive."""
    return row[0] == 1 and row[1][0].startswith("sep=")
