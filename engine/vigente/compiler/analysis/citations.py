"""Cites provisions as they stood on some days: through the successor of an act that was superseded."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from vigente.compiler.analysis.chronology import Chronology, undisplaced
from vigente.compiler.timeline import LawTimeline, kept_rules
from vigente.model.acts import Provision
from vigente.model.calendar import DAY, DayRange


def as_cited(provisions: Iterable[Provision], timeline: LawTimeline, days: DayRange) -> list[Provision]:
    """Give each provision the citation of the last of these days on which it applied.

    A citation through a successor also names the former act, and so serves for the earlier days too.
    """
    actual, keep = timeline.actual or timeline, timeline.scenario.keep
    kept = kept_rules(actual.program(days.last), keep) if keep else set()
    own, real = Chronology(timeline), Chronology(actual)
    last_days = {
        provision: following - DAY
        for first, following in pairwise([*timeline.first_days(days), days.last + DAY])
        for chain in timeline.program(first).law.values()
        for provision in undisplaced(chain)
    }

    def cited(provision: Provision) -> Provision:
        day = last_days.get(provision, min(provision.end, days.first))
        successor = (real if provision.rule in kept else own).supersession(provision, day)
        return replace(provision, citation=successor.carrying(provision.citation)) if successor else provision

    return list(map(cited, provisions))
