"""Resolve a question to one figure: its rule, its member and its period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from fractions import Fraction
from typing import cast

import polars as pl

from vigente.commands.explain.question import FILE, ROW, Question, is_monthly
from vigente.compiler.membership import period_rule
from vigente.compiler.program import Program
from vigente.diagnostics import error, join_words, pluralise, suggestion
from vigente.execute.context import EvaluationContext
from vigente.execute.errors import absent_source
from vigente.execute.long_sums import folding_evaluator
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Step
from vigente.ingest.tables.dataset import Key
from vigente.model.calendar import DayRange, format_instant, instant_of, month_end
from vigente.model.plan.nodes import RuleRef
from vigente.model.rulebook import GLOBAL, Level, Output, OutputColumn
from vigente.model.tables import InputTable, TimeGrain
from vigente.settlement.computation import Computation
from vigente.settlement.formatting import format_number


@dataclass(frozen=True)
class LocatedFigure:
    """`step` evaluates the column's expression, or the rule itself if the column only names a rule."""

    scalar: ScalarEvaluator
    step: Step
    subject: str


def find_figure(
    computation: Computation, question: Question, output: Output, column: OutputColumn, *, full: bool
) -> LocatedFigure:
    day = _resolve_day(question, output, computation)
    if day < computation.days.first:
        computation = Computation(
            computation.timeline, computation.data, replace(computation.days, first=day)
        )
    contexts = [e.context for e in computation.evaluators if _covers(e.context.days, day)]
    level, program = output.level, computation.timeline.program(day)
    rule = program.expression(column.source, level, output.time)
    rule = replace(rule, measure=column.measure) if column.measure else rule
    _check_member(question, level, program, contexts[0], day)
    context = _select_context(computation, question, output, day, contexts)
    scalar, start = ScalarEvaluator(context) if full else folding_evaluator(context), None
    if output.time == TimeGrain.PERIOD and question.moment:
        midnight = DayRange(day, day, context.run.zone).start
        start = instant_of(question.moment) - (instant_of(question.moment) - midnight) % context.minutes
    point = Point(_resolve_member(question, level, program, scalar, Point((), day, start)), day, start)
    step = scalar.rule(rule, point)
    if isinstance(rule.body, RuleRef) and rule.body.keys is None:
        step = step.parts[0].parts[-1]
    return LocatedFigure(scalar, step, _format_subject(question, output, point, context))


def _covers(days: DayRange, day: date) -> bool:
    return days.first <= day <= days.last


def _resolve_day(question: Question, output: Output, computation: Computation) -> date:
    day, days = question.day, computation.days
    same_month = day.replace(day=1) in (days.first.replace(day=1), days.last.replace(day=1))
    if not (_covers(days, day) or (same_month and is_monthly(output))):
        raise error("no-figure", f"{day} is not in this run", hint=f"it covers {days}")
    if output.month_end:
        return _booking_day(question, output, computation)
    if output.time == TimeGrain.MONTH:
        return _day_of_month(question, output, computation)
    if output.time == TimeGrain.PERIOD and question.moment is None:
        message = f"{output.name} has a value for each period, and no time of day was given"
        hint = f"add one, as in --at {day}T10:00; for the day's sum, give --where day={day} and no --at"
        raise error("bad-at", message, hint=hint)
    return day


def _day_of_month(question: Question, output: Output, computation: Computation) -> date:
    """Return the month's first day on which the table has a row for the member."""
    month, days = question.day.replace(day=1), []
    for sheet in computation.executor(output, False, (), False).slices:
        table, context = sheet.table, sheet.evaluator.context
        scalar = ScalarEvaluator(context)
        filters = [] if output.level.base else [rule for rule in (table.members.exists, table.where) if rule]
        for day in (day for day in context.days if day.replace(day=1) == month):
            days.append(day)
            if all(
                scalar.rule(condition, Point(_key(question, output.level), day)).value is True
                for condition in filters
            ):
                return day
    return days[0]


