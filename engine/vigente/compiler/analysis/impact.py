"""Finds the output columns that a change of law or of inputs can reach, from the plans alone."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

from vigente.compiler.intervals import days_evaluated
from vigente.compiler.logic import live_fingerprint
from vigente.compiler.reach import Reading, trace_readings
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import join_words
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output
from vigente.model.tables import TableShape

ColumnsByTable = Mapping[str, Sequence[str]]
"""The names of some columns, by table."""


def changed_columns(
    before: LawTimeline, after: LawTimeline, days: DayRange, published: Collection[str] = ()
) -> ColumnsByTable:
    """Return the columns that may differ between timelines, or that only one has. Skips summaries."""
    books = before.rulebook.outputs, after.rulebook.outputs
    changed: dict[str, list[str]] = {}
    for table in dict.fromkeys(name for book in books for name, output in book.items() if not output.sums):
        if all(table in book for book in books) and not may_differ(
            (before, books[0][table]), (after, books[1][table]), days, published
        ):
            continue
        old, new = (_single_columns(book.get(table)) for book in books)
        for name in old | new:
            shared = name in old and name in new
            if not shared or may_differ((before, old[name]), (after, new[name]), days, published):
                changed.setdefault(table, []).append(name)
    return changed


def columns_reading(inputs: Collection[str], timeline: LawTimeline, days: DayRange) -> ColumnsByTable:
    """Return the columns that depend on any of these input tables. Summaries are left out."""
    columns: dict[str, list[str]] = {}
    for table, output in timeline.rulebook.outputs.items():
        for name, column in _single_columns(output).items() if inputs and not output.sums else ():
            if not _inputs_read(timeline, column, days).isdisjoint(inputs):
                columns.setdefault(table, []).append(name)
    return columns


def _inputs_read(timeline: LawTimeline, output: Output, days: DayRange) -> set[str | None]:
    """Return the inputs that a table's formulas read, that list its members, or that publish its rules."""
    readings = table_readings(timeline, output, days_evaluated(timeline, output, days), timeline.breaks)
    dependencies = Dependencies.of(*(rule for reading in readings for rule in reading.dependencies.roots))
    levels = [rule.level for rule in dependencies.rules]
    published = (
        name
        for name, table in timeline.rulebook.inputs.items()
        if table.shape == TableShape.PUBLISHED and any(map(table.column, dependencies.names))
    )
    registers = (name for level in levels for name in (level.table, *level.sources))
    return {*dependencies.tables, *published, *registers}


def may_differ(
    before: tuple[LawTimeline, Output],
    after: tuple[LawTimeline, Output],
    days: DayRange,
    published: Collection[str] = (),
) -> bool:
    """Whether a table may differ under another timeline. False is a proof, and True is not.

    `published` names the rules that the data give: one side may use a value that the other computes.
    """
    days, breaks = days_evaluated(*after, days), before[0].breaks | after[0].breaks
    earlier = {reading.key: reading for reading in table_readings(*before, days, breaks)}
    for reading in table_readings(*after, days, breaks):
        # A stage that only one side has shows in the rule that reads it.
        old, new = earlier.get(reading.key, reading).dependencies.roots, reading.dependencies.roots
        day = reading.days.first
        if len(old) != len(new) or any(
            one.fingerprint != other.fingerprint and live_fingerprint(one) != live_fingerprint(other)
            for one, other in zip(old, new, strict=True)
        ):
            return True
        if published:
            ours, theirs = (
                published_lookups(Dependencies.of(*roots), timeline, day)
                for roots, timeline in ((old, before[0]), (new, after[0]))
            )
            read = Dependencies.of(*old, *new).names.intersection(published)
            if any(before[0].trusts(name, day) != after[0].trusts(name, day) for name in read):
                return True
            if any(ours[name] != theirs[name] for name in read.intersection(ours, theirs)):
                return True
    return False


def published_lookups(dependencies: Dependencies, timeline: LawTimeline, day: date) -> dict[str, str]:
    """For each rule that may take a published value, the digest of its lookup, which no fingerprint has."""
    rules = (rule for rule in dependencies.rules if rule.given and timeline.trusts(rule.name, day))
    return {rule.name: rule.given.children[0].digest for rule in rules if rule.given}


def table_readings(
    timeline: LawTimeline, output: Output, days: DayRange, breaks: Collection[date]
) -> list[Reading]:
    """Trace the rules that decide a table's rows and cells on those days, and on the days that they read."""
    return list(
        trace_readings(timeline.program, breaks, days, lambda law: compile_table(law, output).dependencies)
    )


def impact_notes(changed: ColumnsByTable) -> list[str]:
    return [f"the change reaches {table}: {join_words(columns)}" for table, columns in changed.items()]


def impact_hint(changed: ColumnsByTable) -> str:
    """Suggest the options that compare the first table that the change reaches."""
    for table, columns in changed.items():
        return f"to compare that, give diff the options --table {table} --column {columns[-1]}"
    return ""


def _single_columns(output: Output | None) -> dict[str, Output]:
    return {column.name: replace(output, columns=(column,)) for column in output.columns} if output else {}
