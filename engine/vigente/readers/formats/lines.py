"""The rows of a CSV file, streamed in blocks of whole lines."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from zipfile import BadZipFile

import polars as pl

from vigente.diagnostics import Place, error
from vigente.model.threads import in_turn
from vigente.readers.formats.encodings import decode
from vigente.readers.formats.plain.fields import split
from vigente.readers.formats.plain.figures import read_figures
from vigente.readers.formats.plain.labels import Labels
from vigente.readers.formats.sheet import (
    MAX_UNPACKED,
    Figures,
    Row,
    frame_of,
    gathered,
    too_large,
    unreadable,
)

BLOCK_BYTES = 4 << 20
BLOCKS_IN_A_BATCH = 16
MAX_LINE_BYTES = 1 << 20
MAX_LINES_IN_A_CELL = 200
MAX_SPARE_COLUMNS = 50

Opener = Callable[[], io.BufferedIOBase]


@dataclass(frozen=True)
class Lines:
    opener: Opener
    label: str
    separator: str
    recoding: str | None

    def below(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        """The blocks are small, since most callers want only a look at the top."""
        blocks = ((block, None) for block in self._blocks(number, BLOCK_BYTES // 4))
        return gathered(self._frames(blocks, number, width), BLOCKS_IN_A_BATCH)

    def typed_below(self, number: int, width: int, figures: Figures) -> Iterator[pl.DataFrame]:
        labels = [Labels() for _ in range(width)]

        def read_plainly(block: bytes) -> tuple[bytes, pl.DataFrame | None]:
            columns = {}
            for index, field in enumerate(split(block, self.separator, width) or ()):
                cells = read_figures(field, figures[index]) if index in figures else labels[index].read(field)
                if cells is None:
                    return block, None
                columns[str(index)] = cells
            return block, pl.DataFrame(columns) if columns else None

        blocks = in_turn(read_plainly, self._blocks(number, BLOCK_BYTES))
        return gathered(self._frames(blocks, number, width), BLOCKS_IN_A_BATCH)

    def _frames(
        self, blocks: Iterable[tuple[bytes, pl.DataFrame | None]], number: int, width: int
    ) -> Iterator[pl.DataFrame]:
        """Each block comes with its cells, if they have been read already."""
        for block, frame in blocks:
            lines = block.count(b"\n") if frame is None else frame.height
            if not block.isspace():
                frame = self._split_by_line(block, width, lines) if frame is None else frame
                if frame is None:
                    yield frame_of(self._rows(block, number), width, self.label)
                else:
                    yield frame.with_row_index("row", number + 1)
            number += lines

    def _blocks(self, skipped: int, size: int) -> Iterator[bytes]:
        """UTF-8 that ends with a line, and never within quotes."""
        try:
            with self.opener() as stream:
                read, read_line = self._readers(stream)
                for _ in range(skipped):
                    read_line(MAX_LINE_BYTES)
                while block := read(size):
                    block += self._rest_of_row(block, read_line)
                    if isinstance(stream, gzip.GzipFile) and stream.tell() > MAX_UNPACKED:
                        raise too_large(self.label)
                    block = block if block.isascii() else decode(block).encode()
                    yield block if block.endswith(b"\n") else block.rstrip(b"\x1a") + b"\n"
        except (OSError, EOFError, zlib.error, BadZipFile, UnicodeError) as fault:
            raise unreadable(self.label, fault) from None

    def _readers(self, stream: io.BufferedIOBase) -> tuple[Callable[[int], bytes], Callable[[int], bytes]]:
        if self.recoding is None:
            return stream.read, stream.readline
        text = io.TextIOWrapper(stream, self.recoding)  # type: ignore[type-var]
        encoding = "latin-1" if self.recoding == "latin-1" else "utf-8"
        return lambda size: text.read(size).encode(encoding), lambda size: text.readline(size).encode(
            encoding
        )

    def _rest_of_row(self, block: bytes, read_line: Callable[[int], bytes]) -> bytes:
        quotes = block.count(b'"') if b'"' in block else 0
        rest = b""
        for _ in range(MAX_LINES_IN_A_CELL):
            rest += read_line(MAX_LINE_BYTES)
            if len(rest) >= MAX_LINE_BYTES:
                raise unreadable(self.label, "it has a line of over 1 MB")
            if (quotes + rest.count(b'"')) % 2 == 0:
                break
        return rest

    def _split_by_line(self, block: bytes, width: int, lines: int) -> pl.DataFrame | None:
        """The block's cells, if each line is plainly one row."""
        quote_within_a_cell = f'"(?<=[^{self.separator}"\n]")[^{self.separator}"\r\n]'.encode()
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

    def _rows(self, block: bytes, number: int) -> Iterator[Row]:
        text = block.decode()
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True, strict=True)
        line = number + 1
        try:
            for cells in reader:
                yield line, cells
                line = number + reader.line_num + 1
        except csv.Error as fault:
            hint = "close the quotes, and write a quote inside quotes twice"
            message = f"this row cannot be split into cells: {fault}"
            raise error("ragged-row", message, Place(self.label, line), hint=hint) from None
