"""The outcome of a diagnosis: each reason found, with the lines and the amount that it accounts for."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import polars as pl

from vigente.commands.reconcile.diagnosis.bench import Bench
from vigente.commands.reconcile.diagnosis.hypotheses import Premises, Reproduction
from vigente.commands.reconcile.diagnosis.search import Search
from vigente.commands.reconcile.differences import AMOUNT, DISPUTED, Differences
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
    paired, statement = pl.concat(differences.lines), pl.concat(stated.every_block())
    left, amounts, ours = paired[DISPUTED], paired[AMOUNT], computation.days
    days = DayRange(max(stated.days.first, ours.first), min(stated.days.last, ours.last), ours.zone)
    bench = Bench(
        stated.statement.output,
        differences.key,
        differences.columns,
        differences.tolerance,
        paired,
        days,
        computation,
    )
    premises = Premises(computation.timeline, computation.data)
    steps = Search(bench, statement, progress).explain(premises, np.array(left)) if left.any() else ()
    reasons = []
    for step, lines in steps:
        mask = pl.Series(lines)
        amount = Decimal(amounts.filter(mask).sum())
        reasons.append(
            Reason(step.words, mask, amount, step.alternatives, step.provisions, step.reproductions)
        )
        left = left & ~mask
    reasons.sort(key=lambda reason: -reason.lines)
    return [*reasons, Reason(NOT_EXPLAINED, left, Decimal(amounts.filter(left).sum()))]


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
