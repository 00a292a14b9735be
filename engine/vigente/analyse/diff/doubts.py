"""Finds the published values that a diff must recompute, so that their gap is taken for no rule's effect."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date

from vigente.analyse.diff.ordering import Reads
from vigente.check.dependencies import Dependencies
from vigente.check.nodes import Aggregate, Lookup
from vigente.check.periods import period_lengths, period_rule
from vigente.check.regime import Regime, Stretch
from vigente.data.table import Data
from vigente.evaluate.computation import segment_of
from vigente.model.calendar import Days


@dataclass(frozen=True)
class End:
    """One end of a diff. `used` are the rules whose provisions decided something; a stored run cannot say."""

    regime: Regime
    used: frozenset[str] | None = None


@dataclass(frozen=True)
class Doubts:
    ends: tuple[End, End]
    between: Sequence[Regime]
    reworded: Collection[str]
    reads: Callable[[Regime, date], Reads]
    data: Data
    days: Days

    def on(self, day: date) -> frozenset[str]:
        regimes = [*(end.regime for end in self.ends), *self.between]
        return frozenset(
            name
            for name in self.data.published
            if (readers := [regime for regime in regimes if name in self.reads(regime, day)])
            and (
                not all(regime.trusts(name, day) for regime in readers)
                or self._depends_on_length(name, day)
                or self._is_bypassed(name, day, *self.ends)
                or self._is_bypassed(name, day, *reversed(self.ends))
            )
        )

    def _depends_on_length(self, name: str, day: date) -> bool:
        """A published value serves its own period, so another length of period may have to do without."""
        plans = [end.regime.plan(day) for end in self.ends]
        if len({rule and rule.fingerprint for rule in map(period_rule, plans)}) == 1:
            return False
        table, stretch = self.data.published[name], Stretch(self.days, plans[1])
        column = table.spec.column(name)
        assert column
        lengths = {minutes for plan in plans for minutes in period_lengths(plan)}
        offers = {tuple(segment_of(stretch, n, self.data, self.days).offered(table, column)) for n in lengths}
        return len(offers) > 1

    def _is_bypassed(self, name: str, day: date, given: End, other: End) -> bool:
        """Whether one end is given a value where the other works out its ingredients from the inputs."""
        reads = self.reads(given.regime, day)
        replaced = any(name in reads.get(reader, ()) for reader in self.reworded)
        if name not in reads or not (replaced or name not in self.reads(other.regime, day)):
            return False
        only_other = (other.used or frozenset()) - (given.used or frozenset())
        return any(
            rule.name in only_other
            and rule.given is not None
            and any(isinstance(node, Lookup | Aggregate) for node in rule.body.walk())
            for rule in Dependencies.of(*given.regime.plan(day).rule(name).reads).rules
        )
