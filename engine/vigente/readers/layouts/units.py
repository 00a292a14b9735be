"""The units that a mapping can convert."""

from fractions import Fraction

from vigente.diagnostics import error
from vigente.model.tables import Column
from vigente.model.text import place_of
from vigente.readers.draft import Conversion

_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}
_ENERGIES = {f"{prefix}Wh": Fraction(size) for prefix, size in _PREFIXES.items()}
_POWERS = {f"{prefix}W": Fraction(size) for prefix, size in _PREFIXES.items()}
_AMOUNTS = {"EUR": Fraction(1), "kEUR": Fraction(1000), "cEUR": Fraction(1, 100)}
_PRICES = {
    f"{money}/{energy}": _AMOUNTS[money] / _ENERGIES[energy] for money in _AMOUNTS for energy in _ENERGIES
}


def conversion(unit: str, column: Column, by_period: bool) -> Conversion:
    """What turns figures in `unit` into the column's own."""
    source, target = unit.replace("€", "EUR").replace(" ", "").casefold(), column.measure.name
    if source == target.casefold():
        return Conversion(Fraction(1))
    for family in (_ENERGIES, _POWERS, _AMOUNTS, _PRICES):
        if target in family and (size := _size(source, family)):
            return Conversion(size / family[target])
    if by_period and target in _ENERGIES and (size := _size(source, _POWERS)):
        return Conversion(size / _ENERGIES[target] / 60, by_minutes=True)
    hint = "Wh, kWh, MWh and GWh convert, as do W to GW, EUR, kEUR, cEUR and prices like EUR/kWh"
    message = f"cannot convert {unit} to {target or 'a plain value'}, which {column.header} is in"
    raise error("wrong-unit", message, place_of(unit), hint=hint)


def _size(unit: str, family: dict[str, Fraction]) -> Fraction | None:
    return next((size for name, size in family.items() if name.casefold() == unit), None)
