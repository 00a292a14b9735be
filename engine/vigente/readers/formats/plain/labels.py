"""Reads a column of names or times, making text only of the labels that it has not met before."""

from threading import Lock

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.readers.formats.plain.fields import MARGIN, WORD, Field, shared

SLOT_BITS = 20
_MOST_WORDS = MARGIN // WORD
_FIRST_BYTES = np.array([256**count - 1 for count in range(WORD + 1)], np.uint64)
_MIXERS = np.array([pow(0x9E3779B97F4A7C15, power + 1, 2**64) for power in range(_MOST_WORDS)], np.uint64)


class Labels:
    """One column of one file. A hash only proposes a label; the cell's bytes must then be that label's.

    A slot keeps the first label that falls in it, so a few labels are made anew in every block.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._slots = np.zeros(2**SLOT_BITS, np.uint32)
        self._words = np.zeros((1, 1), np.uint64)
        self._labels = pl.Series([None], dtype=pl.Categorical)

    def read(self, field: Field) -> pl.Series | None:
        """Categorical, and null for an empty cell; or None, if a cell is very long or has stray quotes."""
        lengths = shared(field.ends - field.starts)
        if lengths.max() > MARGIN:
            return None
        with self._lock:
            known, labels = self._words, self._labels
        words = _words_of(field, lengths, max(known.shape[1], -(-int(lengths.max()) // WORD)))
        slots = _slots_of(words)
        places = self._slots.take(slots)
        # Another thread may have added labels since. A place beyond ours then simply fails the comparison.
        places[places >= len(labels)] = 0
        differs = _widened(known, words.shape[1]).take(places, axis=0) != words
        if differs.any():
            missed = np.flatnonzero(differs) // words.shape[1]
            missed = missed[np.diff(missed, prepend=-1) > 0]
            if (new := _labels_of(words[missed])) is None:
                return None
            self._remember(slots[missed], words[missed], new)
            places[missed] = len(labels) + np.arange(len(missed))
            labels = pl.concat([labels, new], rechunk=True)
        return labels.gather(pl.Series(places))

    def _remember(self, slots: NDArray[np.intp], words: NDArray[np.uint64], labels: pl.Series) -> None:
        with self._lock:
            if not len(free := np.flatnonzero(self._slots.take(slots) == 0)):
                return
            first = free[np.sort(np.unique(slots[free], return_index=True)[1])]
            self._slots[slots[first]] = len(self._labels) + np.arange(len(first))
            width = max(self._words.shape[1], words.shape[1])
            self._words = np.concatenate([_widened(self._words, width), _widened(words[first], width)])
            self._labels = pl.concat([self._labels, labels.gather(first)], rechunk=True)


def _words_of(field: Field, lengths: NDArray[np.intp], count: int) -> NDArray[np.uint64]:
    """A row of so many words for each cell, filled up with noughts."""
    words = field.words(field.starts, count).reshape(-1, count)
    for index in range(lengths.min() // WORD, count):
        words[:, index] &= _FIRST_BYTES.take(lengths - index * WORD, mode="clip")
    return words


def _slots_of(words: NDArray[np.uint64]) -> NDArray[np.intp]:
    mixed = words[:, 0] * _MIXERS[0]
    for index in range(1, words.shape[1]):
        mixed += words[:, index] * _MIXERS[index]
    mixed >>= 64 - SLOT_BITS
    return mixed.view(np.int64)


def _widened(words: NDArray[np.uint64], count: int) -> NDArray[np.uint64]:
    return words if words.shape[1] == count else np.pad(words, ((0, 0), (0, count - words.shape[1])))


def _labels_of(words: NDArray[np.uint64]) -> pl.Series | None:
    texts = pl.Series(words.view(f"S{words.shape[1] * WORD}").ravel().tolist(), dtype=pl.Binary).cast(
        pl.String
    )
    if texts.str.contains('"', literal=True).any():
        if not texts.str.contains('^("[^"]*"|[^"]*)$').all():
            return None
        texts = texts.str.strip_chars('"')
    return texts.replace("", None).cast(pl.Categorical)
