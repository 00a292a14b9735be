"""Which days a run is for."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, error, note
from vigente.ingest.tables.dataset import Dataset, LoadedTable
from vigente.ingest.tables.loading import chosen_days
from vigente.ingest.tables.wild_dates import refuse_remote_days, refuse_stray_rows
from vigente.model.calendar import DAY, DayRange, earlier_day
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef, Staged
from vigente.model.plan.stages import Frame, FrameKind
from vigente.model.rulebook import Output
from vigente.model.tables import TableShape, TimeGrain


def run_days(timeline: LawTimeline, data: Dataset, output: Output) -> tuple[DayRange, list[Diagnostic]]:
    """The fact table's days. Without one, the days that all the inputs in use have in common."""
    zone, data_options = timeline.rulebook.timezone, data.data_options
    if data.fact_table and (found := data.fact_table.days(zone)):
        return chosen_days(found, data_options), []
    by_period = [
        data.tables[name] for name in output.needs if data.tables[name].spec.time == TimeGrain.PERIOD
    ]
    days, diagnostics = _days_without_facts(timeline, data, output)
    refuse_stray_rows(days, data.tables.values())
    refuse_remote_days(days, by_period)
    return days, diagnostics


def _days_without_facts(
    timeline: LawTimeline, data: Dataset, output: Output
) -> tuple[DayRange, list[Diagnostic]]:
    zone, data_options = timeline.rulebook.timezone, data.data_options
    if data_options.first and data_options.last:
        return chosen_days(DayRange(data_options.first, data_options.last, zone), data_options), []
    extents = {name: days for name, table in data.tables.items() if (days := table.days(zone))}
    if not extents:
        raise error("no-days", "nothing in the data says which days to settle", hint="give --from and --to")
    served = _days_served(timeline, data, output, extents) or extents
    common = DayRange.intersection(*served.values())
    covers = [f"{name} serves {days}" for name, days in served.items()]
    if common.is_empty:
        hint = "check them, or give --from and --to"
        raise error("no-days", "the inputs have no day in common", notes=covers, hint=hint)
    narrowed = any(extents[name] != common for name in served)
    diagnostics = (
        [note("days-narrowed", f"only {common} can be worked out", notes=covers)] if narrowed else []
    )
    return chosen_days(common, data_options), diagnostics


def _days_served(
    timeline: LawTimeline, data: Dataset, output: Output, extents: dict[str, DayRange]
) -> dict[str, DayRange]:
    """For each input that the table reads, the days that it can serve."""
    book = timeline.rulebook
    latest = max(extents[name].last for name in extents.keys() & set(output.needs) or extents)
    needs = compile_table(
        timeline.program(min(max(latest, book.first_day), book.last_day)), output
    ).dependencies
    used = {
        *output.needs,
        *_tables_of_own_day(needs),
        *(table.spec.name for table in data.published.values()),
    }
    reach = needs.look_back
    served = {
        name: _after(days, *reach[name]) if name in reach else days
        for name, days in extents.items()
        if name in used
    }
    for name in extents:
        if data.tables[name].spec.fill_gaps:
            served = _with_either_source(served, data.tables[name], needs, data)
    return served


def _with_either_source(
    served: dict[str, DayRange], published: LoadedTable, needs: Dependencies, data: Dataset
) -> dict[str, DayRange]:
    """Merge a published table with its rules' inputs, since a whole day of either will do."""
    rules = (rule for rule in needs.rules if published.spec.column(rule.name))
    inputs = sorted(Dependencies.of(*rules).tables & served.keys())
    zone, name = data.rulebook.timezone, published.spec.name
    whole = {table: _whole_days(data.tables[table], zone) for table in inputs}
    if name not in served:
        return served | {table: days for table, days in whole.items() if not days.is_empty}
    spans = [_whole_days(published, zone), *([DayRange.intersection(*whole.values())] if whole else [])]
    if not (spans := [days for days in spans if not days.is_empty]):
        return served
    either = DayRange.covering(spans)
    return {table: days for table, days in served.items() if table not in inputs} | {name: either}


def _whole_days(table: LoadedTable, zone: ZoneInfo) -> DayRange:
    """The table's days, less a first or last one that it covers only in part."""
    days = table.days(zone)
    assert days and table.extent
    if table.spec.time != TimeGrain.PERIOD or table.spec.shape == TableShape.ROWS:
        return days
    start, end = table.extent
    return DayRange(days.first + DAY * (start > days.start), days.last - DAY * (end < days.end), zone)


def _tables_of_own_day(needs: Dependencies) -> Iterator[str]:
    """The inputs that a day needs rows of its own in. One that is read only for other days is left out."""
    for rule in needs.unstaged_rules:
        for node in rule.nodes:
            levels = [range_.level for range_ in node.ranges]
            if isinstance(node, InputRef) and node.table.shape != TableShape.PUBLISHED:
                yield node.table.name
            elif isinstance(node, Staged) and not _reads_other_days(node.stage.frame):
                levels.append(node.stage.level)
                yield from _tables_of_own_day(Dependencies(node.terms))
            yield from (level.table for level in levels if level.table)


def _reads_other_days(frame: Frame) -> bool:
    shifted = frame.kind == FrameKind.SHIFT and frame.count > 0 and frame.unit != TimeGrain.PERIOD
    return shifted or frame.kind == FrameKind.DATES


def _after(days: DayRange, lags: range, unit: str) -> DayRange:
    end = earlier_day(days.last + DAY, -lags[0], unit) if unit == "month" else days.last + DAY
    return DayRange(earlier_day(days.first, -lags[-1], unit), end - DAY, days.zone)
