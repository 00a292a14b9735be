"""Input checks and number formatting that the procedures share."""

from collections import Counter
from collections.abc import Container, Iterable
from decimal import Decimal, Inexact, localcontext
from fractions import Fraction

from vigente.procedures.signature import Unsolvable


def format_number(number: Fraction) -> str:
    """Format a number for a message: in full if it is a short decimal, otherwise marked as rounded.

    >>> format_number(Fraction(5, 4)), format_number(Fraction(1, 3))
    ('1.25', 'about 0.333333')
    """
    with localcontext(prec=24) as context:
        context.clear_flags()
        quotient = Decimal(number.numerator) / number.denominator
        return f"about {quotient:.6f}" if context.flags[Inexact] else f"{quotient:f}"


def refuse_duplicates(names: Iterable[str], table: str) -> None:
    if repeated := [name for name, rows in Counter(names).items() if rows > 1]:
        raise Unsolvable(f"{min(repeated)} is given more than once among the {table}")


def refuse_unknown(names: Iterable[str], known: Container[str], named_by: str, table: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise Unsolvable(f"{named_by} names {min(unknown)}, which is not among the {table}")


def refuse_negative(number: Fraction, what: str) -> None:
    if number < 0:
        raise Unsolvable(f"{what} is {format_number(number)}, and may not be negative")


def confirm(holds: bool, claim: str) -> None:
    """Raise `Unsolvable` if an internal check of the result fails."""
    if not holds:
        raise Unsolvable(f"the result failed the check that {claim}; this is a fault in vigente")
