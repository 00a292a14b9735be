"""What a diff compares: one figure of one table, and the columns by which it is totalled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import error, join_words, suggestion
from vigente.export.bills import Bill
from vigente.ingest.tables.dataset import Dataset
from vigente.model.measures import Measure, is_money
from vigente.model.plan.nodes import ColumnRef, Rule
from vigente.model.rulebook import TOTAL, Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr
from vigente.settlement.settle import wanted_outputs


@dataclass(frozen=True)
class Subject:
    """`output` is the table, cut down to the figure, the `summed` columns and the `labels` of a line.

    Except for `column`, columns go by their headers. A figure that `adds` has a meaningful sum; any other
    is averaged. `zeros` gives the header of each amount that a side may lack, and `dates` are the days on
    which the law of either side may change. If the figure is a statement's `total`, a side without that
    column has the sum of its amounts, and `fee_tables` hold the rest of it.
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
    is_total: bool = False
    is_fee_table: bool = False
    fee_tables: tuple["Subject", ...] = ()

    @property
    def tables(self) -> tuple["Subject", ...]:
        return (self, *self.fee_tables)

    @property
    def table_names(self) -> str:
        return join_words(table.output.name for table in self.tables)

    @property
    def all_summed(self) -> tuple[str, ...]:
        """The summed columns of all the tables, with the figure last."""
        return (*dict.fromkeys(name for table in self.tables for name in table.summed[:-1]), self.figure)

    @property
    def times(self) -> tuple[str, ...]:
        return ("start", "minutes") if self.output.time == TimeGrain.PERIOD else (self.output.time,)

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys([*self.output.level.keys, *self.times, *self.labels]))

    @property
    def groups(self) -> list[str]:
        """The columns by which the totals and the causes are split."""
        return list(self.by) or ["month"]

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
        return self.measure.suffix * all(header.endswith(self.measure.suffix) for header in self.all_summed)

    @property
    def by_column_headers(self) -> tuple[str, ...]:
        """The headers of both sides and the change, where each summed column has a row."""
        return tuple(name + self.summed_suffix for name in ("base", "scenario", "change"))

    def bill_in(self, book: Rulebook) -> Bill | None:
        """Return who pays the figure, if it is money that the statement sums."""
        statement = book.statement
        lines = statement and statement.sums == self.output.name
        sources = [column.source for column in statement.columns] if statement and lines else []
        is_billed = self.is_fee_table or self.is_total or self.column in sources
        return Bill.of(book, self.measure) if is_billed else None

    def with_empty_cells(self) -> "Subject":
        """Return the same subject, with a figure that is allowed to be empty."""
        columns = (replace(c, required=c.required and c.name != self.column) for c in self.output.columns)
        return replace(self, output=replace(self.output, columns=tuple(columns)))

    def may_be_empty_in(self, timeline: LawTimeline) -> bool:
        table = timeline.rulebook.outputs.get(self.output.name)
        return bool(table and any(c.name == self.column and not c.required for c in table.columns))

    def exists_in(self, timeline: LawTimeline) -> bool:
        """Whether the side has the table. Only a fee table may be lacking."""
        return not self.is_fee_table or self.output.name in timeline.rulebook.outputs

    def amounts_for_total(self, timeline: LawTimeline) -> list[OutputColumn]:
        """Return the columns whose sum stands in for a total that the side lacks."""
        book = timeline.rulebook
        lines, statement = book.outputs.get(self.output.name), book.statement
        if not (self.is_total and lines and statement) or any(c.name == self.column for c in lines.columns):
            return []
        summed = {column.source for column in statement.columns}
        amounts = replace(
            lines,
            columns=tuple(column for column in lines.columns if column.name in summed and not column.dated),
        )
        rules = column_rules(timeline, self.dates, amounts)
        return [c for c in amounts.columns if c.name in rules and rules[c.name].measure == self.measure]

    def table_in(self, timeline: LawTimeline) -> Output:
        """Return the table as one side defines it. An amount that the side lacks is a column of zeros."""
        book = timeline.rulebook
        side_table = book.outputs.get(self.output.name)
        columns = {column.name: column for column in side_table.columns} if side_table else {}
        if amounts := self.amounts_for_total(timeline):
            terms = " + ".join(f"({amount.source})" for amount in amounts)
            columns[self.column] = OutputColumn(self.column, SourceStr(terms), measure=self.measure)
        wanted, missing = self.output.columns, self.missing_in(timeline)
        same_shape = side_table and (side_table.level.keys, side_table.time) == (
            self.output.level.keys,
            self.output.time,
        )
        if not (
            side_table
            and same_shape
            and all(entry.name in columns or entry.name in missing for entry in wanted)
        ):
            names = join_words(column.name for column in wanted)
            message = f"the rulebook {book.name} has no table {self.output.name} with {names}"
            hint = "choose what both sides have, with --table or --column"
            raise error("not-comparable", message, hint=hint)
        return replace(
            side_table,
            columns=tuple(
                OutputColumn(missing[entry.name], SourceStr("0"))
                if entry.name in missing
                else replace(columns[entry.name], required=entry.required)
                for entry in wanted
            ),
        )

    def figure_alone(self) -> "Subject":
        """Return the subject with no column but the figure and those that it is totalled `by`."""
        labels = tuple(name for name in self.labels if name in self.by)
        columns = tuple(c for c in self.output.columns if c.name == self.column or c.name in labels)
        return replace(
            self,
            output=replace(self.output, columns=columns),
            summed=(self.figure,),
            labels=labels,
            fee_tables=tuple(table.figure_alone() for table in self.fee_tables),
        )

    def figures_in(self, timeline: LawTimeline) -> list[Output]:
        """Return the figure alone, in each of the tables that the side has."""
        return [table.table_in(timeline) for table in self.figure_alone().tables if table.exists_in(timeline)]

    def missing_in(self, timeline: LawTimeline) -> dict[str, str]:
        """Return the headers, by column, of the amounts that one side lacks."""
        table = timeline.rulebook.outputs.get(self.output.name) if self.zeros else None
        given = {column.name for column in _columns_in_force(timeline, self.dates, table)} if table else set()
        return {name: header for name, header in self.zeros.items() if name not in given}


