"""What is billed under one scenario: the statement, and each fee that an act bills."""

from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.commands.diff.fees import statement_subject
from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import EXACT, Accumulator
from vigente.export.headings import Headings
from vigente.export.payments import describe_payment
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation


@dataclass(frozen=True)
class Billing:
    """`fees` has a row for each billed rule and whom it is billed to, and `sentences` say who pays whom.

    `further_cost` is what the fees that the outline's cost leaves out add to it, if that is known.
    """

    statement: pl.DataFrame
    fees: pl.DataFrame | None
    sentences: list[str]
    further_cost: Decimal | None
    tables: list[Output]


def compute_billing(computation: Computation, uncounted: list[str], cost_unit: str) -> Billing | None:
    """Return None if the rulebook has no statement. `uncounted` are the fees that the cost does not read."""
    timeline, book = computation.timeline, computation.timeline.rulebook
    if book.statement is None:
        return None
    subject = statement_subject(timeline, timeline, computation.data, computation.days)
    sums, bill = _accumulate(subject, computation), subject.bill_in(book)
    statement = sums.by(subject.groups)
    fees = {
        name: rule for name, rule in book.declarations.items() if rule.billed and rule.header in statement
    }
    amounts = {name: Decimal(statement[rule.header].sum()) for name, rule in fees.items()}
    sentences, further_cost = [], None
    if bill:
        sentences = bill.describe_amounts(statement, subject.figure)
        sentences += [
            f"Included: {Headings(book).words(name)}; {describe_payment(bill.payments, fee, bill.unit)}."
            for name, fee in amounts.items()
            if fee
        ]
        if uncounted and bill.unit == cost_unit:
            billed = sum((amounts[name] for name in uncounted), Decimal(0))
            further_cost = EXACT.minus(billed) if bill.payments.receives_positive else billed
    table = _fee_table(sums, {rule.header: name for name, rule in fees.items()}) if fees else None
    return Billing(statement, table, sentences, further_cost, [each.output for each in subject.tables])


def _accumulate(subject: Subject, computation: Computation) -> Accumulator:
    sums = Accumulator(subject)
    for table in subject.tables:
        output = table.table_in(computation.timeline)
        for batch in computation.batches(output):
            sums.add(batch.frame(), table)
    return sums


def _fee_table(sums: Accumulator, names: dict[str, str]) -> pl.DataFrame:
    """List the fees that are not zero. One for a group is in a row with no unit."""
    amount = "amount" + sums.subject.measure.suffix
    finest = sums.by(sums.groups)
    parts = (
        finest.select(*sums.groups, pl.lit(str(name)).alias("fee"), pl.col(header).alias(amount))
        for header, name in names.items()
    )
    return pl.concat(parts, how="vertical_relaxed").filter(pl.col(amount) != 0)
