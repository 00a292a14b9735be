"""The result of a reconciliation, and its tolerance."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, error
from vigente.loader.scalars import read_quantity
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.measures import Dimension, Measure
from vigente.runtime.spool import Spool

SUMMARY, DISPUTES, SUBTOTALS, DIAGNOSIS = "summary", "disputes", "subtotals", "diagnosis"
FAVOURS, US, THEM = "favours", "us", "them"
APART = " apart"

Frames = Callable[[], Iterable[pl.DataFrame]]
"""Reads a table in at least one part, as often as it is called."""


def whole(table: pl.DataFrame) -> Frames:
    return lambda: [table]


@dataclass(frozen=True)
class ReconciliationTables:
    """`tables` begins with the summary. `findings` counts the values or lines beyond the tolerance.

    `remarks` must be read beside the summary, and `not_checked` says what was left out, and why.
    `reproductions` are the files, by name, that go with a diagnosis.
    """

    title: str
    days: DayRange
    compared: int
    findings: int
    tables: Mapping[str, Frames]
    remarks: tuple[str, ...]
    not_checked: tuple[str, ...]
    provisions: frozenset[Provision]
    diagnostics: tuple[Diagnostic, ...]
    reproductions: Mapping[str, str | Spool] = field(default_factory=dict)


@dataclass(frozen=True)
class Tolerance:
    """The largest allowed differences: `bare` was given with no unit, and the others are in base units."""

    words: str
    bare: Fraction
    by_dimension: Mapping[Dimension, Fraction]

    def steps(self, measure: Measure, scale: int, *, takes_bare: bool = True) -> int:
        """Return the largest allowed difference, in units of the last of `scale` decimals."""
        allowed = self.bare if takes_bare else Fraction(0)
        if measure.dimension in self.by_dimension:
            allowed = self.by_dimension[measure.dimension] / measure.size
        return min(int(allowed * 10**scale), 10**37)


def read_tolerance(given: Sequence[str], measures: Mapping[str, Measure]) -> Tolerance:
    sizes: dict[Dimension | None, Fraction] = {}
    for text in given:
        if not (parts := re.fullmatch(r"(\d+(?:\.\d+)?)\s*([A-Za-z%][\w*/]*)?", text.strip())):
            hint = 'write a number with a point, and perhaps its unit: 0.01, or "0.001 MWh"'
            raise error("bad-option", f"cannot read {text!r} as a tolerance", hint=hint)
        size, measure = read_quantity(
            " ".join(filter(None, parts.groups())), measures, SourceLocation("--tolerance")
        )
        if sizes.setdefault(measure.dimension if parts[2] else None, size) != size:
            raise error("bad-option", "two tolerances are for the same kind of figure", hint="give one")
    by_dimension = {dimension: size for dimension, size in sizes.items() if dimension is not None}
    return Tolerance(", ".join(given) or "none", sizes.get(None, Fraction(0)), by_dimension)
