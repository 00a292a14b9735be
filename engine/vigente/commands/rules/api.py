"""The law on one day, its history, and the differences between two days."""

from datetime import date
from typing import Unpack

from vigente.commands.rules.law import ConsolidatedLaw, build_law
from vigente.commands.test.runner import CaseRunner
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
from vigente.store.stored_run import is_stored_run, open_stored_run


def rules(
    rule: str | None = None, *, on: Day | None = None, **options: Unpack[LawOptions]
) -> list[RuleInForce]:
    """Return the consolidated law, or one rule of it, on a delivery day (by default today)."""
    timeline = _timeline(rule, _session(options))
    in_force = consolidate(timeline, _day(timeline, on))
    return [entry for entry in in_force if rule in (None, entry.declaration.name)]


def history(rule: str | None = None, **options: Unpack[LawOptions]) -> list[ProvisionHistory]:
    """Return when each provision applied, for one rule or for all."""
    return [
        entry
        for entry in provision_histories(_timeline(rule, _session(options)))
        if rule in (None, entry.provision.rule)
    ]


def compare_rules(
    on: Day | None, vs: Day, rule: str | None = None, **options: Unpack[LawOptions]
) -> list[RuleChange]:
    """Return the rules that differ between the days `on` and `vs`."""
    timeline = _timeline(rule, _session(options))
    return [
        change
        for change in rule_changes(timeline, _day(timeline, on), _day(timeline, vs))
        if rule in (None, change.declaration.name)
    ]


def consolidated_law(
    rule: str | None = None, *, on: Day | None = None, **options: Unpack[LawOptions]
) -> ConsolidatedLaw:
    """Return the law of a delivery day, or one rule of it, with histories and worked cases, as a page."""
    session = _session(options)
    timeline = _timeline(rule, session)
    runner = None if session.stored_run else CaseRunner(session.rulebook, timeline.scenario.added)
    return build_law(timeline, _day(timeline, on), rule, runner)


def _session(options: LawOptions) -> Session:
    """`rules` may name a stored run, which stands for its own rules and scenario."""
    session, run = Session.without_data(options), options.get("rules")
    if not (run and is_stored_run(run)):
        return session
    if any(value for name, value in options.items() if name != "rules"):
        raise error(
            "bad-option", "a stored run comes with its own scenario", hint="leave the other options out"
        )
    return Session(None, {}, open_stored_run(run))


def _timeline(rule: str | None, session: Session) -> LawTimeline:
    timeline = session.timeline if session.stored_run else session.resolve(session.options)
    if rule is not None and rule not in (known := timeline.rulebook.declarations):
        raise error("unknown-rule", f"the rulebook has no rule {rule}", hint=suggestion(rule, known))
    return timeline


def _day(timeline: LawTimeline, on: Day | None) -> date:
    day = day_of(on) or min(date.today(), timeline.rulebook.last_day)
    refuse_uncovered(timeline.rulebook, day)
    return day
