"""All that there is to read about the law on one day: its acts, its rules and their histories."""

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
from vigente.workbench.state.amending import added_to, new_draft

ValiditySpan = tuple[date, date | None]


@dataclass(frozen=True)
class ActHistory:
    act: Act
    careers: tuple[ProvisionHistory, ...]
    known: bool

    @property
    def dated(self) -> bool:
        return self.act.adopted != date.min

    @property
    def spans(self) -> list[ValiditySpan]:
        """The days on which any of its provisions applied. An open span ends in None."""
        merged: list[tuple[date, date]] = []
        for first, last in sorted((a, b or date.max) for career in self.careers for a, b in career.spans):
            if merged and first - DAY <= merged[-1][1]:
                first, reached = merged.pop()
                last = max(last, reached)
            merged.append((first, last))
        return [(first, None if last == date.max else last) for first, last in merged]


@dataclass(frozen=True)
class LawView:
    """`rules` has those with a provision in force on the day."""

    day: date
    acts: tuple[ActHistory, ...]
    rules: dict[str, RuleInForce]
    _book: Rulebook

    @property
    def declarations(self) -> dict[str, Declaration]:
        return dict(self._book.declarations)

    def history(self, rule: str) -> list[ProvisionHistory]:
        return [career for act in self.acts for career in act.careers if career.provision.rule == rule]

    def search(self, query: str) -> list[str]:
        """The rules with every word in their name, title, articles or formulas; by name first."""
        words = query.casefold().split()

        def wording(name: str) -> str:
            parts = [name, self._book.declarations[name].title]
            for provision in (career.provision for career in self.history(name)):
                parts += [str(provision.citation), provision.when or "", *provision.formula]
            return " ".join(parts).casefold()

        found = [name for name in self._book.declarations if all(word in wording(name) for word in words)]
        return sorted(
            found, key=lambda name: (not all(w in name for w in words), name not in self.rules, name)
        )

    def amendment(self, provision: Provision, draft: str = "") -> str:
        """A draft that restates a provision in force: a new one, or the given one with it added."""
        rule = self.rules[provision.rule]
        return (
            added_to(draft, self._book, rule, provision) if draft else new_draft(self._book, rule, provision)
        )


def statute_of(timeline: LawTimeline, day: date | None) -> LawView:
    book = timeline.rulebook
    day = day or min(date.today(), book.last_day)
    refuse_uncovered(book, day)
    found, known_on = provision_histories(timeline), timeline.scenario.known_on or date.max
    acts = (
        ActHistory(act, tuple(c for c in found if c.provision.act == act.number), act.adopted <= known_on)
        for act in book.acts
    )
    rules = {str(rule.declaration.name): rule for rule in consolidate(timeline, day)}
    return LawView(day, tuple(acts), rules, book)
