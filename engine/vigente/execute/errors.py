"""Builds the error for a figure that cannot be computed: what is missing, where, and what needs it."""

from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import SourceLocation, VigenteError, error, join_words, pluralise
from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.steps import InputRow, Point, Step, Unknown
from vigente.ingest.tables.columns import END, KEY, ORIGIN, START
from vigente.ingest.tables.dataset import Dataset, Key, LoadedTable
from vigente.ingest.tables.wild_dates import REMOTE, strays_of
from vigente.model.calendar import DAY, DayRange, format_instant
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import ColumnRef, Conditional, InputRef, Node, Rule, Staged
from vigente.model.plan.stages import FrameKind
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import Column, TableShape, TimeGrain


def unknown_value_error(
    step: Step, context: EvaluationContext, others: int = 0, *, with_readers: bool = True
) -> VigenteError:
    """Explain an unknown. `others` counts further members that are unknown too.

    If `with_readers`, a note lists the rules that needed the value.
    """
    trail, unknown = step.trail(), step.value
    assert isinstance(unknown, Unknown)
    origin, needed = trail[-1], _needed_by(trail, others) if with_readers else []
    places = [unknown.place] if unknown.place else []
    rule = next((step.rule.name for step in reversed(trail) if step.rule), "")
    where = f"{rule} {describe_point(origin.point, context)}"
    if isinstance(origin.point.member, InputRow):
        places = places or [origin.point.member.place]
    match unknown.reason:
        case "missing":
            return _missing_days(trail, unknown, context, needed) or _missing(
                origin, unknown, context, needed
            )
        case "needs-spread":
            message = f"{unknown.detail}, and the period is {context.minutes}"
            hint = "give data for each period, or split it evenly with --spread"
            return error("needs-spread", message, *places, notes=needed, hint=hint)
        case "no-member":
            level = context.rulebook.levels.get(unknown.detail)
            if level and (absent := absent_source(level, context.data, *places, notes=needed)):
                return absent
            message = f"there is no {unknown.detail} {', '.join(unknown.key)} on {origin.point.day}"
            return error(
                "unknown-member", message, *places, notes=needed, hint="check the name and the dates"
            )
        case "gap":
            what = origin.node.rule if isinstance(origin.node, Conditional) and origin.node.rule else rule
            message = f"no provision of {what} applies {describe_point(origin.point, context)}"
            code, hint = "gap", "add a provision for that, or a `default`"
        case "division":
            code, message, hint = (
                "division-by-zero",
                f"division by zero in {where}",
                "add a case for a zero divisor",
            )
        case "none":
            code, message, hint = (
                "unguarded-none",
                f"a required value is none in {where}",
                "add a case for it",
            )
        case "function":
            code, message, hint = "bad-call", f"{unknown.detail}, in {where}", "check the arguments"
        case "absent":
            message = (
                f"{origin.node.span} has no value {describe_point(origin.point, context)}: {unknown.detail}"
            )
            code, hint = "no-earlier-value", "test it with `is given`, or let the provision begin later"
            if isinstance(origin.node, Staged) and origin.node.stage.frame.kind == FrameKind.DATES:
                hint = "check the two dates, or bound them with `max` and `min`"
            elif origin.point.day == context.rulebook.first_day:
                hint = f"start later, as with --from {origin.point.day + DAY}; or in the rule, {hint}"
        case "other-length":
            message = f"{origin.node.span} is needed at one length of period, and {unknown.detail}"
            code, hint = "level-mismatch", "add members up per a level that comes from the data, or by day"
        case "procedure":
            when = describe_point(origin.point, context)
            message = f"{origin.node.span} has no solution {when}: {unknown.detail}"
            code, hint = "unsolvable", "check that period's inputs"
    return error(code, message, origin.node.span.place, *places, notes=needed, hint=hint)


