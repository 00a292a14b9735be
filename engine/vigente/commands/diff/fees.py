"""Extends a diff from the table of lines to the fee tables that the statement sums with it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from vigente.commands.diff.rewording import first_days
from vigente.commands.diff.subject import Subject, choose_table, statement_total, subject_between
from vigente.compiler.timeline import LawTimeline
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output, Rulebook


def choose_compared_table(
    base: Rulebook, scenario: Rulebook, data: Dataset, table: str | None, column: str | None
) -> tuple[Output, Output | None]:
    """Return the table to compare and its summary. A fee, or its table, may be either side's."""
    statement, fee_tables = scenario.statement, _fee_tables(base, scenario)
    if not (statement and fee_tables):
        return choose_table(scenario, data, table)
    whole_statement = table in (None, statement.name)
    for fee_table in fee_tables:
        versions = filter(None, (book.outputs.get(fee_table.name) for book in (base, scenario)))
        fees = [fee for version in versions for total in version.columns for fee in total.addends]
        names = {name for fee in fees for name in (fee, fee + _suffix(fee, base, scenario))}
        if table == fee_table.name or (whole_statement and column in names):
            return fee_table, statement
    output, summary = choose_table(scenario, data, table)
    return output, statement if whole_statement and output.name == statement.sums else summary


def statement_subject(base: LawTimeline, scenario: LawTimeline, data: Dataset, days: DayRange) -> Subject:
    """Return what a diff compares by default: the bill, with every fee that either law has."""
    output, summary = choose_compared_table(base.rulebook, scenario.rulebook, data, None, None)
    dates = first_days(days, base, scenario)
    subject = subject_between(base, scenario, dates, output, summary, None)
    return with_fee_tables(subject, base, scenario, summary, dates)


def with_fee_tables(
    subject: Subject, base: LawTimeline, scenario: LawTimeline, summary: Output | None, dates: Sequence[date]
) -> Subject:
    """Add both sides' fee tables to a subject that is the statement's total."""
    books = base.rulebook, scenario.rulebook
    if summary is not scenario.rulebook.statement or subject.column != statement_total(
        subject.output, *books
    ):
        return subject
    fees = (
        subject_between(base, scenario, dates, table, summary, subject.column)
        for table in _fee_tables(*books)
    )
    return replace(subject, fee_tables=tuple(fees))


def billed_only_by(book: Rulebook, other: Rulebook) -> list[str]:
    """Return the billed rules that the other rulebook does not declare."""
    return [
        name for name, rule in book.declarations.items() if rule.billed and name not in other.declarations
    ]


def _fee_tables(base: Rulebook, scenario: Rulebook) -> list[Output]:
    """Return the scenario's fee tables, and then the base's that it lacks."""
    tables: dict[str, Output] = {}
    for book in (scenario, base):
        for name in book.statement.fee_tables if book.statement else ():
            tables.setdefault(name, book.outputs[name])
    return list(tables.values())


def _suffix(fee: str, base: Rulebook, scenario: Rulebook) -> str:
    measure = (scenario.declarations.get(fee) or base.declarations[fee]).measure
    return measure.suffix if measure else ""
