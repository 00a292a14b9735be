"""Effective dates: when a provision really applied, which need not be when its act says."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

from vigente.compiler.law import Law, LawResolver
from vigente.compiler.timeline import LawTimeline, kept_rules
from vigente.model.acts import Citation, Provision, Supersession
from vigente.model.calendar import DAY
from vigente.model.rulebook import Rulebook

DaySpan = tuple[date, date | None]
"""A first and a last day. An open span ends in None."""


@dataclass(frozen=True)
class Authority:
    """How to cite a provision on one day, and since when it has applied so; None if always."""

    citation: Citation
    since: date | None


def displaces(higher: Provision, lower: Provision) -> bool:
    """Whether the higher provision takes every case that the lower one could decide."""
    covers = higher.when is None or higher.when.split() == (lower.when or "").split()
    return covers and not _reads_earlier(higher)


@lru_cache(maxsize=4096)
def _reads_earlier(provision: Provision) -> bool:
    return "earlier" in provision.names


def undisplaced(chain: Sequence[Provision]) -> tuple[Provision, ...]:
    """Filter a rule's ranked provisions to those that no higher one displaces."""
    kept: list[Provision] = []
    for provision in chain:
        if not any(displaces(higher, provision) for higher in kept):
            kept.append(provision)
    return tuple(kept)


def applied_spans(
    book: Rulebook, law: Callable[[date], Law], breaks: frozenset[date]
) -> dict[Provision, list[DaySpan]]:
    """Return, for every provision, the spans of days on which it is in force and not displaced."""
    spans: dict[Provision, list[DaySpan]] = {provision: [] for provision in book.provisions()}
    starts = sorted(day for day in breaks if book.first_day < day <= book.last_day)
    for first, following in zip([book.first_day, *starts], [*starts, None], strict=True):
        for provision in (p for chain in law(first).values() for p in undisplaced(chain) if p in spans):
            provision_spans = spans[provision]
            since = (
                provision_spans.pop()[0]
                if provision_spans and provision_spans[-1][1] == first - DAY
                else first
            )
            provision_spans.append((since, following - DAY if following else None))
    return spans


class Chronology:
    """The effective dates of a timeline's provisions. Neither `--rules-of` nor `--keep` moves them.

    A band written `from: 2017-05-01` that waits for an event of 2017-09-01 begins on 2017-09-01.
    """

    def __init__(self, timeline: LawTimeline, without: Sequence[str] = ()) -> None:
        self._book, self._rules_of = timeline.rulebook, timeline.scenario.rules_of
        scenario = replace(timeline.scenario, rules_of=None, without=(*timeline.scenario.without, *without))
        self._resolver = LawResolver(self._book, scenario)

    @cached_property
    def spans(self) -> dict[Provision, list[DaySpan]]:
        return applied_spans(self._book, self._resolver.law, self._resolver.breaks)

    def authority(self, provision: Provision, delivery: date) -> Authority:
        """Return the provision's citation on the day, through its successor if its act is superseded."""
        day = self._law_day(provision, delivery)
        began = [first for first, _ in self.spans.get(provision, ()) if self._book.first_day < first <= day]
        citation, since = provision.citation, max([provision.start, *began])
        if successor := self.supersession(provision, delivery):
            citation, since = successor.carrying(citation), max(since, successor.start)
        return Authority(citation, None if since == date.min else since)

    def supersession(self, provision: Provision, delivery: date) -> Supersession | None:
        """Return the latest supersession in force on the day that covers the provision."""
        day = self._law_day(provision, delivery)
        for act in reversed(self._book.acts):
            for entry in act.supersessions:
                # It is in force whenever a provision of its act, with its date, would be.
                probe = Provision(provision.rule, entry.citation, act.adopted, (), entry.start)
                if (
                    entry.covers(provision.citation)
                    and provision.adopted < act.adopted
                    and self._resolver.obstacle(probe, day) is None
                ):
                    return entry
        return None

    def why_inactive(self, provision: Provision, delivery: date) -> str | None:
        """Explain why the provision is not in force on the day. None if it is in force."""
        day, spans = self._law_day(provision, delivery), self.spans[provision]
        obstacle = self._resolver.obstacle(provision, day)
        if obstacle is None:
            return None
        if not spans:
            return (
                obstacle if self._is_ignored(provision) else f"it never applies: {self.why_never(provision)}"
            )
        ended = max((last for _, last in spans if last and last < day), default=None)
        begins = min((first for first, _ in spans if first > day), default=None)
        if begins is None:
            return (
                f"it ended on {ended}" if day > provision.end else f"{obstacle}; it last applied on {ended}"
            )
        delay = "" if begins == provision.start else f"; until then {self._why_not(provision, begins - DAY)}"
        return f"it {'resumes' if ended else 'begins'} on {begins}{delay}"

    def why_never(self, provision: Provision) -> str:
        """Explain why a provision never applies."""
        first = min(max(provision.start, self._book.first_day), self._book.last_day)
        days = [first, *sorted(day for day in self._resolver.breaks if first < day <= provision.end)]
        in_force = next((day for day in days if self._resolver.obstacle(provision, day) is None), None)
        reason = self._why_not(provision, in_force or days[-1])
        return f"it is wholly displaced, as {reason}" if in_force else reason

    def _is_ignored(self, provision: Provision) -> bool:
        """Whether the scenario leaves its act out, which says nothing about its dates."""
        scenario = self._resolver.scenario
        added = any(provision in act.provisions for act in scenario.added)
        return provision.act in scenario.without or (
            not added and provision.adopted > (scenario.known_on or date.max)
        )

    def _why_not(self, provision: Provision, day: date) -> str:
        if obstacle := self._resolver.obstacle(provision, day):
            return obstacle
        chain = self._resolver.law(day)[provision.rule]
        return f"{next(higher for higher in chain if displaces(higher, provision)).citation} ranks above it"

    def _law_day(self, provision: Provision, delivery: date) -> date:
        declaration = self._book.declarations.get(provision.rule)
        return delivery if declaration and declaration.fact else self._rules_of or delivery


def authority_of(timeline: LawTimeline, day: date) -> Callable[[Provision], Authority]:
    """Return a function that cites provisions on a day. Kept rules have the actual law's dates."""
    scenario, actual = Chronology(timeline), Chronology(timeline.actual or timeline)
    kept = (
        kept_rules((timeline.actual or timeline).program(day), timeline.scenario.keep)
        if timeline.scenario.keep
        else set()
    )
    return lambda provision: (actual if provision.rule in kept else scenario).authority(provision, day)