def _booking_day(question: Question, output: Output, computation: Computation) -> date:
    """Return the day of the member's row in a table of monthly fees: its last day in the month."""
    month, key = question.day.replace(day=1), _key(question, output.level)
    days = DayRange(
        max(month, computation.days.first),
        min(month_end(month), computation.days.last),
        computation.days.zone,
    )
    if key not in computation.data.members(output.level):
        return days.last
    wanted = [pl.col(name) == value for name, value in question.where.items()]
    rows = Computation(computation.timeline, computation.data, days).table(
        replace(output, columns=()), traced=False
    )
    if booked := rows.filter(True, *wanted)["day"].to_list():
        return cast(date, booked[0])
    message = f"{output.name} has no row for {', '.join(key)} in {days}"
    notes = ["a monthly fee is booked on the member's last day in the month"]
    raise error(
        "no-figure", message, notes=notes, hint="check the dates, or ask for the fee with --rule alone"
    )


def _key(question: Question, level: Level) -> Key:
    return tuple(question.where[name] for name in level.keys)


def _check_member(
    question: Question, level: Level, program: Program, context: EvaluationContext, day: date
) -> None:
    if absent := absent_source(level, context.data):
        raise absent
    if level.rows or level.base:
        return
    key, members = _key(question, level), context.data.members(level)
    if key not in members:
        hint = suggestion(", ".join(key), [", ".join(member) for member in members], "")
        raise error("unknown-member", f"there is no {level.name} {', '.join(key)}", hint=hint)
    exists = program.exists(level)
    if exists and ScalarEvaluator(context).rule(exists, Point(key, day)).value is False:
        message = f"there is no {level.name} {', '.join(key)} on {day}"
        raise error("unknown-member", message, hint="check the name and the dates")


def _select_context(
    computation: Computation, question: Question, output: Output, day: date, contexts: list[EvaluationContext]
) -> EvaluationContext:
    """Choose the context with the member's period length on that day."""
    lengths = _period_lengths(computation, question, output, day, contexts)
    member_label = join_words(question.where.values()) or output.name
    if not lengths:
        hint = "check the member and the time, or ask for a rule by its name with --rule alone"
        raise error("no-figure", f"{output.name} has no row for {member_label} at that time", hint=hint)
    options = join_words((f"--minutes {length}" for length in lengths), "or")
    if question.minutes is not None and question.minutes not in lengths:
        message = f"{member_label} has no period of {question.minutes} minutes on {day}"
        raise error("no-figure", message, hint=f"use {options}")
    if question.minutes is None and len(lengths) > 1:
        message = f"{member_label} has periods of {join_words(lengths)} minutes on {day}"
        raise error("ambiguous-figure", message, hint=f"choose with {options}")
    return next(context for context in contexts if context.minutes == (question.minutes or lengths[0]))


def _period_lengths(
    computation: Computation, question: Question, output: Output, day: date, contexts: list[EvaluationContext]
) -> list[int]:
    rulebook, level = computation.timeline.rulebook, output.level
    all_lengths, period = (
        [context.minutes for context in contexts],
        period_rule(computation.timeline.program(day)),
    )
    if rulebook.outputs.get(output.name) is output and output.time == TimeGrain.PERIOD:
        return _lengths_in_table(computation, question, output, day)
    if period and period.level in (level, GLOBAL):
        hours = ScalarEvaluator(contexts[0]).rule(period, Point(_key(question, period.level), day)).value
        return [int(hours * 60)] if isinstance(hours, Fraction) else all_lengths
    if output.time != TimeGrain.PERIOD:
        return all_lengths[-1:]
    if question.minutes or level.base or level.rows or not (fact_table := computation.data.fact_table):
        return all_lengths
    used = replace(output, used_by=fact_table.spec.key_names[0])
    return _lengths_in_table(computation, question, used, day) or all_lengths


