"""Tests that the pages of a Parquet column agree with the file's footer."""

import zlib
from collections.abc import Iterator
from os import SEEK_CUR
from typing import IO, Any

# The numbers of the fields and encodings, as the format's Thrift definition gives them.
_KIND, _SIZE, _STORED_SIZE, _CHECKSUM, _COUNT = 1, 2, 3, 4, 1
_DATA, _DICTIONARY, _DATA_V2 = 0, 2, 3
_DETAILS = {_DATA: 5, _DICTIONARY: 7, _DATA_V2: 8}
_ENCODING = {_DATA: 2, _DICTIONARY: 2, _DATA_V2: 4}
_PLAIN_ENCODINGS = (0, 2, 8)
_TRUTHS, _INTEGERS, _BYTES, _STRUCT = (1, 2), (5, 6), 8, 12


def are_sound(file: IO[bytes], chunk: Any, rows: int) -> bool:
    """Whether one column of a row group has plainly encoded pages, whose sizes and counts add up."""
    try:
        file.seek(chunk.dictionary_page_offset if chunk.has_dictionary_page else chunk.data_page_offset)
        pages = list(_pages(file, file.tell() + chunk.total_compressed_size))
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError, OSError):
        return False
    within = all(0 < count <= rows and 0 < size <= chunk.total_uncompressed_size for _, count, size in pages)
    return (
        within and sum(count for kind, count, _ in pages if kind != _DICTIONARY) == rows == chunk.num_values
    )


def _pages(file: IO[bytes], end: int) -> Iterator[tuple[int, int, int]]:
    """The kind of each page, its number of values, and its size unpacked."""
    while file.tell() < end:
        header = _struct(file)
        kind, size = header[_KIND], header[_STORED_SIZE]
        details = header[_DETAILS[kind]]
        if not 0 < size <= end - file.tell() or details[_ENCODING[kind]] not in _PLAIN_ENCODINGS:
            raise ValueError
        if any(isinstance(value, int) and value < 0 for value in details.values()):
            raise ValueError
        if _CHECKSUM not in header:
            file.seek(size, SEEK_CUR)
        elif zlib.crc32(file.read(size)) != header[_CHECKSUM] % 2**32:
            raise ValueError
        yield kind, int(details[_COUNT]), int(header[_SIZE])


def _struct(file: IO[bytes]) -> dict[int, Any]:
    """The integers and inner structs of a struct in Thrift's compact form, by their fields' numbers."""
    fields: dict[int, Any] = {}
    number = 0
    while byte := file.read(1)[0]:
        step, kind = divmod(byte, 16)
        number += step
        if not step:
            raise ValueError
        if kind == _STRUCT:
            fields[number] = _struct(file)
        elif kind in _INTEGERS:
            half, negative = divmod(_unsigned(file), 2)
            fields[number] = -half - 1 if negative else half
        elif kind == _BYTES:
            file.seek(_unsigned(file), SEEK_CUR)
        elif kind not in _TRUTHS:
            raise ValueError
    return fields


def _unsigned(file: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 64, 7):
        more, bits = divmod(file.read(1)[0], 128)
        value |= bits << shift
        if not more:
            return value
    raise ValueError
