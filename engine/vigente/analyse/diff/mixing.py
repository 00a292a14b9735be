"""Laws that lie between two others."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

from vigente.check.plan import Plan
from vigente.check.regime import Regime
from vigente.model.acts import Provision
from vigente.model.rulebook import Rulebook
from vigente.model.tables import InputTable
from vigente.resolve.law import Law


@dataclass(frozen=True, eq=False)
class Recomputing(Regime):
    """A regime that computes some rules though their published values count. `doubted` is by first day."""

    doubted: Mapping[date, frozenset[str]] = field(default_factory=dict)

    def trusts(self, name: str, day: date) -> bool:
        since = max((first for first in self.doubted if first <= day), default=day)
        return name not in self.doubted.get(since, ()) and super().trusts(name, day)


def recomputing(regime: Regime, doubted: Mapping[date, frozenset[str]]) -> Regime:
    if not any(doubted.values()):
        return regime
    breaks = regime.breaks | frozenset(doubted)
    return Recomputing(
        regime.rulebook, regime.scenario, regime.law, breaks, regime.actual, regime.publication, doubted
    )


def mixed(base: Regime, scenario: Regime, swapped: Collection[str]) -> Regime:
    """The base's law, but with the scenario's for the swapped rules and for those that the base lacks."""
    book = _mixed_rulebook(base.rulebook, scenario.rulebook, swapped)

    @cache
    def law(day: date) -> Law:
        old, new = base.plan(day), scenario.law(day)
        return {
            name: new.get(name, ()) if name in swapped or not provisions_of(old, name) else old.law[name]
            for name in book.declarations
        }

    regime = Regime(book, scenario.scenario, law, base.breaks | scenario.breaks, scenario.actual or scenario)
    return regime.with_publication_of(scenario)


def _mixed_rulebook(old: Rulebook, new: Rulebook, swapped: Collection[str]) -> Rulebook:
    declarations = dict(new.declarations)
    for name, before in old.declarations.items():
        after = new.declarations.get(name, before)
        if before.level is None or before.level in new.levels:
            choices = tuple(dict.fromkeys(before.choices + after.choices))
            declarations[name] = replace(after if name in swapped else before, choices=choices)
    return replace(new, declarations=declarations, measures={**old.measures, **new.measures})


def reads_alike(book: Rulebook, other: Rulebook) -> bool:
    """Whether data loaded for the other rulebook serve this one too."""

    def inputs(own: Rulebook) -> list[InputTable]:
        tables = (own.inputs[name] for name in book.inputs if name in own.inputs)
        return [
            replace(t, keys=tuple(replace(k, choices=()) if k.open else k for k in t.keys)) for t in tables
        ]

    return book.timezone == other.timezone and inputs(book) == inputs(other)


def provisions_of(plan: Plan, name: str) -> tuple[Provision, ...]:
    return plan.provisions(name) if name in plan.rulebook.declarations else ()
