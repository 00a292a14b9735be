"""Units of measure. Every number is held in base units, so only inputs and outputs convert."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

Dimension = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Measure:
    """A unit of measure: its name (`EUR/MWh`), its size in base units, and its dimension."""

    name: str = ""
    size: Fraction = Fraction(1)
    dimension: Dimension = ()

    @property
    def suffix(self) -> str:
        """What the unit adds to a column's name: `_eur_mwh`."""
        words = self.name.replace("%", "percent").replace("*", "/").lower().split("/")
        return "".join(f"_{word}" for word in words if word)


def is_money(measure: Measure) -> bool:
    """Whether the unit is a currency: three capital letters."""
    match measure.dimension:
        case [(base, 1)]:
            return bool(re.fullmatch("[A-Z]{3}", base))
    return False


def product(left: Dimension, right: Dimension, power: int = 1) -> Dimension:
    """The dimension of `left * right ** power`."""
    powers = Counter(dict(left))
    powers.update({base: exponent * power for base, exponent in right})
    return tuple(sorted((base, exponent) for base, exponent in powers.items() if exponent))


PLAIN = Measure()
DURATION: Dimension = (("h", 1),)
BUILT_IN = {
    "%": Measure("%", Fraction(1, 100)),
    "h": Measure("h", Fraction(1), DURATION),
    "min": Measure("min", Fraction(1, 60), DURATION),
    "day": Measure("day", Fraction(24), DURATION),
    "days": Measure("days", Fraction(24), DURATION),
}
