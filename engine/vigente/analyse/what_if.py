"""A what-if must not mislead by doing nothing, or too much. These find when it would."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import product

from vigente.analyse.consolidated import effective
from vigente.analyse.drafts import RANK_HINT, added_provisions, displacements, unread_acts, wording
from vigente.check.logic import live_fingerprint
from vigente.check.outputs import compile_table
from vigente.check.regime import Regime, kept
from vigente.diagnostics import Diagnostic, VigenteError, error, listing, note, warning
from vigente.evaluate.computation import Computation
from vigente.model.acts import Provision
from vigente.model.calendar import Days
from vigente.model.rulebook import Output
from vigente.resolve.law import Resolver


def cancelled_changes(regime: Regime, days: Days, output: Output) -> list[Diagnostic]:
    """Lists the scenario's changes that `--keep` undoes, and refuses if it undoes them all."""
    keep = regime.scenario.keep
    if not keep or regime.actual is None:
        return []
    unkept = regime.keeping(())
    undone = {
        name
        for day in unkept.first_days(days)
        for name in kept(regime.actual.plan(day), keep)
        if _provisions_differ(unkept, regime.actual, name, day)
    }
    options = " ".join(f"--keep {name}" for name in keep)
    if undone and not differs(regime, days, [output]) and differs(unkept, days, [output]):
        message = f"{options} cancels every change that the scenario makes"
        raise error("keep-cancels", message, notes=[f"it undoes {listing(sorted(undone))}"], hint="keep less")
    message = f"{options} cancels the scenario's change to {listing(sorted(undone))}"
    return [warning("keep-cancels", message, hint="the result has the actual law there")] if undone else []


def is_idle(regime: Regime, days: Days, outputs: Sequence[Output]) -> list[Diagnostic]:
    """Says so if a scenario is the actual law by another name. An added provision gets a fuller answer."""
    scenario = regime.scenario
    if (
        added_provisions(regime)
        or not replace(scenario, keep=()).options()
        or differs(regime, days, outputs[:1])
    ):
        return []
    return [warning("no-effect", f"{scenario} changes nothing on {days}: these are the actual law's figures")]


def unused_published(computation: Computation) -> list[Diagnostic]:
    """Says where a rule's formula was used although the data give values for it."""
    stale: set[str] = set()
    unfit: set[str] = set()
    for stretch, name in product(computation.stretches, computation.data.published):
        if not computation.usage.provisions.isdisjoint(stretch.plan.law.get(name, ())):
            (unfit if name in stretch.trusted else stale).add(name)
    message = f"the published {listing(sorted(stale))} came from other rules, and was worked out anew"
    found = [note("published-stale", message)] if stale else []
    for name in sorted(unfit):
        table = computation.data.published[name]
        days = table.days(computation.days.zone)
        keys, lengths = listing(", ".join(key) for key in table.keys), listing(sorted(table.lengths))
        found.append(
            warning(
                "published-unused",
                f"{name} is published, but not for all that needs it, so the rest was worked out",
                notes=[f"{table.spec.name} has {keys}, on {days}, by {lengths} minutes"],
                hint="if they were meant to be used, check their names, days and length of period",
            )
        )
    return found


def differs(regime: Regime, days: Days, outputs: Iterable[Output]) -> bool:
    """Whether any figure of the tables is defined otherwise than under the actual law."""

    def meaning(law: Regime, day: date) -> list[str] | None:
        plan = law.plan(day)
        try:
            tables = [compile_table(plan, output) for output in outputs]
            rules = [rule for table in tables for rule in (*table.row_rules, table.where)]
            rules += [column.rule for table in tables for column in table.columns if column.required]
            return [live_fingerprint(rule) for rule in rules if rule]
        except VigenteError:
            return None

    return any(
        meaning(regime, day) != meaning(regime.actual or regime, day) for day in regime.first_days(days)
    )


def idle_provisions(computation: Computation) -> list[Diagnostic]:
    """Warns of each added provision that decided no row, with the reason; and of what the others displace."""
    regime, days = computation.regime, computation.days
    found = [*unread_acts(regime), *displacements(regime, days)]
    for provision in added_provisions(regime):
        if (
            provision not in computation.usage.provisions
            and not regime.rulebook.declarations[provision.rule].requirement
        ):
            message = f"{provision.citation} decides no row: {_why_idle(provision, regime, days)}"
            found.append(warning("no-effect", message, provision.place))
    return found


def _provisions_differ(one: Regime, other: Regime, name: str, day: date) -> bool:
    def worded(regime: Regime) -> list[object]:
        known = name in regime.rulebook.declarations
        return [wording(p) for p in effective(regime.plan(day), name)] if known else []

    return worded(one) != worded(other)


def _why_idle(provision: Provision, regime: Regime, days: Days) -> str:
    resolver, name = Resolver(regime.rulebook, regime.scenario), provision.rule
    in_force = [day for day in regime.first_days(days) if resolver.obstacle(provision, day) is None]
    if not in_force:
        asked = f"the rules of {regime.scenario.rules_of}" if regime.scenario.rules_of else str(days)
        return f"{resolver.obstacle(provision, days.last)}, and this run is for {asked}"
    if not any(provision in regime.law(day)[name] for day in in_force):
        return f"--keep leaves {name} as the actual law has it"
    if not any(provision in effective(regime.plan(day), name) for day in in_force):
        return f"{regime.law(in_force[0])[name][0].citation} ranks above it ({RANK_HINT})"
    readers = {
        f"when {other.when}"
        for day in in_force
        for chain in regime.law(day).values()
        for other in chain
        if other.when and other is not provision and any(name in case.then for case in other.cases)
    }
    unread = f"no figure needs {name}" + (
        f", which is read only {listing(sorted(readers), 'or')}" if readers else ""
    )
    return f"on these days and with these data, {unread}" + (
        f", or `{provision.when}` never holds" if provision.when else ""
    )
