"""Split the difference between two amounts into its causes, in units of the last decimal."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class DifferenceSplit(NamedTuple):
    """The parts add up to the difference. `unsplit` is volume or price, where no volume was stated."""

    volume: int = 0
    price: int = 0
    rounding: int = 0
    missing_line: int = 0
    unsplit: int = 0


@dataclass(frozen=True)
class PricedVolume:
    """One party's amount, None if it has no such line or charge, and the volume that it is for."""

    amount: int | None
    volume: int | None


def split_difference(stated: PricedVolume, computed: PricedVolume, rounding_limit: int) -> DifferenceSplit:
    """Split a difference. Rounding alone can set the two amounts at most `rounding_limit` apart.

    The difference in volume is valued at our own mean price, and the rest is price. But if one price
    could have given both amounts, the rest is only rounding, and the larger line shows that price best.
    """
    difference = (stated.amount or 0) - (computed.amount or 0)
    if stated.amount is None or computed.amount is None:
        return DifferenceSplit(missing_line=difference)
    if stated.volume is None or computed.volume is None:
        return (
            DifferenceSplit(rounding=difference)
            if abs(difference) <= rounding_limit
            else DifferenceSplit(unsplit=difference)
        )
    if stated.volume == computed.volume:
        return (
            DifferenceSplit(rounding=difference)
            if abs(difference) <= rounding_limit
            else DifferenceSplit(price=difference)
        )
    theirs, ours = (stated.amount, stated.volume), (computed.amount, computed.volume)
    mismatch = abs(stated.amount * computed.volume - computed.amount * stated.volume)
    one_price = 2 * mismatch <= rounding_limit * (abs(stated.volume) + abs(computed.volume))
    amount, size = max(ours, theirs, key=lambda side: abs(side[1])) if one_price or not ours[1] else ours
    volume = round(Fraction(amount * (stated.volume - computed.volume), size))
    rest = difference - volume
    return DifferenceSplit(volume, rounding=rest) if one_price else DifferenceSplit(volume, price=rest)
