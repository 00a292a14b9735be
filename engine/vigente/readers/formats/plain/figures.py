"""Reads figures such as `-12.345` as integers, eight characters at a time."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.model.tables import MAX_DECIMALS, MAX_WHOLE_DIGITS
from vigente.readers.formats.plain.fields import WORD, Field, shared

_MOST_CHARACTERS = 2 * WORD
_MOST_DIGITS = 18
_POWERS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)
_ZERO = ord("0")
_ZEROS = int.from_bytes(b"0" * WORD)
_LAST_BYTES = np.array([2**64 - 256 ** (WORD - count) for count in range(WORD + 1)], np.uint64)


def read_figures(field: Field, mark: str) -> pl.Series | None:
    """Decimals, and null for an empty cell; or None, if a cell is anything else or has too many digits."""
    negative = field.content.take(field.starts) == ord("-")
    filled = field.ends > field.starts
    lengths = field.ends - field.starts - negative
    if (read := _digits(field, lengths, mark)) is None:
        return None
    digits, tail = read
    places, whole_digits = np.maximum(tail - 1, 0), lengths - tail
    scale = int(places.max())
    too_long = scale > MAX_DECIMALS or whole_digits.max() > min(MAX_WHOLE_DIGITS, _MOST_DIGITS - scale)
    if too_long or (tail == 1).any() or (filled & (whole_digits == 0)).any():
        return None
    # The mark was read as a nought, so the whole part stands one place too high.
    digits -= digits // _POWERS[tail] * (_POWERS[tail] - _POWERS[places])
    digits *= _POWERS[scale - places] * (1 - 2 * negative.view(np.int8))
    figures = pl.Series(digits) if filled.all() else pl.Series(digits).set(pl.Series(~filled), None)
    return figures.cast(pl.Int128, wrap_numerical=True).reinterpret(dtype=pl.Decimal(38, scale))


def _digits(
    field: Field, lengths: NDArray[np.intp], mark: str
) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None:
    """Each cell as a whole number with a nought for its mark, and its length from the mark on."""
    if (longest := int(lengths.max())) > _MOST_CHARACTERS:
        return None
    digits, tail, marks = np.zeros(len(lengths), np.int64), np.zeros(1, np.int64), np.zeros(1, np.uint8)
    for back in range(0, longest, WORD):
        word = field.words(field.ends - (back + WORD))
        word ^= _ZEROS
        word &= _LAST_BYTES.take(lengths - back, mode="clip")
        marked = shared((word.view(np.uint8) == ord(mark) ^ _ZERO).view(np.uint64))
        word ^= marked * (ord(mark) ^ _ZERO)
        marks = marks + np.bitwise_count(marked)
        if word.view(np.uint8).max() > 9 or marks.max() > 1:
            return None
        # Negating a single bit sets all those above it.
        tail = tail + np.bitwise_count(-marked) // 8 + back * (marked != 0)
        digits += _number(word) * 10**back
    return digits, tail


def _number(word: NDArray[np.uint64]) -> NDArray[np.int64]:
    """Eight digits, a byte each, as one number: neighbours join in twos, then fours, then all."""
    for width, kept in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0x00000000FFFFFFFF)):
        word *= 10**width * 256**width + 1
        word >>= 8 * width
        word &= kept
    return word.view(np.int64)
