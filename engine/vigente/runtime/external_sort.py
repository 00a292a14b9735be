"""Sorts tables of any length by their keys, through temporary files."""

from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from vigente.runtime import spool
from vigente.runtime.spool import Spool

_ROWS, _FIRST, _BLOCK, _SIDE = "@rows", "@first", "@block", "@side"


class SortedRuns:
    """The first half of an external sort: each frame is sorted by the keys, and added to `rows`.

    `groups` says where the rows of each key lie in each run. There must be at least one frame.
    """

    def __init__(self, keys: Sequence[pl.Expr], frames: Iterable[pl.DataFrame]) -> None:
        self._keys = [key.alias(str(index)) for index, key in enumerate(keys or [pl.repeat(0, pl.len())])]
        self.names = [key.meta.output_name() for key in self._keys]
        self.rows = Spool()
        self.groups = pl.concat(map(self._add, frames), rechunk=True)

    def matching(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return the rows whose keys occur in that frame."""
        wanted = frame.select(self._keys).unique()
        return self.read(self.groups.join(wanted, on=self.names, how="semi"))

    def read(self, groups: pl.DataFrame) -> pl.DataFrame:
        """Return the rows of some groups, in the order of `rows`. Neighbouring groups are read as one."""
        first, stop = pl.col(_FIRST), pl.col(_FIRST) + pl.col(_ROWS)
        opens, closes = first.ne_missing(stop.shift()), stop.ne_missing(first.shift(-1))
        return self.rows.read(
            groups.sort(_FIRST).select(first.filter(opens), stop=stop.filter(closes)).rows()
        )

    def _add(self, frame: pl.DataFrame) -> pl.DataFrame:
        start = pl.lit(self.rows.height, pl.Int64)
        keys = frame.select(self._keys).with_row_index(_FIRST).sort(self.names, maintain_order=True)
        self.rows.add(frame if keys[_FIRST].is_sorted() else frame[keys[_FIRST]])
        groups = keys.group_by(self.names, maintain_order=True).agg(pl.len().cast(pl.Int64).alias(_ROWS))
        return groups.with_columns((start + pl.col(_ROWS).cum_sum() - pl.col(_ROWS)).alias(_FIRST))


def merge_runs(*tables: SortedRuns) -> Iterator[tuple[pl.DataFrame, ...]]:
    """Yield the rows that each table has for some consecutive keys. Equal keys are in one block, in order."""
    sides = (table.groups.with_columns(pl.lit(side).alias(_SIDE)) for side, table in enumerate(tables))
    groups = pl.concat(sides).sort(names := tables[0].names)
    number = (pl.col(_ROWS).cum_sum() - pl.col(_ROWS)) // (spool.BLOCK_ROWS * len(tables))
    groups = groups.with_columns(number.alias(_BLOCK)).with_columns(pl.min(_BLOCK).over(names))
    for block in groups.partition_by(_BLOCK) or [groups]:
        yield tuple(table.read(block.filter(pl.col(_SIDE) == side)) for side, table in enumerate(tables))


def grouped_blocks(
    keys: Sequence[pl.Expr], *tables: Iterable[pl.DataFrame]
) -> Iterator[tuple[pl.DataFrame, ...]]:
    """An external sort of several tables at once.

    >>> ours, theirs = [pl.DataFrame({"a": [2, 1]})], [pl.DataFrame({"a": [3]})]
    >>> [[side["a"].to_list() for side in block] for block in grouped_blocks([pl.col("a")], ours, theirs)]
    [[[1, 2], [3]]]
    """
    yield from merge_runs(*(SortedRuns(keys, frames) for frames in tables))
