"""Resolve a file's local times to instants, through both changes of the clock."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, timedelta

import polars as pl

from vigente.diagnostics import VigenteError, error
from vigente.ingest.cells.distinct import CellError, map_distinct
from vigente.ingest.cells.instants import FastTimestampParser
from vigente.ingest.cells.stamps import MINUTE, parse_datetime, parse_first_day, possible_instants
from vigente.ingest.cells.words import plain_text
from vigente.ingest.raw_table import DATE_COLUMN, PERIOD_NUMBER, RawTable
from vigente.model.calendar import start_of_day, to_local
from vigente.model.tables import TableShape

DAY_MINUTES = 1440
LAST_YEAR = 2199

_LATER_INSTANT = "the later reading"
_NEAR = timedelta(hours=3)


class TimeResolver:
    """Adds `start` to batches. Rows near a repeated hour are deferred until the whole file is read."""

    def __init__(self, raw_table: RawTable) -> None:
        self.raw_table = raw_table
        self.zone = raw_table.dialect.timezone
        self.fast_parser = FastTimestampParser()
        self.instants: dict[object, list[int]] = {}
        self.ambiguous_labels: set[object] = set()
        self.deferred: list[pl.DataFrame] = []
        self.long_days: dict[int, tuple[int, int]] = {}

    def add_starts(self, batch: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
        """Return the batch with `start`, without the rows that are deferred."""
        if PERIOD_NUMBER in cells.columns:
            return batch.with_columns(start=self._count_from_midnight(batch, cells))
        labels, rows, origin = cells["start"], cells["row"], self.raw_table.origin
        if (starts := self.fast_parser.read(labels)) is not None:
            return batch.with_columns(start=starts)
        batch = batch.with_columns(start=map_distinct(labels, rows, self.first_instant, pl.Int32(), origin))
        if not self.ambiguous_labels:
            return batch
        near = map_distinct(labels, rows, self.ambiguous_labels.__contains__, pl.Boolean(), origin)
        later = map_distinct(
            labels.filter(near),
            rows.filter(near),
            lambda label: self.candidate_instants(label)[-1],
            pl.Int32(),
            origin,
        )
        self.deferred.append(batch.filter(near).with_columns(later.alias(_LATER_INSTANT)))
        return batch.filter(~near)

    def finish(self) -> Iterator[pl.DataFrame]:
        """Resolve and yield the deferred rows."""
        for start, (end, row) in self.long_days.items():
            if end - start == DAY_MINUTES:
                message = f"{to_local(start, self.zone).date()} has 25 hours, but its periods stop after 24"
                hint = "number the periods of that day straight through, with the repeated hour twice"
                raise error("ambiguous-time", message, self.raw_table.origin.place(row), hint=hint)
        if self.deferred:
            rows = pl.concat(self.deferred, how="vertical_relaxed")
            night = (pl.col("start").sort().diff() > DAY_MINUTES).fill_null(False).cum_sum()
            night = night.gather(pl.col("start").rank("ordinal") - 1).alias("the night")
            lengths = {"minutes"} & set(rows.columns)
            groups = rows.with_columns(night).partition_by(
                *self.raw_table.table.key_names, *lengths, "the night"
            )
            resolved = (
                group.with_columns(pl.Series("start", self._resolve_repeated_hour(group), pl.Int32))
                for group in groups
            )
            if groups:
                yield pl.concat(resolved).drop(_LATER_INSTANT, "the night").sort("row")

    def candidate_instants(self, label: object) -> list[int]:
        if label not in self.instants:
            self.instants[label] = self._parse(label)
        return self.instants[label]

    def first_instant(self, label: object) -> int:
        return self.candidate_instants(label)[0]

    def _parse(self, label: object) -> list[int]:
        dialect = self.raw_table.dialect
        moment = parse_datetime(label, dialect.order)
        if moment is None:
            raise CellError("missing-cell", "and every row needs its time", "fill it in, or delete the row")
        _check_year(moment)
        candidates = possible_instants(moment, self.zone)
        if moment.tzinfo:
            return candidates
        if dialect.repeated_hour == "marked" and len(candidates) == 2:
            return [candidates[1] - 1 if moment.minute % 15 == 1 else candidates[0]]
        if dialect.end_labels:
            candidates = sorted(
                {*candidates, *(instant + 1 for instant in possible_instants(moment - MINUTE, self.zone))}
            )
        if not candidates:
            hint = (
                "check the file's time zone; a mapping (--map) can name another, or say that labels are ends"
            )
            raise CellError("bad-time", f"a time that the clocks skipped in {self.zone}", hint)
        if self._offset(moment - _NEAR) > self._offset(moment + _NEAR):
            self.ambiguous_labels.add(label)
        return candidates

    def _offset(self, moment: datetime) -> timedelta:
        return self.zone.utcoffset(moment) or timedelta()

    def _resolve_repeated_hour(self, group: pl.DataFrame) -> list[int]:
        """Return the starts of one key's rows on the night of a repeated hour."""
        choices = list(zip(group["start"], group[_LATER_INSTANT], strict=True))
        if all(earlier == later for earlier, later in choices):
            return group["start"].to_list()
        step = 0 if self.raw_table.table.shape == TableShape.ROWS else 1
        forwards = _earliest_ascending(choices, step)
        backwards = _earliest_ascending([(-later, -earlier) for earlier, later in reversed(choices)], step)
        in_order = forwards and backwards and forwards == [-instant for instant in reversed(backwards)]
        stated_order = self.raw_table.dialect.repeated_hour
        if forwards and in_order and stated_order != "winter_first":
            return forwards
        if stated_order is None:
            raise self._ambiguity_error(group, "its rows do not show which is which")
        seen: Counter[tuple[int, int]] = Counter()
        starts = []
        for choice in choices:
            starts.append(choice[(seen[choice] + (stated_order == "winter_first")) % 2])
            seen[choice] += 1
        if any(count != 2 for (earlier, later), count in seen.items() if earlier != later):
            raise self._ambiguity_error(group, "its labels do not each appear exactly twice")
        return starts

    def _ambiguity_error(self, group: pl.DataFrame, cause: str) -> VigenteError:
        first = group.filter(pl.col("start") != pl.col(_LATER_INSTANT)).row(0, named=True)
        when = f"{to_local(first['start'], self.zone):%Y-%m-%d %H:%M}"
        hint = (
            "write the offsets, or list both passes in time order, or give a mapping (--map) with "
            "`repeated_hour: summer_first` or `winter_first`"
        )
        message = f"{when} came twice when the clocks went back, and {cause}"
        return error("ambiguous-time", message, self.raw_table.origin.place(first["row"]), hint=hint)

    def _count_from_midnight(self, batch: pl.DataFrame, cells: pl.DataFrame) -> pl.Series:
        origin, dialect, rows = self.raw_table.origin, self.raw_table.dialect, cells["row"]

        def bound(label: object, days: int) -> int:
            day = parse_first_day(label, "day", dialect.order, self.zone)
            _check_year(day)
            return start_of_day(day + timedelta(days), self.zone)

        opens = map_distinct(cells[DATE_COLUMN], rows, lambda label: bound(label, 0), pl.Int32(), origin)
        closes = map_distinct(cells[DATE_COLUMN], rows, lambda label: bound(label, 1), pl.Int32(), origin)
        numbers = map_distinct(cells[PERIOD_NUMBER], rows, _parse_number, pl.Int32(), origin)
        starts = opens + (numbers - dialect.first_number) * batch["minutes"]
        ends = starts + batch["minutes"]
        if (outside := (starts < opens) | (ends > closes)).any():
            index = outside.arg_true()[0]
            last = (closes[index] - opens[index]) // batch["minutes"][index] + dialect.first_number - 1
            problem = (
                f"but {to_local(opens[index], self.zone).date()} runs from {dialect.first_number} to {last}"
            )
            hint = "check the length of a period, and whether the numbers count from 0 or from 1"
            raise CellError("bad-time", problem, hint).at(origin, rows[index], PERIOD_NUMBER, numbers[index])
        days = pl.DataFrame({"opens": opens, "end": ends, "row": rows}).filter(closes - opens > DAY_MINUTES)
        for start, end, row in days.group_by("opens").max().rows():
            self.long_days[start] = max((end, row), self.long_days.get(start, (end, row)))
        return starts


def _earliest_ascending(choices: list[tuple[int, int]], step: int) -> list[int] | None:
    """Choose the earliest instant for each label that is at least `step` after the previous one."""
    starts: list[int] = []
    for choice in choices:
        candidates = [instant for instant in choice if not starts or instant >= starts[-1] + step]
        if not candidates:
            return None
        starts.append(candidates[0])
    return starts


def _parse_number(cell: object) -> int:
    if not (digits := re.fullmatch(r"([0-9]{1,4})([.,]0{1,2})?", plain_text(cell))):
        raise CellError("bad-time", "which is not a whole number", "number the periods of each day from 1")
    return int(digits[1])


def _check_year(day: date) -> None:
    if day.year > LAST_YEAR:
        raise CellError("bad-time", f"which is after {LAST_YEAR}", "check the year")
