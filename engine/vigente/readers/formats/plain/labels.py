"""Reads a column of names or times, making text only of the labels that it has not met before."""

from itertools import count
from threading import Lock

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.readers.formats.plain.fields import MARGIN, WORD, Field, shared

SLOT_BITS = 20
_MOST_LABELS = 500_000
_SAMPLE_ROWS = 1000
_MOST_WORDS = MARGIN // WORD
_FIRST_BYTES = np.array([256**size - 1 for size in range(WORD + 1)], np.uint64)
_MIXERS = np.array([pow(0x9E3779B97F4A7C15, power + 1, 2**64) for power in range(_MOST_WORDS)], np.uint64)


class Labels:
    """One column of one file. A hash only proposes a label; the cell's bytes must then be that label's.

    A slot keeps the first label that falls in it, and the few others are found by their bytes.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._slots = np.zeros(2**SLOT_BITS, np.uint32)
        self._places = {b"": 0}
        self._words = np.zeros((1, 1), np.uint64)
        self._labels = pl.Series([None], dtype=pl.Categorical)

    def read(self, field: Field) -> pl.Series | None:
        """Categorical, and null for an empty cell; or None, for long cells, stray quotes or few repeats."""
        lengths = shared(field.ends - field.starts)
        if lengths.max() > MARGIN or len(self._places) > _MOST_LABELS:
            return None
        words = _words_of(field, lengths, max(1, -(-int(lengths.max()) // WORD)))
        heads = _heads_of_runs(words)
        if (places := self._places_of(words if heads is None else words[heads])) is None:
            return None
        if len(places) == 1:
            return self._labels.new_from_index(int(places[0]), len(words))
        places = places if heads is None else places.repeat(np.diff(heads, append=len(words)))
        return self._labels[pl.Series(places)]

    def _places_of(self, words: NDArray[np.uint64]) -> NDArray[np.uint32] | None:
        slots = _slots_of(words)
        places, missed = self._proposed(words, slots)
        if len(missed) > len(places) // 16:
            # Most are repeats, so one is learnt for each slot before all are tried again.
            heads = missed[np.diff(slots[missed], prepend=-1) != 0]
            heads = heads[np.sort(np.unique(slots[heads], return_index=True)[1])]
            self._learn(words[heads], slots[heads])
            places, missed = self._proposed(words, slots)
        if len(missed):
            if (learnt := self._learn(words[missed], slots[missed])) is None:
                return None
            places[missed] = learnt
        return places

    def _proposed(
        self, words: NDArray[np.uint64], slots: NDArray[np.intp]
    ) -> tuple[NDArray[np.uint32], NDArray[np.intp]]:
        """A label for each cell, and the cells for which it is the wrong one."""
        with self._lock:
            places, known = self._slots.take(slots), self._words
        width = max(known.shape[1], words.shape[1])
        differs = _widened(known, width).take(places, axis=0) != _widened(words, width)
        missed = np.flatnonzero(differs) // width
        return places, missed[np.diff(missed, prepend=-1) > 0]

    def _learn(self, words: NDArray[np.uint64], slots: NDArray[np.intp]) -> NDArray[np.uint32] | None:
        texts: list[bytes] = words.view(f"S{words.shape[1] * WORD}").ravel().tolist()
        with self._lock:
            if new := {text: index for index, text in enumerate(texts) if text not in self._places}:
                if (labels := _labels_of(list(new))) is None:
                    return None
                width, added = max(self._words.shape[1], words.shape[1]), words[list(new.values())]
                self._words = np.concatenate([_widened(self._words, width), _widened(added, width)])
                self._labels = pl.concat([self._labels, labels], rechunk=True)
                self._places.update(zip(new, count(len(self._places))))
            places = np.array([self._places[text] for text in texts], np.uint32)
            free = self._slots.take(slots) == 0
            self._slots[slots[free]] = places[free]
        return places


def _words_of(field: Field, lengths: NDArray[np.intp], width: int) -> NDArray[np.uint64]:
    """A row of so many words for each cell, filled up with noughts."""
    words = field.words(field.starts, width).reshape(-1, width)
    for index in range(lengths.min() // WORD, width):
        words[:, index] &= _FIRST_BYTES.take(lengths - index * WORD, mode="clip")
    return words


def _heads_of_runs(words: NDArray[np.uint64]) -> NDArray[np.intp] | None:
    """The first row of each run of equal ones, if the runs are long, as they are in a sorted column."""
    for sample in (words[:_SAMPLE_ROWS], words):
        changes = sample[1:] != sample[:-1]
        if np.count_nonzero(changes) > len(sample) // 8:
            return None
    return np.unique(np.append(0, np.flatnonzero(changes) // words.shape[1] + 1))


def _slots_of(words: NDArray[np.uint64]) -> NDArray[np.intp]:
    mixed = words[:, 0] * _MIXERS[0]
    for index in range(1, words.shape[1]):
        mixed += words[:, index] * _MIXERS[index]
    mixed >>= 64 - SLOT_BITS
    return np.asarray(mixed.view(np.int64))


def _widened(words: NDArray[np.uint64], width: int) -> NDArray[np.uint64]:
    return words if words.shape[1] == width else np.pad(words, ((0, 0), (0, width - words.shape[1])))


def _labels_of(cells: list[bytes]) -> pl.Series | None:
    texts = pl.Series(cells, dtype=pl.Binary).cast(pl.String)
    if texts.str.contains('"', literal=True).any():
        if not texts.str.contains('^("[^"]*"|[^"]*)$').all():
            return None
        texts = texts.str.strip_chars('"')
    return texts.replace("", None).cast(pl.Categorical)
