"""Consolidates the law: the rules in force on a day, their history, and the changes between two days."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from vigente.compiler.analysis.chronology import (
    Authority,
    Chronology,
    DaySpan,
    applied_spans,
    authority_of,
    undisplaced,
)
from vigente.compiler.analysis.overlaps import overridden_by
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.model.acts import Declaration, Provision, Supersession
from vigente.model.calendar import DAY


@dataclass(frozen=True)
class RuleInForce:
    """A rule on one day. `provisions` are tried in this order; none that is shadowed is among them.

    `authorities` says how to cite each of them on that day.
    """

    declaration: Declaration
    provisions: tuple[Provision, ...]
    reads: tuple[str, ...]
    read_by: tuple[str, ...]
    authorities: tuple[Authority, ...]


@dataclass(frozen=True)
class ProvisionHistory:
    """The spans of days on which a provision applied, or why it never did. An open span ends in None."""

    provision: Provision
    spans: tuple[DaySpan, ...]
    never: str = ""
    superseded: Supersession | None = None

    @property
    def dates(self) -> str:
        """The spans in words, and the act that carries the provision on. Empty if it never applied."""
        spans = ", ".join(f"{first} to {last}" if last else f"since {first}" for first, last in self.spans)
        return f"{spans}; {self.superseded}" if self.superseded else spans


@dataclass(frozen=True)
class RuleChange:
    """A rule on two days. If it is not `reworded`, it differs only through the rules that it reads."""

    declaration: Declaration
    before: tuple[Provision, ...]
    after: tuple[Provision, ...]
    reworded: bool
    authorities_before: tuple[Authority, ...]
    authorities_after: tuple[Authority, ...]


def effective_provisions(program: Program, name: str) -> tuple[Provision, ...]:
    """Return the rule's provisions in force, down to the first that shadows all below it."""
    chain = program.provisions(name)
    for count, provision in enumerate(chain, start=1):
        if provision.when is None and "earlier" not in provision.names:
            return chain[:count]
    return chain


def consolidate(timeline: LawTimeline, day: date) -> list[RuleInForce]:
    program, authority = timeline.program(day), authority_of(timeline, day)
    declarations = program.rulebook.declarations
    chains = {name: chain for name in declarations if (chain := undisplaced(program.provisions(name)))}
    reads = {name: tuple(_reads(program, name, chain)) for name, chain in chains.items()}
    return [
        RuleInForce(
            declarations[name],
            chain,
            reads[name],
            tuple(other for other in chains if name in reads[other]),
            tuple(map(authority, chain)),
        )
        for name, chain in chains.items()
    ]


def provision_histories(timeline: LawTimeline) -> list[ProvisionHistory]:
    """Return every provision's history, in the order of the acts."""
    book, chronology = timeline.rulebook, Chronology(timeline)
    histories = [
        ProvisionHistory(
            provision,
            tuple(spans),
            superseded=chronology.supersession(provision, spans[-1][1] or book.last_day),
        )
        if spans
        else ProvisionHistory(provision, (), _why_never(provision, timeline, chronology))
        for provision, spans in applied_spans(book, timeline.law, timeline.breaks).items()
    ]
    return [_while_deciding(history, timeline) for history in histories]


def rule_changes(timeline: LawTimeline, one: date, other: date) -> Iterator[RuleChange]:
    before, after = timeline.program(one), timeline.program(other)
    then, now = authority_of(timeline, one), authority_of(timeline, other)
    for name, declaration in timeline.rulebook.declarations.items():
        old, new = undisplaced(before.provisions(name)), undisplaced(after.provisions(name))
        reworded = [(p.when, p.formula) for p in old] != [(p.when, p.formula) for p in new]
        if reworded or _fingerprint(before, name) != _fingerprint(after, name):
            yield RuleChange(declaration, old, new, reworded, tuple(map(then, old)), tuple(map(now, new)))


def _fingerprint(program: Program, name: str) -> str | None:
    declaration = program.rulebook.declarations.get(name)
    rule = program.find(name) if declaration and not declaration.takes and not program.solve(name) else None
    return rule.fingerprint if rule else None


def _reads(program: Program, name: str, chain: tuple[Provision, ...]) -> Iterator[str]:
    """Yield the rules that the provisions name. If a word could be a column, the compiled rule decides."""
    declarations = program.rulebook.declarations
    plain = not declarations[name].takes and not program.solve(name)
    rule = program.find(name) if plain else None
    for word in dict.fromkeys(word for provision in chain for word in provision.names):
        if word in declarations and word != name and word not in declarations[name].takes:
            read = rule is None or any(other.name.partition(".")[0] == word for other in rule.reads)
            if read or declarations[word].takes:
                yield word


def _why_never(provision: Provision, timeline: LawTimeline, chronology: Chronology) -> str:
    """Explain why a provision never applies, which may be due to `--rules-of` or `--keep`."""
    if not chronology.spans[provision]:
        return chronology.why_never(provision)
    rules_of = timeline.scenario.rules_of
    inactive = chronology.why_inactive(provision, rules_of) if rules_of else None
    return inactive or "under this scenario another provision takes its place"


def _while_deciding(history: ProvisionHistory, timeline: LawTimeline) -> ProvisionHistory:
    """Cut out the days on which higher provisions take all its cases between them."""
    spans = merge_spans(
        (first, last)
        for span in history.spans
        for first, last in _intervals(span, timeline)
        if not overridden_by(timeline.program(first), history.provision)
    )
    never = "" if spans else history.never or "the provisions above it take all its cases"
    superseded = history.superseded
    is_carried = spans and superseded and superseded.start <= (spans[-1][1] or date.max)
    return replace(history, spans=tuple(spans), never=never, superseded=superseded if is_carried else None)


def _intervals(span: DaySpan, timeline: LawTimeline) -> Iterator[DaySpan]:
    """Split the span wherever the law may change."""
    first, last = span
    starts = [first, *sorted(day for day in timeline.breaks if first < day <= (last or date.max))]
    yield from ((start, following - DAY) for start, following in pairwise(starts))
    yield starts[-1], last


def merge_spans(spans: Iterable[DaySpan]) -> list[DaySpan]:
    merged: list[tuple[date, date]] = []
    for first, last in sorted((first, last or date.max) for first, last in spans):
        if merged and first - DAY <= merged[-1][1]:
            first, previous_last = merged.pop()
            last = max(last, previous_last)
        merged.append((first, last))
    return [(first, None if last == date.max else last) for first, last in merged]
