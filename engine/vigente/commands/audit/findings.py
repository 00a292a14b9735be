"""The result of an audit for one requirement."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from vigente.diagnostics import Diagnostic
from vigente.model.acts import OUTCOMES, Citation
from vigente.model.calendar import DayRange

MET, BREACHED, EXEMPT = OUTCOMES
NOT_TESTABLE, NOT_IN_FORCE, NOT_APPLICABLE = "not testable", "not in force", "not applicable"
HEADERS = ("requirement", "article", "verdict", "met", "breached", "exempt", "not testable")


@dataclass(frozen=True)
class Finding:
    """The counts are of rows, and leave out those to which the requirement does not apply.

    `citations` begins with the act that makes the requirement. `amount` adds up the breaches, but for
    the `unpriced` ones, and `amount_title` says what it is.
    `obstacle` says why some rows, or all, could not be tested.
    """

    requirement: str
    title: str
    citations: tuple[Citation, ...]
    in_force: tuple[DayRange, ...]
    hint: str = ""
    met: int = 0
    breached: int = 0
    exempt: int = 0
    untested: int = 0
    amount: Decimal | None = None
    unit: str = ""
    amount_title: str = ""
    unpriced: int = 0
    examples: tuple[Mapping[str, object], ...] = ()
    obstacle: Diagnostic | None = None

    @property
    def verdict(self) -> str:
        """The worst outcome. A requirement is met only if every row could be tested."""
        ranked = {
            NOT_IN_FORCE: not self.in_force,
            BREACHED: self.breached,
            NOT_TESTABLE: self.untested or self.obstacle,
            EXEMPT: self.exempt,
            MET: self.met,
        }
        return next((verdict for verdict, applies in ranked.items() if applies), NOT_APPLICABLE)

    @property
    def article(self) -> str:
        return str(self.citations[0])

    @property
    def row(self) -> list[object]:
        """The cells under `HEADERS`."""
        counts = self.met, self.breached, self.exempt, self.untested
        return [self.requirement, self.article, self.verdict, *(n if self.in_force else None for n in counts)]
