"""Convert a file's units to a column's, and recognise the unit that a header names.

The units are the rulebook's, with their metric multiples, and a currency's cents and thousands.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words
from vigente.ingest.raw_table import Conversion, UnitMismatch
from vigente.loader.scalars import read_measure
from vigente.model.measures import BUILT_IN, DURATION, Measure, product
from vigente.model.tables import Column
from vigente.model.text import location_of

_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}
_METRIC = re.compile(r"(?P<prefix>[kMG]?)(?P<symbol>W|VA|var|J)(?P<hours>h?)")
_SUFFIX_WORDS = re.compile(r"in|per|[kmg]?wh?|[ck]?euro?|cent|usd|gbp|chf|percent")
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


def is_unit_suffix(suffix: str, measures: Mapping[str, Measure]) -> bool:
    """Whether the end of a normalised header, such as `_per_kg`, is empty or names only units."""
    declared = {name.lower() for name in measures if name not in BUILT_IN}
    start, *words = suffix.split("_")
    return not start and all(word in declared or _SUFFIX_WORDS.fullmatch(word) for word in words)


def unit_mismatch(
    header: str, column: Column, measures: Mapping[str, Measure], by_period: bool, *places: SourceLocation
) -> UnitMismatch | None:
    """Report a header that names another unit than the column's."""
    target, units = column.measure.name, _units_for(column, measures)
    words = _header_units(header, column, units)
    expected = {word.casefold() for word in (*_factors(target), *_header_units(target, column, units))}
    foreign = {word.casefold() for word in words} - expected
    if not target or not foreign:
        return None
    hourly = {target.removesuffix("h").casefold() + ending for ending in ("", "h")}
    equal_over_an_hour = by_period and bool(_METRIC.fullmatch(target)) and foreign <= hourly
    unit = "/".join(words)
    try:
        conversion(unit, column, measures, by_period)
        hint = f"to convert it, add `unit: {unit}` to {column.header} in the mapping"
    except VigenteError:
        hint = (
            f"give figures in {target}; if these are, add `unit: {target}` to {column.header} in the mapping"
        )
    message = f"the column {header} says that it is in {unit}, and {column.header} is in {target}"
    notes = ("a column with a unit is written {column: HEADER, unit: UNIT}",)
    return UnitMismatch(Diagnostic("wrong-unit", message, places, notes, hint), equal_over_an_hour)


def conversion(unit: str, column: Column, measures: Mapping[str, Measure], by_period: bool) -> Conversion:
    """Return the conversion from `unit` to the column's. A rate is multiplied by the period's length."""
    text, target = unit.replace("€", "EUR").replace(" ", ""), column.measure
    units = _units_for(column, measures)
    spelt = {name: units.get(_spell(name, units)) for name in _factors(text)}
    if all(spelt.values()):
        source = read_measure(text, {name: measure for name, measure in spelt.items() if measure})
        if source.dimension == target.dimension:
            return Conversion(source.size / target.size)
        if by_period and source.dimension and product(source.dimension, DURATION) == target.dimension:
            return Conversion(source.size / target.size / 60, by_minutes=True)
    hint = f"the rulebook's units and their multiples are {join_words(sorted(units), most=len(units))}"
    message = f"cannot convert {unit} to {target.name or 'a plain value'}, which {column.header} is in"
    raise error("wrong-unit", message, location_of(unit), hint=hint)


def _header_units(header: str, column: Column, units: Mapping[str, Measure]) -> list[str]:
    """Return the factors of the unit that a header names: `Price [ct/kWh]` gives cEUR and kWh.

    A unit in brackets overrules the rest. A unit that only the rulebook defines counts only in brackets
    or as the last word, and only if it measures the same thing as a factor of the column's unit.
    """
    text = re.sub(r"(?<!\b[ckM])€", " EUR", header).replace("€", "EUR")
    brackets = " ".join(re.findall(r"[\[(].*?[\])]", text))
    words = _UNIT_WORD.findall(brackets) or _UNIT_WORD.findall(text)
    dimensions = {units[name].dimension for name in _factors(column.measure.name) if name in units}
    for word in re.findall(r"[^\W_]+", brackets) or re.findall(r"[^\W_]{2,}$", text):
        name = _spell(word, units)
        if name in units and name not in BUILT_IN and units[name].dimension in dimensions:
            words.append(name)
    cents = (re.sub(r"(?i)^((euro? ?)?cents?|ct?)$", "cEUR", word) for word in words)
    return list(dict.fromkeys(_spell(re.sub(r"(?i)euros?$", "EUR", word), units) for word in cents))


def _units_for(column: Column, measures: Mapping[str, Measure]) -> dict[str, Measure]:
    """Return the units by name. The multiples of the column's own take precedence."""
    factors = [measures[name] for name in _factors(column.measure.name) if name in measures]
    return {**_multiples(measures.values()), **measures, **_multiples(factors)}


def _multiples(measures: Iterable[Measure]) -> dict[str, Measure]:
    return {multiple.name: multiple for measure in measures for multiple in _multiples_of(measure)}


def _multiples_of(measure: Measure) -> Iterator[Measure]:
    if metric := _METRIC.fullmatch(measure.name):
        for prefix, factor in _PREFIXES.items():
            name, size = prefix + metric["symbol"], measure.size * factor / _PREFIXES[metric["prefix"]]
            yield Measure(name + metric["hours"], size, measure.dimension)
            if metric["hours"]:
                yield Measure(name, size, product(measure.dimension, DURATION, -1))
    elif re.fullmatch(f"EUR|{_CURRENCIES}", measure.name):
        for prefix, share in (("k", Fraction(1000)), ("c", Fraction(1, 100))):
            yield Measure(prefix + measure.name, measure.size * share, measure.dimension)


def _spell(word: str, units: Mapping[str, Measure]) -> str:
    """Correct the case of a unit's name, unless two units differ only in their case."""
    names = [name for name in units if name.casefold() == word.casefold()]
    return names[0] if len(names) == 1 else word


def _factors(unit: str) -> list[str]:
    return [name.strip() for name in re.split(r"[/*]", unit)]
