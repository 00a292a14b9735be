"""What a review found, as plain data."""

from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.review.cases import CaseChange
from vigente.commands.review.differences import Difference, Figure, days_reached
from vigente.commands.review.money import Amount, Money
from vigente.diagnostics import Diagnostic
from vigente.export.headings import Headings
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Payments


@dataclass(frozen=True, repr=False)
class Findings:
    """`old` and `new` name the sides, and `descriptions` say just which rules those are.

    `covered` has the days on which they were compared. Without data there is no `money`.
    """

    old: str
    new: str
    descriptions: tuple[str, str]
    covered: DayRange
    differences: tuple[Difference, ...]
    figures: tuple[Figure, ...]
    cases_run: int
    cases: tuple[CaseChange, ...]
    money: Money | None
    payments: Payments | None
    headings: Headings
    fail_above: Decimal | None
    diagnostics: tuple[Diagnostic, ...]

    @property
    def title(self) -> str:
        return f"Review: from {self.old} to {self.new}"

    @property
    def changed(self) -> bool:
        return bool(self.differences or self.figures or self.cases or (self.money and self.money.moved))

    @property
    def days(self) -> list[DayRange]:
        """The delivery days on which any figure can differ."""
        return days_reached(self.figures)

    @property
    def exceeding(self) -> list[Amount]:
        """The rows that move, either way, by more than `fail_above`."""
        moved, limit = self.money.moved if self.money else [], self.fail_above
        return [row for row in moved if limit is not None and row.change.copy_abs() > limit]

    @property
    def ok(self) -> bool:
        """Whether the limit is known to be kept, and the new side has no new error."""
        return not self.exceeding and all(each.severity != "error" for each in self.diagnostics)
