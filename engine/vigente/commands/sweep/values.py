"""Reads `--vary`: a rule, and a range or a list of its values."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext

from vigente.commands.diff.totals import EXACT
from vigente.diagnostics import VigenteError, error
from vigente.model.text import one_line

Vary = str | Mapping[str, str | Iterable[object]]

MAX_VALUES = 1000
_QUANTITY = re.compile(r"([-+]?[0-9]{1,18}(?:\.[0-9]{1,18})?) ?(%|(?<= )[A-Za-z][\w*/]*|)")
_FORMS = "write RULE=5%..30%:1% or RULE=A,B,C, with quotes around it if it has a space"


@dataclass(frozen=True)
class Quantity:
    number: Decimal
    unit: str

    def __str__(self) -> str:
        number = f"{self.number.normalize(EXACT):zf}"
        return number + self.unit if self.unit in ("", "%") else f"{number} {self.unit}"


@dataclass(frozen=True)
class Variation:
    """A rule and its values, each as `--set` would take it."""

    rule: str
    values: tuple[str, ...]

    @property
    def scale(self) -> list[Quantity] | None:
        """The values as quantities, if they all are that, in one unit."""
        quantities = list(filter(None, map(_quantity, self.values)))
        return (
            quantities
            if len(quantities) == len(self.values) and _common_unit(quantities) is not None
            else None
        )

    @property
    def unit(self) -> str:
        return _common_unit(self.scale or []) or ""

    @property
    def ascending(self) -> list[str]:
        """The values from lowest to highest, or as given if they have no scale."""
        numbers = dict(zip(self.values, (quantity.number for quantity in self.scale or ()), strict=False))
        return sorted(self.values, key=lambda value: numbers.get(value, 0))

    @property
    def samples(self) -> list[str]:
        """One value in each unit, and each that is no quantity. If these have the rule's type, all have."""
        kinds = ((_quantity(value), value) for value in self.values)
        return list({(q.unit, not q.number) if q else value: value for q, value in kinds}.values())


def read_variation(vary: Vary) -> Variation:
    """Read `RULE=FIRST..LAST:STEP` or `RULE=A,B,C`, or a mapping of the rule to its values.

    >>> read_variation("rate=1 EUR/km..-0.5 EUR/km:0.75 EUR/km").values
    ('1 EUR/km', '0.25 EUR/km', '-0.5 EUR/km')
    """
    pairs = [vary.partition("=")[::2]] if isinstance(vary, str) else list(vary.items())
    if len(pairs) != 1:
        raise error("bad-option", "a sweep varies one rule", hint="give the others a value with --set")
    rule, given = pairs[0][0].strip(), pairs[0][1]
    if isinstance(given, str):
        given = _read_range(given) if ".." in given else given.split(",")
    values = tuple(map(_as_formula, given))
    if not (rule.isidentifier() and values and all(values)):
        raise error("bad-option", f"--vary {vary} lacks a rule or a value", hint=_FORMS)
    _refuse_too_many(len(values))
    value, count = Counter(values).most_common(1)[0]
    if count > 1:
        raise error("bad-option", f"--vary gives {rule} the value {value} twice", hint="leave one out")
    return Variation(rule, values)


def _read_range(text: str) -> list[Quantity]:
    """Step from the first value toward the last, and never beyond it."""
    start, _, rest = text.partition("..")
    end, _, stride = rest.partition(":")
    first, last, step = (_quantity(_as_formula(part)) for part in (start, end, stride))
    if not (first and last and step):
        hint = "write FIRST..LAST:STEP, each a number with its unit, as in 5%..30%:2.5%"
        raise _bad_range(text, "is no range of numbers with a step", hint)
    if (unit := _common_unit([first, last, step])) is None:
        raise _bad_range(text, "mixes units", "write the first value, the last and the step in one unit")
    with localcontext(EXACT):
        span = last.number - first.number
        if not step.number or step.number < 0 < span:
            raise _bad_range(text, "never reaches its end", "give a step above zero")
        _refuse_too_many(count := int(abs(span) // abs(step.number)) + 1)
        return [Quantity(first.number + n * step.number.copy_sign(span), unit) for n in range(count)]


def _quantity(text: str) -> Quantity | None:
    match = _QUANTITY.fullmatch(text)
    return Quantity(Decimal(match[1]), match[2]) if match else None


def _common_unit(quantities: Iterable[Quantity]) -> str | None:
    """The unit that all have, if there is one. A zero needs none."""
    units = {quantity.unit for quantity in quantities if quantity.unit or quantity.number}
    return None if len(units) > 1 else next(iter(units), "")


def _as_formula(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else one_line(str(value))


def _refuse_too_many(count: int) -> None:
    if count > MAX_VALUES:
        message = f"--vary gives {count:,} values, and a sweep takes {MAX_VALUES:,} at most"
        raise error("too-many-values", message, hint="take a larger step, and then narrow the range")


def _bad_range(text: str, fault: str, hint: str) -> VigenteError:
    return error("bad-option", f"in --vary, {text.strip()} {fault}", hint=hint)
