"""Weigh what a hypothesis fixes against what chance would."""

from dataclasses import dataclass
from decimal import Decimal
from math import log2

import numpy as np

from vigente.commands.reconcile.diagnosis.fitting import (
    LINE,
    MEMBER,
    Agreement,
    Fit,
    Fitter,
    Floats,
    Mask,
    any_in_row,
)

REQUIRED_BITS = 10
"""A reason must make the statement 2^10 times as likely as chance does."""
FEWEST_LINES = 3
_LEAST_HIT_RATE = 1 / 3
_MOST_BROKEN = 0.1
_CHANCE_OF_OTHER_FIGURE = 1 / 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """The lines that a hypothesis `moved`, `fixed` and `broken`, judged by the charges if it moves any.

    `rank` counts whole lines and then single figures. `sizes` are the gaps that were closed.
    """

    moved: Mask
    fixed: Mask
    broken: Mask
    rank: tuple[int, int]
    sizes: Floats | None

    @staticmethod
    def of(fitter: Fitter, before: Agreement, after: Agreement) -> "Outcome":
        changed = (before.gaps != after.gaps) | (before.wrong != after.wrong)
        in_money = bool(changed[:, fitter.charges].any())
        judged = fitter.charges if in_money else list(range(len(fitter.fields)))
        was, now = before.wrong[:, judged], after.wrong[:, judged]
        fixed, broken = any_in_row(was & ~now), any_in_row(now & ~was)
        lines = was.any(axis=1).sum() - now.any(axis=1).sum() if in_money else 0
        sizes = np.abs(before.gaps[:, judged] * (was & ~now)).max(axis=1)[fixed] if in_money else None
        rank = int(lines), int(before.wrong.sum() - after.wrong.sum())
        return Outcome(any_in_row(changed[:, judged]), fixed, broken, rank, sizes)

    @property
    def counts(self) -> dict[str, int]:
        return {name: int(getattr(self, name).sum()) for name in ("moved", "fixed", "broken")}

    @property
    def is_promising(self) -> bool:
        return is_promising(**self.counts)


def is_promising(moved: int, fixed: int, broken: int) -> bool:
    return fixed > 0 and fixed >= _LEAST_HIT_RATE * moved and broken <= _MOST_BROKEN * fixed


def is_convincing(fitter: Fitter, before: Fit, outcome: Outcome, fitted_bits: float) -> bool:
    """Test the likelihood ratio of the hypothesis to chance, which closes a gap of N steps once in N.

    One or two lines are enough only if they are sums, or if the statement itself gave the explanation.
    """
    hits, misses = int(outcome.fixed.sum()), int((outcome.moved & ~outcome.fixed).sum())
    is_few = hits < FEWEST_LINES
    if not outcome.is_promising or (is_few and fitter.line_days is not None and fitted_bits >= 0):
        return False
    if outcome.sizes is None:
        chances = np.full(hits, _CHANCE_OF_OTHER_FIGURE)
    else:
        step = _common_step(fitter.gap(before), fitter.step) if is_few or misses else fitter.step
        chances = step / np.maximum(outcome.sizes, 2 * step) * _share_wrong_elsewhere(fitter, before, outcome)
    rate, chance = hits / (hits + misses), float(chances.mean())
    bits = np.log2(rate / chances).sum() + (misses * log2((1 - rate) / (1 - chance)) if misses else 0)
    return rate > chance and bool(bits - fitted_bits >= REQUIRED_BITS)


def bits_to_choose(change: Decimal) -> float:
    """How much is fitted in changing a number by this much. A rounder change is one of fewer.

    >>> bits_to_choose(Decimal("-0.04")), bits_to_choose(Decimal("400"))
    (3.0, 3.0)
    """
    return log2(2 * int("".join(map(str, change.normalize().as_tuple().digits))) or 1)


def _common_step(gaps: Floats, step: float) -> float:
    """Gaps that are all whole euros are far likelier to be met by chance than their cents suggest."""
    steps = np.rint(gaps / step)
    while steps.any() and not (steps % 10).any():
        steps, step = steps / 10, step * 10
    return step


def _share_wrong_elsewhere(fitter: Fitter, before: Fit, outcome: Outcome) -> float:
    """How often a line is wrong, among the same members' lines that the hypothesis leaves alone."""
    lines, members = before.parts[LINE].to_numpy(), before.parts[MEMBER]
    theirs = members.is_in(members.filter(outcome.moved[lines]).unique().to_list()).to_numpy()
    alone = np.unique(lines[theirs & ~outcome.moved[lines]])
    return float((before.wrong[alone][:, fitter.charges].any(axis=1).sum() + 1) / (len(alone) + 1))
