"""Which provisions are in force on a day, and in what order they are tried."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from vigente.diagnostics import error, suggestion
from vigente.model.acts import Act, Provision, Revocation
from vigente.model.calendar import DAY
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import SourceStr

Law = Mapping[str, tuple[Provision, ...]]
"""For every declared rule, its provisions in force, the highest ranked first. A default is not among them."""


@dataclass(frozen=True)
class LawResolver:
    """A rulebook, which already holds the scenario's added acts, seen through that scenario.

    `--keep` is not applied here: it needs to know what each rule reads.
    """

    rulebook: Rulebook
    scenario: Scenario

    def __post_init__(self) -> None:
        book, scenario = self.rulebook, self.scenario
        _refuse_unknown(scenario.without, [act.number for act in book.acts], "unknown-act", "act")
        _refuse_unknown(scenario.assume, sorted(book.events), "unknown-event", "event")
        _refuse_unknown(scenario.keep, book.declarations, "unknown-rule", "rule")
        if scenario.rules_of and not book.first_day <= scenario.rules_of <= book.last_day:
            message = f"{book.name} does not know the rules of {scenario.rules_of}"
            raise error("day-not-covered", message, hint=f"it {book.coverage}")

    def law(self, day: date) -> Law:
        chains: dict[str, list[Provision]] = {name: [] for name in self.rulebook.declarations}
        for provision in self._ranked:
            if self.obstacle(provision, day) is None:
                chains[provision.rule].append(provision)
        return {name: tuple(chain) for name, chain in chains.items()}

    def obstacle(self, provision: Provision, delivery: date) -> str | None:
        """Why the provision is not in force for that delivery day, if it is not."""
        fact = self.rulebook.declarations[provision.rule].fact
        day = delivery if fact else self.scenario.rules_of or delivery
        if provision.act in self.scenario.without:
            return "its act is left out"
        if not fact and provision.act not in self._known_acts:
            return f"its act was adopted after {self.scenario.known_on}"
        if day < provision.start:
            return f"it begins on {provision.start}"
        if day > provision.end:
            return f"it ended on {provision.end}"
        if provision.subject_to and not self._has_occurred(provision.subject_to, day):
            return f"it waits for {provision.subject_to}"
        for revocation in self._revocations:
            if revocation.reaches(provision) and self._is_effective(revocation, day):
                ending = f"suspends it until {revocation.until}" if revocation.until else "repeals it"
                return f"{revocation.citation} {ending}"
        return None

    @cached_property
    def breaks(self) -> frozenset[date]:
        """Every day on which the law may differ from the day before."""
        days = {
            day for provision in self._ranked for day in (provision.start, min(provision.end, _LAST) + DAY)
        }
        days |= {revocation.start for revocation in self._revocations} | set(self._event_days.values())
        return frozenset(day for day in days if self.rulebook.first_day < day <= self.rulebook.last_day)

    @cached_property
    def _known_acts(self) -> dict[str, Act]:
        scenario = self.scenario
        return {
            act.number: act
            for act in self.rulebook.acts
            if act.number not in scenario.without
            and (act in scenario.added or act.adopted <= (scenario.known_on or date.max))
        }

    @cached_property
    def _ranked(self) -> list[Provision]:
        return sorted(self.rulebook.provisions(), key=lambda p: (p.adopted, p.start), reverse=True)

    @cached_property
    def _revocations(self) -> list[Revocation]:
        return [revocation for act in self._known_acts.values() for revocation in act.revocations]

    @cached_property
    def _event_days(self) -> dict[str, date]:
        """Each event's day, as the latest act to record it has it."""
        return {record.event: record.day for act in self._known_acts.values() for record in act.records}

    def _has_occurred(self, event: str, day: date) -> bool:
        return event in self.scenario.assume or self._event_days.get(event, date.max) <= day

    def _is_effective(self, revocation: Revocation, day: date) -> bool:
        """Whether a revocation is effective. A suspension lapses with its act; a repeal never does."""
        if day < revocation.start:
            return False
        if revocation.until is None:
            return True
        later = self._revocations[self._revocations.index(revocation) + 1 :]
        lifted = any(
            o.whole_act and o.target == revocation.citation.act and self._is_effective(o, day) for o in later
        )
        return not lifted and not self._has_occurred(revocation.until, day)


_LAST = date.max - DAY


def ties(one: Provision, other: Provision) -> bool:
    """Whether two provisions have the same rank."""
    return one.adopted == other.adopted and (one.act != other.act or one.start == other.start)


def _refuse_unknown(names: Iterable[str], known: Iterable[str], code: str, noun: str) -> None:
    for name in names:
        if name not in known:
            places = [name.place()] if isinstance(name, SourceStr) else []
            raise error(code, f"the rulebook has no {noun} {name}", *places, hint=suggestion(name, known))
