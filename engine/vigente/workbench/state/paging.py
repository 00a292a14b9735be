"""A table of any size, read a page at a time."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl

from vigente.runtime.scratch import ScratchFiles

_BATCH_ROWS = 50_000
_MEMORY_ROWS = 250_000
_DATE_FORMATS = {"day": "%Y-%m-%d", "month": "%Y-%m"}
_FIGURE = re.compile(r"[-+]?[\d,.]*\d[\d,.]*")
_TIME = re.compile(r"[-+:/\d]+")


@dataclass(frozen=True)
class RowQuery:
    """A filter and a sort order.

    Each word of `search` must occur in some cell of the row as it is shown. A figure is also found without
    its separators, and a day as `31/03/2025`. `where` gives column values, and may name a day or a month
    even if the table has only the start of each period.
    """

    search: str = ""
    where: tuple[tuple[str, Any], ...] = ()
    sort: str | None = None
    descending: bool = False


@dataclass(frozen=True)
class RowPage:
    rows: list[dict[str, Any]]
    total: int


@dataclass
class PagedTable:
    """Keeps the first batches in memory, and spills the rest to temporary files."""

    schema: pl.Schema = field(default_factory=pl.Schema)
    height: int = 0
    empty_columns: list[str] = field(default_factory=list)
    _batches: list[pl.DataFrame | Path] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _scratch: ScratchFiles = field(default_factory=ScratchFiles)
    _cached_order: tuple[RowQuery, pl.Series] | None = None

    def add(self, frame: pl.DataFrame) -> None:
        self.schema = frame.schema
        if frame.height:
            names = self.empty_columns if self.height else frame.columns
            self.empty_columns = [name for name in names if frame[name].null_count() == frame.height]
        for batch in frame.iter_slices(_BATCH_ROWS):
            self._starts.append(self.height)
            self.height += batch.height
            if self.height <= _MEMORY_ROWS:
                self._batches.append(batch)
            else:
                batch.write_ipc(path := self._scratch(), compression="lz4")
                self._batches.append(path)

    def page(self, query: RowQuery, offset: int, size: int) -> RowPage:
        if query == RowQuery():
            return RowPage(self._rows(range(offset, min(offset + size, self.height))), self.height)
        latest = self._cached_order
        if latest is None or latest[0] != query:
            latest = self._cached_order = query, self._row_order(query)
        return RowPage(self._rows(latest[1].slice(offset, size).to_list()), len(latest[1]))

    def batches(self, columns: Sequence[str]) -> Iterator[pl.DataFrame]:
        return (_read_batch(batch, columns) for batch in self._batches)

    @property
    def time_column(self) -> str | None:
        """The name of the time column, if any."""
        return next((name for name in ("start", *_DATE_FORMATS) if name in self.schema), None)

    def date_labels(self, batch: pl.DataFrame, unit: str) -> pl.Series:
        """Return each row's day or month as text."""
        times = batch[str(self.time_column)]
        return times if times.dtype == pl.String else _format_times(times, _DATE_FORMATS[unit])

    def _row_order(self, query: RowQuery) -> pl.Series:
        """Return the indices of the rows that match, in sorted order."""
        words = query.search.split()
        texts = [name for name, dtype in self.schema.items() if any(_may_hold(dtype, w) for w in words)]
        filtered = bool(query.search or query.where)
        wanted = [
            *texts,
            *(name for name, _ in query.where),
            self.time_column if filtered else None,
            query.sort,
        ]
        columns = [name for name in self.schema if name in wanted] or self.schema.names()[:1]
        matches = [pl.DataFrame(schema={"row": pl.UInt32})] if not self._batches else []
        for start, batch in zip(self._starts, self.batches(columns), strict=True):
            numbers = {"row": pl.int_range(start, start + batch.height, dtype=pl.UInt32, eager=True)}
            keyed = pl.DataFrame(numbers | ({"key": batch[query.sort]} if query.sort else {}))
            matches.append(keyed.filter(self._filter_mask(batch, query, texts)) if filtered else keyed)
        rows = pl.concat(matches)
        if "key" in rows.columns:
            rows = rows.sort("key", descending=query.descending, nulls_last=True, maintain_order=True)
        return rows["row"]

    def _filter_mask(self, batch: pl.DataFrame, query: RowQuery, texts: Sequence[str]) -> pl.Series:
        mask = pl.repeat(True, batch.height, eager=True)
        for name, value in query.where:
            if name in self.schema:
                mask &= batch[name].eq_missing(value)
            else:
                mask &= self.date_labels(batch, name) == str(value)
        for word in query.search.split():
            hits = pl.repeat(False, batch.height, eager=True)
            for cells in (batch[name] for name in texts if _may_hold(self.schema[name], word)):
                hits |= _holds(cells, word).fill_null(False)
            mask &= hits
        return mask

    def _rows(self, numbers: Sequence[int]) -> list[dict[str, Any]]:
        rows_by_number: dict[int, dict[str, Any]] = {}
        for index, group in groupby(sorted(numbers), lambda number: bisect_right(self._starts, number) - 1):
            wanted = list(group)
            batch = _read_batch(self._batches[index], self.schema.names())
            rows = batch[[number - self._starts[index] for number in wanted]].to_dicts()
            rows_by_number.update(zip(wanted, rows, strict=True))
        return [rows_by_number[number] for number in numbers]


def build_paged_table(frames: Iterable[pl.DataFrame]) -> PagedTable:
    table = PagedTable()
    for frame in frames:
        table.add(frame)
    return table


def _may_hold(dtype: pl.DataType, word: str) -> bool:
    """Tell whether a column of this type is worth formatting to look for the word."""
    pattern = _FIGURE if dtype.is_numeric() else _TIME if dtype.is_temporal() else None
    return pattern is None or bool(pattern.fullmatch(word))


def _holds(cells: pl.Series, word: str) -> pl.Series:
    if cells.dtype.is_temporal():
        has_offset = "+" in word
        clock = f" %H:%M{'%:z' * has_offset}" if cells.dtype == pl.Datetime else ""
        return _format_times(cells, f"%F{clock} %d/%m/%Y").str.contains(word, literal=True)
    if cells.dtype.is_numeric():
        word = word.replace(",", "").removeprefix("+")
    return cells.cast(pl.String).str.contains_any([word], ascii_case_insensitive=True)


def _format_times(times: pl.Series, layout: str) -> pl.Series:
    """Format each distinct time once."""
    distinct = times.unique().sort()
    return distinct.dt.strftime(layout).gather(distinct.search_sorted(times))


def _read_batch(batch: pl.DataFrame | Path, columns: Sequence[str]) -> pl.DataFrame:
    return (
        batch.select(columns)
        if isinstance(batch, pl.DataFrame)
        else pl.read_ipc(batch, columns=list(columns))
    )
