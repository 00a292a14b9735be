"""What an added act does to the law, seen with no data."""

from collections.abc import Iterator
from pathlib import Path

from vigente.analyse.chronology import Chronology
from vigente.analyse.consolidated import effective
from vigente.check.lint import lint
from vigente.check.regime import Regime
from vigente.diagnostics import Diagnostic, Place, note, warning
from vigente.model.acts import Provision
from vigente.model.calendar import Days
from vigente.source.strays import HINT, acts_beside

RANK_HINT = "the latest adopted act comes first, so check `adopted`"


def displacements(regime: Regime, days: Days, *, as_notes: bool = False) -> Iterator[Diagnostic]:
    """An added provision outranks even those that begin later, which its author may not expect."""
    without = {str(act.number): Chronology(regime, without=[act.number]) for act in regime.scenario.added}
    for provision in added_provisions(regime):
        chains = (regime.law(day)[provision.rule] for day in regime.first_days(days))
        below = (other for chain in chains if provision in chain for other in chain[chain.index(provision) :])
        later = [o for o in dict.fromkeys(below) if o.start > provision.start and o.act != provision.act]
        begins = {o: spans[0][0] for o in later if (spans := without[provision.act].spans.get(o))}
        if begins:
            message = f"{provision.citation} displaces {provision.rule} as later provisions have it"
            notes = [
                f"{other.citation}, from {day}: {'; '.join(other.formula)}" for other, day in begins.items()
            ]
            hint = "if that is not meant, end it with `until`"
            yield (note if as_notes else warning)(
                "displaces", message, provision.place, notes=notes, hint=hint
            )


def review(regime: Regime) -> list[Diagnostic]:
    """All that `check` says: the faults, and as notes what a draft displaces."""
    return [
        *lint(regime),
        *unread_acts(regime),
        *_outranked(regime),
        *displacements(regime, regime.whole(), as_notes=True),
    ]


def _outranked(regime: Regime) -> Iterator[Diagnostic]:
    """An added provision that later acts shadow on all its days can do nothing, whatever the data."""
    days = regime.first_days(regime.whole())
    for provision in added_provisions(regime):
        plans = [regime.plan(day) for day in days if provision in regime.law(day)[provision.rule]]
        if plans and not any(provision in effective(plan, provision.rule) for plan in plans):
            above = plans[0].law[provision.rule][0]
            message = f"{provision.citation} never applies: {above.citation} ranks above it"
            yield warning("no-effect", message, provision.place, hint=RANK_HINT)


def unread_acts(regime: Regime) -> Iterator[Diagnostic]:
    added = {Path(act.document.name).name for act in regime.scenario.added}
    for path in (path for folder in regime.rulebook.folders[-1:] for path in acts_beside(folder)):
        if path.name not in added:
            message = f"{path.name} holds an act that is no part of {regime.rulebook.name}"
            yield warning("stray-file", message, Place(str(path)), hint=f"add it with --with, or {HINT}")


def added_provisions(regime: Regime) -> list[Provision]:
    return [provision for act in regime.scenario.added for provision in act.provisions]


def wording(provision: Provision) -> object:
    """Equal for two provisions that say the same, whoever says it."""
    return " ".join((provision.when or "").split()), provision.formula, provision.call
