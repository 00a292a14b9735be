"""A total as it varies with a rule's value, and where its change alters sign."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from vigente.commands.diff.totals import EXACT
from vigente.commands.sweep.settling import Sums


@dataclass(frozen=True)
class Crossing:
    """The change has one sign at `before` and the other at `after`. It is zero at any values between."""

    before: str
    after: str
    zero_at: tuple[str, ...] = ()


@dataclass(frozen=True)
class Curve:
    """The totals by value, lowest value first: of one `group` in a `column`, or with no column, of all."""

    column: str | None
    group: str | None
    base_total: Decimal
    totals: Mapping[str, Decimal]

    @cached_property
    def changes(self) -> dict[str, Decimal]:
        return {value: EXACT.subtract(total, self.base_total) for value, total in self.totals.items()}

    @property
    def moves(self) -> bool:
        return any(self.changes.values())

    @cached_property
    def crossings(self) -> tuple[Crossing, ...]:
        """
        >>> Curve(None, None, Decimal(5), {"1%": Decimal(4), "2%": Decimal(5), "3%": Decimal(7)}).crossings
        (Crossing(before='1%', after='3%', zero_at=('2%',)),)
        """
        values = list(self.changes)
        signs = [(index, change > 0) for index, change in enumerate(self.changes.values()) if change]
        return tuple(
            Crossing(values[before], values[after], tuple(values[before + 1 : after]))
            for (before, old), (after, new) in pairwise(signs)
            if old != new
        )


def curves_of(base: Sums, sums: Mapping[str, Sums], by: Sequence[str]) -> list[Curve]:
    """Return the curve of all, and then each group's. Every figure has the same decimals."""
    sides = [base, *sums.values()]
    zero = Decimal(0).scaleb(min(int(side.total.as_tuple().exponent) for side in sides))

    def curve(column: str | None, group: str | None) -> Curve:
        figures = (side.parts.get((column, group), zero) if column else side.total for side in sides)
        base_total, *totals = (EXACT.add(figure, zero) for figure in figures)
        return Curve(column, group, base_total, dict(zip(sums, totals, strict=True)))

    groups = {group for side in sides for group in side.parts}
    ordered = sorted(groups, key=lambda pair: (by.index(pair[0]), pair[1] is None, pair[1]))
    return [curve(None, None), *(curve(*group) for group in ordered)]
