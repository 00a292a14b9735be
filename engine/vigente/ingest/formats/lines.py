"""Stream the rows of a CSV file, in blocks of whole lines."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np
import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, error, warning
from vigente.ingest.formats.sheet import SheetRow, rows_to_frame
from vigente.ingest.formats.text import TextFile

BLOCK_BYTES = 4 << 20
MAX_LINE_BYTES = 1_000_000
MAX_LINES_IN_A_CELL = 200
MAX_SPARE_COLUMNS = 50


@dataclass(frozen=True)
class CsvRows:
    file: TextFile
    separator: str
    report: Callable[[Diagnostic], None]

    def below(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        """Stream the rows after line `number`. The first batches are small, for callers that only sample."""
        sizes = chain([BLOCK_BYTES // 2] * 2, repeat(BLOCK_BYTES))
        with self.file.open() as stream:
            for _ in range(number):
                stream.readline()
            while text := read_block(stream, next(sizes)):
                self.file.check_size(stream.buffer)
                block = self.file.to_utf8(text, number + 1)
                check_line_lengths(block, self.file.label, number + 1)
                lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                if not block.isspace():
                    frame = self._split_by_line(block, width, lines)
                    if frame is None:
                        yield rows_to_frame(self._rows(text, number, width), width, self.file.label)
                    else:
                        yield frame.with_row_index("row", number + 1)
                number += lines

    def _split_by_line(self, block: bytes, width: int, lines: int) -> pl.DataFrame | None:
        """Parse a block with Polars. Return None unless each line is one ordinary row."""
        quote_within_a_cell = f'"(?<=[^{self.separator}"\n]")[^{self.separator}"\n]'.encode()
        quote = '"' if b'"' in block else None
        if quote and re.search(quote_within_a_cell, block):
            return None
        first_line = re.sub(rb'"[^"]*"', b"", block[: block.index(b"\n")])
        cells = min(first_line.count(self.separator.encode()) + 1, width + MAX_SPARE_COLUMNS)
        schema = {str(index): pl.String for index in range(max(width, cells))}
        try:
            frame = pl.read_csv(
                block, has_header=False, separator=self.separator, quote_char=quote, schema=schema
            )
        except pl.exceptions.PolarsError:
            return None
        if frame.height != lines or any(spare.count() for spare in frame.get_columns()[width:]):
            return None
        return frame[:, :width]

    def _rows(self, text: str, number: int, width: int) -> Iterator[SheetRow]:
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True, strict=True)
        line = number + 1
        try:
            for cells in reader:
                if number + reader.line_num > line:
                    self._check_merged_rows(cells, line, width)
                yield line, cells
                line = number + reader.line_num + 1
        except csv.Error as fault:
            hint = "close the quotes, and write a quote inside quotes twice"
            message = f"this row cannot be split into cells: {fault}"
            raise error("ragged-row", message, SourceLocation(self.file.label, line), hint=hint) from None

    def _check_merged_rows(self, cells: list[str], line: int, width: int) -> None:
        """Warn if a row that spans several lines looks like several rows, joined by two stray quotes."""
        lines = self.separator.join(cells).split("\n")
        enough = max(width - 2, (width + 1) // 2) if width > 1 else 0
        if sum(text.count(self.separator) >= enough for text in lines) > 1:
            last = line + len(lines) - 1
            message = f"lines {line} to {last} look like separate rows, but quotes join them into one"
            notes = [f"line {line + 1} was read as text within a cell: {lines[1][:80]!r}"]
            hint = 'if they are rows, remove the stray quotes, or write such a cell like "5"" pipe"'
            place = SourceLocation(self.file.label, line)
            self.report(warning("stray-quotes", message, place, notes=notes, hint=hint))


def read_block(stream: io.TextIOWrapper, size: int) -> str:
    """Read about `size` characters, up to the end of a line that is not within quotes."""
    if not (text := stream.read(size)):
        return ""
    parts, quotes = [text], text.count('"') if '"' in text else 0
    for _ in range(MAX_LINES_IN_A_CELL):
        parts.append(line := stream.readline(MAX_LINE_BYTES + 1))
        quotes += line.count('"')
        if quotes % 2 == 0 or not line.endswith("\n"):
            break
    text = "".join(parts)
    return text if text.endswith("\n") else text.rstrip("\x1a") + "\n"


def check_line_lengths(block: bytes, label: str, first_line: int) -> None:
    start = 0
    while len(block) - start > MAX_LINE_BYTES:
        end = block.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            place = SourceLocation(label, first_line + block.count(b"\n", 0, start))
            message = f"cannot read {label}: it has a line of over 1 MB"
            raise error("unreadable-file", message, place, hint="shorten that line, or save it as Parquet")
        start = end + 1
