"""The law as it reads on a day, through time and between two days."""

from datetime import date
from typing import Unpack

from vigente.compiler.analysis.consolidation import (
    ProvisionHistory,
    RuleChange,
    RuleInForce,
    changes,
    consolidate,
    provision_histories,
)
from vigente.compiler.timeline import LawTimeline, refuse_uncovered
from vigente.diagnostics import error, suggestion
from vigente.pipeline import Session
from vigente.settlement.options import Day, LawOptions, day_of


def rules(
    rule: str | None = None, *, on: Day | None = None, **options: Unpack[LawOptions]
) -> list[RuleInForce]:
    """The consolidated law on a delivery day, today by default; or one rule of it."""
    timeline = _timeline(rule, options)
    found = consolidate(timeline, _day(timeline, on))
    return [entry for entry in found if rule in (None, entry.declaration.name)]


def history(rule: str | None = None, **options: Unpack[LawOptions]) -> list[ProvisionHistory]:
    """When each provision, of one rule or of all, applied."""
    return [
        career
        for career in provision_histories(_timeline(rule, options))
        if rule in (None, career.provision.rule)
    ]


def compare_rules(
    on: Day | None, vs: Day, rule: str | None = None, **options: Unpack[LawOptions]
) -> list[RuleChange]:
    """The rules that differ from the day `on` to the day `vs`."""
    timeline = _timeline(rule, options)
    return [
        change
        for change in changes(timeline, _day(timeline, on), _day(timeline, vs))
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
