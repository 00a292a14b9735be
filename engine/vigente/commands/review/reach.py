"""Finds the days on which each figure can differ between two timelines, and why, from the plans alone.

A figure that is not found for a day is the same on it, whatever the data. One that is found need not move.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import cache, partial
from itertools import product

from vigente.commands.review.days import common_intervals, covers, reading_days, whole_months
from vigente.commands.review.origins import SETTINGS, Origin, decisive, declarations_read, redeclared
from vigente.compiler.analysis.impact import published_lookups
from vigente.compiler.logic import live_fingerprint
from vigente.compiler.program import Program
from vigente.compiler.reach import stage_terms
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError
from vigente.model.calendar import DayRange
from vigente.model.day_sets import merge_days
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Node, Rule, Staged
from vigente.model.plan.stages import Stage
from vigente.model.rulebook import Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress

AUDIT = "audit"
"""Stands for a table whose columns are the requirements."""

Reach = dict[Origin, list[DayRange]]
_Compile = Callable[[Program], Dependencies]
_NOTHING = Dependencies(())


def trace_figures(old: LawTimeline, new: LawTimeline, progress: Progress) -> dict[tuple[str, str], Reach]:
    """Return, by table and column, the days that each origin reaches."""
    tracer, books = _Tracer(old, new), (old.rulebook, new.rulebook)
    outputs = [output for book in reversed(books) for output in book.outputs.values()]
    tables = [output for output in outputs if not output.sums]
    columns = dict.fromkeys((table.name, name) for table in tables for name in _figures(table, books))
    figures: dict[tuple[str, str], Reach] = {}
    for figure in columns:
        progress("comparing the formulas", len(figures), len(columns))
        figures[figure] = tracer.column(*figure)
    for summary in (output for output in outputs if output.sums):
        for column in summary.columns:
            parts = figures.get((summary.name, column.name), {}), _summed(summary, column, figures, books)
            figures[summary.name, column.name] = _joined(parts)
    rules = (rule for book in books for rule in book.declarations.values())
    for name in dict.fromkeys(rule.name for rule in rules if rule.requirement):
        figures[AUDIT, name] = tracer.trace(partial(_requirement, name), partial(_requirement, name))
    return {figure: reach for figure, reach in figures.items() if reach}


class _Tracer:
    def __init__(self, old: LawTimeline, new: LawTimeline) -> None:
        self._sides, self._intervals = (old, new), common_intervals(old, new)
        self._redeclared = set(redeclared(old.rulebook, new.rulebook))
        self._stages: dict[tuple[Stage, Stage], Reach] = {}
        self._fingerprint = cache(_fingerprint)

    def column(self, table: str, name: str) -> Reach:
        old, new = (side.rulebook.outputs.get(table) for side in self._sides)
        outputs, own = [output for output in (old, new) if output], ("output", table)
        always = self._redeclared & {("input", needed) for output in outputs for needed in output.needs}
        is_fee = any(name in _amounts(output) for output in outputs)
        is_shown_by_one = not (_find_column(old, name) and _find_column(new, name))
        if _rows(outputs[0]) != _rows(outputs[-1]) or (is_shown_by_one and not is_fee):
            always.add(own)
        before, after = partial(_column, _terms(name, old, new)), partial(_column, _terms(name, new, old))
        reach = self.trace(before, after, (own, SETTINGS), always)
        monthly = any(output.time == TimeGrain.MONTH or output.month_end for output in outputs)
        return _by_month(reach) if monthly else reach

    def trace(
        self,
        old: _Compile,
        new: _Compile,
        fallback: Iterable[Origin] = (SETTINGS,),
        always: Iterable[Origin] = (),
    ) -> Reach:
        """Compare what two recipes compile to on every day, and follow the stages that both read.

        `fallback` is blamed for a difference that no provision explains, and `always` reaches every day.
        """
        parts: list[Reach] = []
        for days in self._intervals:
            before = _compiled(old, self._sides[0], days.first)
            after = _compiled(new, self._sides[1], days.first)
            origins = {*always} if before.roots or after.roots else set()
            if self._redeclared:
                origins |= self._redeclared & (declarations_read(before) | declarations_read(after))
            if self._differ(before, after, days.first):
                origins.update(self._decisive(before.names | after.names, days.first) or fallback)
            parts += [{origin: [days] for origin in origins}, *self._through_stages(before, after, days)]
        return _joined(parts)

    def _through_stages(self, before: Dependencies, after: Dependencies, days: DayRange) -> Iterator[Reach]:
        """For each stage that both sides read, yield those of the days on which a term of it differs."""
        for old, new in product(before.stages, after.stages):
            if _stage_key(old) == _stage_key(new):
                yield {
                    origin: [found for term in terms for found in reading_days(new, term, days)]
                    for origin, terms in self._stage(old, new).items()
                }

    def _stage(self, old: Stage, new: Stage) -> Reach:
        """The days on which a stage's terms differ."""
        if (old, new) not in self._stages:
            self._stages[old, new] = {}  # Ends a cycle through the law of another day.
            self._stages[old, new] = self.trace(partial(stage_terms, old), partial(stage_terms, new))
        return self._stages[old, new]

    def _differ(self, before: Dependencies, after: Dependencies, day: date) -> bool:
        if len(before.roots) != len(after.roots):
            return True
        for one, other in zip(before.roots, after.roots, strict=True):
            alike = one.fingerprint == other.fingerprint or self._fingerprint(one) == self._fingerprint(other)
            if not alike or one.measure.size != other.measure.size:
                return True
        old = published_lookups(before, self._sides[0], day)
        new = published_lookups(after, self._sides[1], day)
        return any(
            old.get(name) != new.get(name) for name in (old | new) if name in before.names & after.names
        )

    def _decisive(self, names: Iterable[str], day: date) -> set[Origin]:
        old, new = self._sides
        if not (covers(old.rulebook, day) and covers(new.rulebook, day)):
            return set()
        return {origin for name in names for origin in decisive(name, old.program(day), new.program(day))}


