"""A table of any size, read a page at a time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl

from vigente.runtime.scratch import ScratchFiles

_PART_ROWS = 50_000
_HELD_ROWS = 250_000
_CALENDAR = {"day": "%Y-%m-%d", "month": "%Y-%m"}


@dataclass(frozen=True)
class View:
    """Which rows, and in what order.

    Each word of `search` must be part of some text in the row, or of its day. `where` gives columns'
    values; a day or a month may be among them even if the table has only the start of each period.
    """

    search: str = ""
    where: tuple[tuple[str, Any], ...] = ()
    sort: str | None = None
    descending: bool = False


@dataclass(frozen=True)
class Page:
    rows: list[dict[str, Any]]
    total: int


@dataclass
class PagedTable:
    """Holds the first parts in memory, and the rest in temporary files."""

    schema: pl.Schema = field(default_factory=pl.Schema)
    height: int = 0
    _parts: list[pl.DataFrame | Path] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _scratch: ScratchFiles = field(default_factory=ScratchFiles)
    _latest: tuple[View, pl.Series] | None = None

    def add(self, frame: pl.DataFrame) -> None:
        self.schema = frame.schema
        for part in frame.iter_slices(_PART_ROWS):
            self._starts.append(self.height)
            self.height += part.height
            if self.height <= _HELD_ROWS:
                self._parts.append(part)
            else:
                part.write_ipc(path := self._scratch(), compression="lz4")
                self._parts.append(path)

    def page(self, view: View, offset: int, size: int) -> Page:
        if view == View():
            return Page(self._rows(range(offset, min(offset + size, self.height))), self.height)
        latest = self._latest
        if latest is None or latest[0] != view:
            latest = self._latest = view, self._order(view)
        return Page(self._rows(latest[1].slice(offset, size).to_list()), len(latest[1]))

    def parts(self, columns: Sequence[str]) -> Iterator[pl.DataFrame]:
        return (_read(part, columns) for part in self._parts)

    @property
    def clock(self) -> str | None:
        """The column that says when each row is."""
        return next((name for name in ("start", *_CALENDAR) if name in self.schema), None)

    def calendar(self, part: pl.DataFrame, unit: str) -> pl.Series:
        """Each row's day or month, as text. Each distinct time is formatted once."""
        moments = part[str(self.clock)]
        if moments.dtype == pl.String:
            return moments
        distinct = moments.unique().sort()
        return distinct.dt.strftime(_CALENDAR[unit]).gather(distinct.search_sorted(moments))

    def _order(self, view: View) -> pl.Series:
        """The numbers of the rows in the view."""
        texts = [name for name, dtype in self.schema.items() if dtype == pl.String and view.search]
        narrowed = bool(view.search or view.where)
        wanted = [*texts, *(name for name, _ in view.where), self.clock if narrowed else None, view.sort]
        columns = [name for name in self.schema if name in wanted] or self.schema.names()[:1]
        found = [pl.DataFrame(schema={"row": pl.UInt32})] if not self._parts else []
        for start, part in zip(self._starts, self.parts(columns), strict=True):
            numbers = {"row": pl.int_range(start, start + part.height, dtype=pl.UInt32, eager=True)}
            keyed = pl.DataFrame(numbers | ({"key": part[view.sort]} if view.sort else {}))
            found.append(keyed.filter(self._matching(part, view, texts)) if narrowed else keyed)
        rows = pl.concat(found)
        if "key" in rows.columns:
            rows = rows.sort("key", descending=view.descending, nulls_last=True, maintain_order=True)
        return rows["row"]

    def _matching(self, part: pl.DataFrame, view: View, texts: Sequence[str]) -> pl.Series:
        mask = pl.repeat(True, part.height, eager=True)
        for name, value in view.where:
            if name in self.schema:
                mask &= part[name].eq_missing(value)
            else:
                mask &= self.calendar(part, name) == str(value)
        words = view.search.split()
        searched = [part[name] for name in texts] + (
            [self.calendar(part, "day")] if words and self.clock else []
        )
        for word in words:
            hits = pl.repeat(False, part.height, eager=True)
            for cells in searched:
                hits |= cells.str.contains_any([word], ascii_case_insensitive=True).fill_null(False)
            mask &= hits
        return mask

    def _rows(self, numbers: Sequence[int]) -> list[dict[str, Any]]:
        found: dict[int, dict[str, Any]] = {}
        for index, group in groupby(sorted(numbers), lambda number: bisect_right(self._starts, number) - 1):
            wanted = list(group)
            part = _read(self._parts[index], self.schema.names())
            rows = part[[number - self._starts[index] for number in wanted]].to_dicts()
            found.update(zip(wanted, rows, strict=True))
        return [found[number] for number in numbers]


def paged(frames: Iterable[pl.DataFrame]) -> PagedTable:
    table = PagedTable()
    for frame in frames:
        table.add(frame)
    return table


def _read(part: pl.DataFrame | Path, columns: Sequence[str]) -> pl.DataFrame:
    return (
        part.select(columns) if isinstance(part, pl.DataFrame) else pl.read_ipc(part, columns=list(columns))
    )
