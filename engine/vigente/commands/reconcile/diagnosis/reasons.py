"""The outcome of a diagnosis: each reason found, with the lines and the amount that it accounts for."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.commands.reconcile.diagnosis.fitting import Fitter
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions, Reproduction
from vigente.commands.reconcile.diagnosis.search import explain
from vigente.commands.reconcile.diagnosis.validation import Validator
from vigente.commands.reconcile.differences import AMOUNT, Differences
from vigente.commands.reconcile.stated_lines import StatedLines
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.runtime.progress import Progress
from vigente.settlement.computation import Computation

NOT_EXPLAINED = "not explained"


@dataclass(frozen=True, eq=False)
class Reason:
    """`mask` marks its paired lines, and `amount` is the statement less ours on those."""

    words: str
    mask: pl.Series
    amount: Decimal
    alternatives: tuple[str, ...] = ()
    provisions: tuple[Provision, ...] = ()
    reproductions: tuple[Reproduction, ...] = ()

    @property
    def lines(self) -> int:
        return int(self.mask.sum())

    @property
    def advice(self) -> str:
        """How to reproduce it. A cell that began with the options' dashes would be taken for a formula."""
        return " ".join(["use", *(each.options for each in self.reproductions)]) if self.reproductions else ""

    @property
    def articles(self) -> list[str]:
        return list(dict.fromkeys(str(provision.citation) for provision in self.provisions))


def diagnose(
    stated: StatedLines, computation: Computation, differences: Differences, progress: Progress
) -> list[Reason]:
    """Return the reasons, best first, and last what is not explained. Each disputed line is in one."""
    lines, columns, ours = differences.lines, differences.columns, computation.days
    days = DayRange(max(stated.days.first, ours.first), min(stated.days.last, ours.last), ours.zone)
    table, key, tolerance = stated.statement.output, differences.key, differences.tolerance
    empty = Fitter(table, key, columns, tolerance, lines.empty, days, computation)
    validator, left = Validator(empty, lines, stated), differences.disputed

    def amount(mask: pl.Series) -> Decimal:
        sums = pl.concat(block.select(pl.sum(AMOUNT)) for block in lines.filtered(mask, AMOUNT))
        return Decimal(sums.sum().item())

    assumptions, reasons = Assumptions(computation.timeline, computation.data), []
    for step, mask in explain(validator, assumptions, left, progress) if left.any() else ():
        reasons.append(
            Reason(step.words, mask, amount(mask), step.alternatives, step.provisions, step.reproductions)
        )
        left = left & ~mask
    reasons.sort(key=lambda reason: -reason.lines)
    return [*reasons, Reason(NOT_EXPLAINED, left, amount(left))]


def diagnosis_table(reasons: Sequence[Reason], suffix: str) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "hypothesis": [
                "; or, equally, ".join((reason.words, *reason.alternatives)) for reason in reasons
            ],
            "lines": [reason.lines for reason in reasons],
            f"explained{suffix}": [reason.amount for reason in reasons],
            "article": ["; ".join(reason.articles) or None for reason in reasons],
            "file": [" ".join(each.file for each in reason.reproductions) or None for reason in reasons],
            "reproduce": [reason.advice or None for reason in reasons],
        },
        schema_overrides=dict.fromkeys(("article", "file", "reproduce"), pl.String),
    )
