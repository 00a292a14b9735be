"""A fast path for unambiguous times: typed ones with a time zone, and ISO 8601 with an offset."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vigente.ingest.categoricals import ABSENT, index_in, to_categorical

_ISO_WITH_OFFSET = r"^(19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:00[+-][01][0-9]:[0-5][0-9]$"
_TICKS_IN_A_MINUTE = {"ms": 60 * 10**3, "us": 60 * 10**6, "ns": 60 * 10**9}
_MOST_CYCLES = 100
_USUAL_MINUTES = range(220 * 365 * 1440)


class FastTimestampParser:
    """Reads one file's times, parsing each distinct label once however many batches hold it."""

    def __init__(self) -> None:
        # Among Polars' global categories, years of labels would never be freed.
        self._labels = pl.Series(dtype=pl.Categorical(pl.Categories.random()))
        self._texts = pl.Series(dtype=pl.String)
        self._minutes = np.empty(0, np.int32)
        self._disabled = False

    def read(self, cells: pl.Series) -> pl.Series | None:
        """Return minutes since 1970, or None if any cell needs the general parser."""
        if cells.has_nulls() or cells.is_empty() or self._disabled:
            return None
        if isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone:
            return _whole_minutes(cells.to_physical().to_numpy(), _TICKS_IN_A_MINUTE[cells.dtype.time_unit])
        if cells.dtype not in (pl.String, pl.Categorical):
            return None
        if (repeated := self._repeated_times(cells)) is not None:
            return repeated
        if cells.dtype == pl.Categorical and self._labels.is_empty():
            self._labels = cells.clear()
        cells = to_categorical(cells, self._labels.dtype)
        positions = index_in(cells, self._labels)
        if positions.min() == ABSENT:
            if not self._parse_new_labels(cells.filter(positions == ABSENT).unique(maintain_order=True)):
                self._disabled = True
                return None
            positions = index_in(cells, self._labels)
        return pl.Series(self._minutes.take(positions))

    def _repeated_times(self, cells: pl.Series) -> pl.Series | None:
        """In a file sorted by key, each key has the times of the first, so they need only be compared."""
        if cells.dtype != pl.String or (first := self._texts.index_of(cells[0])) is None:
            return None
        cycle, height = len(self._texts), len(cells)
        if cycle * _MOST_CYCLES < height:
            positions = np.arange(first, first + height, dtype=np.uint32) % cycle
            same = all(self._texts[positions[:count]].equals(cells[:count]) for count in (2, height))
        else:
            texts = pl.concat([self._texts] * ((first + height) // cycle + 1), rechunk=False)
            same = all(texts.slice(first, count).equals(cells[:count]) for count in (2, height))
        return pl.Series(np.resize(np.roll(self._minutes, -first), height)) if same else None

    def _parse_new_labels(self, labels: pl.Series) -> bool:
        texts = labels.cast(pl.String)
        if not texts.str.contains(_ISO_WITH_OFFSET).all():
            return False
        parsed = texts.str.to_datetime("%Y-%m-%dT%H:%M:%S%:z", time_zone="UTC", strict=False, cache=False)
        if parsed.has_nulls():
            return False
        self._labels = pl.concat([self._labels, labels], rechunk=True)
        self._texts = pl.concat([self._texts, texts], rechunk=True)
        self._minutes = np.concatenate(
            [self._minutes, (parsed.dt.epoch("s") // 60).cast(pl.Int32).to_numpy()]
        )
        return True


def _whole_minutes(ticks: NDArray[np.int64], per_minute: int) -> pl.Series | None:
    minutes = ticks // per_minute
    usual = int(minutes.min()) in _USUAL_MINUTES and int(minutes.max()) in _USUAL_MINUTES
    return pl.Series(minutes.astype(np.int32)) if usual and (minutes * per_minute == ticks).all() else None
