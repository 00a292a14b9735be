"""The law on one day: its acts, its rules and their histories."""

from dataclasses import dataclass
from datetime import date

from vigente.compiler.analysis.consolidation import (
    ProvisionHistory,
    RuleInForce,
    consolidate,
    provision_histories,
)
from vigente.compiler.timeline import LawTimeline, refuse_uncovered
from vigente.model.acts import Act, Declaration, Provision
from vigente.model.calendar import DAY
from vigente.model.rulebook import Rulebook
from vigente.workbench.state.amending import add_to_draft, new_draft

ValiditySpan = tuple[date, date | None]


@dataclass(frozen=True)
class ActHistory:
    act: Act
    histories: tuple[ProvisionHistory, ...]
    known: bool

    @property
    def dated(self) -> bool:
        return self.act.adopted != date.min

    @property
    def spans(self) -> list[ValiditySpan]:
        """The days on which any of its provisions applied. An open span ends in None."""
        merged: list[tuple[date, date]] = []
        for first, last in sorted((a, b or date.max) for history in self.histories for a, b in history.spans):
            if merged and first - DAY <= merged[-1][1]:
                first, previous_last = merged.pop()
                last = max(last, previous_last)
            merged.append((first, last))
        return [(first, None if last == date.max else last) for first, last in merged]


@dataclass(frozen=True)
class LawView:
    """`rules` holds the rules with a provision in force on `day`."""

    day: date
    acts: tuple[ActHistory, ...]
    rules: dict[str, RuleInForce]
    _rulebook: Rulebook

    @property
    def declarations(self) -> dict[str, Declaration]:
        return dict(self._rulebook.declarations)

    def history(self, rule: str) -> list[ProvisionHistory]:
        return [history for act in self.acts for history in act.histories if history.provision.rule == rule]

    def search(self, query: str) -> list[str]:
        """List the rules with every word in their name, title, articles or formulas, name matches first."""
        words = query.casefold().split()

        def searchable_text(name: str) -> str:
            texts = [name, self._rulebook.declarations[name].title]
            for provision in (history.provision for history in self.history(name)):
                texts += [str(provision.citation), provision.when or "", *provision.formula]
            return " ".join(texts).casefold()

        matches = [
            name
            for name in self._rulebook.declarations
            if all(word in searchable_text(name) for word in words)
        ]
        return sorted(
            matches, key=lambda name: (not all(w in name for w in words), name not in self.rules, name)
        )

    def amendment(self, provision: Provision, draft: str = "") -> str:
        """Restate a provision in force, in a new draft or added to `draft`."""
        rule = self.rules[provision.rule]
        return (
            add_to_draft(draft, self._rulebook, rule, provision)
            if draft
            else new_draft(self._rulebook, rule, provision)
        )


def build_law_view(timeline: LawTimeline, day: date | None) -> LawView:
    rulebook = timeline.rulebook
    day = day or min(date.today(), rulebook.last_day)
    refuse_uncovered(rulebook, day)
    histories, known_on = provision_histories(timeline), timeline.scenario.known_on or date.max
    acts = (
        ActHistory(act, tuple(c for c in histories if c.provision.act == act.number), act.adopted <= known_on)
        for act in rulebook.acts
    )
    rules = {str(rule.declaration.name): rule for rule in consolidate(timeline, day)}
    return LawView(day, tuple(acts), rules, rulebook)
