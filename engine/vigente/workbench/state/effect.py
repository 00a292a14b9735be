"""The total effect of a draft on one figure, which is ready long before the whole comparison."""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.diff.comparison import choose_subject
from vigente.commands.diff.joint_totals import total_together
from vigente.commands.diff.request import scenario_title
from vigente.commands.diff.sides import Side
from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import EXACT, Totals
from vigente.diagnostics import VigenteError
from vigente.export.bills import Bill
from vigente.export.headings import Headings
from vigente.ingest.tables.dataset import Dataset
from vigente.pipeline import Session
from vigente.settlement.computation import Computation
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.views import DiffView
from vigente.workbench.state.wording import errors_in_words


@dataclass(frozen=True)
class Change:
    """`bill` says who pays the figure, if anyone does."""

    amount: Decimal
    unit: str
    bill: Bill | None


class QuickTotals:
    """Totals the figure alone, and keeps the base's total from one edit to the next."""

    def __init__(self) -> None:
        self._base: tuple[Dataset, Hashable, Decimal] | None = None

    def change(self, base: Session, draft: Session, figure: Figure) -> Change | None:
        """None if only the whole comparison can give the total, or say why there is none."""
        old, new = _side(base), _side(draft)
        with errors_in_words(Headings(new.timeline.rulebook)):
            subject, days, _ = choose_subject(old, new, figure.table, figure.column)
        if any(subject.may_be_empty_in(side.timeline) for side in (old, new)):
            return None
        try:
            before = self._base_total(subject, Computation(old.timeline, old.data, days, base.progress))
            after = _total(subject, Computation(new.timeline, new.data, days, draft.progress))
        except VigenteError:
            return None
        bill = subject.bill_in(new.timeline.rulebook)
        return Change(EXACT.subtract(after, before), subject.measure.name, bill)

    def _base_total(self, subject: Subject, computation: Computation) -> Decimal:
        tables = subject.figures_in(computation.timeline)
        key, kept = (subject.figure, subject.adds, *map(computation.cache_key, tables)), self._base
        if kept is None or kept[0] is not computation.data or kept[1] != key:
            kept = self._base = computation.data, key, _total(subject, computation)
        return kept[2]


def compare_sessions(base: Session, draft: Session, figure: Figure) -> DiffView:
    return DiffView(
        (_side(base), _side(draft)), (base.inputs, draft.inputs), draft.progress, figure, by_acts=False
    )


def _side(session: Session) -> Side:
    return Side(scenario_title(session.timeline), session.timeline, session.inputs.data)


def _total(subject: Subject, computation: Computation) -> Decimal:
    [totals] = total_together(subject, [computation])
    if not isinstance(totals, Totals):
        raise totals
    return totals.whole
