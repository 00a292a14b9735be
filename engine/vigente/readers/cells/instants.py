"""The quick way for times that leave no doubt: typed ones with a zone, and ISO 8601 with an offset."""

import polars as pl

_ISO_WITH_OFFSET = r"^(19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:00[+-][01][0-9]:[0-5][0-9]$"
_TICKS_IN_A_MINUTE = {"ms": 60 * 10**3, "us": 60 * 10**6, "ns": 60 * 10**9}
_USUAL_MINUTES = range(220 * 365 * 1440)


class PlainInstants:
    """Reads one file's times, parsing each distinct label once however many batches hold it."""

    def __init__(self) -> None:
        self._labels = pl.Categories.random()
        self._minutes = pl.Series(dtype=pl.Int32)
        self._given_up = False

    def read(self, cells: pl.Series) -> pl.Series | None:
        """Minutes since 1970; or None, if any cell needs a closer look."""
        if cells.has_nulls() or cells.is_empty() or self._given_up:
            return None
        if isinstance(cells.dtype, pl.Datetime) and cells.dtype.time_zone:
            return _whole_minutes(cells.to_physical(), _TICKS_IN_A_MINUTE[cells.dtype.time_unit])
        if cells.dtype != pl.String:
            return None
        # The categories are forgotten once no column uses them, so the latest is kept.
        self._coded = cells.cast(pl.Categorical(self._labels))
        new = self._labels.to_series().slice(len(self._minutes))
        parsed = new.str.to_datetime("%Y-%m-%dT%H:%M:%S%:z", time_zone="UTC", strict=False)
        if parsed.has_nulls() or not new.str.contains(_ISO_WITH_OFFSET).all():
            self._given_up = True
            return None
        self._minutes = self._minutes.append((parsed.dt.epoch("s") // 60).cast(pl.Int32)).rechunk()
        return self._minutes.gather(self._coded.to_physical())


def _whole_minutes(ticks: pl.Series, per_minute: int) -> pl.Series | None:
    minutes = ticks // per_minute
    usual = minutes.min() in _USUAL_MINUTES and minutes.max() in _USUAL_MINUTES
    return minutes.cast(pl.Int32) if usual and (minutes * per_minute == ticks).all() else None