def absent_source(
    level: Level, data: Dataset, *places: SourceLocation, notes: Sequence[str] = ()
) -> VigenteError | None:
    """The error for a level whose members come from a table that was not given."""
    for spec in (data.tables[name].spec for name in level.sources if not data.tables[name].origins):
        message = f"no {spec.name} table was given, and each {join_words(spec.key_names)} must be in it"
        hint = f"add {spec.name}.csv" + (f"; it comes from {spec.publisher}" if spec.publisher else "")
        return error("missing-table", message, *places, notes=notes, hint=hint, subject=spec.name)
    return None


def describe_point(point: Point, context: EvaluationContext) -> str:
    whose = f"for {', '.join(point.key)} " if point.key else ""
    return f"{whose}on {point.day if point.start is None else format_instant(point.start, context.run.zone)}"


def overflow_error(node: Node, data: Dataset) -> VigenteError:
    """Name the largest figure of each input that the node depends on, as one is likely wrong."""
    nodes = Dependencies.of(Rule("", GLOBAL, TimeGrain.DAY, node, node.type)).nodes
    read = {
        part.column for part in nodes if isinstance(part, InputRef | ColumnRef) and part.type.kind == "number"
    }
    notes = []
    for table in data.tables.values():
        for column in (column for column in table.spec.columns if column in read):
            blocks = (rows.drop_nulls(column.name) for rows in table.frames())
            rows = [row for rows in blocks for row in rows.top_k(1, by=pl.col(column.name).abs()).to_dicts()]
            if rows:
                row = max(rows, key=lambda row: abs(row[column.name]))
                scale = table.scales[column.name]
                digits = len(str(abs(row[column.name]) // 10**scale))
                size = f"{pluralise(digits, 'digit')} and {pluralise(scale, 'decimal')}"
                notes.append(f"{column.header} has up to {size}; the largest is at {table.place(row)}")
    message = f"{node.span} could need more than 38 digits, so it cannot be computed exactly"
    hint = "look for a wrong figure or unit among the inputs, or round a factor first"
    return error("overflow", message, node.span.place, notes=notes, hint=hint)


def _needed_by(trail: Sequence[Step], others: int) -> list[str]:
    names: dict[str, str] = {}
    for step in trail:
        if isinstance(step.node, Conditional) and step.node.rule and not step.rule:
            provision = step.branch.provision if step.branch else None
            if any(outer.rule and outer.rule.name == step.node.rule for outer in trail):
                names.setdefault(step.node.rule, f" ({provision.citation})" if provision else "")
    top, level = trail[0], trail[0].rule.level.name if trail[0].rule else ""
    whose = f" for {', '.join(top.point.key)}" if top.point.key else ""
    more = f" and {pluralise(others, 'other ' + level)}" if others and whose else ""
    chain = ", for ".join(f"{name}{cite}" for name, cite in reversed(names.items()))
    return [f"needed by {chain or top.node.span}{',' if chain and whose else ''}{whose}{more}"]


def _missing_days(
    trail: Sequence[Step], unknown: Unknown, context: EvaluationContext, needed: list[str]
) -> VigenteError | None:
    """The error for a window or a monthly sum that needs days which an input lacks."""
    origin, reader = trail[-1], trail[0].point.day
    stages = list(dict.fromkeys(step.node for step in trail if isinstance(step.node, Staged)))
    if not (stages and isinstance(origin.node, InputRef)):
        return None
    table, zone = context.data.tables[origin.node.table.name], context.run.zone
    held, day = table.days(zone), table.day_of(unknown.moment, zone)
    gap, whose = _days_without_rows(table, unknown.moment, zone), ""
    if not gap and held and held.first <= day and unknown.key in table.codes:
        gap = _days_without_rows(table, unknown.moment, zone, unknown.key)
        whose = f" of {', '.join(unknown.key)}" if gap else ""
    if held is None or (held.first <= day <= held.last and not gap):
        return None

    def reach(reader: date) -> tuple[date, date]:
        days = reader, reader
        for node in stages:
            days = node.stage.days(*days, max(context.minutes, 15))
        return days

    bounded = all(node.stage.frame.kind != FrameKind.DATES for node in stages)
    if gap or day < held.first:
        lacking = DayRange(day, gap.last if gap else held.first - DAY, zone)
        later = DayRange(reader, context.run.last, zone) if reader <= context.run.last and bounded else ()
        served = (own for own in later if lacking.last < reach(own)[0] and reach(own)[1] <= held.last)
        option = next((f"--from {first}" for first in served), "")
    else:
        lacking = DayRange(held.last + DAY, max(day, reach(reader)[1]) if bounded else day, zone)
        earlier = (
            list(DayRange(context.run.first, reader, zone)) if context.run.first <= reader and bounded else []
        )
        option = next((f"--to {last}" for last in reversed(earlier) if reach(last)[1] <= held.last), "")
    monthly = stages[-1].stage.is_monthly_sum
    also = ""
    if bounded and lacking.last < held.last < reach(reader)[1]:
        also = f" and {DayRange(held.last + DAY, reach(reader)[1], zone)}"
    ways = [
        f"add {lacking}{whose}{also} to {table.spec.name}",
        option and f"run with {option}",
        "sum what there is with --allow-gaps" * monthly,
    ]
    cause = f"it has no rows{whose} for {gap}" if gap else f"it covers only {held}"
    message = f"{stages[-1].span} needs {table.spec.name} for {lacking}{also}, and {cause}"
    hint = join_words(filter(None, ways), "or")
    return error(
        "missing-days", message, stages[-1].span.place, notes=needed, hint=hint, subject=table.spec.name
    )


def _days_without_rows(
    table: LoadedTable, moment: int, zone: ZoneInfo, key: Key | None = None
) -> DayRange | None:
    """The whole days around the moment that have no row, or none of that key, if a later day has one."""
    held = table.days(zone)
    if table.spec.time not in (TimeGrain.PERIOD, TimeGrain.DAY) or held is None:
        return None
    start = pl.col(START) if key is None else pl.col(START).filter(pl.col(KEY) == table.codes[key])
    nearest = start.filter(start <= moment).max(), start.filter(start > moment).min().alias("next")
    by_block = pl.concat(rows.select(nearest) for rows in table.frames())
    before, after = by_block.select(pl.col(START).max(), pl.col("next").min()).row(0)
    if after is None:
        return None
    first = held.first if before is None else table.day_of(before, zone) + DAY
    last = table.day_of(after, zone) - DAY
    return DayRange(first, last, zone) if first <= table.day_of(moment, zone) <= last else None


def _missing(origin: Step, unknown: Unknown, context: EvaluationContext, needed: list[str]) -> VigenteError:
    node, zone = origin.node, context.run.zone
    assert isinstance(node, InputRef | ColumnRef)
    table = context.data.tables[node.table.name if isinstance(node, InputRef) else unknown.detail]
    spec = table.spec
    whole_day = isinstance(node, InputRef) and node.probe == "day"
    subject = table.subject(unknown.key, unknown.moment, zone, whole_day=whole_day)
    message = f"{spec.name} has no {node.column.header if node.column else 'row'} {subject}"
    if not table.origins:
        hint = f"add a table {spec.name}" + (f"; it comes from {spec.publisher}" if spec.publisher else "")
        return error(
            "missing-input",
            message,
            notes=[*needed, f"no {spec.name} table was given"],
            hint=hint,
            subject=spec.name,
        )
    notes = needed + _coverage_notes(table, unknown, context) + _stray_notes(table, origin.point.day, context)
    hint = "fill the empty cell" if unknown.place else "add the row"
    places = (
        [unknown.place] if unknown.place else [SourceLocation(origin.label) for origin in table.origins[:3]]
    )
    if spec.shape == TableShape.PUBLISHED:
        notes.append("it is published for other periods of this run")
        hint = "add it, or let the rules compute the rest with --fill-gaps"
    elif isinstance(node, InputRef) and node.probe == "day":
        hint = "add that day's rows; if nothing happened, say so with one row of zero"
    elif node.column and unknown.place:
        givers = _files_with(table, node.column)
        if unknown.place.file not in givers:
            notes.append(f"no row of {unknown.place.file} has {node.column.header}")
            places, hint = _missing_column_advice(table, node.column, unknown, unknown.place, givers)
    return error("missing-input", message, *places, notes=notes, hint=hint, subject=spec.name)


def _stray_notes(table: LoadedTable, day: date, context: EvaluationContext) -> list[str]:
    """A value may be missing since its row has a wrong year, or since the row that needs it has."""
    zone, facts = context.run.zone, context.data.fact_table
    faults = (
        strays_of(table, zone, REMOTE),
        facts and strays_of(facts, zone, REMOTE, DayRange(day, day, zone)),
    )
    found = (fault.diagnostics[0] for fault in faults if fault)
    return list(dict.fromkeys(f"{stray.message}: check {stray.places[0]}" for stray in found))


def _files_with(table: LoadedTable, column: Column) -> list[str]:
    """The files that give at least one value of the column."""
    found = {index for rows in table.frames() for index in rows.drop_nulls(column.name)[ORIGIN].unique()}
    return [table.origins[index].label for index in sorted(found)]


def _missing_column_advice(
    table: LoadedTable, column: Column, unknown: Unknown, place: SourceLocation, givers: Sequence[str]
) -> tuple[list[SourceLocation], str]:
    """Where and how to give a value whose row is in a file without that column, such as a publisher's."""
    spec = table.spec
    if spec.complete or spec.shape != TableShape.SERIES:
        return [
            place
        ], f"give {column.header} in that file: add the column if it has none, or name it in its mapping"
    if not givers:
        times = ["start", "minutes"] if spec.time == TimeGrain.PERIOD else [str(spec.time)]
        values = [c.header for c in spec.columns if c == column or not c.optional]
        hint = (
            f"add a file {spec.name}_{column.name}.csv, with {join_words([*spec.key_names, *times, *values])}"
        )
        return [SourceLocation(place.file)], hint + (
            f"; it comes from {spec.publisher}" if spec.publisher else ""
        )
    during = pl.col(START) <= unknown.moment, pl.col(END) > unknown.moment
    rows = table.rows().filter(
        pl.col(KEY) == table.codes[unknown.key], pl.col(column.name).is_null(), *during
    )
    if empty := [cell for cell in map(table.place, rows.to_dicts()) if cell.file in givers]:
        return empty[:1], "fill the empty cell"
    return [SourceLocation(file) for file in givers[:3]], "add the row"


def _coverage_notes(table: LoadedTable, unknown: Unknown, context: EvaluationContext) -> list[str]:
    zone = context.run.zone
    if unknown.key not in table.codes:
        return (
            [f"it has rows only for {join_words(', '.join(key) for key in table.keys)}"] if table.keys else []
        )
    if table.spec.time != TimeGrain.PERIOD or table.spec.shape != TableShape.SERIES or unknown.place:
        return []
    day = DayRange(table.day_of(unknown.moment, zone), table.day_of(unknown.moment, zone), zone)
    own = pl.col(KEY) == table.codes[unknown.key], pl.col(START).is_between(day.start, day.end - 1)
    minutes = table.rows(day).filter(own).unique(START).select((pl.col(END) - pl.col(START)).sum()).item()
    if not minutes:
        return [f"it covers {table.days(zone)}"]
    if minutes == day.end - day.start:
        return [
            "it covers that day, but rows shorter than a period must all have a value, and the same choice"
        ]
    hours, rest = divmod(minutes, 60)
    length = pluralise(hours, "hour") + (f" {rest} minutes" if rest else "")
    return [f"it has {length} for that day, which has {(day.end - day.start) // 60}"]
