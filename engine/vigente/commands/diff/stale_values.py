"""Finds the published values that a diff must recompute, so that their gap is not attributed to a rule."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date

from vigente.commands.diff.ordering import DependencyGraph
from vigente.compiler.membership import period_lengths, period_rule
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Aggregate, InputRef
from vigente.settlement.contexts import ContextBuilder


@dataclass(frozen=True)
class DiffEndpoint:
    """The base or the scenario. `used` names the rules that decided a figure; None for a stored run."""

    timeline: LawTimeline
    used: frozenset[str] | None = None


@dataclass(frozen=True)
class StalePublishedValues:
    ends: tuple[DiffEndpoint, DiffEndpoint]
    between: Sequence[LawTimeline]
    reworded: Collection[str]
    reads: Callable[[LawTimeline, date], DependencyGraph]
    data: Dataset
    days: DayRange

    def on(self, day: date) -> frozenset[str]:
        timelines = [*(end.timeline for end in self.ends), *self.between]
        return frozenset(
            name
            for name in self.data.published
            if (readers := [timeline for timeline in timelines if name in self.reads(timeline, day)])
            and (
                not all(timeline.trusts(name, day) for timeline in readers)
                or self._depends_on_length(name, day)
                or self._is_bypassed(name, day, *self.ends)
                or self._is_bypassed(name, day, *reversed(self.ends))
            )
        )

    def _depends_on_length(self, name: str, day: date) -> bool:
        """Whether the sides' period lengths differ so that a published value serves only one."""
        programs = [end.timeline.program(day) for end in self.ends]
        if len({rule and rule.fingerprint for rule in map(period_rule, programs)}) == 1:
            return False
        table, interval = self.data.published[name], ValidityInterval(self.days, programs[1])
        column = table.spec.column(name)
        assert column
        lengths = {minutes for program in programs for minutes in period_lengths(program)}
        offers = {
            tuple(
                ContextBuilder(self.ends[1].timeline, self.data)
                .context(interval, n, self.days)
                .offered(table, column)
            )
            for n in lengths
        }
        return len(offers) > 1

    def _is_bypassed(self, name: str, day: date, given: DiffEndpoint, other: DiffEndpoint) -> bool:
        """Whether one side takes a published value while the other computes its terms from inputs."""
        reads = self.reads(given.timeline, day)
        replaced = any(name in reads.get(reader, ()) for reader in self.reworded)
        if name not in reads or not (replaced or name not in self.reads(other.timeline, day)):
            return False
        only_other = (other.used or frozenset()) - (given.used or frozenset())
        return any(
            rule.name in only_other
            and rule.given is not None
            and any(isinstance(node, InputRef | Aggregate) for node in rule.body.walk())
            for rule in Dependencies.of(*given.timeline.program(day).rule(name).reads).rules
        )