def _lengths_in_table(computation: Computation, question: Question, output: Output, day: date) -> list[int]:
    one_day = Computation(computation.timeline, computation.data, DayRange(day, day, computation.days.zone))
    moment = instant_of(question.moment or datetime.combine(day, time(), computation.days.zone))
    since = moment - pl.col("start").dt.epoch("s") // 60
    wanted = [since >= 0, since < pl.col("minutes")]
    wanted += [] if output.level.rows else [pl.col(name) == value for name, value in question.where.items()]
    frames = one_day.frames(replace(output, columns=()), traced=False)
    return sorted({minutes for frame in frames for minutes in frame.filter(wanted)["minutes"]})


def _resolve_member(
    question: Question, level: Level, program: Program, scalar: ScalarEvaluator, point: Point
) -> Key | InputRow:
    if level.rows:
        return _find_row(question, scalar.context.data.tables[level.name].spec, scalar, point)
    if level.base is None:
        return _key(question, level)
    groups = dict(_groups(level, level.base, program, scalar, point))
    if (name := question.where[level.name]) not in groups:
        message = f"there is no {level.name} {name} at that time"
        raise error("unknown-member", message, hint=suggestion(name, groups))
    return groups[name]


def _groups(
    level: Level, base: Level, program: Program, scalar: ScalarEvaluator, point: Point
) -> Iterator[tuple[str, Key]]:
    """Yield each group of a linked level with each of its members, the first member last."""
    link = program.expression(level.name, base, TimeGrain.DAY if point.start is None else TimeGrain.PERIOD)
    exists = program.exists(base)
    for key in reversed([(name,) for name in base.members] or scalar.context.data.members(base)):
        member_point = replace(point, member=key)
        present = exists is None or scalar.rule(exists, member_point).value is True
        if present and isinstance(group := scalar.rule(link, member_point).value, str):
            yield group, key


def _find_row(question: Question, table: InputTable, scalar: ScalarEvaluator, point: Point) -> InputRow:
    rows = scalar.inputs.rows(table.name, point.start or 0)
    matches = [row for row in rows if all(_row_matches(row, table, *pair) for pair in question.where.items())]
    if len(matches) == 1:
        return matches[0]
    wanted = join_words(f"{name}={value}" for name, value in question.where.items())
    notes = [f"it has {join_words(row.place for row in matches or rows)}"] if rows else []
    if matches:
        message = f"{table.name} has {pluralise(len(matches), 'row')} with {wanted} in that period"
        hint = f"choose with --where {ROW}=N, and --where {FILE}=NAME if they are in several files"
        raise error("ambiguous-figure", message, notes=notes, hint=hint)
    message = f"{table.name} has no row with {wanted} in that period"
    raise error("no-figure", message, notes=notes, hint="check the values and the time")


def _row_matches(row: InputRow, table: InputTable, name: str, value: str) -> bool:
    column = next((c for c in table.keys + table.columns if name in (c.name, c.header)), None)
    if column is None:
        return str(row.place.line) == value if name == ROW else row.place.file.endswith(value)
    cell = row.cells[column.name]
    if isinstance(cell, Fraction):
        plain = value.rstrip("0").rstrip(".") if "." in value else value
        return format_number(cell / column.measure.size) == plain
    return str(cell).lower() == value.lower() if isinstance(cell, bool) else cell == value


def _format_subject(question: Question, output: Output, point: Point, context: EvaluationContext) -> str:
    member = point.member
    member_label = (
        str(member.place) if isinstance(member, InputRow) else ", ".join(_key(question, output.level))
    )
    if point.start is not None:
        zone = context.run.zone
        when = f"on {format_instant(point.start, zone)}, {context.minutes} minutes"
    else:
        when = f"in {point.day:%Y-%m}" if output.time == TimeGrain.MONTH else f"on {point.day}"
    return f"for {member_label} {when}" if member_label else when
