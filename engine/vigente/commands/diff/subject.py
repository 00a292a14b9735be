"""What a diff compares: one figure of one table, and the columns by which it is totalled."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import error, join_words, suggestion
from vigente.ingest.tables.dataset import Dataset
from vigente.model.measures import Measure
from vigente.model.plan.nodes import ColumnRef, Rule
from vigente.model.rulebook import Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr
from vigente.settlement.settle import wanted_outputs

_CURRENCY = re.compile("[A-Z]{3}")


@dataclass(frozen=True)
class Subject:
    """`output` is the table, cut down to the figure, the `summed` columns and the `labels` of a line.

    Except for `column`, columns go by their headers. A figure that `adds` has a meaningful sum; any other
    is averaged. `zeros` gives the header of each amount that a side may lack, and `dates` are the days on
    which the law of either side may change.
    """

    output: Output
    column: str
    figure: str
    measure: Measure
    adds: bool
    summed: tuple[str, ...]
    labels: tuple[str, ...]
    by: tuple[str, ...]
    zeros: Mapping[str, str]
    dates: Sequence[date]

    @property
    def times(self) -> tuple[str, ...]:
        return ("start", "minutes") if self.output.time == TimeGrain.PERIOD else (self.output.time,)

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys([*self.output.level.keys, *self.times, *self.labels]))

    @property
    def base(self) -> str:
        return f"base_{self.figure}"

    @property
    def change(self) -> str:
        return f"change{self.measure.suffix}" if self.column != "change" else f"change_in_{self.figure}"

    @property
    def aggregate(self) -> str:
        """What the totals are of, in words."""
        return self.figure if self.adds else f"the mean of {self.figure}"

    @property
    def summed_suffix(self) -> str:
        """The figure's unit, if every summed column has it."""
        return self.measure.suffix * all(header.endswith(self.measure.suffix) for header in self.summed)

    @property
    def by_column_headers(self) -> tuple[str, ...]:
        """The headers of both sides and the change, where each summed column has a row."""
        return tuple(name + self.summed_suffix for name in ("base", "scenario", "change"))

    def with_empty_cells(self) -> "Subject":
        """Return the same subject, with a figure that is allowed to be empty."""
        columns = (replace(c, required=c.required and c.name != self.column) for c in self.output.columns)
        return replace(self, output=replace(self.output, columns=tuple(columns)))

    def may_be_empty_in(self, timeline: LawTimeline) -> bool:
        table = timeline.rulebook.outputs.get(self.output.name)
        return bool(table and any(c.name == self.column and not c.required for c in table.columns))

    def table_in(self, timeline: LawTimeline) -> Output:
        """The same columns as one side has them. An amount that it lacks is a column of zeros."""
        book = timeline.rulebook
        theirs = book.outputs.get(self.output.name)
        columns = {column.name: column for column in theirs.columns} if theirs else {}
        wanted, lacking = self.output.columns, self.lacking_in(timeline)
        alike = theirs and (theirs.level.keys, theirs.time) == (self.output.level.keys, self.output.time)
        if not (theirs and alike and all(own.name in columns or own.name in lacking for own in wanted)):
            names = join_words(column.name for column in wanted)
            message = f"the rulebook {book.name} has no table {self.output.name} with {names}"
            hint = "choose what both sides have, with --table or --column"
            raise error("not-comparable", message, hint=hint)
        return replace(
            theirs,
            columns=tuple(
                OutputColumn(lacking[own.name], SourceStr("0"))
                if own.name in lacking
                else replace(columns[own.name], required=own.required)
                for own in wanted
            ),
        )

    def figure_in(self, timeline: LawTimeline) -> Output:
        table = self.table_in(timeline)
        names = self.column, self.lacking_in(timeline).get(self.column)
        return replace(table, columns=tuple(own for own in table.columns if own.name in names))

    def lacking_in(self, timeline: LawTimeline) -> dict[str, str]:
        """The headers, by column, of the amounts that one side does not have."""
        table = timeline.rulebook.outputs.get(self.output.name) if self.zeros else None
        given = {column.name for column in _in_force(timeline, self.dates, table)} if table else set()
        return {name: header for name, header in self.zeros.items() if name not in given}


def chosen_table(book: Rulebook, data: Dataset, name: str | None) -> tuple[Output, Output | None]:
    """The table to compare, and its summary: by default, the first that is summed and that the data allow."""
    allowed = [output.name for output in wanted_outputs(book, data, name)]
    summaries = [output for output in book.outputs.values() if output.sums in allowed]
    summary = next((output for output in summaries if output.name == name), next(iter(summaries), None))
    return book.outputs[summary.sums if summary and summary.sums else allowed[0]], summary


def subject_of(
    timeline: LawTimeline, day: date, table: Output, summary: Output | None, column: str | None
) -> Subject:
    """The figure of one regime, with nothing to compare it with."""
    return subject_between(timeline, timeline, [day], table, summary, column)


