"""Unpivot a wide table, which has a row for each day and a column for each period."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import cache

import polars as pl

from vigente.diagnostics import SourceLocation, error, warning
from vigente.ingest.cells.distinct import UNKNOWN_FIGURES, map_distinct
from vigente.ingest.cells.stamps import MINUTE, parse_first_day, possible_instants
from vigente.ingest.clock import DAY_MINUTES, LAST_YEAR
from vigente.ingest.formats.sheet import STORED_NUMBER
from vigente.ingest.grid import Grid
from vigente.ingest.raw_table import DATE_COLUMN, PERIOD_NUMBER, Dialect
from vigente.model.calendar import start_of_day

_CLOCK_HEADER = re.compile(r"(\d\d?)[:.](\d\d)(?::00)?(?P<end>\W+\d\d?[:.]\d\d(:00)?)?")
_IS_EMPTY, _IS_ZERO = "is empty", "is zero"


@dataclass(frozen=True)
class WideTable:
    """`spans` holds the positions of each header's columns. `columns` are repeated for every period."""

    grid: Grid
    columns: Mapping[str, pl.Expr]
    spans: Mapping[str, range]
    keys: Sequence[str]
    dialect: Dialect
    minutes: int | None

    def unpivot(self, frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Yield a row for each filled period. Under clock headers, days of a clock change come last."""
        by_clock, origin = self._has_clock_headers(), self.grid.origin("")
        numbers = cache(self._period_numbers)

        def changes_clock(label: object) -> bool:
            return any(len(passes) != 1 for passes in numbers(label))

        deferred = []
        for frame in frames:
            cells = self._to_long(frame)
            if by_clock:
                change = map_distinct(cells[DATE_COLUMN], cells["row"], changes_clock, pl.Boolean(), origin)
                deferred.append(cells.filter(change))
                cells = cells.filter(~change)
            yield cells.filter(~pl.col(_IS_EMPTY)).drop(_IS_EMPTY, _IS_ZERO)
        days = pl.concat(deferred).partition_by(DATE_COLUMN, *self.keys) if deferred else []
        if days:
            placed = (self._place(day, numbers(day[DATE_COLUMN].cast(pl.String)[0])) for day in days)
            yield pl.concat(placed).filter(~pl.col(_IS_EMPTY)).drop(_IS_EMPTY, _IS_ZERO)

    def _to_long(self, rows: pl.DataFrame) -> pl.DataFrame:
        periods = []
        for number, positions in enumerate(zip(*self.spans.values(), strict=True), 1):
            values = {
                header: pl.lit(STORED_NUMBER * rows[str(position)].dtype.is_numeric())
                + pl.col(str(position)).cast(pl.String)
                for header, position in zip(self.spans, positions, strict=True)
            }
            periods.append(rows.select("row", pl.lit(number).alias(PERIOD_NUMBER), **self.columns, **values))
        cells = pl.concat(periods).sort("row", maintain_order=True)
        return cells.with_columns(
            pl.all_horizontal(map(is_blank, self.spans)).alias(_IS_EMPTY),
            pl.all_horizontal(
                is_blank(header) | ~pl.col(header).str.contains(r"[1-9\pL]") for header in self.spans
            ).alias(_IS_ZERO),
        )

    def _has_clock_headers(self) -> bool:
        """Whether the headers are the times of a day of 24 hours. Refuse ranges that are out of step."""
        headers = [self.grid.written[position] for position in next(iter(self.spans.values()))]
        clocks = [clock for header in headers if (clock := _CLOCK_HEADER.fullmatch(header))]
        if not self.minutes or len(clocks) < len(headers):
            return False
        times = [int(clock[1]) * 60 + int(clock[2]) for clock in clocks]
        span = len(times) * self.minutes
        for index, clock in enumerate(clocks if abs(span - DAY_MINUTES) != 60 else ()):
            if clock["end"] and times[index] != index * self.minutes:
                message = f"the column {clock[0]} stands in the place of the day's period {index + 1}"
                hint = "give a column for every period from midnight, in order, and check `minutes`"
                raise error("bad-time", message, self.grid.place, hint=hint)
        return span == DAY_MINUTES and times[0] in (0, self.minutes)

    def _period_numbers(self, label: object) -> list[list[int]]:
        """Return the numbers of each column's periods: none in a skipped hour, and two in a repeated one."""
        assert self.minutes
        zone = self.dialect.timezone
        day = parse_first_day(label, "day", self.dialect.order, zone)
        if day.year > LAST_YEAR:
            return []
        midnight, first = datetime.combine(day, time()), start_of_day(day, zone)
        return [
            [(start - first) // self.minutes + 1 for start in possible_instants(midnight + at * MINUTE, zone)]
            for at in range(0, DAY_MINUTES, self.minutes)
        ]

    def _place(self, day: pl.DataFrame, numbers: list[list[int]]) -> pl.DataFrame:
        """Renumber one key's cells on the day of a clock change, and drop the zeros that pad them."""
        rows, width = day.height // len(numbers), len(numbers)
        place = SourceLocation(self.grid.sheet.label, day["row"][-1])
        repeated = [index for index, passes in enumerate(numbers) if passes[1:]]
        first_pass = [passes[0] if passes else None for passes in numbers]
        candidates = [first_pass * rows]
        if not repeated:
            periods = sum(map(len, numbers))
            if day[_IS_EMPTY].to_list() == ([False] * periods + [True] * (width - periods)) * rows:
                return day  # The cells run straight through the short day, whatever the headers say.
        elif rows == 2:
            before = [*first_pass[: repeated[-1] + 1], *[None] * (width - repeated[-1] - 1)]
            after = [*[None] * repeated[0], *(passes[-1] for passes in numbers[repeated[0] :])]
            candidates = [before + after, after + before]
        elif rows == 1:
            message = "the clocks went back on this day, and its one row was read for the first pass only"
            hint = "give the day two rows: one to the end of the first pass, one from the start of the second"
            self.grid.sheet.report(warning("ambiguous-time", message, place, hint=hint))
        for candidate in candidates:
            renumbered = day.with_columns(pl.Series(PERIOD_NUMBER, candidate, pl.Int32))
            if renumbered.filter(pl.col(PERIOD_NUMBER).is_null())[_IS_ZERO].all():
                return renumbered.drop_nulls(PERIOD_NUMBER)
        if repeated:
            message = "the clocks went back on this day, and its two rows overlap beyond the repeated hour"
            hint = "one row must be zero or empty after that hour, and the other before it"
            raise error("ambiguous-time", message, place, hint=hint)
        message = f"this row has a figure for a time that the clocks skipped in {self.dialect.timezone}"
        hint = "make those cells zero or empty; if the file keeps one offset all year, name its `timezone`"
        raise error("bad-time", message, place, hint=hint)


def is_blank(header: str) -> pl.Expr:
    text = pl.col(header).cast(pl.String).str.strip_chars(f" \t\xa0{STORED_NUMBER}")
    return text.str.to_lowercase().is_in(list(UNKNOWN_FIGURES)).fill_null(True)
