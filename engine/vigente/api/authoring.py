"""The rule author's loop: `check`, and the law as it reads on a day, through time and between two days."""

from datetime import date
from typing import Unpack

from vigente.analyse.consolidated import Career, RuleChange, RuleInForce, careers, changes, consolidate
from vigente.analyse.drafts import review
from vigente.api.options import Day, LawOptions, day_of, refuse_unknown, regime_for
from vigente.check.regime import Regime, refuse_uncovered
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion

_USAGE = ("unknown-rulebook", "unreadable-file")


def check_rules(**options: Unpack[LawOptions]) -> list[Diagnostic]:
    """The faults in the rules, on every stretch of days; and, as notes, what a draft displaces."""
    refuse_unknown(options, LawOptions.__annotations__)
    try:
        return review(regime_for(options))
    except VigenteError as fault:
        if any(diagnostic.code in _USAGE or not diagnostic.places for diagnostic in fault.diagnostics):
            raise
        return list(fault.diagnostics)


def rules(
    rule: str | None = None, *, on: Day | None = None, **options: Unpack[LawOptions]
) -> list[RuleInForce]:
    """The consolidated law on a delivery day, today by default; or one rule of it."""
    regime = _regime(rule, options)
    found = consolidate(regime, _day(regime, on))
    return [entry for entry in found if rule in (None, entry.declaration.name)]


def history(rule: str | None = None, **options: Unpack[LawOptions]) -> list[Career]:
    """When each provision, of one rule or of all, applied."""
    return [career for career in careers(_regime(rule, options)) if rule in (None, career.provision.rule)]


def compare_rules(
    on: Day | None, vs: Day, rule: str | None = None, **options: Unpack[LawOptions]
) -> list[RuleChange]:
    """The rules that differ from the day `on` to the day `vs`."""
    regime = _regime(rule, options)
    return [
        change
        for change in changes(regime, _day(regime, on), _day(regime, vs))
        if rule in (None, change.declaration.name)
    ]


def _regime(rule: str | None, options: LawOptions) -> Regime:
    refuse_unknown(options, LawOptions.__annotations__)
    regime = regime_for(options)
    if rule is not None and rule not in (known := regime.rulebook.declarations):
        raise error("unknown-rule", f"the rulebook has no rule {rule}", hint=suggestion(rule, known))
    return regime


def _day(regime: Regime, on: Day | None) -> date:
    day = day_of(on) or min(date.today(), regime.rulebook.last_day)
    refuse_uncovered(regime.rulebook, day)
    return day
