"""Notes that a result rests on values that their publisher may still revise."""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from vigente.diagnostics import Diagnostic, note
from vigente.execute.usage import Usage
from vigente.ingest.tables.columns import END, ORIGIN, START
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange

_MOST_PLACES = 3


def provisional_notes(usage: Usage, data: Dataset, last_day: date | None) -> Iterator[Diagnostic]:
    """Note the provisional values that nothing replaced, for each table and kind of file.

    A rule can read earlier days and the whole of a month, so only later months are left out.
    """
    zone = data.rulebook.timezone
    next_month = (last_day.replace(day=28) + timedelta(4)).replace(day=1) if last_day else date.max
    for table in (data.tables[name] for name in sorted(usage.tables)):
        if not table.provisional_origins:
            continue
        names = {column.name for column in table.spec.columns}
        filled = pl.any_horizontal(pl.col(names & usage.published or names).is_not_null())
        provisional = pl.col(ORIGIN).is_in(table.provisional_origins)
        rows = pl.concat(
            rows.filter(provisional, filled).select(ORIGIN, START, END) for rows in table.frames()
        )
        spans = rows.group_by(ORIGIN).agg(pl.min(START), pl.max(END) - 1).sort(START, ORIGIN)
        by_layout: dict[str, list[tuple[int, date, date]]] = {}
        for index, start, end in spans.rows():
            first, last = table.day_of(start, zone), table.day_of(end, zone)
            if first < next_month:
                by_layout.setdefault(table.origins[index].layout, []).append((index, first, last))
        for layout, files in by_layout.items():
            indexes, firsts, lasts = zip(*files, strict=True)
            days = DayRange(min(firsts), max(lasts), zone)
            message = f"{table.spec.name} has provisional values for {days}, from {layout}"
            places = (table.origins[index].place() for index in indexes[:_MOST_PLACES])
            hint = "they may be revised: add the final file when it is out, and run again"
            yield note("not-final", message, *places, hint=hint)
