"""Finds where each cell lies in a block of CSV."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

WORD = 8
MARGIN = 16 * WORD
"""The spare bytes at each end of a block, and so the most that can be read at once from one place."""

_NEWLINE, _RETURN = b"\n\r"


@dataclass(frozen=True)
class Field:
    """One column: its cells lie in `content` from `starts` up to `ends`."""

    content: NDArray[np.uint8]
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]

    def words(self, places: NDArray[np.intp], count: int = 1) -> NDArray[np.uint64]:
        """So many words from each place in turn. The first of a word's bytes is its lowest."""
        size = count * WORD
        windows = np.ndarray(len(self.content) - size + 1, f"V{size}", self.content, strides=(1,))
        return windows[places].view("<u8")


def split(block: bytes, separator: str, width: int) -> list[Field] | None:
    """The columns; or None, unless all lines have as many cells, and none is filled beyond the width.

    Quotes mean nothing here, so a cell that is cut within them must be declined by whoever reads it.
    """
    if b"\0" in block:
        return None
    margin = np.zeros(MARGIN, np.uint8)
    content = np.concatenate([margin, np.frombuffer(block, np.uint8), margin])
    is_end = content == _NEWLINE
    lines = np.count_nonzero(is_end)
    is_end |= content == ord(separator)
    found = np.flatnonzero(is_end)
    if len(found) % lines or len(found) < lines * width:
        return None
    ends = found.reshape(lines, -1).T.copy()
    if (content.take(ends[-1]) != _NEWLINE).any():
        return None
    starts = [np.concatenate([[MARGIN], ends[-1, :-1] + 1]), *(ends[:-1] + 1)]
    if b"\r" in block:
        ends[-1] -= content.take(ends[-1] - 1) == _RETURN
    fields = [Field(content, *bounds) for bounds in zip(starts, ends, strict=True)]
    return None if any((spare.ends > spare.starts).any() for spare in fields[width:]) else fields[:width]


def shared(values: NDArray[Any]) -> NDArray[Any]:
    """Just one value if all are the same, which spares a pass for all that is worked out from them."""
    return values[:1] if (values == values[0]).all() else values