def subject_between(
    base: LawTimeline,
    scenario: LawTimeline,
    dates: Sequence[date],
    table: Output,
    summary: Output | None,
    column: str | None,
) -> Subject:
    """`table` and `summary` are the scenario's. Amounts that only one side has are compared too."""
    other = base.rulebook.outputs.get(table.name, table)
    ours = _rules(scenario, dates, table)
    theirs = {own.name for own in _in_force(base, dates, other)}
    dropped = replace(other, columns=tuple(own for own in other.columns if own.name not in ours))
    rules = ours | (_rules(base, dates, dropped) if dropped.columns else {})
    declared = {own.name: own for own in (*table.columns, *dropped.columns) if own.name in rules}
    shared = [name for name in ours if name in theirs]
    headers = {
        name: name + rule.measure.suffix * (rule.type.kind == "number") for name, rule in rules.items()
    }
    figure = _figure(replace(table, columns=tuple(declared.values())), rules, headers, column, shared)
    sums = [str(own.source) for own in summary.columns if own.source in rules] if summary else []
    adds = figure in sums or _is_amount(rules[figure])
    zeros = [name for name in rules if name not in shared and (name in sums or _is_amount(rules[name]))]
    parts = [*sums, *(name for name in zeros if _is_money(rules[name].measure))] if figure in sums else []
    summed = [*(name for name in dict.fromkeys(parts) if name != figure), figure]
    by = [name for name in (summary.by if summary else ()) if name in shared or name not in rules]
    labels = [name for name in shared if name not in summed and (name in by or _is_label(rules[name]))]
    columns = tuple(
        replace(own, required=own.required or name == figure)
        for name, own in declared.items()
        if name in (*summed, *labels)
    )
    return Subject(
        output=replace(table, columns=columns),
        column=figure,
        figure=headers[figure],
        measure=rules[figure].measure,
        adds=adds,
        summed=tuple(headers[name] for name in summed),
        labels=tuple(headers[name] for name in labels),
        by=tuple(headers.get(name, name) for name in by if name not in summed) or table.level.keys,
        zeros={name: headers[name] for name in zeros if name in summed},
        dates=tuple(dates),
    )


def _in_force(timeline: LawTimeline, dates: Sequence[date], table: Output) -> list[OutputColumn]:
    """The table's columns, less those whose rule has no provision on any of the days."""
    return [
        column
        for column in table.columns
        if column.source not in timeline.rulebook.declarations
        or any(timeline.program(day).provisions(column.source) for day in dates)
    ]


def _rules(timeline: LawTimeline, dates: Sequence[date], table: Output) -> dict[str, Rule]:
    """Each column's rule, from the last day on which the law gives it."""
    columns = _in_force(timeline, dates, table)
    found: dict[str, Rule] = {}
    for day in reversed(dates):
        if wanted := tuple(column for column in columns if column.name not in found):
            planned = compile_table(timeline.program(day), replace(table, columns=wanted)).columns
            found |= {column.name: column.rule for column in planned if column.rule}
    return {column.name: found[column.name] for column in columns if column.name in found}


def _figure(
    table: Output, rules: dict[str, Rule], headers: dict[str, str], asked: str | None, shared: Sequence[str]
) -> str:
    """By default, a column that both sides have, so that a new fee does not displace the total."""
    numbers = [name for name, rule in rules.items() if rule.type.kind == "number"]
    if asked is not None:
        if found := [name for name in numbers if asked in (name, headers[name])]:
            return found[0]
        message = f"{table.name} has no column of numbers called {asked}"
        raise error(
            "not-comparable", message, hint=suggestion(asked, numbers, f"use {join_words(numbers, 'or')}")
        )
    required = [own.name for own in table.columns if own.required and own.name in numbers]
    if not required:
        message = f"{table.name} has no column that always holds a number"
        raise error("not-comparable", message, hint="choose a figure with --table or --column")
    candidates = [name for name in required if _is_money(rules[name].measure)] or required
    return ([name for name in candidates if name in shared] or candidates)[-1]


def _is_amount(rule: Rule) -> bool:
    return rule.type.kind == "number" and (_is_money(rule.measure) or _is_over_time(rule.measure))


def _is_label(rule: Rule) -> bool:
    """In a table for the rows of an input, their own words tell one line from another."""
    return rule.level.rows and isinstance(rule.body, ColumnRef) and rule.type.kind == "text"


def _is_money(measure: Measure) -> bool:
    """Money is a unit named as currencies are, with three capitals."""
    match measure.dimension:
        case [(base, 1)]:
            return bool(_CURRENCY.fullmatch(base))
    return False


def _is_over_time(measure: Measure) -> bool:
    """Such as an energy, which is a power times a duration."""
    return ("h", 1) in measure.dimension and all(power > 0 for _, power in measure.dimension)
