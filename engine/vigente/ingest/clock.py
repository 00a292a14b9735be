"""Turns the time labels of one file into instants, through both changes of the clock."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache

import polars as pl

from vigente.diagnostics import VigenteError, error
from vigente.ingest.cells.distinct import BadCell, translate
from vigente.ingest.cells.instants import PlainInstants
from vigente.ingest.cells.stamps import MINUTE, instants, parse_first_day, parse_stamp
from vigente.ingest.cells.words import plain
from vigente.ingest.raw_table import DATE, NUMBER, RawTable
from vigente.model.calendar import start_of_day, to_local
from vigente.model.tables import TableShape

DAY_MINUTES = 1440
LAST_YEAR = 2199

_LATER = "the later reading"
_NEAR = timedelta(hours=3)


class Clock:
    """Gives batches their `start`. Rows around a repeated hour wait until all of them have been seen."""

    def __init__(self, draft: RawTable) -> None:
        self.draft = draft
        self.zone = draft.dialect.timezone
        self.plain = PlainInstants()
        self.readings = cache(self._readings)
        self.first_reading = cache(lambda label: self.readings(label)[0])
        self.labels_in_doubt: set[object] = set()
        self.waiting: list[pl.DataFrame] = []
        self.long_days: dict[int, tuple[int, int]] = {}

    def stamp(self, batch: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
        """The batch with `start`, less the rows that must wait."""
        if NUMBER in cells.columns:
            return batch.with_columns(start=self._count_from_midnight(batch, cells))
        labels, rows, origin = cells["start"], cells["row"], self.draft.origin
        if (starts := self.plain.read(labels)) is not None:
            return batch.with_columns(start=starts)
        batch = batch.with_columns(start=translate(labels, rows, self.first_reading, pl.Int32(), origin))
        if not self.labels_in_doubt:
            return batch
        near = translate(labels, rows, self.labels_in_doubt.__contains__, pl.Boolean(), origin)
        later = translate(
            labels.filter(near), rows.filter(near), lambda label: self.readings(label)[-1], pl.Int32(), origin
        )
        self.waiting.append(batch.filter(near).with_columns(later.alias(_LATER)))
        return batch.filter(~near)

    def finish(self) -> Iterator[pl.DataFrame]:
        """The rows that waited."""
        for start, (end, row) in self.long_days.items():
            if end - start == DAY_MINUTES:
                message = f"{to_local(start, self.zone).date()} has 25 hours, but its periods stop after 24"
                hint = "number the periods of that day straight through, with the repeated hour twice"
                raise error("ambiguous-time", message, self.draft.origin.place(row), hint=hint)
        if self.waiting:
            rows = pl.concat(self.waiting, how="vertical_relaxed")
            night = (pl.col("start").sort().diff() > DAY_MINUTES).fill_null(False).cum_sum()
            night = night.gather(pl.col("start").rank("ordinal") - 1).alias("the night")
            lengths = {"minutes"} & set(rows.columns)
            groups = rows.with_columns(night).partition_by(*self.draft.table.key_names, *lengths, "the night")
            settled = (
                group.with_columns(pl.Series("start", self._settle(group), pl.Int32)) for group in groups
            )
            if groups:
                yield pl.concat(settled).drop(_LATER, "the night").sort("row")

    def _readings(self, label: object) -> list[int]:
        dialect = self.draft.dialect
        stamp = parse_stamp(label, dialect.order)
        if stamp is None:
            raise BadCell("missing-cell", "and every row needs its time", "fill it in, or delete the row")
        _check_year(stamp)
        found = instants(stamp, self.zone)
        if stamp.tzinfo:
            return found
        if dialect.repeated_hour == "marked" and len(found) == 2:
            return [found[1] - 1 if stamp.minute % 15 == 1 else found[0]]
        if dialect.end_labels:
            found = sorted({*found, *(instant + 1 for instant in instants(stamp - MINUTE, self.zone))})
        if not found:
            hint = (
                "check the file's time zone; a mapping (--map) can name another, or say that labels are ends"
            )
            raise BadCell("bad-time", f"a time that the clocks skipped in {self.zone}", hint)
        if self._offset(stamp - _NEAR) > self._offset(stamp + _NEAR):
            self.labels_in_doubt.add(label)
        return found

    def _offset(self, stamp: datetime) -> timedelta:
        return self.zone.utcoffset(stamp) or timedelta()

    def _settle(self, group: pl.DataFrame) -> list[int]:
        """The starts of one key's rows on the night of a repeated hour."""
        choices = list(zip(group["start"], group[_LATER], strict=True))
        if all(earlier == later for earlier, later in choices):
            return group["start"].to_list()
        step = 0 if self.draft.table.shape == TableShape.ROWS else 1
        forwards = _earliest_ascending(choices, step)
        backwards = _earliest_ascending([(-later, -earlier) for earlier, later in reversed(choices)], step)
        in_order = forwards and backwards and forwards == [-instant for instant in reversed(backwards)]
        told = self.draft.dialect.repeated_hour
        if forwards and in_order and told != "winter_first":
            return forwards
        if told is None:
            raise self._ambiguous(group, "its rows do not show which is which")
        seen: Counter[tuple[int, int]] = Counter()
        starts = []
        for choice in choices:
            starts.append(choice[(seen[choice] + (told == "winter_first")) % 2])
            seen[choice] += 1
        if any(count != 2 for (earlier, later), count in seen.items() if earlier != later):
            raise self._ambiguous(group, "its labels do not each appear exactly twice")
        return starts

    def _ambiguous(self, group: pl.DataFrame, cause: str) -> VigenteError:
        first = group.filter(pl.col("start") != pl.col(_LATER)).row(0, named=True)
        when = f"{to_local(first['start'], self.zone):%Y-%m-%d %H:%M}"
        hint = (
            "write the offsets, or list both passes in time order, or give a mapping (--map) with "
            "`repeated_hour: summer_first` or `winter_first`"
        )
        message = f"{when} came twice when the clocks went back, and {cause}"
        return error("ambiguous-time", message, self.draft.origin.place(first["row"]), hint=hint)

    def _count_from_midnight(self, batch: pl.DataFrame, cells: pl.DataFrame) -> pl.Series:
        origin, dialect, rows = self.draft.origin, self.draft.dialect, cells["row"]

        def bound(label: object, days: int) -> int:
            day = parse_first_day(label, "day", dialect.order, self.zone)
            _check_year(day)
            return start_of_day(day + timedelta(days), self.zone)

        opens = translate(cells[DATE], rows, lambda label: bound(label, 0), pl.Int32(), origin)
        closes = translate(cells[DATE], rows, lambda label: bound(label, 1), pl.Int32(), origin)
        numbers = translate(cells[NUMBER], rows, _parse_number, pl.Int32(), origin)
        starts = opens + (numbers - dialect.first_number) * batch["minutes"]
        ends = starts + batch["minutes"]
        if (outside := (starts < opens) | (ends > closes)).any():
            index = outside.arg_true()[0]
            last = (closes[index] - opens[index]) // batch["minutes"][index] + dialect.first_number - 1
            problem = (
                f"but {to_local(opens[index], self.zone).date()} runs from {dialect.first_number} to {last}"
            )
            hint = "check the length of a period, and whether the numbers count from 0 or from 1"
            raise BadCell("bad-time", problem, hint).at(origin, rows[index], NUMBER, numbers[index])
        days = pl.DataFrame({"opens": opens, "end": ends, "row": rows}).filter(closes - opens > DAY_MINUTES)
        for start, end, row in days.group_by("opens").max().rows():
            self.long_days[start] = max((end, row), self.long_days.get(start, (end, row)))
        return starts


def _earliest_ascending(choices: list[tuple[int, int]], step: int) -> list[int] | None:
    """One reading of each label, each at least `step` after the last and as early as it can be."""
    starts: list[int] = []
    for choice in choices:
        fitting = [instant for instant in choice if not starts or instant >= starts[-1] + step]
        if not fitting:
            return None
        starts.append(fitting[0])
    return starts


def _parse_number(cell: object) -> int:
    if not (digits := re.fullmatch(r"([0-9]{1,4})([.,]0{1,2})?", plain(cell))):
        raise BadCell("bad-time", "which is not a whole number", "number the periods of each day from 1")
    return int(digits[1])


def _check_year(day: date) -> None:
    if day.year > LAST_YEAR:
        raise BadCell("bad-time", f"which is after {LAST_YEAR}", "check the year")
