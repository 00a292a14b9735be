"""Which provisions are in force on a day, and in what order they are tried."""

from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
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
    _chains: dict[tuple[str, int], tuple[Provision, ...]] = field(default_factory=dict, init=False)
    _candidates: dict[tuple[str, int], list[Provision]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        book, scenario = self.rulebook, self.scenario
        _refuse_unknown(scenario.without, [act.number for act in book.acts], "unknown-act", "act")
        _refuse_unknown(scenario.assume, sorted(book.events), "unknown-event", "event")
        _refuse_unknown(scenario.keep, book.declarations, "unknown-rule", "rule")
        if scenario.rules_of and not book.first_day <= scenario.rules_of <= book.last_day:
            message = f"{book.name} does not know the rules of {scenario.rules_of}"
            raise error("day-not-covered", message, hint=f"it {book.coverage}")

    def law(self, day: date) -> Law:
        return {name: self._chain(name, day) for name in self.rulebook.declarations}

    def _chain(self, name: str, delivery: date) -> tuple[Provision, ...]:
        """A rule's provisions in force. They are looked for once between each two of its own breaks."""
        day = self._law_day(name, delivery)
        key = name, bisect(self._breaks_by_rule[name], day)
        if key not in self._chains:
            self._chains[key] = tuple(p for p in self._unhindered(name, day) if p.start <= day <= p.end)
        return self._chains[key]

    def _unhindered(self, name: str, day: date) -> list[Provision]:
        """A rule's provisions that nothing but their own dates could keep out of force on that day."""
        key = name, bisect(self._shared_breaks, day)
        if key not in self._candidates:
            known = (provision for provision in self._ranked[name] if not self._exclusion(provision))
            self._candidates[key] = [provision for provision in known if not self._hindrance(provision, day)]
        return self._candidates[key]

    def _law_day(self, name: str, delivery: date) -> date:
        return delivery if self.rulebook.declarations[name].fact else self.scenario.rules_of or delivery

    def obstacle(self, provision: Provision, delivery: date) -> str | None:
        """Why the provision is not in force for that delivery day, if it is not."""
        day = self._law_day(provision.rule, delivery)
        if exclusion := self._exclusion(provision):
            return exclusion
        if day < provision.start:
            return f"it begins on {provision.start}"
        if day > provision.end:
            return f"it ended on {provision.end}"
        return self._hindrance(provision, day)

    def _exclusion(self, provision: Provision) -> str | None:
        if provision.act in self.scenario.without:
            return "its act is left out"
        if not self.rulebook.declarations[provision.rule].fact and provision.act not in self._known_acts:
            return f"its act was adopted after {self.scenario.known_on}"
        return None

    def _hindrance(self, provision: Provision, day: date) -> str | None:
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
        days = {day for days in self._breaks_by_rule.values() for day in days}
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
    def _ranked(self) -> dict[str, list[Provision]]:
        ranked: dict[str, list[Provision]] = {name: [] for name in self.rulebook.declarations}
        for provision in sorted(self.rulebook.provisions(), key=lambda p: (p.adopted, p.start), reverse=True):
            ranked[provision.rule].append(provision)
        return ranked

    @cached_property
    def _shared_breaks(self) -> list[date]:
        return sorted({revocation.start for revocation in self._revocations} | {*self._event_days.values()})

    @cached_property
    def _breaks_by_rule(self) -> dict[str, list[date]]:
        return {
            name: sorted(
                {*self._shared_breaks}.union(*((p.start, min(p.end, _LAST) + DAY) for p in provisions))
            )
            for name, provisions in self._ranked.items()
        }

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
