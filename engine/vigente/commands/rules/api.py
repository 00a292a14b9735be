"""The law on one day, its history, and the differences between two days."""

from datetime import date
from typing import Unpack

from vigente.compiler.analysis.consolidation import (
    ProvisionHistory,
    RuleChange,
    RuleInForce,
    consolidate,
    provision_histories,
    rule_changes,
)
from vigente.compiler.timeline import LawTimeline, refuse_uncovered
from vigente.diagnostics import error, suggestion
from vigente.pipeline import Session
from vigente.settlement.options import Day, LawOptions, day_of


def rules(
    rule: str | None = None, *, on: Day | None = None, **options: Unpack[LawOptions]
) -> list[RuleInForce]:
    """Return the consolidated law, or one rule of it, on a delivery day (by default today)."""
    timeline = _timeline(rule, options)
    in_force = consolidate(timeline, _day(timeline, on))
    return [entry for entry in in_force if rule in (None, entry.declaration.name)]


def history(rule: str | None = None, **options: Unpack[LawOptions]) -> list[ProvisionHistory]:
    """Return when each provision applied, for one rule or for all."""
    return [
        entry
        for entry in provision_histories(_timeline(rule, options))
        if rule in (None, entry.provision.rule)
    ]


def compare_rules(
    on: Day | None, vs: Day, rule: str | None = None, **options: Unpack[LawOptions]
) -> list[RuleChange]:
    """Return the rules that differ between the days `on` and `vs`."""
    timeline = _timeline(rule, options)
    return [
        change
        for change in rule_changes(timeline, _day(timeline, on), _day(timeline, vs))
        if rule in (None, change.declaration.name)
    ]


def _timeline(rule: str | None, options: LawOptions) -> LawTimeline:
    timeline = Session.without_data(options).resolve(options)
    if rule is not None and rule not in (known := timeline.rulebook.declarations):
        raise error("unknown-rule", f"the rulebook has no rule {rule}", hint=suggestion(rule, known))
    return timeline


def _day(timeline: LawTimeline, on: Day | None) -> date:
    day = day_of(on) or min(date.today(), timeline.rulebook.last_day)
    refuse_uncovered(timeline.rulebook, day)
    return day
