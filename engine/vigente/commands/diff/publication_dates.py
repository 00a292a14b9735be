"""Warnings for a diff in which a stored run and today's rules disagree on the law of a published value."""

from collections.abc import Iterable, Iterator

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, join_words, warning
from vigente.store.stored_run import StoredRun


def undated_warning(run: StoredRun, current: LawTimeline, published: Iterable[str]) -> Iterator[Diagnostic]:
    """Warn if undated values are taken to follow a change of law that the stored run did not have."""
    if names := _disputed(current, run.timeline, run, published):
        message = f"the published {names} is taken to follow rules that {run.name} did not have"
        notes = ["if it was published before they changed, this diff leaves their effect out"]
        hint = "say when it was published, with --published-on DATE; or leave DATA out, and give --rules"
        yield warning("published-undated", message, notes=notes, hint=hint)


def date_conflict_warning(
    run: StoredRun, dated: LawTimeline, published: Iterable[str], *, date_applies: bool
) -> Iterator[Diagnostic]:
    """Warn if `--published-on` puts a run's own published values under rules that the run did not have.

    `dated` has today's rules as known on that date. `date_applies` if the values were given again as data.
    """
    day = dated.published_on
    if not (names := _disputed(dated, run.timeline.with_published_on(day), run, published)):
        return
    notes = [f"{run.name} used the same values without some of the rules that were known on {day}"]
    if date_applies:
        message = f"--published-on {day} makes the published {names} follow rules that {run.name} lacked"
        hint = "if the values do not include those rules, leave the date out to see their effect"
    else:
        message = f"--published-on {day} has no effect on {names}, which keeps the law of {run.name}"
        hint = "if the values already include those rules, give the data as DATA with this date"
    yield warning("published-date-conflict", message, notes=notes, hint=hint)


def _disputed(current: LawTimeline, stored: LawTimeline, run: StoredRun, published: Iterable[str]) -> str:
    """List, in words, the published rules that are valid under one law of publication and not the other."""
    law = current.publication or current
    other = law.with_publication_of(stored)
    days = other.first_days(run.days)
    names = [name for name in published if any(law.trusts(name, d) != other.trusts(name, d) for d in days)]
    return join_words(names) if names else ""