def choose_table(book: Rulebook, data: Dataset, name: str | None) -> tuple[Output, Output | None]:
    """Return the table to compare and its summary. The default is the first summed table with data."""
    allowed = [output.name for output in wanted_outputs(book, data, name)]
    summaries = [output for output in book.outputs.values() if output.sums in allowed]
    summary = next((output for output in summaries if output.name == name), next(iter(summaries), None))
    return book.outputs[summary.sums if summary and summary.sums else allowed[0]], summary


def statement_total(table: Output, *books: Rulebook) -> str | None:
    """Name the table's column that is the statement's total, if a side bills a rule or only one has it."""
    if not all(book.statement and book.statement.sums == table.name for book in books):
        return None
    columns = [column for book in books for column in book.outputs[table.name].columns]
    summed = any(c.source == TOTAL for book in books if book.statement for c in book.statement.columns)
    one_sided = summed and sum(column.name == TOTAL for column in columns) == 1
    return next((column.name for column in columns if column.addends), TOTAL if one_sided else None)


def subject_of(
    timeline: LawTimeline, day: date, table: Output, summary: Output | None, column: str | None
) -> Subject:
    """Return the subject for a single timeline."""
    return subject_between(timeline, timeline, [day], table, summary, column)


def subject_between(
    base: LawTimeline,
    scenario: LawTimeline,
    dates: Sequence[date],
    table: Output,
    summary: Output | None,
    column: str | None,
) -> Subject:
    """Return the subject for two timelines. `table` and `summary` are the scenario's, if it has them."""
    statements = [side.rulebook.statement for side in (base, scenario)]
    is_fee_table = any(table.name in statement.fee_tables for statement in statements if statement)
    if is_fee_table:
        owners = [side for side in (base, scenario) if table.name in side.rulebook.outputs]
        base, scenario = owners[0], owners[-1]
    total = statement_total(table, base.rulebook, scenario.rulebook)
    other = base.rulebook.outputs.get(table.name, table)
    scenario_rules = column_rules(scenario, dates, table)
    base_columns = {entry.name for entry in _columns_in_force(base, dates, other)}
    dropped = replace(
        other, columns=tuple(entry for entry in other.columns if entry.name not in scenario_rules)
    )
    rules = scenario_rules | (column_rules(base, dates, dropped) if dropped.columns else {})
    declared = {entry.name: entry for entry in (*table.columns, *dropped.columns) if entry.name in rules}
    shared = [name for name in scenario_rules if name in base_columns]
    if total in rules:
        shared, column = [*shared, total], column or total
    headers = {
        name: name + rule.measure.suffix * (rule.type.kind == "number") for name, rule in rules.items()
    }
    figure = _choose_figure(replace(table, columns=tuple(declared.values())), rules, headers, column, shared)
    sums = [str(entry.source) for entry in summary.columns if entry.source in rules] if summary else []
    if figure != total and not (total in base_columns and total in scenario_rules):
        sums = [name for name in sums if name != total]
    if is_fee_table or figure == total:
        sums += [*(fee for entry in declared.values() for fee in entry.addends if is_fee_table), figure]
    adds = figure in sums or _is_amount(rules[figure], scenario.rulebook)
    amounts = {*sums, *(name for name in rules if _is_amount(rules[name], scenario.rulebook))}
    zeros = [name for name in rules if name not in shared and name in amounts]
    terms = [*sums, *(name for name in zeros if is_money(rules[name].measure))] if figure in sums else []
    summed = [*(name for name in dict.fromkeys(terms) if name != figure), figure]
    by = [name for name in (summary.by if summary else ()) if name in shared or name not in rules]
    labels = [name for name in shared if name not in summed and (name in by or _is_label(rules[name]))]
    columns = tuple(
        replace(entry, required=entry.required or name == figure)
        for name, entry in declared.items()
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
        is_total=figure == total,
        is_fee_table=is_fee_table,
    )


