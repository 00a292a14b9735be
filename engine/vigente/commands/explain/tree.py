"""The derivation of one figure, as plain data. The field names are the keys of the JSON output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Literal

ExplanationKind = Literal[
    "rule", "call", "formula", "aggregate", "term", "shift", "tier", "input", "published", "repeat", "folded"
]


@dataclass(frozen=True)
class Rival:
    """Another provision for the same rule, and why it did not decide."""

    citation: str
    standing: Literal["not met", "outranked", "not in force"]
    reason: str


@dataclass(frozen=True)
class Basis:
    """The provision that decided. `place` is its file and line, and `quote` the article's own words."""

    rule: str
    act: str
    cite: str
    citation: str
    evidence: str
    source: str
    note: str
    since: date | None
    place: str
    rivals: tuple[Rival, ...] = ()
    quote: str = ""


@dataclass(frozen=True)
class Condition:
    """A condition that was tried, and what its names stood for `here`. `holds` is None if it is unknown."""

    formula: str
    here: str
    holds: bool | None


@dataclass(frozen=True)
class Rounding:
    """`basis` is set when the rounding is a rule of its own."""

    before: str
    after: str
    step: str
    mode: str
    changed: bool
    basis: Basis | None = None


@dataclass(frozen=True)
class SourceRows:
    """Rows of one input file, numbered as the user sees them."""

    file: str
    rows: tuple[int, ...]


@dataclass(frozen=True)
class Explanation:
    """A value, and the `parts` that it was worked out from.

    `value` is written with its unit. `exact` is the same value, a number being in `unit`; it is None
    for none and for an unknown. A *repeat* stands for a step that is shown in full earlier. A *folded*
    part stands for several. A step's `number` is its place in the tree, and a repeat has that step's.
    """

    kind: ExplanationKind
    label: str
    value: str = ""
    exact: Fraction | str | bool | None = None
    unit: str = ""
    known: bool = True
    number: int = 0
    subject: str = ""
    title: str = ""
    basis: Basis | None = None
    conditions: tuple[Condition, ...] = ()
    formula: str = ""
    worked: str = ""
    roundings: tuple[Rounding, ...] = ()
    sources: tuple[SourceRows, ...] = ()
    notes: tuple[str, ...] = ()
    parts: tuple[Explanation, ...] = ()

    @property
    def published(self) -> bool:
        return self.kind == "published"

    def walk(self) -> Iterator[Explanation]:
        yield self
        for child in self.parts:
            yield from child.walk()

    def bases(self) -> list[Basis]:
        """List each provision in the tree once."""
        bases: dict[tuple[str, str], Basis] = {}
        for step in self.walk():
            for basis in (step.basis, *(rounding.basis for rounding in step.roundings)):
                if basis:
                    bases.setdefault((basis.rule, basis.place), basis)
        return list(bases.values())
