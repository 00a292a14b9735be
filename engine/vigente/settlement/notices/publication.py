"""Finds published values that may have been made before an act that reaches back to their day."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, join_words, warning
from vigente.model.acts import Act
from vigente.settlement.computation import Computation


def describe_publication_law(timeline: LawTimeline) -> str:
    """Describe the law under which the published values were made."""
    if timeline.published_on:
        return f"the law as known on {timeline.published_on}"
    return "the actual law" if timeline.publication is timeline.actual else "the rules of the stored run"


def undated_published(computation: Computation, used: Iterable[str]) -> list[Diagnostic]:
    """Warn of each published rule in `used` that an act adopted after the delivery day has changed."""
    timeline = computation.timeline
    known_on, warnings = cache(LawTimeline.as_known_on), []
    for name in sorted(computation.data.published.keys() & set(used)):
        for day in _trusted_days(computation, name):
            law = (timeline.publication or timeline).for_day(day)
            if law.scenario.known_on:
                continue
            later = [act for act in law.rulebook.acts if _reaches_back(act, day)]
            changes = {
                after
                for before, after in pairwise(sorted({day, *(act.adopted for act in later)}))
                if known_on(law, before).fingerprint(name, day) != known_on(law, after).fingerprint(name, day)
            }
            if changes:
                warnings.append(_undated_warning(name, day, [act for act in later if act.adopted in changes]))
                break
    return warnings


def _trusted_days(computation: Computation, name: str) -> Iterator[date]:
    """Yield the first day on which the published value is valid, and each later change of law."""
    given = computation.data.published[name].days(computation.days.zone)
    for interval in computation.intervals_reading(name):
        if given and name in interval.trusted:
            first, last = max(interval.days.first, given.first), min(interval.days.last, given.last)
            if first <= last:
                yield from computation.timeline.first_days(replace(given, first=first, last=last))


def _reaches_back(act: Act, day: date) -> bool:
    """Whether an act adopted after the day may bear on it. A record may move an event either way."""
    starts = [provision.start for provision in act.provisions] + [
        revocation.start for revocation in act.revocations
    ]
    return act.adopted > day and (bool(act.records) or any(start <= day for start in starts))


def _undated_warning(name: str, day: date, acts: list[Act]) -> Diagnostic:
    numbers = join_words(act.number for act in acts)
    return warning(
        "published-undated",
        f"the published {name} stands in for a rule that {numbers} changed later",
        notes=[
            *(f"{act.number} was adopted on {act.adopted}, and reaches back to {day}" for act in acts),
            "if the values were published before that, the figures leave the change out",
        ],
        hint="say when they were published, with --published-on DATE",
    )
