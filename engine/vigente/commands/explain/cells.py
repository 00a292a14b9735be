"""Interpret the options that name a sum: a cell of a summary, or the part of one that is one member's."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from vigente.commands.explain.question import Question, column_names, is_month, matching_outputs
from vigente.diagnostics import error, join_words, suggestion
from vigente.model.calendar import month_end
from vigente.model.measures import Measure, is_money
from vigente.model.rulebook import TOTAL, Output, OutputColumn, Payments, Rulebook
from vigente.model.tables import TimeGrain

TIME_KEYS = (TimeGrain.MONTH.value, TimeGrain.DAY.value)


@dataclass(frozen=True)
class Cell:
    """A summary's column, summed over the lines that fit `where`, in a month, on a day, or over the run."""

    summary: Output
    column: OutputColumn
    where: Mapping[str, str]
    day: date | None
    whole_month: bool

    @property
    def span(self) -> tuple[date, date]:
        if self.day is None:
            return date.min, date.max
        return self.day, month_end(self.day) if self.whole_month else self.day

    @property
    def time(self) -> dict[str, str]:
        """The month or the day, as a key and its value. Empty for the whole run."""
        if self.day is None:
            return {}
        return {"month": f"{self.day:%Y-%m}"} if self.whole_month else {"day": str(self.day)}

    @property
    def when(self) -> str:
        return "".join(f"{'in' if self.whole_month else 'on'} {value}" for value in self.time.values())


def pop_time(keys: dict[str, str]) -> str | None:
    """Take the day, or else the month, out of the keys."""
    month, day = (keys.pop(key, None) for key in TIME_KEYS)
    if month is not None and not (is_month(month) and (day or month).startswith(month)):
        raise error(
            "bad-at", f"cannot use month={month}", hint="write it as 2025-03, and give no day outside it"
        )
    if day is not None and len(day) != len("2025-03-28"):
        raise error("bad-at", f"cannot use day={day}", hint="write it as 2025-03-28")
    return day or month


def find_cell(question: Question, rulebook: Rulebook) -> Cell | None:
    """Return the sum that a question with `--at` names. None if it names a single figure."""
    named = rulebook.outputs.get(question.table or "")
    if named and named.sums:
        if question.moment:
            hint = f"give a month or a day, or explain one line with --table {named.sums}"
            raise error("no-figure", f"{named.name} only adds up rows, and has no time of day", hint=hint)
        return require_cell(question, rulebook)
    if question.table or not question.whole_month or not question.where or _has_own_month(question, rulebook):
        return None
    return next(iter(_cells(question, rulebook, question.day)), None)


def require_cell(question: Question, rulebook: Rulebook, *, timeless: bool = False) -> Cell:
    """Return the sum that the question names, or say what the summaries take."""
    if cells := _cells(question, rulebook, None if timeless else question.day):
        return cells[0]
    summaries = _summaries(question, rulebook)
    fitting = [summary for summary in summaries if set(question.where) <= set(keys_of(summary, rulebook))]
    hint = "for a single figure, give its time with --at"
    if fitting:
        columns = [column.name for summary in fitting for column in summary.columns]
        message = f"{join_words((summary.name for summary in fitting), 'or')} has no column {question.rule}"
        raise error("no-figure", message, hint=f"{suggestion(question.rule or '', columns)}; {hint}")
    notes = [
        f"{summary.name} takes --where with {join_words([*keys_of(summary, rulebook), *TIME_KEYS], 'or')}"
        for summary in summaries
    ]
    message = (
        f"no summary is by {join_words(question.where)}"
        if summaries
        else f"{question.table} is no summary"
        if question.table
        else f"{rulebook.name} has no summary"
    )
    raise error("no-figure", message, notes=notes, hint=hint)


def names_cell(question: Question, rulebook: Rulebook) -> bool:
    return bool(_cells(question, rulebook, None))


def keys_of(summary: Output, rulebook: Rulebook) -> list[str]:
    """List what the summary is by, and then the keys of its lines. Time is left out."""
    lines = rulebook.outputs[str(summary.sums)]
    return [str(key) for key in dict.fromkeys((*summary.by, *lines.level.keys)) if key not in TIME_KEYS]


def payments_of(rulebook: Rulebook, table: str, column: str, measure: Measure) -> Payments | None:
    """Return the rulebook's parties, if the column is an amount of money that the statement sums."""
    statement = rulebook.statement
    is_billed = (
        statement and table in statement.summed_tables and any(c.source == column for c in statement.columns)
    )
    return rulebook.payments if is_billed and is_money(measure) else None


def _main_column(summary: Output) -> OutputColumn:
    return next((c for c in summary.columns if TOTAL in (c.name, c.source)), summary.columns[-1])


def _cells(question: Question, rulebook: Rulebook, day: date | None) -> list[Cell]:
    return [
        Cell(summary, column, question.where, day, question.whole_month)
        for summary in _summaries(question, rulebook)
        if set(question.where) <= set(keys_of(summary, rulebook))
        for column in (summary.columns if question.rule else [_main_column(summary)])
        if question.rule is None or question.rule in _names(column, summary, rulebook)
    ]


def _summaries(question: Question, rulebook: Rulebook) -> list[Output]:
    """List the summaries that the question allows, the statement first."""
    outputs = (o for o in rulebook.outputs.values() if o.sums and question.table in (None, o.name))
    return sorted(outputs, key=lambda output: output is not rulebook.statement)


def _names(column: OutputColumn, summary: Output, rulebook: Rulebook) -> set[str]:
    """Collect a column's name and header, and those of the columns and rules that it sums."""
    tables = (rulebook.outputs[name] for name in summary.summed_tables)
    summed = [each for table in tables for each in table.columns if each.name == column.source]
    names = {name for each in summed for name in (each.source, *column_names(each, rulebook))}
    suffixes = {name.removeprefix(column.source) for name in names if name.startswith(column.source)}
    return names | {column.name + suffix for suffix in suffixes}


def _has_own_month(question: Question, rulebook: Rulebook) -> bool:
    """Tell whether the rule, or else a table that is no summary's part, is itself per month."""
    if declaration := rulebook.declarations.get(question.rule or ""):
        level = rulebook.level_of(declaration.name)
        return declaration.time == TimeGrain.MONTH and set(level.keys) <= set(question.where)
    summed = {name for output in rulebook.outputs.values() for name in output.summed_tables}
    outputs = (output for output in matching_outputs(question, rulebook) if output.name not in summed)
    return question.rule is None and any(output.time == TimeGrain.MONTH for output in outputs)
