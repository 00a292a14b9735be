"""The way from a base to a scenario, one change at a time. Planning it computes no figure."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from vigente.analyse.diff.mixing import (
    in_order,
    mixed,
    provisions_of,
    reads_alike,
    reads_of,
    recomputing,
    roots,
)
from vigente.analyse.diff.rewording import Rewording, first_days, rewordings
from vigente.analyse.diff.subject import Subject
from vigente.check.outputs import period_lengths, period_rule
from vigente.check.plan import Plan
from vigente.check.regime import Regime, Stretch
from vigente.data.table import Data
from vigente.diagnostics import VigenteError
from vigente.evaluate.context import Segment
from vigente.model.calendar import Days

# The steps that are no rule's doing. No rule can have such a name.
DATA = "changed data"
RULEBOOK = "rulebook.yaml"
RECOMPUTED = "published → recomputed"
REPUBLISHED = "recomputed → published"
NOT_RULES = (DATA, RULEBOOK, RECOMPUTED, REPUBLISHED)


@dataclass(frozen=True)
class Step:
    """What changes, and the regime that results."""

    name: str
    regime: Regime


@dataclass(frozen=True)
class Route:
    """`data` is the scenario's. If the base had other data, `opening` names the step to these."""

    base: Regime
    scenario: Regime
    data: Data
    days: Days
    subject: Subject
    opening: str = ""
    _known_reads: dict[Plan, frozenset[str]] = field(default_factory=dict, init=False)

    @cached_property
    def steps(self) -> list[Step]:
        """Only the steps that change what the figure means."""
        start = replace(self._swaps[0].regime, actual=self.base.actual or self.base)
        first = self.base if reads_alike(self.base.rulebook, self.data.rulebook) else start
        steps = [Step(self.opening, first)] if self.opening else []
        previous = self.meaning(first if self.opening else self.base)
        for step in [Step(RULEBOOK, start), *self._changes_of_law()]:
            meaning = self.meaning(step.regime)
            if meaning != previous or (meaning is None and step.name not in NOT_RULES):
                steps.append(step)
            previous = meaning
        return steps

    def _changes_of_law(self) -> list[Step]:
        """Every rule is swapped while the same published values count, so no gap hides in its effect."""
        start, *swaps = (Step(step.name, recomputing(step.regime, self.doubted)) for step in self._swaps)
        return [
            Step(RECOMPUTED, start.regime),
            *swaps,
            Step(RULEBOOK, recomputing(self.scenario, self.doubted)),
            Step(REPUBLISHED, self.scenario),
        ]

    @cached_property
    def doubted(self) -> dict[date, frozenset[str]]:
        """The published rules that some step on the way would have to compute."""
        regimes = [self.base, *(step.regime for step in self._swaps), self.scenario]
        return {
            day: frozenset(name for name in self.data.published if self._is_lost(name, day, regimes))
            for day in self._first_days
        }

    @cached_property
    def reworded(self) -> dict[str, list[Rewording]]:
        """The rules that the scenario's figure needs and the base has otherwise, dependencies first."""
        ours, theirs = (
            [reads_of(regime.plan(day), self.subject.figure_in(regime.rulebook)) for day in self._first_days]
            for regime in (self.scenario, self.base)
        )
        order = in_order([*ours, *theirs], self.scenario.rulebook, self.subject.output)
        needed = [name for name in order if any(name in reads for reads in ours)]
        return {
            name: spans for name in needed if (spans := rewordings(self.base, self.scenario, name, self.days))
        }

    def needed(self, regime: Regime) -> set[str]:
        return {name for day in self._first_days for name in self._reads(regime, day)}

    def meaning(self, regime: Regime) -> object:
        """Equal for two regimes that must give the same figures. None if the rules do not fit together."""
        output, meanings = self.subject.figure_in(regime.rulebook), []
        for day in self._first_days:
            try:
                digests = [node.digest for node in roots(regime.plan(day), output)]
            except VigenteError:
                return None
            published = self.data.published.keys() & self._reads(regime, day)
            meanings.append((digests, {name for name in published if regime.is_actual(name, day)}))
        return output.level, output.used_by, meanings

    @cached_property
    def _first_days(self) -> list[date]:
        return first_days(self.days, self.base, self.scenario)

    @cached_property
    def _swaps(self) -> list[Step]:
        """The base with the rules that only the scenario has; then each rule that both have, swapped."""
        shared = [
            name
            for name, spans in self.reworded.items()
            if any(provisions_of(self.base.plan(span.days.first), name) for span in spans)
        ]
        return [
            Step(name, mixed(self.base, self.scenario, shared[:count]))
            for count, name in enumerate([RULEBOOK, *shared])
        ]

    def _reads(self, regime: Regime, day: date) -> frozenset[str]:
        plan = regime.plan(day)
        if plan not in self._known_reads:
            try:
                self._known_reads[plan] = frozenset(reads_of(plan, self.subject.figure_in(regime.rulebook)))
            except VigenteError:
                self._known_reads[plan] = frozenset()
        return self._known_reads[plan]

    def _is_lost(self, name: str, day: date, regimes: Sequence[Regime]) -> bool:
        readers = [regime for regime in regimes if name in self._reads(regime, day)]
        if not all(regime.is_actual(name, day) for regime in readers):
            return True
        return bool(readers) and self._depends_on_length(name, day)

    def _depends_on_length(self, name: str, day: date) -> bool:
        """A published value serves its own period, so another length of period may have to do without."""
        plans = self.base.plan(day), self.scenario.plan(day)
        if len({rule and rule.fingerprint for rule in map(period_rule, plans)}) == 1:
            return False
        table, stretch = self.data.published[name], Stretch(self.days, plans[1])
        column = table.spec.column(name)
        assert column
        lengths = {minutes for plan in plans for minutes in period_lengths(plan)}
        offers = {tuple(Segment(stretch, n, self.data, self.days).offered(table, column)) for n in lengths}
        return len(offers) > 1
