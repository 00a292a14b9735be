"""`--correct`: a correction replaces the rows of its key that lie within the time that it covers.

One that lacks a required column changes only the columns that it has.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, warning
from vigente.ingest.tables.columns import END, KEY, ORIGIN, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.partial_rows import complete_rows
from vigente.model.tables import TableShape

_INDEX, _LENGTH = "@index", "@length"


def apply_corrections(
    rows: pl.DataFrame, originals: int, table: LoadedTable, zone: ZoneInfo
) -> tuple[pl.DataFrame, list[Diagnostic]]:
    """Applies, in turn, the rows of each origin from `originals` on."""
    rows = rows.with_columns(length := (pl.col(END) - pl.col(START)).alias(_LENGTH))
    current, diagnostics = rows.filter(pl.col(ORIGIN) < originals), list[Diagnostic]()
    for origin in range(originals, len(table.origins)):
        new = rows.filter(pl.col(ORIGIN) == origin)
        if new.height and table.origins[origin].lacks:
            new = complete_rows(new, current, table, zone).with_columns(length)
        if new.height:
            correction = _Correction(new, table, zone, diagnostics)
            diagnostics += correction.unmatched(current)
            kept, replaced = correction.apply(current)
            diagnostics += correction.surprises(replaced, originals)
            current = pl.concat([kept, new], how="vertical_relaxed")
    return current.drop(_LENGTH), diagnostics


@dataclass(frozen=True)
class _Correction:
    """The rows that one file gives for one table."""

    rows: pl.DataFrame
    table: LoadedTable
    zone: ZoneInfo
    warnings: list[Diagnostic]

    @property
    def groups(self) -> list[str]:
        """What a correction shares with the rows that it replaces. Each length is published apart."""
        spec = self.table.spec
        return [KEY, *spec.distinct, *([_LENGTH] if spec.shape == TableShape.PUBLISHED else [])]

    def apply(self, old: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows that stay, and those that were replaced, in whole or in some column."""
        spec = self.table.spec
        if spec.complete or spec.shape in (TableShape.REGISTER, TableShape.ROWS) or not spec.columns:
            replaced = self._replaced(old, self.rows)
            return old.filter(~replaced), old.filter(replaced)
        # Two files may give different columns of one row, so an empty cell corrects nothing.
        names, changed = [column.name for column in spec.columns], pl.repeat(False, old.height, eager=True)
        for name in names:
            given = old.with_row_index(_INDEX).drop_nulls(name)
            cells = given[_INDEX].filter(self._replaced(given, self.rows.drop_nulls(name)))
            changed = changed.scatter(cells, True)
            old = old.with_columns(old[name].clone().scatter(cells, None))
        emptied = pl.all_horizontal(pl.col(names).is_null()) & changed
        return old.filter(~emptied), old.filter(changed)

    def unmatched(self, old: pl.DataFrame) -> Iterator[Diagnostic]:
        """Reports a row that replaces nothing. Outside the days of a complete table, that is an error."""
        table, name = self.table, self.table.spec.name
        added = self.rows.filter(~coverage(self.rows, old, self.groups)[0])
        days = table.days(self.zone) if table.spec.complete else None
        strays = added.filter(~pl.col(START).is_between(days.start, days.end - 1)) if days else added.clear()
        if strays.height:
            message = f"this corrects {name} {self._subject(strays)}, and the data cover only {days}"
            raise error("corrects-nothing", message, self._place(strays), hint="check its date")
        if added.height:
            message = f"{name} had no row {self._subject(added)}, so this correction adds one"
            hint = "check its key and date, unless it fills a gap"
            yield warning("corrects-nothing", message, self._place(added), hint=hint)

    def surprises(self, replaced: pl.DataFrame, originals: int) -> Iterator[Diagnostic]:
        """Warns of earlier corrections that were overridden, and of rows that may have been lost."""
        own = self.table.origins[max(self.rows[ORIGIN].unique())]
        label, columns = own.label, {column.name for column in self.table.spec.columns}
        for origin in replaced.filter(pl.col(ORIGIN) >= originals)[ORIGIN].unique():
            earlier = self.table.origins[origin].label
            if own.lacks and columns == {*own.lacks, *self.table.origins[origin].lacks}:
                continue
            message = f"{label} replaces rows that {earlier} corrected, because it comes later"
            hint = f"nothing to do, unless {earlier} is the newer: then give it last"
            yield replace(warning("corrected-again", message, hint=hint), subject=label)
        if (
            self.table.spec.shape in (TableShape.ROWS, TableShape.REGISTER)
            and replaced.height > self.rows.height
        ):
            message = f"{label} replaces {replaced.height} rows with {self.rows.height}"
            hint = "a correction stands for all the rows of its key in its time, so repeat those that stay"
            yield warning("corrects-several", message, hint=hint)

    def _replaced(self, old: pl.DataFrame, new: pl.DataFrame) -> pl.Series:
        """Which of the `old` rows give way to the `new`. One that would do so only in part is refused."""
        spec = self.table.spec
        touched, covered = coverage(old, new, self.groups)
        if spec.shape == TableShape.PUBLISHED:
            self._warn_of_other_length(old, new)
        elif spec.shape == TableShape.REGISTER:
            # A row with the same `from` is the same row, so a correction can bring its `until` forward.
            covered |= coverage(old, new, [KEY, START])[0]
        partial = old.filter(touched & ~covered)
        if partial.height and spec.shape == TableShape.ROWS and not spec.distinct:
            partial = self._without_bystanders(partial, old.filter(covered), new)
        if partial.height:
            raise self._partial_error(partial.head(1), new)
        return covered

    def _without_bystanders(
        self, partial: pl.DataFrame, replaced: pl.DataFrame, new: pl.DataFrame
    ) -> pl.DataFrame:
        """Where rows add up, a longer one stays if it is zero, or if the correction matches other rows."""
        if adding := [column.name for column in self.table.spec.columns if column.over_time == "adds"]:
            partial = partial.filter(pl.any_horizontal(pl.col(adding).ne_missing(0)))
        unmatched = new.join(replaced, on=[KEY, START, END], how="anti")
        ambiguous = coverage(partial, unmatched, [KEY])[0]
        if (staying := partial.filter(~ambiguous)).height:
            message = f"the longer row {self._subject(staying)} stays, and counts beside this correction"
            hint = "to replace it too, give all the rows of its time in the correction"
            places = self._place(_overlapping(new, staying.head(1), [KEY])), self._place(staying)
            self.warnings.append(warning("corrects-part", message, *places, hint=hint))
        return partial.filter(ambiguous)

    def _partial_error(self, row: pl.DataFrame, new: pl.DataFrame) -> VigenteError:
        name, minutes = self.table.spec.name, row[_LENGTH][0]
        if self.table.spec.shape == TableShape.REGISTER:
            message = f"this corrects only some of the days of a row of {name} {self._subject(row)}"
            hint = "repeat that row in the correction, with its own `from` and a new `until`"
        else:
            message = f"this corrects only a part of the {minutes} minutes of {name} {self._subject(row)}"
            hint = f"correct all {minutes} minutes, in one row or in several"
        places = self._place(_overlapping(new, row, self.groups)), self._place(row)
        return error("corrects-part", message, *places, hint=hint)

    def _warn_of_other_length(self, old: pl.DataFrame, new: pl.DataFrame) -> None:
        """A value of a new length is added, and leaves in force those that it may have been meant for."""
        novel = new.join(old, on=[KEY, _LENGTH], how="anti", maintain_order="left")
        if (row := novel.filter(coverage(novel, old, [KEY])[0]).head(1)).height:
            published = _overlapping(old, row, [KEY])
            theirs, ours = published[_LENGTH][0], row[_LENGTH][0]
            message = f"this adds a value for {ours} minutes {self._subject(row)}; the one for {theirs} stays"
            hint = f"periods of {theirs} minutes are not corrected; to correct them, give rows of that length"
            places = self._place(row), self._place(published)
            self.warnings.append(warning("corrects-part", message, *places, hint=hint))

    def _subject(self, rows: pl.DataFrame) -> str:
        return self.table.subject(self.table.keys[rows[KEY][0]], rows[START][0], self.zone)

    def _place(self, rows: pl.DataFrame) -> SourceLocation:
        return self.table.place(rows.row(0, named=True))