# What a figure is made of.


def _figures(output: Output, books: Iterable[Rulebook]) -> list[str]:
    """Of a fee table that only one side has, just the amounts count: the rest says whom they are for."""
    amounts = () if all(output.name in book.outputs for book in books) else _amounts(output)
    return [column.name for column in output.columns if not amounts or column.name in amounts]


def _terms(name: str, own: Output | None, other: Output | None) -> Output | None:
    """Cut a table down to one column or, for a total of fees, to its addends.

    A side that lacks the total has those addends that are among its columns.
    """
    if own is None:
        return None
    column, theirs = _find_column(own, name), _find_column(other, name)
    if column is None:
        return replace(own, columns=tuple(c for c in own.columns if theirs and c.source in theirs.addends))
    addends = (replace(column, name=addend, source=addend, addends=()) for addend in column.addends)
    return replace(own, columns=tuple(addends) or (column,))


def _find_column(output: Output | None, name: str) -> OutputColumn | None:
    return next((column for column in output.columns if column.name == name), None) if output else None


def _amounts(output: Output) -> set[str]:
    """The total of the table's fees, and its addends."""
    return {name for column in output.columns if column.addends for name in (column.name, *column.addends)}


def _column(output: Output | None, program: Program) -> Dependencies:
    """A fee that is not in force is zero, which is also what a side without it has."""

    def is_idle(column: OutputColumn) -> bool:
        rule = program.rulebook.declarations.get(column.source)
        return bool(rule and rule.billed and not program.law[column.source])

    if output is None:
        return _NOTHING
    plan = compile_table(program, replace(output, columns=tuple(c for c in output.columns if not is_idle(c))))
    return plan.dependencies if any(column.rule for column in plan.columns) else _NOTHING


def _requirement(name: str, program: Program) -> Dependencies:
    """A requirement's outcome, and the amount by which it is breached."""
    if not program.law.get(name):
        return _NOTHING
    rule, requirement = program.rule(name), program.rulebook.declarations[name].requirement
    amounts = [requirement.amount] if requirement and requirement.amount else []
    return Dependencies.of(rule, *(program.expression(amount, rule.level, rule.time) for amount in amounts))


def _compiled(recipe: _Compile, timeline: LawTimeline, day: date) -> Dependencies:
    try:
        return recipe(timeline.program(day)) if covers(timeline.rulebook, day) else _NOTHING
    except VigenteError:
        return _NOTHING


def _rows(output: Output) -> object:
    return output.level, output.time, output.used_by, output.needs


def _fingerprint(rule: Rule) -> Hashable:
    """Leaves out the terms of stages, which are compared on their own days."""

    def key(node: Node) -> object:
        return _stage_key(node.stage) if isinstance(node, Staged) else node.hash_key

    return rule.level.name, rule.link and rule.link.digest, live_fingerprint(rule, key)


def _stage_key(stage: Stage) -> Hashable:
    return "".join(stage.text.split()), *stage.signature[1:]


# Sums.


def _summed(
    summary: Output,
    column: OutputColumn,
    figures: Mapping[tuple[str, str], Reach],
    books: tuple[Rulebook, Rulebook],
) -> Reach:
    """A sum is reached through its terms, and through the columns that group them."""
    names = column.source, *summary.by
    parts = [figures.get((table, name), {}) for table in summary.summed_tables for name in names]
    old, new = (_summing(book.outputs.get(summary.name), column.name) for book in books)
    tables = filter(None, (book.outputs.get(name) for book in books for name in summary.summed_tables))
    is_fee = any(column.source in _amounts(table) for table in tables)
    if old != new and ((old and new) or not is_fee):  # A fee that a side lacks is zero there.
        every_day = [DayRange(book.first_day, book.last_day, book.timezone) for book in books]
        parts.append({("output", summary.name): every_day})
    reach = _joined(parts)
    return _by_month(reach) if "month" in summary.by else reach


def _summing(summary: Output | None, name: str) -> object:
    column = _find_column(summary, name)
    return summary and column and (summary.sums, summary.by, column.source)


def _by_month(reach: Reach) -> Reach:
    return {origin: whole_months(ranges) for origin, ranges in reach.items()}


def _joined(parts: Iterable[Reach]) -> Reach:
    joined: Reach = defaultdict(list)
    for origin, ranges in (item for part in parts for item in part.items()):
        joined[origin] += ranges
    return {origin: merge_days(ranges) for origin, ranges in joined.items() if ranges}