def _columns_in_force(timeline: LawTimeline, dates: Sequence[date], table: Output) -> list[OutputColumn]:
    """Return the table's columns, except those whose rule has no provision on any of the days."""
    return [
        column
        for column in table.columns
        if column.source not in timeline.rulebook.declarations
        or any(timeline.program(day).provisions(column.source) for day in dates)
    ]


def column_rules(timeline: LawTimeline, dates: Sequence[date], table: Output) -> dict[str, Rule]:
    """Return each column's rule, from the last day on which it is in force."""
    columns = _columns_in_force(timeline, dates, table)
    rules: dict[str, Rule] = {}
    for day in reversed(dates):
        if wanted := tuple(column for column in columns if column.name not in rules):
            planned = compile_table(timeline.program(day), replace(table, columns=wanted)).columns
            rules |= {column.name: column.rule for column in planned if column.rule}
    return {column.name: rules[column.name] for column in columns if column.name in rules}


def _choose_figure(
    table: Output,
    rules: dict[str, Rule],
    headers: dict[str, str],
    requested: str | None,
    shared: Sequence[str],
) -> str:
    """Choose the column to compare. Prefer one of both sides, so a new fee does not displace the total."""
    numbers = [name for name, rule in rules.items() if rule.type.kind == "number"]
    if requested is not None:
        if matches := [name for name in numbers if requested in (name, headers[name])]:
            return matches[0]
        message = f"{table.name} has no column of numbers called {requested}"
        raise error(
            "not-comparable", message, hint=suggestion(requested, numbers, f"use {join_words(numbers, 'or')}")
        )
    required = [entry.name for entry in table.columns if entry.required and entry.name in numbers]
    if not required:
        message = f"{table.name} has no column that always holds a number"
        raise error("not-comparable", message, hint="choose a figure with --table or --column")
    candidates = [name for name in required if is_money(rules[name].measure)] or required
    return ([name for name in candidates if name in shared] or candidates)[-1]


def _is_amount(rule: Rule, book: Rulebook) -> bool:
    measure = rule.measure
    return rule.type.kind == "number" and (
        is_money(measure) or _is_over_time(measure) or _is_volume(measure, book)
    )


def _is_volume(measure: Measure, book: Rulebook) -> bool:
    """Whether some inputs by period have units of this kind, and all of them add up over time."""
    tables = (table for table in book.inputs.values() if table.time == TimeGrain.PERIOD)
    columns = (column for table in tables for column in table.columns if column.kind == "number")
    ways = {column.over_time for column in columns if column.measure.dimension == measure.dimension}
    return bool(measure.dimension) and ways == {"adds"}


def _is_label(rule: Rule) -> bool:
    """Whether the column is text copied from an input row, which tells lines with the same keys apart."""
    return rule.level.rows and isinstance(rule.body, ColumnRef) and rule.type.kind == "text"


def _is_over_time(measure: Measure) -> bool:
    """Whether the unit accumulates over time, as energy does."""
    return ("h", 1) in measure.dimension and all(power > 0 for _, power in measure.dimension)
