"""Decode rule files and data files. Each file has one encoding."""

import json
import logging
import re
from typing import NamedTuple

from bs4.dammit import UnicodeDammit

from vigente.diagnostics import SourceLocation, VigenteError, error

WINDOWS_1252 = "windows-1252"

# ISO 8859-1 accepts any bytes, so the library never goes on to a statistical guess.
_ANY_BYTES = "iso-8859-1"
_NOT_WINDOWS_1252 = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]"  # Bytes that it leaves undefined.
    rb"|[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}|[\xc6-\xdf][\x80-\xbf][\xc6-\xdf][\x80-\xbf]"  # UTF-8.
)

# Without a handler, the library complains of an empty file on standard error.
logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())


class Decoded(NamedTuple):
    text: str
    encoding: str


def decode(raw: bytes) -> Decoded:
    """Decode as the Unicode form that the first bytes show, usually UTF-8, or else as Windows-1252."""
    decoded = UnicodeDammit(raw, user_encodings=[json.detect_encoding(raw), WINDOWS_1252, _ANY_BYTES])
    return Decoded(decoded.unicode_markup or "", str(decoded.original_encoding))


def check_encoding(text: str, encoding: str, label: str, first_line: int = 1) -> str:
    """Return the text, unless it was taken for Windows-1252 and a part of it is in another encoding.

    Such a file would spell one name in two ways, as `Società` and `SocietÃ`.
    """
    if encoding in (WINDOWS_1252, _ANY_BYTES) and not text.isascii():
        raw = text.encode(encoding, "surrogateescape")
        if match := _NOT_WINDOWS_1252.search(raw):
            starts = sorted({match.start(), _end_of_utf8(raw)} - {len(raw)})
            lines = dict.fromkeys(first_line + raw.count(b"\n", 0, start) for start in starts)
            raise encoding_error(label, "it is neither all UTF-8 nor all Windows-1252", *lines)
    return text


def _end_of_utf8(raw: bytes) -> int:
    try:
        raw.decode()
    except UnicodeDecodeError as fault:
        return fault.start
    return len(raw)


def encoding_error(label: str, problem: str, *lines: int) -> VigenteError:
    hint = (
        "save the whole file as UTF-8, and check its accents; a data file's mapping may name its `encoding`"
    )
    places = (SourceLocation(label, line) for line in lines)
    return error("unreadable-file", f"cannot read {label}: {problem}", *places, hint=hint)
