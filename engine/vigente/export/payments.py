"""Say in words who pays whom. Each function takes a rulebook's `payments`, and never guesses without them."""

from decimal import Decimal

from vigente.model.rulebook import Payments


def favours_member(payments: Payments | None, amount: Decimal) -> bool | None:
    """Whether an amount, or a change in one, is to the member's gain. None if it is zero, or not known."""
    return (amount > 0) == payments.receives_positive if payments and amount else None


def sign_convention(payments: Payments | None) -> str:
    """
    >>> sign_convention(Payments("the TSO", "the BRP", True))
    'A positive amount is paid by the TSO to the BRP, and a negative one by the BRP to the TSO.'
    """
    if payments is None:
        return "The rulebook does not say who pays a positive amount."
    payer, payee = _parties(payments, payments.receives_positive, "")
    return f"A positive amount is paid by {payer} to {payee}, and a negative one by {payee} to {payer}."


def describe_payment(payments: Payments | None, amount: Decimal, unit: str, member: str = "") -> str:
    """Word an amount as a payment. `member` is the member's own name, if there is just one.

    >>> describe_payment(Payments("the TSO", "the BRP", True), Decimal("-1200.50"), "EUR", "ALFA")
    'ALFA pays the TSO 1,200.50 EUR'
    """
    gains = favours_member(payments, amount)
    if payments is None or gains is None:
        return f"{amount:,f} {unit}" if amount else "nothing is to be paid"
    payer, payee = _parties(payments, gains, member)
    return f"{payer} pays {payee} {amount.copy_abs():,f} {unit}"


def describe_change(payments: Payments | None, change: Decimal, unit: str, member: str = "") -> str:
    """Word a change in an amount.

    >>> describe_change(Payments("the TSO", "the BRP", True), Decimal("-3.00"), "EUR")
    '3.00 EUR in favour of the TSO'
    """
    gains = favours_member(payments, change)
    if payments is None or gains is None:
        return f"{change:+,f} {unit}" if change else "no change"
    return f"{change.copy_abs():,f} {unit} in favour of {_parties(payments, gains, member)[1]}"


def as_sentence(phrase: str) -> str:
    """Capitalise a leading article, and add a full stop. A member's name keeps its case."""
    first = phrase.partition(" ")[0]
    return f"{phrase[0].upper()}{phrase[1:]}." if first in ("the", "no", "nothing") else f"{phrase}."


def _parties(payments: Payments, member_receives: bool, member: str) -> tuple[str, str]:
    """The payer and the payee."""
    name = member or payments.member
    return (payments.counterparty, name) if member_receives else (name, payments.counterparty)
