"""The units that a mapping can convert, and those that a header can name."""

import re
from fractions import Fraction

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error
from vigente.ingest.raw_table import Conversion, UnitMismatch
from vigente.model.tables import Column
from vigente.model.text import location_of

_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}
_ENERGIES = {f"{prefix}Wh": Fraction(size) for prefix, size in _PREFIXES.items()}
_POWERS = {f"{prefix}W": Fraction(size) for prefix, size in _PREFIXES.items()}
_AMOUNTS = {"EUR": Fraction(1), "kEUR": Fraction(1000), "cEUR": Fraction(1, 100)}
_PRICES = {
    f"{money}/{energy}": _AMOUNTS[money] / _ENERGIES[energy] for money in _AMOUNTS for energy in _ENERGIES
}
_CURRENCIES = "USD|GBP|CHF|DKK|NOK|SEK|ISK|PLN|CZK|HUF|RON|BGN|HRK|RSD|BAM|MKD|UAH|TRY|CAD|AUD|NZD|JPY|CNY"
_UNIT_WORD = re.compile(
    rf"""
      (?<![^\W\d_]) (?i: [kmgt]wh? | wh | (?:euro?\ ?)?cents? | [ckm]?eur(?:os?)? | ct?(?=\ ?/)
                       | {_CURRENCIES} | kr | zł | kč | øre | öre ) (?![^\W\d_])  # a word of its own
    | (?: [kMGT]Wh? | (?<![A-Z]) (?:EUR|{_CURRENCIES}) ) (?![a-wyzA-Z])  # run together: SpotPriceDKK, EURxMWh
    | \b[A-Z]{{3}} (?=\ ?/\ ?[kMGT]Wh?)                           # any other currency, in a price
    | (?<=[\[(]) W (?=[\])]) | [$£¥%]
    """,
    re.VERBOSE,
)


def header_unit(header: str) -> list[str]:
    """The parts of the unit that a header names: `Price [ct/kWh]` gives cEUR and kWh.

    If there is a unit in brackets, the rest of the header is taken for a title.
    """
    text = re.sub(r"(?<!\b[ckM])€", " EUR", header).replace("€", "EUR")
    words = _UNIT_WORD.findall(" ".join(re.findall(r"[\[(].*?[\])]", text))) or _UNIT_WORD.findall(text)
    spellings = {name.casefold(): name for name in (*_ENERGIES, *_POWERS, *_AMOUNTS)}
    cents = (re.sub(r"(?i)^((euro? ?)?cents?|ct?)$", "cEUR", word) for word in words)
    plain = (re.sub(r"(?i)euros?$", "EUR", word) for word in cents)
    return list(dict.fromkeys(spellings.get(word.casefold(), word) for word in plain))


def unit_mismatch(
    header: str, column: Column, by_period: bool, *places: SourceLocation
) -> UnitMismatch | None:
    """What is wrong with a header, if it names another unit than the column's."""
    target, words = column.measure.name, header_unit(header)
    own = {word.casefold() for word in (*re.split(r"[/*]", target), *header_unit(target))}
    foreign = {word.casefold() for word in words} - own
    if not target or not foreign:
        return None
    hourly = {target.removesuffix("h").casefold() + ending for ending in ("", "h")}
    equal_over_an_hour = by_period and target in (*_ENERGIES, *_POWERS) and foreign <= hourly
    unit = "/".join(words)
    try:
        conversion(unit, column, by_period)
        hint = f"to convert it, add `unit: {unit}` to {column.header} in the mapping"
    except VigenteError:
        hint = (
            f"give figures in {target}; if these are, add `unit: {target}` to {column.header} in the mapping"
        )
    message = f"the column {header} says that it is in {unit}, and {column.header} is in {target}"
    notes = ("a column with a unit is written {column: HEADER, unit: UNIT}",)
    return UnitMismatch(Diagnostic("wrong-unit", message, places, notes, hint), equal_over_an_hour)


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
    raise error("wrong-unit", message, location_of(unit), hint=hint)


def _size(unit: str, family: dict[str, Fraction]) -> Fraction | None:
    return next((size for name, size in family.items() if name.casefold() == unit), None)
