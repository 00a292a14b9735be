"""Static checks of what a draft act does to the law."""

from collections.abc import Iterator
from pathlib import Path

from vigente.compiler.analysis.chronology import Chronology
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.analysis.lint import lint
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, note, warning
from vigente.loader.strays import MISPLACED_ACT_HINT, acts_in_root
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.text import one_line

RANK_HINT = "the latest adopted act comes first, so check `adopted`"


def displacements(timeline: LawTimeline, days: DayRange, *, as_notes: bool = False) -> Iterator[Diagnostic]:
    """Warn where a draft provision outranks provisions that begin later."""
    without = {
        str(act.number): Chronology(timeline, without=[act.number]) for act in timeline.scenario.drafts
    }
    for provision in (provision for act in timeline.scenario.drafts for provision in act.provisions):
        chains = (timeline.law(day)[provision.rule] for day in timeline.first_days(days))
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


def check_timeline(timeline: LawTimeline) -> list[Diagnostic]:
    """Return all that `check` reports: lint, stray acts, and what drafts displace or are outranked by."""
    return [
        *lint(timeline),
        *unread_acts(timeline),
        *_outranked(timeline),
        *displacements(timeline, timeline.all_days(), as_notes=True),
    ]


def _outranked(timeline: LawTimeline) -> Iterator[Diagnostic]:
    """Warn of each draft provision that later acts shadow on all its days."""
    days = timeline.first_days(timeline.all_days())
    for provision in added_provisions(timeline):
        programs = [timeline.program(day) for day in days if provision in timeline.law(day)[provision.rule]]
        if programs and not any(
            provision in effective_provisions(program, provision.rule) for program in programs
        ):
            above = programs[0].law[provision.rule][0]
            message = f"{provision.citation} never applies: {above.citation} ranks above it"
            yield warning("no-effect", message, provision.place, hint=RANK_HINT)


def unread_acts(timeline: LawTimeline) -> Iterator[Diagnostic]:
    added = {Path(act.document.name).name for act in timeline.scenario.added}
    for path in (path for folder in timeline.rulebook.folders[-1:] for path in acts_in_root(folder)):
        if path.name not in added:
            message = f"{path.name} holds an act that is no part of {timeline.rulebook.name}"
            yield warning(
                "stray-file",
                message,
                SourceLocation(str(path)),
                hint=f"add it with --with, or {MISPLACED_ACT_HINT}",
            )


def added_provisions(timeline: LawTimeline) -> list[Provision]:
    return [provision for act in timeline.scenario.added for provision in act.provisions]


def wording(provision: Provision) -> object:
    """Return a key that is equal for provisions with the same condition and formula, whatever their act."""
    return one_line(provision.when or ""), provision.formula, provision.call
