"""Checks that a complete table covers every period in which a member exists, and no other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from vigente.diagnostics import (
    Diagnostic,
    SourceLocation,
    VigenteError,
    error,
    join_words,
    pluralise,
    warning,
)
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import END, KEY, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.ingest.tables.packing import Packed
from vigente.ingest.tables.wild_dates import refuse_outliers, refuse_remote_days, refuse_stray_rows
from vigente.model.calendar import DayRange, day_from_number, day_number, format_instant, start_of_day

Interval = tuple[int, int]
_SHOWN = 10


@dataclass(frozen=True)
class Gap:
    member: str
    start: int
    end: int
    place: SourceLocation
    absent: tuple[str, ...] = ()
    """Required columns in which none of the member's rows has a value."""


def existence_intervals(
    register: LoadedTable | None, members: Iterable[int], days: DayRange
) -> dict[int, list[Interval]]:
    """For each member's code, the minutes of the run in which it exists."""
    if register is None:
        return {code: [(days.start, days.end)] for code in members}
    found: dict[int, list[Interval]] = {code: [] for code in members}
    first, stop = day_number(days.first), day_number(days.last) + 1
    for code, start, end in register.rows().select(KEY, START, END).iter_rows():
        if max(start, first) < min(end, stop):
            bounds = day_from_number(max(start, first)), day_from_number(min(end, stop))
            found[code].append((start_of_day(bounds[0], days.zone), start_of_day(bounds[1], days.zone)))
    return found


def find_gaps(
    block: Block,
    table: LoadedTable,
    register: LoadedTable | None,
    expected: dict[int, list[Interval]],
    days: DayRange,
) -> Iterator[Gap]:
    """Find the gaps in a block. A row that lacks a required value is a gap too."""
    rows, held = cache(block.read), block.load()
    needed = [column.name for column in table.spec.columns if column.required]
    filled = isinstance(held, Packed) and not any(held.cells[name].has_nulls() for name in needed)
    extents = held.extents() if isinstance(held, Packed) and filled else rows().drop_nulls(needed)
    usable = (extents[END] > days.start) & (extents[START] < days.end)
    within = extents if usable.all() else extents.select(KEY, START, END).filter(usable)
    keys, starts, ends = within[KEY], within[START], within[END]
    breaks = ((keys[1:] != keys[:-1]) | (starts[1:] != ends[:-1])).arg_true().to_list()
    firsts, lasts = (
        ([0, *(n + 1 for n in breaks)], [*breaks, within.height - 1]) if within.height else ([], [])
    )
    covered: dict[int, list[Interval]] = {code: [] for code in block.codes}
    for code, start, end in zip(keys[firsts], starts[firsts], ends[lasts], strict=True):
        covered[code].append((max(start, days.start), min(end, days.end)))
    for code, intervals in covered.items():
        member = table.keys[code][0]
        for start, _ in _subtract_intervals(intervals, expected[code]):
            message = (
                f"{member} has {table.spec.name} on {format_instant(start, days.zone)}, outside its spans"
            )
            spans = register.rows().filter(pl.col(KEY) == code).head(_SHOWN).to_dicts() if register else []
            places = [_near(rows(), code, start, table), *(register.place(row) for row in spans if register)]
            hint = "check its `from` and `until`, or remove those rows"
            raise error("outside-span", message, *places, hint=hint)
        for count, (start, end) in enumerate(_subtract_intervals(expected[code], intervals)):
            place = (
                _near(rows(), code, start, table)
                if count < _SHOWN
                else SourceLocation(table.origins[0].label)
            )
            yield Gap(member, start, end, place, () if intervals else _absent_columns(rows(), code, table))


def report_gaps(gaps: Sequence[Gap], table: LoadedTable, days: DayRange, *, allowed: bool) -> Diagnostic:
    """Return a warning that lists the gaps if they are allowed. Otherwise raise an error."""
    lines = [
        f"{gap.member}: from {format_instant(gap.start, days.zone)} to {format_instant(gap.end, days.zone)}"
        for gap in gaps
    ]
    name, first = table.spec.name, gaps[0]
    if not allowed:
        refuse_outliers([(gap.start, gap.end) for gap in gaps], table, days)
    refuse_stray_rows(days, [table])
    refuse_remote_days(days, [table])
    if allowed:
        message = f"{name} has {pluralise(len(gaps), 'gap')}, whose lines are left out"
        return warning("data-gap", message, notes=lines, hint=_days_beyond_hint(days, table))
    if first.absent:
        message = f"no row of {name} for {first.member} has {join_words(first.absent, 'or')}"
        hint = "give a value in every row: add the column if the file has none, or name it in its mapping"
        raise error("data-gap", message, first.place, hint=hint)
    message = (
        f"{name} has no row, or an empty cell, for {first.member} on {format_instant(first.start, days.zone)}"
    )
    more = [f"and {len(lines) - _SHOWN:,} more"] if len(lines) > _SHOWN else []
    hint = "add the rows, choose other days with --from and --to, or go on without them with --allow-gaps"
    raise VigenteError(Diagnostic("data-gap", message, (first.place,), (*lines[:_SHOWN], *more), hint))


def _days_beyond_hint(days: DayRange, table: LoadedTable) -> str:
    if (found := table.days(days.zone)) is None or days.intersection(found) == days:
        return ""
    return f"check the days: the rows cover {found}, but a fee that needs none is billed for {days}"


def _absent_columns(rows: pl.DataFrame, code: int, table: LoadedTable) -> tuple[str, ...]:
    own = rows.filter(pl.col(KEY) == code)
    required = (column for column in table.spec.columns if column.required)
    return tuple(column.header for column in required if own.height and not own[column.name].count())


def _subtract_intervals(intervals: Sequence[Interval], removed: Sequence[Interval]) -> Iterator[Interval]:
    """Subtract sorted half-open intervals from others.

    >>> list(_subtract_intervals([(0, 10)], [(2, 4)]))
    [(0, 2), (4, 10)]
    """
    for start, end in intervals:
        for low, high in removed:
            if low < end and start < high:
                if start < low:
                    yield start, low
                start = high
        if start < end:
            yield start, end


def _near(rows: pl.DataFrame, code: int, moment: int, table: LoadedTable) -> SourceLocation:
    own = rows.filter(pl.col(KEY) == code)
    if not own.height:
        return SourceLocation(table.origins[0].label)
    return table.place(own.row(min(own[START].search_sorted(moment), own.height - 1), named=True))
