"""A sum and its parts, as plain data. The field names are the keys of the JSON output."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.explain.tree import Basis
from vigente.diagnostics import Diagnostic


@dataclass(frozen=True)
class Part:
    """One row of a split. `lines` counts the lines in which its amount is not zero."""

    name: str
    remark: str
    amount: Decimal
    lines: int
    basis: Basis | None = None


@dataclass(frozen=True)
class Split:
    """Parts that add up exactly to the figure. `by` is `fee`, `provision`, `month` or a key."""

    by: str
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Line:
    """One of the largest lines. `explain` derives it from `table`, `rule`, `where` and `at`.

    `options` are those four as typed, and `command` is the whole command.
    """

    table: str
    rule: str
    where: Mapping[str, str]
    at: str
    amount: Decimal
    options: str
    command: str


@dataclass(frozen=True)
class Wording:
    """A provision as it is cited and written."""

    citation: str
    evidence: str
    formula: tuple[str, ...]
    quote: str


@dataclass(frozen=True)
class Change:
    """How a rule is worded on each side of a diff, on some days."""

    rule: str
    title: str
    days: str
    before: tuple[Wording, ...]
    after: tuple[Wording, ...]


@dataclass(frozen=True)
class Breakdown:
    """A sum of lines, or the change that one cause of a diff makes to it. Only a cause has `changes`."""

    label: str
    subject: str
    amount: Decimal
    unit: str
    rulebook: str
    scenario: str
    sentences: tuple[str, ...]
    splits: tuple[Split, ...]
    largest: tuple[Line, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    changes: tuple[Change, ...] = ()

    @property
    def headline(self) -> str:
        return " ".join(filter(None, (self.label, self.subject, "=", f"{self.amount:,f}", self.unit)))

    def split(self, by: str) -> dict[str, Decimal]:
        """Return the amounts of one split, by name."""
        return {part.name: part.amount for split in self.splits if split.by == by for part in split.parts}

    def bases(self) -> list[Basis]:
        return [part.basis for split in self.splits for part in split.parts if part.basis]
