"""What a diff compares: one figure of one table, and the columns by which it is totalled."""

import re
from dataclasses import dataclass, replace
from datetime import date

from vigente.analyse.settlement import wanted_outputs
from vigente.check.nodes import Own, Rule
from vigente.check.outputs import compile_table
from vigente.check.regime import Regime
from vigente.data.table import Data
from vigente.diagnostics import error, listing, suggestion
from vigente.model.measures import Measure
from vigente.model.rulebook import Output, Rulebook

_CURRENCY = re.compile("[A-Z]{3}")


@dataclass(frozen=True)
class Subject:
    """`output` is the table, cut down to the figure, the `summed` columns and the `labels` of a line.

    Except for `column`, columns go by their headers. A figure that `adds` has a meaningful sum.
    """

    output: Output
    column: str
    figure: str
    measure: Measure
    adds: bool
    summed: tuple[str, ...]
    labels: tuple[str, ...]
    by: tuple[str, ...]

    @property
    def times(self) -> tuple[str, ...]:
        return ("start", "minutes") if self.output.time == "period" else (self.output.time,)

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys([*self.output.level.keys, *self.times, *self.labels]))

    @property
    def base(self) -> str:
        return f"base_{self.figure}"

    @property
    def change(self) -> str:
        return f"change{self.measure.suffix}" if self.column != "change" else f"change_in_{self.figure}"

    def table_in(self, book: Rulebook) -> Output:
        """The same columns as another rulebook has them."""
        theirs = book.outputs.get(self.output.name)
        columns = {column.name: column for column in theirs.columns} if theirs else {}
        wanted = self.output.columns
        alike = theirs and (theirs.level.keys, theirs.time) == (self.output.level.keys, self.output.time)
        if not (theirs and alike and all(column.name in columns for column in wanted)):
            names = listing(column.name for column in wanted)
            message = f"the base's rulebook, {book.name}, has no table {self.output.name} with {names}"
            hint = "choose what both sides have, with --rules, --table or --column"
            raise error("not-comparable", message, hint=hint)
        return replace(
            theirs, columns=tuple(replace(columns[own.name], required=own.required) for own in wanted)
        )

    def figure_in(self, book: Rulebook) -> Output:
        table = self.table_in(book)
        return replace(table, columns=tuple(own for own in table.columns if own.name == self.column))


def chosen_table(book: Rulebook, data: Data, name: str | None) -> tuple[Output, Output | None]:
    """The table to compare, and its summary: by default, the first that is summed and that the data allow."""
    allowed = [output.name for output in wanted_outputs(book, data, name)]
    summaries = [output for output in book.outputs.values() if output.sums in allowed]
    summary = next((output for output in summaries if output.name == name), next(iter(summaries), None))
    return book.outputs[summary.sums if summary and summary.sums else allowed[0]], summary


def subject_of(
    regime: Regime, day: date, table: Output, summary: Output | None, column: str | None
) -> Subject:
    rules = {own.name: own.rule for own in compile_table(regime.plan(day), table).columns if own.rule}
    headers = {
        name: name + rule.measure.suffix * (rule.type.kind == "number") for name, rule in rules.items()
    }
    figure = _figure(table, rules, headers, column)
    by = summary.by if summary else ()
    sums = [str(own.source) for own in summary.columns] if summary else []
    summed = [*(name for name in dict.fromkeys(sums) if name != figure and figure in sums), figure]
    labels = [name for name, rule in rules.items() if name not in summed and (name in by or _is_label(rule))]
    columns = tuple(
        replace(own, required=own.required or own.name == figure)
        for own in table.columns
        if own.name in (*summed, *labels)
    )
    measure = rules[figure].measure
    return Subject(
        output=replace(table, columns=columns),
        column=figure,
        figure=headers[figure],
        measure=measure,
        adds=figure in sums or _is_money(measure) or _is_over_time(measure),
        summed=tuple(headers[name] for name in summed),
        labels=tuple(headers[name] for name in labels),
        by=tuple(headers.get(name, name) for name in by if name not in summed) or table.level.keys,
    )


def _figure(table: Output, rules: dict[str, Rule], headers: dict[str, str], asked: str | None) -> str:
    numbers = [name for name, rule in rules.items() if rule.type.kind == "number"]
    if asked is not None:
        if found := [name for name in numbers if asked in (name, headers[name])]:
            return found[0]
        message = f"{table.name} has no column of numbers called {asked}"
        raise error(
            "not-comparable", message, hint=suggestion(asked, numbers, f"use {listing(numbers, 'or')}")
        )
    required = [own.name for own in table.columns if own.required and own.name in numbers]
    if not required:
        message = f"{table.name} has no column that always holds a number"
        raise error("not-comparable", message, hint="choose a figure with --table or --column")
    return ([name for name in required if _is_money(rules[name].measure)] or required)[-1]


def _is_label(rule: Rule) -> bool:
    """In a table for the rows of an input, their own words tell one line from another."""
    return rule.level.rows and isinstance(rule.body, Own) and rule.type.kind == "text"


def _is_money(measure: Measure) -> bool:
    """Money is a unit named as currencies are, with three capitals."""
    match measure.dimension:
        case [(base, 1)]:
            return bool(_CURRENCY.fullmatch(base))
    return False


def _is_over_time(measure: Measure) -> bool:
    """Such as an energy, which is a power times a duration."""
    return ("h", 1) in measure.dimension and all(power > 0 for _, power in measure.dimension)
