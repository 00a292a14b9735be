"""The results of `add`, `due` and `log`: tables, and sentences that say who pays whom."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from vigente.commands.ledger.bills import amount_changes, sum_amounts
from vigente.diagnostics import Diagnostic, error, join_words
from vigente.export.headings import Headings
from vigente.export.payments import as_sentence, describe_change, describe_payment, sign_convention
from vigente.export.summary import Excerpt, Summarised, Summary, to_pandas
from vigente.export.wording import plain_sentence
from vigente.model.measures import Measure
from vigente.model.rulebook import Rulebook
from vigente.store.ledger.entries import Amounts, Bill, Cause, Entry, Party
from vigente.store.ledger.months import MonthData

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[str | int | Decimal | None, ...]

_LABELS = {"made": "Recorded", "ref": "Reference", "sha256": "SHA-256"}


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True)
class MonthAccount:
    """One month's way from `billed`, which is None before its first bill, to `due`.

    Each cause comes with the version that brings it. `read` has the files behind `due`.
    """

    data: MonthData
    read: MonthData
    version: int
    billed: Bill | None
    due: Bill
    causes: Sequence[tuple[int, Cause]]

    @property
    def month(self) -> str:
        return self.data.month


@dataclass(frozen=True, repr=False)
class LedgerReport(Summarised):
    """The months that change, or in a log all of them. `versions` are those that were added, or logged.

    `unchanged` names the months that were compared under `law`, and have nothing to record.
    `subject` is set in the report on one recorded version.
    """

    name: str
    rulebook: Rulebook
    law: str
    accounts: Sequence[MonthAccount]
    model: Bill
    """Any of the ledger's bills, for its keys and unit."""
    versions: Sequence[Entry] = ()
    unchanged: Sequence[str] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    is_log: bool = False
    subject: Entry | None = None
    digest: str = ""
    """Identifies what is due, for the `expect` of `ledger_add`."""

    @property
    def title(self) -> str:
        if self.subject:
            return f"{self.name}: {self.subject.month}, version {self.subject.version}"
        return f"{self.name}: from the first bills to now" if self.is_log else f"{self.name}: what is due"

    @property
    def adjustment(self) -> Decimal:
        """The sum of all adjustments."""
        return self._sum(self.by_party.values())

    @property
    def tables(self) -> tuple[str, ...]:
        return ("adjustments", "causes", "fees", "inputs", *(["versions"] if self.is_log else []))

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        """Yield a table as a Polars frame."""
        if name not in self.tables:
            raise error(
                "unknown-table", f"there is no table {name}", hint=f"there are {join_words(self.tables)}"
            )
        tables = {"adjustments": self.adjustments, "causes": self.causes, "fees": self.fees}
        yield self.frame((tables | {"inputs": self.inputs, "versions": self.history})[name]())

    def table(self, name: str, *, floats: bool = False) -> pd.DataFrame:
        """Return a pandas DataFrame. Each figure is a `decimal.Decimal`, or with `floats` a float."""
        return to_pandas(self.frames(name), floats)

    def _summary(self) -> Summary:
        tables = [
            Excerpt.of_rows(name, table.columns, table.rows, bars=table.columns[-1])
            for name, table in (("adjustments", self.adjustments()), ("causes", self.causes()))
        ]
        recorded = [] if self.is_log else [f"Recorded {entry.name}." for entry in self.versions]
        return Summary(
            f"The ledger {self.name}", [*recorded, *self.payments, *self.remarks], tables, self.diagnostics
        )

    def frame(self, table: Table) -> pl.DataFrame:
        amounts = self.amount_columns("billed", "due", "adjustment", "change", "total")
        types: dict[str, pl.DataType] = dict.fromkeys(amounts, pl.Decimal(38, self._decimals))
        types |= dict.fromkeys(("entry", "version"), pl.Int32())
        return pl.DataFrame(
            table.rows, {name: types.get(name, pl.String()) for name in table.columns}, orient="row"
        )

    # Tables.

    def adjustments(self, in_words: bool = False) -> Table:
        rows: list[Row] = []
        for account in self.accounts:
            for party, *amounts in self._compared(
                account.billed.totals if account.billed else {}, account.due.totals
            ):
                words = [self._payment(party, amounts[-1])] * in_words
                rows.append((*party, account.month, *amounts, *words))
        columns = [*self.model.keys, "month", *self.amount_columns("billed", "due", "adjustment")]
        return Table(columns + ["who pays whom"] * in_words, rows)

    def causes(self, in_words: bool = False) -> Table:
        """In words, a cause has its heading. A log also says which version brought it."""
        payments, rows = self.rulebook.payments, list[Row]()
        for account in self.accounts:
            found = [(party, n, cause) for n, cause in account.causes for party in cause.changes]
            for party, version, cause in sorted(found, key=lambda row: row[0]):
                change = self._scaled(cause.changes[party])
                words = [describe_change(payments, change, self.model.unit, " ".join(party))] * in_words
                name = self.plain(cause.heading) if in_words else cause.name
                rows.append((*party, account.month, *[version] * self.is_log, name, change, *words))
        columns = [
            *self.model.keys,
            "month",
            *["version"] * self.is_log,
            "cause",
            *self.amount_columns("change"),
        ]
        return Table(columns + ["in whose favour"] * in_words, rows)

    def fees(self, in_words: bool = False) -> Table:
        rows: list[Row] = []
        for account in self.accounts:
            billed, due = account.billed.fees if account.billed else {}, account.due.fees
            found = [
                (fee, row)
                for fee in {**billed, **due}
                for row in self._compared(billed.get(fee, {}), due.get(fee, {}))
            ]
            for fee, (party, *amounts) in sorted(found, key=lambda row: row[1][0]):
                rows.append((*party, account.month, self.headings.name(fee) if in_words else fee, *amounts))
        return Table(
            [*self.model.keys, "month", "fee", *self.amount_columns("billed", "due", "adjustment")], rows
        )

    def inputs(self) -> Table:
        rows: list[Row] = []
        for account in self.accounts:
            files = [(str(given.role), given.file) for given in account.read.inputs]
            files += [("mapping", file) for given in account.read.inputs for file in given.maps]
            rows += [
                (account.month, account.version, role, file.name, file.sha256)
                for role, file in dict.fromkeys(files)
            ]
        return Table(["month", "version", "role", "file", "sha256"], rows)

    def history(self) -> Table:
        rows: list[Row] = []
        for entry in self.versions:
            moved = (amount for cause in entry.causes for amount in cause.changes.values())
            amounts = self._sum(entry.bill.totals.values()), self._sum(moved) if entry.version > 1 else None
            rows.append(
                (
                    entry.number,
                    entry.month,
                    entry.version,
                    coverage(entry.data),
                    _made(entry),
                    entry.by,
                    entry.ref,
                    *amounts,
                    entry.sha256,
                )
            )
        amounts_of = self.amount_columns("total", "adjustment")
        return Table(
            ["entry", "month", "version", "covers", "made", "by", "ref", *amounts_of, "sha256"], rows
        )

    # Words.

    @property
    def payments(self) -> list[str]:
        """For each party, who pays whom over all the months."""
        return [as_sentence(self._payment(party, amount)) for party, amount in sorted(self.by_party.items())]

    @property
    def remarks(self) -> list[str]:
        """What was compared, which months are incomplete, and what the signs mean."""
        if self.is_log:
            lines = [
                "Billed is each month's first version, and due is its last.",
                "The adjustments are all those recorded since, whether or not they have been paid.",
            ]
        elif entry := self.subject:
            lines = list(_provenance(entry))
        else:
            lines = [f"Billed is each month's last version. Due is under {self.law}."]
        if self.unchanged:
            lines.append(f"Nothing has changed for {join_words(self.unchanged)}.")
        lines += [f"{one.month} is a {coverage(one.data)}." for one in self.accounts if not one.data.is_whole]
        return [*lines, sign_convention(self.rulebook.payments)]

    def _payment(self, party: Party, amount: Decimal) -> str:
        name, payments = " ".join(party), self.rulebook.payments
        words = describe_payment(payments, self._scaled(amount), self.model.unit, name)
        return words if (payments and amount) or not name else f"{name}: {words}"

    @cached_property
    def headings(self) -> Headings:
        return Headings(self.rulebook)

    def plain(self, text: str) -> str:
        return plain_sentence(text, self.headings)

    @property
    def plain_remarks(self) -> list[str]:
        """The remarks for a page. Those on a version quote the user's reference, which stays as typed."""
        return self.remarks if self.subject else list(map(self.plain, self.remarks))

    def label(self, column: str) -> str:
        """Return a column's heading for a reader."""
        first = column == self.amount_columns("billed")[0] and self.is_log
        return _LABELS.get(column) or self.headings.label("first_" * first + column)

    # Figures.

    @cached_property
    def by_party(self) -> Amounts:
        return sum_amounts(
            amount_changes(one.billed.totals if one.billed else {}, one.due.totals) for one in self.accounts
        )

    @cached_property
    def _decimals(self) -> int:
        bills = [self.model, *(entry.bill for entry in self.versions)]
        bills += [bill for one in self.accounts for bill in (one.billed, one.due) if bill]
        groups = [amounts for bill in bills for amounts in (bill.totals, *bill.fees.values())]
        groups += [cause.changes for one in self.accounts for _, cause in one.causes]
        return max(
            (-int(amount.as_tuple().exponent) for group in groups for amount in group.values()), default=0
        )

    def _scaled(self, amount: Decimal) -> Decimal:
        return Decimal(f"{amount:.{self._decimals}f}")

    def _sum(self, amounts: Iterable[Decimal]) -> Decimal:
        return self._scaled(sum_amounts({(): amount} for amount in amounts).get((), Decimal(0)))

    def _compared(self, billed: Amounts, due: Amounts) -> Iterator[tuple[Party, Decimal, Decimal, Decimal]]:
        sides = billed, due, amount_changes(billed, due)
        for party in sorted({*billed, *due}):
            before, after, change = (self._scaled(side.get(party, Decimal(0))) for side in sides)
            yield party, before, after, change

    def amount_columns(self, *names: str) -> list[str]:
        return [name + Measure(self.model.unit).suffix for name in names]


def _provenance(entry: Entry) -> Iterator[str]:
    by, ref = entry.by and f" by {entry.by}", entry.ref and f", with the reference {entry.ref}"
    yield f"Recorded {_made(entry)}{by}{ref}."
    if entry.version > 1:
        yield "Billed is the version before, and due is this one."
    yield f"Its hash is {entry.sha256}."


def _made(entry: Entry) -> str:
    return f"{entry.made:%Y-%m-%d %H:%M} UTC"


def coverage(data: MonthData) -> str:
    return "whole month" if data.is_whole else f"part month, {data.first} to {data.last}"
