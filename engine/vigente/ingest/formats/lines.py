"""The rows of a CSV file, streamed in blocks of whole lines."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import polars as pl

from vigente.diagnostics import SourceLocation, error
from vigente.ingest.formats.sheet import SheetRow, frame_of
from vigente.ingest.formats.text import TextFile

BLOCK_BYTES = 2 << 20
BLOCKS_IN_A_BATCH = 8
MAX_LINE_BYTES = 1_000_000
MAX_LINES_IN_A_CELL = 200
MAX_SPARE_COLUMNS = 50


@dataclass(frozen=True)
class Lines:
    file: TextFile
    separator: str

    def below(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        """The first two blocks go alone, since many callers want only a look at the top."""
        frames = self._frames(number, width)
        yield from islice(frames, 2)
        while batch := list(islice(frames, BLOCKS_IN_A_BATCH)):
            yield pl.concat(batch)

    def _frames(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        with self.file.open() as stream:
            for _ in range(number):
                stream.readline()
            while text := read_block(stream, BLOCK_BYTES):
                self.file.check_size(stream.buffer)
                block = self.file.to_utf8(text, number + 1)
                check_line_lengths(block, self.file.label, number + 1)
                lines = block.count(b"\n")
                if not block.isspace():
                    frame = self._split_by_line(block, width, lines)
                    if frame is None:
                        yield frame_of(self._rows(text, number), width, self.file.label)
                    else:
                        yield frame.with_row_index("row", number + 1)
                number += lines

    def _split_by_line(self, block: bytes, width: int, lines: int) -> pl.DataFrame | None:
        """The block's cells, if each line is plainly one row."""
        quote_within_a_cell = f'"(?<=[^{self.separator}"\n]")[^{self.separator}"\n]'.encode()
        if b'"' in block and re.search(quote_within_a_cell, block):
            return None
        first_line = re.sub(rb'"[^"]*"', b"", block[: block.index(b"\n")])
        cells = min(first_line.count(self.separator.encode()) + 1, width + MAX_SPARE_COLUMNS)
        schema = {str(index): pl.String for index in range(max(width, cells))}
        try:
            frame = pl.read_csv(block, has_header=False, separator=self.separator, schema=schema)
        except pl.exceptions.PolarsError:
            return None
        if frame.height != lines or any(spare.count() for spare in frame.get_columns()[width:]):
            return None
        return frame[:, :width]

    def _rows(self, text: str, number: int) -> Iterator[SheetRow]:
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True, strict=True)
        line = number + 1
        try:
            for cells in reader:
                yield line, cells
                line = number + reader.line_num + 1
        except csv.Error as fault:
            hint = "close the quotes, and write a quote inside quotes twice"
            message = f"this row cannot be split into cells: {fault}"
            raise error("ragged-row", message, SourceLocation(self.file.label, line), hint=hint) from None


def read_block(stream: io.TextIOWrapper, size: int) -> str:
    """About `size` characters that end with a line, and never within quotes."""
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