def _overlapping(rows: pl.DataFrame, others: pl.DataFrame, groups: Sequence[str]) -> pl.DataFrame:
    return rows.filter(coverage(rows, others, groups)[0])


def coverage(rows: pl.DataFrame, others: pl.DataFrame, groups: Sequence[str]) -> tuple[pl.Series, pl.Series]:
    """For each row, whether the `others` of its group cover any of its time, and whether they cover all.

    The quarter-hours from 10:00 and 10:15 cover some of the hour from 10:00, and all of its first half.
    """
    if rows.is_empty() or others.is_empty():
        nothing = pl.repeat(False, rows.height, eager=True)
        return nothing, nothing
    columns = list(dict.fromkeys([*groups, START, END]))
    both = pl.concat([rows.select(columns), others.select(columns)], how="vertical_relaxed")
    # Each group gets a range of its own on one axis, so that one search serves them all.
    offsets = both.select(pl.struct(groups).rank("dense").cast(pl.Int64) * 2**33).to_series()
    starts, ends = ((offsets + both[bound]).to_numpy() for bound in (START, END))
    order = rows.height + np.argsort(starts[rows.height :])
    lows, highs = starts[order], np.maximum.accumulate(ends[order])
    breaks = lows[1:] > highs[:-1]
    lows, highs = lows[np.append(True, breaks)], highs[np.append(breaks, True)]
    starts, ends = starts[: rows.height], ends[: rows.height]
    nearest = np.maximum(np.searchsorted(lows, ends) - 1, 0)
    touched = (lows[nearest] < ends) & (starts < highs[nearest])
    return pl.Series(touched), pl.Series(touched & (lows[nearest] <= starts) & (ends <= highs[nearest]))
