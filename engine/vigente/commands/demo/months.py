"""Extend example data to whole months, by repeating its days."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import polars as pl

from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import error
from vigente.export.tables import TIME_FORMAT
from vigente.ingest.typed import read_all
from vigente.model.calendar import DayRange, month_end, to_local
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.tables import InputTable, TimeGrain
from vigente.runtime.atomic import write_files
from vigente.settlement.inputs import discover_inputs

MAX_MONTHS = 36
_Record = dict[str, str]


def month_span(months: Sequence[str], rulebook: Rulebook) -> DayRange:
    """Return the days from the start of the earliest month to the end of the latest."""
    for month in months:
        if not re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", month):
            raise error("bad-date", f"{month} is not a month", hint="write it as YYYY-MM")
    first, last = (date.fromisoformat(f"{month}-01") for month in (min(months), max(months)))
    last = month_end(last)
    if first < rulebook.first_day or last > rulebook.last_day:
        hint = f"choose months between {rulebook.first_day} and {rulebook.last_day}"
        raise error("bad-date", f"{rulebook.name} does not cover {first} to {last}", hint=hint)
    if _month_number(last) - _month_number(first) >= MAX_MONTHS:
        hint = f"choose at most {MAX_MONTHS} months, counting those in between"
        raise error("bad-date", f"{first} to {last} is too long for a demo", hint=hint)
    return DayRange(first, last, rulebook.timezone)


def extend_to_months(files: Mapping[str, bytes], span: DayRange, rulebook: Rulebook) -> dict[str, bytes]:
    """Rewrite each CSV file of a timed input. All follow the days of the largest."""
    files, timeline = _in_own_layout(files, rulebook), build_timeline(rulebook, Scenario())
    tables = {
        name: table
        for name in files
        if name.endswith(".csv") and (table := rulebook.inputs.get(PurePosixPath(name).stem)) and table.time
    }
    extended, cycle = dict(files), list[date]()
    for name in sorted(tables, key=lambda name: (tables[name].time != TimeGrain.PERIOD, -len(files[name]))):
        try:
            records = list(csv.DictReader(io.StringIO(files[name].decode("utf-8-sig"))))
            if not records:
                continue
            if tables[name].time == TimeGrain.PERIOD:
                cycle = cycle or _ordinary_days(records, rulebook.timezone)
                repeated = _repeat_periods(records, tables[name], cycle, span, timeline)
            else:
                repeated = _repeat_dates(records, TimeGrain(str(tables[name].time)), span)
            text = io.StringIO()
            writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(repeated)
        except (KeyError, TypeError, ValueError, csv.Error):
            hint = "it needs commas, the table's own headers, ISO times, and a day with no clock change"
            raise error("no-demo", f"demo/{name} cannot be repeated over months", hint=hint) from None
        extended[name] = text.getvalue().encode()
    return extended


def _in_own_layout(files: Mapping[str, bytes], rulebook: Rulebook) -> dict[str, bytes]:
    """Replace the CSV files that need a mapping with a plain file for each of their tables."""
    paths = map(PurePosixPath, files)
    mapped = {str(p): files[str(p)] for p in paths if p.match("data/*.csv") and p.stem not in rulebook.inputs}
    plain = {name: content for name, content in files.items() if name not in mapped}
    with TemporaryDirectory(prefix="vigente-") as scratch:
        write_files(Path(scratch), mapped)
        for source in discover_inputs([Path(scratch, name) for name in mapped], rulebook, {}).sources:
            table, name = rulebook.inputs[source.table], f"data/{source.table}.csv"
            if table.time != TimeGrain.PERIOD or name in files:
                message = f"demo/data/{Path(source.origin.label).name} cannot be repeated over months"
                raise error("no-demo", message, hint=f"put its rows in {name}, or leave out --month")
            start = pl.from_epoch(pl.col("start").cast(pl.Int64) * 60).dt.replace_time_zone("UTC")
            columns = {column.header: column.name for column in (*table.keys, *table.columns)}
            text = (
                read_all(source)
                .select(start, "minutes", **columns)
                .write_csv(include_header=name not in plain, datetime_format=TIME_FORMAT)
            )
            plain[name] = plain.get(name, b"") + text.encode()
    return plain


def _source_day(day: date, cycle: Sequence[date], timeline: LawTimeline) -> date:
    """Choose the day to copy. If the law changes within the cycle, take one from the nearer side."""
    law = timeline.law(min(cycle, key=lambda each: abs(each - day)))
    alike = [each for each in cycle if timeline.law(each) == law]
    return alike[day.toordinal() % len(alike)]


def _wall_clock(text: str, zone: ZoneInfo) -> datetime:
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(zone) if moment.tzinfo else moment).replace(tzinfo=None)


def _ordinary_days(records: Sequence[_Record], zone: ZoneInfo) -> list[date]:
    """Return the records' days, less those on which the clock changes."""
    days = {_wall_clock(record["start"], zone).date() for record in records}
    if not (ordinary := sorted(day for day in days if len(DayRange(day, day, zone).periods(60)) == 24)):
        raise ValueError
    return ordinary


def _repeat_periods(
    records: Sequence[_Record],
    table: InputTable,
    cycle: Sequence[date],
    span: DayRange,
    timeline: LawTimeline,
) -> Iterator[_Record]:
    """Copy rows by the wall clock. A table that begins before the cycle begins as long before the span."""
    zone, by_start = span.zone, defaultdict[datetime, list[_Record]](list)
    for record in records:
        by_start[_wall_clock(record["start"], zone)].append(record)
    times = [column.header for column in table.columns if column.kind == "time"]
    lead = max(cycle[0] - min(by_start).date(), timedelta(0))
    # The cycle may lack its first day, for a change of clock. That is no reason to begin early.
    first = span.first - lead if lead.days > 1 else span.first
    step = min(int(record["minutes"]) for record in records)
    days = DayRange(first, span.last, zone)
    sources = {day: _source_day(day, cycle, timeline) for day in days}
    for start in (to_local(instant, zone) for instant in days.periods(min(step, 60))):
        source = sources[start.date()]
        for record in by_start.get(datetime.combine(source, start.time()), ()):
            shifted = {
                name: (_wall_clock(record[name], zone) + (start.date() - source)).replace(tzinfo=zone)
                for name in times
                if record.get(name)
            }
            yield record | {name: at.isoformat() for name, at in {**shifted, "start": start}.items()}


def _repeat_dates(records: Sequence[_Record], grain: TimeGrain, span: DayRange) -> Iterator[_Record]:
    """Copy rows by day, month or year. They begin a year early, for the rules that look back."""
    groups = defaultdict[str, list[_Record]](list)
    for record in records:
        groups[record[grain]].append(record)
    cycle = [groups[label] for label in sorted(groups)]
    ordinals = range(span.first.replace(year=span.first.year - 1).toordinal(), span.last.toordinal() + 1)
    for day in map(date.fromordinal, ordinals):
        if grain == TimeGrain.DAY:
            number, label = day.toordinal(), day.isoformat()
        elif grain == TimeGrain.MONTH and day.day == 1:
            number, label = _month_number(day), f"{day:%Y-%m}"
        elif grain == TimeGrain.YEAR and (day.toordinal() == ordinals[0] or day.month == day.day == 1):
            number, label = day.year, str(day.year)
        else:
            continue
        yield from (record | {str(grain): label} for record in cycle[number % len(cycle)])


def _month_number(day: date) -> int:
    return day.year * 12 + day.month
