"""Read a statement as amounts by party, and subtract one bill from another."""

from collections.abc import Iterable
from decimal import Decimal, localcontext

import polars as pl

from vigente.diagnostics import error, join_words
from vigente.model.rulebook import TOTAL, Output, Rulebook
from vigente.store.ledger.entries import Amounts, Bill, Party

_DIGITS = 80


def statement_of(book: Rulebook) -> Output:
    if book.statement is None:
        hint = "declare an output that `sums` another"
        raise error("cannot-bill", f"{book.name} has no statement, so there is no bill to record", hint=hint)
    return book.statement


def read_bill(frames: Iterable[pl.DataFrame], book: Rulebook) -> Bill:
    """The amounts are the columns in the unit of the total. With no total, they are added up."""
    statement, frame = statement_of(book), pl.concat(frames)
    keys = tuple(key for key in statement.by if key not in ("month", "day"))
    sums = dict(
        zip((str(c.name) for c in statement.columns), frame.columns[len(statement.by) :], strict=True)
    )
    suffixes = {name: header.removeprefix(name) for name, header in sums.items()}
    suffix = suffixes.get(TOTAL, _money_suffix(list(suffixes.values()), book))
    parties = frame.select(pl.col(keys).cast(pl.String).fill_null("")).rows() if keys else [()] * frame.height
    fees = {
        name: sum_amounts({party: amount} for party, amount in zip(parties, frame[header], strict=True))
        for name, header in sums.items()
        if suffixes[name] == suffix
    }
    totals = fees.pop(TOTAL) if TOTAL in fees else sum_amounts(fees.values())
    unit = next((name for name, measure in book.measures.items() if measure.suffix == suffix), suffix[1:])
    return Bill(keys, str(unit), totals, fees)


def _money_suffix(suffixes: list[str], book: Rulebook) -> str:
    """The rulebook's currency if a column is in it, or else the unit of the last column."""
    currency = f"_{book.config.get('currency', 'EUR')}".lower()
    return currency if currency in suffixes else suffixes[-1]


def sum_amounts(several: Iterable[Amounts]) -> Amounts:
    sums: dict[Party, Decimal] = {}
    with localcontext(prec=_DIGITS):
        for party, amount in (item for amounts in several for item in amounts.items()):
            sums[party] = sums.get(party, 0) + amount
    return sums


def amount_changes(before: Amounts, after: Amounts) -> Amounts:
    """The differences that are not zero. A party that one side lacks has zero there."""
    differences = sum_amounts([after, {party: amount.copy_negate() for party, amount in before.items()}])
    return {party: amount for party, amount in differences.items() if amount}


def differ(before: Bill, after: Bill) -> bool:
    """Whether any total or fee has moved. A fee that one side lacks is zero there."""
    refuse_unlike(before, after)
    fees = ((before.fees.get(name, {}), after.fees.get(name, {})) for name in {*before.fees, *after.fees})
    return any(amount_changes(*pair) for pair in ((before.totals, after.totals), *fees))


def refuse_unlike(before: Bill, after: Bill) -> None:
    if (before.keys, before.unit) != (after.keys, after.unit):
        was, now = (f"{bill.unit} by {join_words([*bill.keys, 'month'])}" for bill in (before, after))
        hint = "check --rules, or start another ledger"
        raise error("not-comparable", f"the ledger has bills in {was}, and these are in {now}", hint=hint)
