"""Interpret the options that name a figure: the rule, the member and the time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from vigente.diagnostics import error, join_words, suggestion
from vigente.model.rulebook import GLOBAL, Level, Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr

ROW, FILE = "row", "file"
_TIME_HINT = (
    "write it as 2025-03-28T10:00, with an offset such as +01:00 if need be; or give a day, or a month"
)


@dataclass(frozen=True)
class Question:
    """`moment` is None when only a day was given, or a `whole_month`, whose first day is then `day`."""

    day: date
    moment: datetime | None
    where: Mapping[str, str]
    rule: str | None = None
    table: str | None = None
    minutes: int | None = None
    whole_month: bool = False


def read_time(at: str | date | datetime, zone: ZoneInfo) -> tuple[date, datetime | None]:
    """Return the local day, and the moment if a time of day was given."""
    given = _parse_time(at.strip()) if isinstance(at, str) else at
    if not date.min.year < given.year < date.max.year:
        raise error("bad-at", f"{at} is out of all range", hint=_TIME_HINT)
    if not isinstance(given, datetime):
        return given, None
    if given.tzinfo:
        return given.astimezone(zone).date(), given.astimezone(zone)
    first, second = (given.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.timestamp() > second.timestamp():
        message = f"{given:%Y-%m-%d} has no {given:%H:%M} in {zone}: the clocks went forward"
        raise error("bad-at", message, hint="choose a time before or after the skipped hour")
    if first.timestamp() < second.timestamp():
        one, other = (moment.isoformat(timespec="minutes") for moment in (first, second))
        message = f"{given:%H:%M} came twice on {given:%Y-%m-%d}: the clocks went back"
        raise error("bad-at", message, hint=f"write {one} for the first, or {other} for the second")
    return first.date(), first


def is_month(at: object) -> bool:
    return isinstance(at, str) and bool(re.fullmatch(r"\d{4}-\d\d", at.strip()))


def _parse_time(text: str) -> date | datetime:
    try:
        if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", text):
            return date.fromisoformat(text if text.count("-") == 2 else f"{text}-01")
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d", text):
            return datetime.fromisoformat(re.sub(r"(?<=[T ])(?=\d:)", "0", text))
    except ValueError:
        pass
    raise error("bad-at", f"cannot read {text!r} as a time", hint=_TIME_HINT)


def matching_outputs(question: Question, rulebook: Rulebook) -> list[Output]:
    """List the output tables in which the question names a row, those of its time grain first."""
    if question.table is not None:
        return [_named_table(question, rulebook)]
    outputs = [
        o
        for o in rulebook.outputs.values()
        if not o.sums and _selects_member(question.where, o.level, rulebook)
    ]
    return sorted(outputs, key=lambda output: (output.time == TimeGrain.PERIOD) != bool(question.moment))


def select_column(
    question: Question, rulebook: Rulebook, outputs: list[Output]
) -> tuple[Output, OutputColumn]:
    """Choose the table and column among `outputs`. Make up a table for a rule that is asked for by name."""
    name = question.rule
    if name is None:
        if not outputs:
            raise _no_table_error(question, rulebook)
        required = [column for column in outputs[0].columns if column.required]
        columns = required or outputs[0].columns
        figures = [column for column in columns if _headers(column, rulebook)]
        # A table ends with its total; one that ends with remarks begins with its figure.
        return outputs[0], columns[-1] if columns[-1] in figures or not figures else figures[0]
    for output in outputs:
        for column in output.columns:
            if column.addends and name in _headers(column, rulebook):
                return output, column
    name = next((str(rule) for rule, d in rulebook.declarations.items() if d.header == name), name)
    declaration = rulebook.declarations.get(name.partition(".")[0])
    for output in outputs if question.table or not declaration else ():
        for column in output.columns:
            if name in column_names(column, rulebook):
                return output, column
    if declaration is None:
        known = [*rulebook.declarations, *(column.name for output in outputs for column in output.columns)]
        hint = suggestion(name, known, "`vigente rules` lists them")
        raise error("unknown-rule", f"the rulebook has no rule {name}", hint=hint)
    column = OutputColumn(name, SourceStr(name))
    if question.table:
        return outputs[0], column
    time = TimeGrain.PERIOD if "." in name else declaration.time
    return Output(name, (column,), _select_level(question, rulebook, name), time), column


def is_monthly(output: Output) -> bool:
    return output.time == TimeGrain.MONTH or output.month_end


def column_names(column: OutputColumn, rulebook: Rulebook) -> list[str]:
    """List the column's name, and its header if that differs."""
    return [column.name, *_headers(column, rulebook)]


def _headers(column: OutputColumn, rulebook: Rulebook) -> list[str]:
    declaration = rulebook.declarations.get(column.source)
    measure = column.measure or (declaration and declaration.measure)
    return [column.name + measure.suffix] if measure else []


def _select_level(question: Question, rulebook: Rulebook, name: str) -> Level:
    rule_level = rulebook.level_of(name.partition(".")[0])
    for level in (rule_level, *sorted(rulebook.levels.values(), key=lambda level: level.rows), GLOBAL):
        if _selects_member(question.where, level, rulebook) and (question.where or rule_level == GLOBAL):
            return level
    hint = (
        f"name one with {selector_hint(rule_level)}"
        if rule_level != GLOBAL
        else "leave out --unit and --where"
    )
    message = (
        f"nothing is named by {join_words(question.where)}"
        if question.where
        else f"{name} is per {rule_level.name}"
    )
    raise error("no-figure", message, hint=hint)


def _selects_member(where: Mapping[str, str], level: Level, rulebook: Rulebook) -> bool:
    if not level.rows:
        return set(where) == set(level.keys)
    table = rulebook.inputs[level.name]
    names = {name for column in table.keys + table.columns for name in (column.name, column.header)}
    return bool(where) and set(where) <= {ROW, FILE, *names}


def selector_hint(level: Level) -> str:
    return f"--where {ROW}=N" if level.rows else " ".join(f"--where {key}=…" for key in level.keys)


def _named_table(question: Question, rulebook: Rulebook) -> Output:
    name = question.table or ""
    if name not in rulebook.outputs:
        raise error(
            "unknown-table", f"{rulebook.name} has no table {name}", hint=suggestion(name, rulebook.outputs)
        )
    output = rulebook.outputs[name]
    if output.sums:
        message = f"{name} only adds up the rows of {join_words(output.summed_tables)}"
        options = join_words((f"--table {table}" for table in output.summed_tables), "or")
        raise error("no-figure", message, hint=f"explain one of those, with {options}")
    if not _selects_member(question.where, output.level, rulebook):
        hint = f"use {selector_hint(output.level)}" if output.level != GLOBAL else "give only --at"
        raise error("no-figure", f"that does not name a row of {name}", hint=hint)
    return output


def _no_table_error(question: Question, rulebook: Rulebook) -> Exception:
    outputs = [output for output in rulebook.outputs.values() if not output.sums]
    notes = [
        f"{output.name}{f' needs {join_words(output.needs)}, and' if output.needs else ''} takes "
        + (selector_hint(output.level) or "only --at")
        for output in outputs
    ]
    message = f"no table that these data allow is per {join_words(question.where) or 'time alone'}"
    return error("no-figure", message, notes=notes, hint="name a row of one, or a rule with --rule")
