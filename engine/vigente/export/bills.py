"""Say who pays whom for a whole statement, or for a table of changes to one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.export.payments import as_sentence, describe_change, describe_payment, favours_member
from vigente.model.measures import Measure, is_money
from vigente.model.rulebook import TOTAL, Payments, Rulebook

_MOST_SENTENCES = 12

_Wording = Callable[[Payments, Decimal, str, str], str]


@dataclass(frozen=True)
class Bill:
    """Amounts in `unit` that are paid. `member` is the column that names who pays or is paid, if one does."""

    payments: Payments
    member: str | None
    unit: str

    @staticmethod
    def of(book: Rulebook, measure: Measure) -> "Bill | None":
        """None if the measure is not money, or the rulebook has no statement that someone pays."""
        if not (book.payments and book.statement and is_money(measure)):
            return None
        noun = book.payments.member.lower().removeprefix("the ").replace(" ", "_")
        member = noun if noun in book.statement.by else None
        return (
            Bill(book.payments, member, measure.name)
            if member or book.statement.name == "statement"
            else None
        )

    def describe_amounts(self, table: pl.DataFrame, header: str) -> list[str]:
        """Word a column as payments, such as `2025-03: ALFA pays Terna 5.00 EUR.`"""
        return self._sentences(table, header, describe_payment)

    def describe_changes(self, table: pl.DataFrame, header: str) -> list[str]:
        """Word a column as changes, such as `ALFA, 2025-03: 5.00 EUR in favour of Terna.`"""
        return self._sentences(table.filter(pl.col(header) != 0), header, describe_change)

    def beneficiary(self, change: Decimal | None, member: str = "") -> str:
        """Name who gains by a change. It is empty if nobody does."""
        gains = favours_member(self.payments, change or Decimal(0))
        return (
            "" if gains is None else member or self.payments.member if gains else self.payments.counterparty
        )

    def with_beneficiary(self, table: pl.DataFrame, header: str) -> pl.DataFrame:
        """Add a last column that says who gains by the figure under `header`."""
        members = table[self.member] if self.member in table.columns else [""] * table.height
        names = [self.beneficiary(*row) for row in zip(table[header], members, strict=True)]
        return table.with_columns(pl.Series("in_favour_of", names, pl.String))

    def _sentences(self, table: pl.DataFrame, header: str, wording: _Wording) -> list[str]:
        """Give a sentence for each member's month; of many, for each member; of many members, the largest."""
        member, month = (
            pl.col(name) if name in table.columns else pl.lit("") for name in (self.member or "", "month")
        )
        rows = table.select(amount=header, member=member, month=month)
        sums = rows.group_by("member", "month", maintain_order=True).sum()
        if sums.height > _MOST_SENTENCES or sums["month"].n_unique() == 1:
            sums = rows.with_columns(month=pl.lit("")).group_by("member", "month", maintain_order=True).sum()
        if (others := sums.height - _MOST_SENTENCES) > 0:
            sums = sums.sort(pl.col("amount").abs(), descending=True, maintain_order=True)
        sentences = []
        for name, when, amount in sums.head(_MOST_SENTENCES).rows():
            phrase = wording(self.payments, amount, self.unit, name)
            label = ", ".join(filter(None, ("" if amount and wording is describe_payment else name, when)))
            sentences.append(f"{label}: {phrase}." if label else as_sentence(phrase))
        if others > 0:
            sentences.append(f"Those are the largest of {sums.height:,}.")
        if sums.height > 1:
            sentences.append(
                f"Net of all: {describe_change(self.payments, Decimal(rows['amount'].sum()), self.unit)}."
            )
        return sentences


def describe_statement(book: Rulebook, statement: pl.DataFrame) -> list[str]:
    """Say who pays whom the statement's total."""
    total = billed_total(book, statement)
    return total[0].describe_amounts(statement, total[1]) if total else []


def billed_total(book: Rulebook, statement: pl.DataFrame) -> tuple[Bill, str] | None:
    """Return who pays the statement's total, and its header. With no `total`, that is its only money."""
    amounts = {
        header: bill
        for measure in book.measures.values()
        if (bill := Bill.of(book, measure))
        for header in _headers(book, measure)
        if header in statement.columns
    }
    totals = [header for header in amounts if header.rpartition("_")[0] == TOTAL] or list(amounts)
    return (amounts[totals[0]], totals[0]) if len(totals) == 1 else None


def _headers(book: Rulebook, measure: Measure) -> Iterable[str]:
    return (column.name + measure.suffix for column in (book.statement.columns if book.statement else ()))
