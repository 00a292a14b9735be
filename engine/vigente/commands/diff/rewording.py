"""How a rule reads on the two sides, and which provisions make the difference."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from vigente.commands.diff.mixing import provisions_of
from vigente.compiler.analysis.consolidation import effective
from vigente.compiler.analysis.drafts import wording
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.model.acts import Provision
from vigente.model.calendar import DAY, DayRange


@dataclass(frozen=True)
class Rewording:
    """One rule over some days. The `decisive` provisions are those in force on one side only."""

    rule: str
    title: str
    days: DayRange
    before: tuple[Provision, ...]
    after: tuple[Provision, ...]
    decisive: tuple[Provision, ...]


def first_days(days: DayRange, *timelines: LawTimeline) -> list[date]:
    return sorted({day for timeline in timelines for day in timeline.first_days(days)})


def rewordings(base: LawTimeline, scenario: LawTimeline, name: str, days: DayRange) -> list[Rewording]:
    """One for each span of days on which the two sides word the rule differently."""
    found: list[Rewording] = []
    for first, following in pairwise([*first_days(days, base, scenario), days.last + DAY]):
        old, new = base.program(first), scenario.program(first)
        if _substance(old, name) == _substance(new, name):
            continue
        before, after = _effective(old, name), _effective(new, name)
        if found and (found[-1].before, found[-1].after, found[-1].days.last + DAY) == (before, after, first):
            first = found.pop().days.first
        decisive = _lacking(after, provisions_of(old, name)) + _lacking(before, provisions_of(new, name))
        title = scenario.rulebook.declarations[name].title
        span = DayRange(first, following - DAY, days.zone)
        found.append(Rewording(name, title, span, before, after, decisive or after))
    return found


def _effective(program: Program, name: str) -> tuple[Provision, ...]:
    return effective(program, name) if name in program.rulebook.declarations else ()


def _substance(program: Program, name: str) -> object:
    if not (provisions := _effective(program, name)):
        return None
    declared = program.rulebook.declarations[name]
    return declared.level, declared.time, declared.takes, [wording(provision) for provision in provisions]


def _lacking(ours: Sequence[Provision], theirs: Sequence[Provision]) -> tuple[Provision, ...]:
    return tuple(provision for provision in ours if not is_among(provision, theirs))


def is_among(provision: Provision, others: Sequence[Provision]) -> bool:
    """The others may come from another copy of the rulebook."""
    return any((provision.act, wording(provision)) == (other.act, wording(other)) for other in others)


def spelt_out(provision: Provision) -> list[str]:
    """The formula and, for a procedure, all that it is given."""
    given = provision.call.given if provision.call else {}
    arguments = (f"{table}.{name}: {text}" for table in given for name, text in given[table].items())
    return [*provision.formula, *(" ".join(line.split()) for line in arguments)]
