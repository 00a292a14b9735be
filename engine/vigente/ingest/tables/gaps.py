"""Checks that a complete table covers every period in which a member exists, and no other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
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
from vigente.model.calendar import DayRange, day_from_number, day_number, format_instant, start_of_day

Interval = tuple[int, int]
_SHOWN = 10
_HALF_A_DAY = 12 * 60
_REMOTE = timedelta(days=300)
_FAR = timedelta(days=731)
_FEW = 20
"""Rows are few if they are at most one in so many."""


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
    block: Block, table: LoadedTable, expected: dict[int, list[Interval]], days: DayRange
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
            hint = "remove those rows, or widen its `from` and `until`"
            raise error("outside-span", message, _near(rows(), code, start, table), hint=hint)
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
    if outliers := _outliers(gaps, table, days, allowed=allowed):
        raise outliers
    if allowed:
        refuse_remote_days(days, [table])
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


def refuse_remote_days(days: DayRange, tables: Iterable[LoadedTable]) -> None:
    """Refuse a `--from` or `--to` that lies years beyond the rows, as it is most likely mistyped."""
    if not (covered := [found for table in tables if (found := table.days(days.zone))]):
        return
    found = DayRange.covering(covered)
    for option, day, beyond in (
        ("--from", days.first, found.first - days.first),
        ("--to", days.last, days.last - found.last),
    ):
        if beyond > _FAR:
            message = f"{option} {day} is more than two years from the data, which cover {found}"
            raise error("data-gap", message, hint="correct the date, or leave the option out")


def _absent_columns(rows: pl.DataFrame, code: int, table: LoadedTable) -> tuple[str, ...]:
    own = rows.filter(pl.col(KEY) == code)
    required = (column for column in table.spec.columns if column.required)
    return tuple(column.header for column in required if own.height and not own[column.name].count())


def _outliers(
    gaps: Sequence[Gap], table: LoadedTable, days: DayRange, *, allowed: bool
) -> VigenteError | None:
    """Report the rows whose dates lie far from all others, in place of the gaps that they open.

    If gaps are `allowed`, that is only a few rows that lie years away.
    """
    shortest = _FAR // timedelta(minutes=1) if allowed else _HALF_A_DAY
    usual = _usual_days(table, days) if any(gap.end - gap.start >= shortest for gap in gaps) else None
    if usual is None or all(usual.start <= gap.start and gap.end <= usual.end for gap in gaps):
        return None
    # A day that was asked for with --from or --to may lack rows, whatever lies beyond it.
    extent, start = table.days(days.zone), pl.col(START)
    assert extent
    early = (start < usual.start) & (extent.first == days.first)
    late = (start >= usual.end) & (extent.last == days.last)
    count, shown = 0, list[dict[str, int]]()
    for block in table.blocks:
        rows = block.read().filter(early | late)
        count, shown = count + rows.height, [*shown, *rows.head(3).to_dicts()][:3]
    if not count or (allowed and count * _FEW > table.height):
        return None
    subject = table.subject(table.keys[shown[0][KEY]], shown[0][START], days.zone)
    message = f"{table.spec.name} has a row {subject}, far from its other rows, which cover {usual}"
    notes = [f"{count:,} rows lie outside those days"] if count > 1 else []
    notes.append(f"the run would then be for {days}, and every member needs every period of it")
    hint = f"correct the date, or leave it out with --from {usual.first} --to {usual.last}"
    return error("data-gap", message, *map(table.place, shown), notes=notes, hint=hint)


def _usual_days(table: LoadedTable, days: DayRange) -> DayRange | None:
    """The days of the run, less any at either end that are cut off from the rest and are sparse or remote."""
    moment = pl.from_epoch(pl.col(START).cast(pl.Int64) * 60).dt.replace_time_zone("UTC")
    day = moment.dt.convert_time_zone(days.zone.key).dt.date().alias("day")
    minutes = (pl.col(END) - pl.col(START)).cast(pl.Int64).sum().alias("minutes")
    by_member = pl.concat(block.read().group_by(KEY, day).agg(minutes) for block in table.blocks)
    spells = (
        by_member.filter(pl.col("day").is_between(days.first, days.last))
        .sort("day")
        .group_by((pl.col("day").diff().dt.total_days() > 1).fill_null(False).cum_sum().alias("spell"))
        .agg(first=pl.min("day"), last=pl.max("day"), fullest=pl.max("minutes"), total=pl.sum("minutes"))
        .filter(pl.col("fullest") >= _HALF_A_DAY)
        .sort("first")
    )
    if spells.is_empty():
        return None
    remote = (pl.col("first") - pl.col("last").shift() > _REMOTE).fill_null(False)
    eras = spells.group_by(remote.cum_sum().alias("era")).agg(
        pl.min("first"), pl.max("last"), pl.sum("total")
    )
    first, last = eras.sort("total", "first").select("first", "last").row(-1)
    return DayRange(first, last, days.zone)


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
