"""The law on one day: its acts, its rules and their histories."""

from dataclasses import dataclass
from datetime import date

from vigente.compiler.analysis.chronology import DaySpan
from vigente.compiler.analysis.consolidation import (
    ProvisionHistory,
    RuleInForce,
    consolidate,
    merge_spans,
    provision_histories,
)
from vigente.compiler.analysis.overlaps import overridden_by
from vigente.compiler.timeline import LawTimeline, refuse_uncovered
from vigente.diagnostics import join_words
from vigente.export.headings import Headings
from vigente.model.acts import Act, Declaration, Provision
from vigente.model.calendar import DAY


@dataclass(frozen=True)
class ActHistory:
    act: Act
    histories: tuple[ProvisionHistory, ...]
    known: bool

    @property
    def dated(self) -> bool:
        return self.act.adopted != date.min

    @property
    def spans(self) -> list[DaySpan]:
        """The days on which any of its provisions applied. An open span ends in None."""
        return merge_spans(span for history in self.histories for span in history.spans)


@dataclass(frozen=True)
class LawView:
    """`rules` holds the rules with a provision in force on `day`."""

    day: date
    acts: tuple[ActHistory, ...]
    rules: dict[str, RuleInForce]
    _timeline: LawTimeline

    @property
    def known_on(self) -> date | None:
        return self._timeline.scenario.known_on

    @property
    def declarations(self) -> dict[str, Declaration]:
        return dict(self._timeline.rulebook.declarations)

    @property
    def headings(self) -> Headings:
        return Headings(self._timeline.rulebook)

    def history(self, rule: str) -> list[ProvisionHistory]:
        return [history for act in self.acts for history in act.histories if history.provision.rule == rule]

    def search(self, query: str) -> list[str]:
        """List the rules with every word in their name, title, articles or formulas, name matches first."""
        words = query.casefold().split()

        def searchable_text(name: str) -> str:
            texts = [name, self._timeline.rulebook.declarations[name].title]
            for provision in (history.provision for history in self.history(name)):
                texts += [str(provision.citation), provision.when or "", *provision.formula]
            return " ".join(texts).casefold()

        matches = [
            name
            for name in self._timeline.rulebook.declarations
            if all(word in searchable_text(name) for word in words)
        ]
        return sorted(
            matches, key=lambda name: (not all(w in name for w in words), name not in self.rules, name)
        )

    def displacement(self, provision: Provision) -> str:
        """Say since when, and by what, one of the day's provisions is displaced. Empty if it is not."""
        above = overridden_by(self._timeline.program(self.day), provision)
        if not above:
            return ""
        spans = (span for h in self.history(provision.rule) if h.provision is provision for span in h.spans)
        ended = max((last for _, last in spans if last and last < self.day), default=None)
        since = f" since {ended + DAY}" if ended else ""
        return f"Displaced{since} by {join_words(str(other.citation) for other in above)}"


def build_law_view(timeline: LawTimeline, day: date | None) -> LawView:
    rulebook = timeline.rulebook
    day = day or min(date.today(), rulebook.last_day)
    refuse_uncovered(rulebook, day)
    histories = provision_histories(timeline)
    known_on = timeline.scenario.known_on or date.max
    acts = (
        ActHistory(act, tuple(c for c in histories if c.provision.act == act.number), act.adopted <= known_on)
        for act in rulebook.acts
    )
    rules = {str(rule.declaration.name): rule for rule in consolidate(timeline, day)}
    return LawView(day, tuple(acts), rules, timeline)
