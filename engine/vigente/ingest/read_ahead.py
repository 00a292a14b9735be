"""Parse the cells of many small files together, since a call to Polars costs as much as a thousand rows.

Each file is split into cells alone, and has its own decimal mark. A file that is in doubt or at fault
is left to be read alone, so no message comes from here.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import NoReturn

import numpy as np
import polars as pl

from vigente.diagnostics import Diagnostic, VigenteError
from vigente.ingest.cells.decimal_mark import DecimalMark, evident_mark
from vigente.ingest.clock import TimeResolver
from vigente.ingest.raw_table import RawTable
from vigente.ingest.values import Parsed, decimal_mark, number_cells, read_values
from vigente.model.tables import TimeGrain

SMALL_BYTES = 2_000_000
ROWS_AHEAD = 60_000

_FILE = "the file"


@dataclass(frozen=True)
class _SmallFile:
    raw_table: RawTable
    cells: pl.DataFrame
    mark: DecimalMark

    @property
    def layout(self) -> object:
        """Equal for files in which the same cell has the same value."""
        rounding = tuple((name, factor.decimals) for name, factor in self.raw_table.conversions.items())
        return self.raw_table.dialect, self.mark.mark, rounding, *self.cells.schema.items()


class ReadAhead:
    """The files of one table. When one is asked for, those after it are parsed with it."""

    def __init__(self, raw_tables: Sequence[RawTable]) -> None:
        self._raw_tables = raw_tables
        self._indexes = {id(raw_table): index for index, raw_table in enumerate(raw_tables)}
        self._parts = Counter(raw_table.origin.path for raw_table in raw_tables)
        self._ready: dict[int, Parsed | None] = {}

    def take(self, raw_table: RawTable) -> Parsed | None:
        """Return the whole file, or None if it must be read alone."""
        index = self._indexes[id(raw_table)]
        if index not in self._ready and len(self._raw_tables) > 1:
            self._ready = self._read_from(index)
        return self._ready.pop(index, None)

    def _read_from(self, first: int) -> dict[int, Parsed | None]:
        ready: dict[int, Parsed | None] = {}
        alike: dict[object, dict[int, _SmallFile]] = defaultdict(dict)
        rows = 0
        for index, raw_table in enumerate(self._raw_tables[first:], first):
            ready[index] = None
            with suppress(VigenteError, OSError):
                if self._is_small(raw_table) and (file := _open(raw_table)):
                    alike[file.layout][index] = file
                    rows += file.cells.height
            if rows >= ROWS_AHEAD:
                break
        for files in alike.values():
            with suppress(VigenteError):
                ready.update(_parse_together(files))
        return ready

    def _is_small(self, raw_table: RawTable) -> bool:
        path = raw_table.origin.path
        return path is not None and path.stat().st_size <= SMALL_BYTES * self._parts[path]


def _open(raw_table: RawTable) -> _SmallFile | None:
    """Return the file if it comes in one batch, and nothing need be said of its decimal mark."""
    frames = list(islice(raw_table.frames(), 2))
    if len(frames) != 1:
        return None
    held, dialect = replace(raw_table, frames=lambda: iter(frames)), raw_table.dialect
    figures = [cells for batch in number_cells(held) for cells in batch.get_columns()[1:]]
    if evident := evident_mark(figures, dialect.decimal, dialect.separator):
        mark = decimal_mark(replace(held, dialect=replace(dialect, decimal=evident)), _refuse)
    else:
        mark = decimal_mark(held, _refuse)
        for cells in figures:
            mark.watch(cells)
    return None if mark.confirm() else _SmallFile(raw_table, frames[0], mark)


def _refuse(diagnostic: Diagnostic) -> NoReturn:
    raise VigenteError(diagnostic)


def _parse_together(files: dict[int, _SmallFile]) -> Iterator[tuple[int, Parsed]]:
    first = next(iter(files.values()))
    indexes = np.repeat(list(files), [file.cells.height for file in files.values()])
    together = pl.concat([file.cells for file in files.values()], rechunk=True)
    cells, values = read_values(first.raw_table, first.mark, together.with_columns(pl.Series(_FILE, indexes)))
    if first.raw_table.table.time == TimeGrain.PERIOD:
        clock = TimeResolver(first.raw_table)
        timed = clock.add_starts(values, cells)
        # Only a file's own rows can settle the night when the clocks go back.
        values = values if clock.deferred or clock.long_days else timed
    start = 0
    for height, index in cells[_FILE].rle().struct.unnest().rows():
        yield index, (cells.slice(start, height), values.slice(start, height))
        start += height
