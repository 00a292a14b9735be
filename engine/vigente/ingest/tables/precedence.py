"""Chooses between two sources of one figure: final over provisional, and finer over its own mean.

Any other overlap is left in place, for `conflicts` to merge or refuse.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, note, warning
from vigente.ingest.tables.columns import END, KEY, ORIGIN, START
from vigente.ingest.tables.corrections import coverage
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.tables import Column, TableShape

_LENGTH = pl.col(END) - pl.col(START)
_INDEX, _PART_START, _PART = "@index", "@part start", "@part"
_ROUNDING_STEPS = 100
"""Publishers round, so each shorter period may be out by one hundredth of the column's unit."""


def apply_precedence(
    rows: pl.DataFrame, originals: int, table: LoadedTable, zone: ZoneInfo
) -> tuple[pl.DataFrame, list[Diagnostic]]:
    """Remove the values that give way, among the data and then within each correcting file."""
    contested = len(table.lengths) > 1 or 0 < len(table.provisional_origins) < len(table.origins)
    if (
        not contested
        or table.spec.complete
        or table.spec.shape not in (TableShape.SERIES, TableShape.PUBLISHED)
    ):
        return rows, []
    groups: dict[object, list[int]] = {}
    for index, origin in enumerate(table.origins):
        groups.setdefault(None if index < originals else origin.path or index, []).append(index)
    resolver = _Resolver(table, zone)
    kept = [resolver.resolve(rows.filter(pl.col(ORIGIN).is_in(group))) for group in groups.values()]
    return pl.concat(kept), resolver.diagnostics


@dataclass
class _Resolver:
    table: LoadedTable
    zone: ZoneInfo
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def resolve(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Work column by column, since two files may give different columns of one row."""
        rows, columns = rows.with_row_index(_INDEX), self.table.spec.columns
        replaced: list[int] = []
        means: list[int] = []
        for column in columns:
            for find, removed in ((self._provisional, replaced), (self._means, means)):
                indexes = [index for found in find(rows.drop_nulls(column.name), column) for index in found]
                rows = (
                    rows.with_columns(rows[column.name].clone().scatter(indexes, None)) if indexes else rows
                )
                removed += indexes
        if replaced:
            self._note_replaced(rows[sorted(set(replaced))], rows)
        filled = pl.any_horizontal(False, *(pl.col(column.name).is_not_null() for column in columns))
        return rows.filter(filled | ~pl.col(_INDEX).is_in(replaced + means)).drop(_INDEX)

    def _provisional(self, rows: pl.DataFrame, column: Column) -> Iterator[pl.Series]:
        """Find the provisional rows whose whole time is served by final ones."""
        is_provisional = pl.col(ORIGIN).is_in(self.table.provisional_origins)
        final = rows.filter(~is_provisional)
        for (length,), provisional in rows.filter(is_provisional).group_by(_LENGTH):
            rivals = final
            if self.table.spec.shape == TableShape.PUBLISHED:
                rivals = final.filter(_LENGTH.is_in(column.serving(self.table.lengths, length)))
            yield provisional[_INDEX].filter(coverage(provisional, rivals, [KEY])[1])

    def _means(self, rows: pl.DataFrame, column: Column) -> Iterator[pl.Series]:
        """Find the rows that only repeat the mean, or the sum, of shorter ones.

        Each length of a published value serves its own periods. There both stay, and a mismatch is a warning.
        """
        if column.kind != "number" or column.over_time == "own":
            return
        for short, long in combinations(sorted(self.table.lengths), 2):
            parts = rows.filter(short == _LENGTH).unique([KEY, START], keep="first")
            wholes = rows.filter(long == _LENGTH)
            if long % short or parts.is_empty() or wholes.is_empty():
                continue
            count, value = long // short, pl.col(column.name).cast(pl.Int128)
            part_starts = pl.int_ranges(START, END, short, dtype=pl.Int32).alias(_PART_START)
            totals = (
                wholes.select(_INDEX, KEY, part_starts)
                .explode(_PART_START)
                .join(
                    parts.select(KEY, pl.col(START).alias(_PART_START), value.alias(_PART)),
                    [KEY, _PART_START],
                )
                .group_by(_INDEX)
                .agg(pl.col(_PART).sum(), pl.len())
            )
            wholes = wholes.join(totals.filter(pl.col("len") == count), _INDEX, maintain_order="left")
            expected = value * (1 if column.over_time == "adds" else count)
            agrees = (pl.col(_PART) - expected).abs() <= count * 10 ** self.table.scales[
                column.name
            ] // _ROUNDING_STEPS
            if self.table.spec.shape == TableShape.SERIES:
                yield wholes.filter(agrees)[_INDEX]
            elif (mismatched := wholes.filter(~agrees)).height:
                self._warn_of_mismatch(mismatched, parts, column)

    def _note_replaced(self, replaced: pl.DataFrame, rows: pl.DataFrame) -> None:
        final = rows.filter(~pl.col(ORIGIN).is_in(self.table.provisional_origins))
        subject, places = self._example(replaced, final)
        message = f"final values of {self.table.spec.name} replace provisional ones, first {subject}"
        hint = "nothing to do, unless the second file is provisional too: then leave out the older one"
        self.diagnostics.append(note("mixed-editions", message, *places, hint=hint))

    def _warn_of_mismatch(self, wholes: pl.DataFrame, parts: pl.DataFrame, column: Column) -> None:
        subject, places = self._example(wholes, parts)
        total = "sum" if column.over_time == "adds" else "mean"
        message = f"the published {column.name} {subject} is not the {total} of its shorter periods"
        hint = "a period takes the value of its own length; leave out the one that is wrong"
        self.diagnostics.append(warning("duplicate-value", message, *places, hint=hint))

    def _example(self, rows: pl.DataFrame, rivals: pl.DataFrame) -> tuple[str, list[SourceLocation]]:
        """Name the earliest of `rows`, and give its place and that of a rival for its time."""
        first = rows.sort(START, KEY).head(1)
        row, rival = (
            frame.row(0, named=True) for frame in (first, rivals.filter(coverage(rivals, first, [KEY])[0]))
        )
        subject = self.table.subject(self.table.keys[row[KEY]], row[START], self.zone)
        return subject, [self.table.place(row), self.table.place(rival)]
