"""Finds where a rule's provisions differ between the two sides."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from vigente.commands.diff.mixing import provisions_of
from vigente.compiler.analysis.citations import as_cited
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.analysis.drafts import wording
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.model.acts import Citation, Provision
from vigente.model.calendar import DAY, DayRange
from vigente.model.text import one_line


@dataclass(frozen=True)
class Rewording:
    """One rule over some days. The `decisive` provisions are those in force on one side only.

    `acts` are those that made them. One that was itself superseded gives way to its successor.
    """

    rule: str
    title: str
    days: DayRange
    before: tuple[Provision, ...]
    after: tuple[Provision, ...]
    decisive: tuple[Provision, ...]
    acts: tuple[str, ...] = ()


def first_days(days: DayRange, *timelines: LawTimeline) -> list[date]:
    return sorted({day for timeline in timelines for day in timeline.first_days(days)})


def find_rewordings(base: LawTimeline, scenario: LawTimeline, name: str, days: DayRange) -> list[Rewording]:
    """Return a rewording for each span of days on which the sides define the rule differently."""
    spans: list[Rewording] = []
    for first, following in pairwise([*first_days(days, base, scenario), days.last + DAY]):
        old, new = base.program(first), scenario.program(first)
        if _definition(old, name) == _definition(new, name):
            continue
        before, after = _effective(old, name), _effective(new, name)
        if spans and (spans[-1].before, spans[-1].after, spans[-1].days.last + DAY) == (before, after, first):
            first = spans.pop().days.first
        decisive = _not_among(after, provisions_of(old, name)) + _not_among(before, provisions_of(new, name))
        title = (scenario.rulebook.declarations.get(name) or base.rulebook.declarations[name]).title
        span = DayRange(first, following - DAY, days.zone)
        spans.append(Rewording(name, title, span, before, after, decisive or after))
    return [_as_cited(span, base, scenario) for span in spans]


def _as_cited(span: Rewording, base: LawTimeline, scenario: LawTimeline) -> Rewording:
    before, after = _cite(span.before, base, span.days), _cite(span.after, scenario, span.days)
    cited = dict(zip((*span.before, *span.after), (*before, *after), strict=True))
    decisive = tuple(cited[provision] for provision in span.decisive)
    gone = {
        old.target for side in (base, scenario) for act in side.rulebook.acts for old in act.supersessions
    }
    acts = tuple(str(cited[p].act if p.act in gone else p.act) for p in span.decisive)
    return replace(span, before=tuple(before), after=tuple(after), decisive=decisive, acts=acts)


def _cite(provisions: Sequence[Provision], side: LawTimeline, days: DayRange) -> list[Provision]:
    """Cite one side's provisions. An act that the side ignores can only have left a rule's default."""
    scenario, last = side.scenario, side.scenario.known_on or date.max
    unknown = (act.number for act in side.rulebook.acts if act.adopted > last and act not in scenario.added)
    ignored = {*scenario.without, *unknown}
    return [
        replace(cited, citation=Citation("the default"))
        if provision.act in ignored and provision is side.rulebook.declarations[provision.rule].default
        else cited
        for provision, cited in zip(provisions, as_cited(provisions, side, days), strict=True)
    ]


def _effective(program: Program, name: str) -> tuple[Provision, ...]:
    return effective_provisions(program, name) if name in program.rulebook.declarations else ()


def _definition(program: Program, name: str) -> object:
    if not (provisions := _effective(program, name)):
        return None
    declared = program.rulebook.declarations[name]
    return declared.level, declared.time, declared.takes, [wording(provision) for provision in provisions]


def _not_among(provisions: Sequence[Provision], others: Sequence[Provision]) -> tuple[Provision, ...]:
    return tuple(provision for provision in provisions if not _is_among(provision, others))


def _is_among(provision: Provision, others: Sequence[Provision]) -> bool:
    """Whether the provision is among the others, which may come from another copy of the rulebook."""
    return any((provision.act, wording(provision)) == (other.act, wording(other)) for other in others)


def is_worded_as(provision: Provision, others: Sequence[Provision]) -> bool:
    return wording(provision) in map(wording, others)


def formula_lines(provision: Provision) -> list[str]:
    """Return the formula's lines, followed by a procedure's arguments."""
    given = provision.call.given if provision.call else {}
    arguments = (f"{table}.{name}: {text}" for table in given for name, text in given[table].items())
    return [*provision.formula, *(one_line(line) for line in arguments)]
