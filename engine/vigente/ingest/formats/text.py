"""A text file, plain or packed, that is decoded as it is read and so may be larger than the memory."""

import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import BinaryIO, cast
from zipfile import BadZipFile

from vigente.ingest.formats.sheet import MAX_UNPACKED, too_large, unreadable
from vigente.runtime.decoding import check_encoding, decode, encoding_error

SAMPLE_BYTES = 1 << 18
DAMAGE = (OSError, EOFError, BadZipFile, zlib.error, lzma.LZMAError, UnicodeError)


@dataclass(frozen=True)
class TextOptions:
    """What a mapping states about a text file."""

    encoding: str | None = None
    separator: str | None = None


@dataclass(frozen=True)
class TextFile:
    opener: Callable[[], io.BufferedIOBase]
    label: str
    options: TextOptions = TextOptions()

    @cached_property
    def encoding(self) -> str:
        return self.options.encoding or decode(self._sample()).encoding

    @contextmanager
    def open(self) -> Iterator[io.TextIOWrapper]:
        """Every line ends in a line feed. Bytes that cannot be decoded are kept, for `to_utf8` to report."""
        try:
            with self.opener() as stream:
                yield io.TextIOWrapper(cast(BinaryIO, stream), self.encoding, "surrogateescape")
        except DAMAGE as fault:
            raise unreadable(self.label, getattr(fault, "strerror", None) or fault) from None

    def to_utf8(self, text: str, first_line: int = 1) -> bytes:
        """Encode a part of the file, and refuse it if it was not in the file's encoding."""
        if not self.options.encoding:
            check_encoding(text, self.encoding, self.label, first_line)
        try:
            return text.encode()
        except UnicodeEncodeError as fault:
            why = "as the mapping says" if self.options.encoding else "as the lines above it are"
            line = first_line + text.count("\n", 0, fault.start)
            raise encoding_error(self.label, f"this line is not {self.encoding}, {why}", line) from None

    def check_size(self, stream: object) -> None:
        """A gzip file does not declare its size, so it is measured as it unpacks."""
        if isinstance(stream, gzip.GzipFile) and stream.tell() > MAX_UNPACKED:
            raise too_large(self.label)

    def _sample(self) -> bytes:
        """Return the first block that is not all ASCII, since ASCII does not show the encoding."""
        with self.opener() as stream:
            while (block := stream.read(SAMPLE_BYTES)) and block.isascii() and b"\0" not in block:
                self.check_size(stream)
            # It must not end within a character.
            while not block[-2:].isascii() and len(block) < 1 << 20 and (more := stream.read(256)):
                block += more
            return block or b"all ASCII"


def without_bom(text: str) -> str:
    """Remove a byte order mark, also where the rest of the file made it read as Windows-1252."""
    return text.removeprefix("\ufeff").removeprefix("ï»¿")
