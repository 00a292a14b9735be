"""CSV in any encoding and with any separator, streamed in blocks of whole lines."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import polars as pl

from vigente.diagnostics import Place, error
from vigente.readers.formats.sheet import (
    MAX_UNPACKED,
    Row,
    Sheet,
    frame_of,
    gathered,
    too_large,
    top_of,
    unreadable,
)

HEAD_BYTES = 1 << 17
BLOCK_BYTES = 4 << 20
BLOCKS_IN_A_BATCH = 16
MAX_LINE_BYTES = 1 << 20
MAX_LINES_IN_A_CELL = 200
MAX_SPARE_COLUMNS = 50
SEPARATORS = ",;\t|"

Opener = Callable[[], io.BufferedIOBase]


def read_delimited(opener: Opener, label: str, path: Path | None = None) -> Sheet:
    try:
        with opener() as stream:
            head = stream.read(HEAD_BYTES)
    except (OSError, EOFError, zlib.error) as fault:
        raise unreadable(label, fault) from None
    text = decode(head, whole=len(head) < HEAD_BYTES)
    if "\0" in text:
        raise unreadable(label, "it is not text, a workbook or Parquet", "save it as CSV, xlsx or Parquet")
    recoding = _wide_encoding(head) or ("latin-1" if re.search(r"\r[^\r\n]", text) else None)
    text = re.sub(r"\r+\n" if recoding is None else r"\r\n?", "\n", text) if "\r" in text else text
    if len(head) == HEAD_BYTES:
        text = text[: text.rfind("\n") + 1]
    separator = _separator(text)
    file = _File(opener, label, separator, recoding)
    return Sheet(label, "CSV", _top(text, separator), file.below, path, separator=separator)


def decode(raw: bytes, whole: bool = True) -> str:
    """Text in whichever encoding Windows or a spreadsheet saved it."""
    if wide := _wide_encoding(raw):
        return raw.decode(wide, errors="replace")
    try:
        return codecs.getincrementaldecoder("utf-8-sig")().decode(raw, whole)
    except UnicodeDecodeError:
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if re.match(rb"([^\0]\0){4}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", head) else None


def _separator(text: str) -> str:
    """The one that first splits a line into as many names as most lines have cells."""
    if declared := re.match(r'"?sep=([,;\t|])"?\n', text):
        return declared[1]

    def fit(separator: str) -> tuple[bool, int]:
        rows = [cells for _, cells in _top(text, separator)]
        usual = max(2, Counter(map(len, rows)).most_common(1)[0][0]) if rows else 2
        counts = (sum(map(_is_name, cells)) for cells in rows if len(cells) >= usual)
        names = next((count for count in counts if count > 1), 0)
        return names > 0 and 2 * sum(len(cells) > 1 for cells in rows) >= len(rows), names

    return max(SEPARATORS, key=fit)


def _is_name(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def _top(text: str, separator: str) -> list[Row]:
    def rows() -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            yield from ((reader.line_num, cells) for cells in reader)

    return top_of(rows())


@dataclass(frozen=True)
class _File:
    opener: Opener
    label: str
    separator: str
    recoding: str | None

    def below(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        return gathered(self._frames(number, width), BLOCKS_IN_A_BATCH)

    def _frames(self, number: int, width: int) -> Iterator[pl.DataFrame]:
        for block in self._blocks(number):
            lines = block.count(b"\n")
            if not block.isspace():
                frame = self._split_quickly(block, number, width, lines)
                yield frame_of(self._rows(block, number), width, self.label) if frame is None else frame
            number += lines

    def _blocks(self, skipped: int) -> Iterator[bytes]:
        """UTF-8 that ends with a line, and never within quotes."""
        try:
            with self.opener() as stream:
                read, read_line = self._readers(stream)
                for _ in range(skipped):
                    read_line(MAX_LINE_BYTES)
                while block := read(BLOCK_BYTES):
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

    def _split_quickly(self, block: bytes, number: int, width: int, lines: int) -> pl.DataFrame | None:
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
        return frame[:, :width].with_row_index("row", number + 1)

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
