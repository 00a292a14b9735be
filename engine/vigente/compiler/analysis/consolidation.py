"""Consolidates the law: the rules in force on a day, their history, and the changes between two days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from vigente.compiler.analysis.chronology import (
    Authority,
    Chronology,
    DaySpan,
    applied_spans,
    authority_of,
    undisplaced,
)
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.model.acts import Declaration, Provision, Supersession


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
    return [
        ProvisionHistory(
            provision,
            tuple(spans),
            superseded=chronology.supersession(provision, spans[-1][1] or book.last_day),
        )
        if spans
        else ProvisionHistory(provision, (), _why_never(provision, timeline, chronology))
        for provision, spans in applied_spans(book, timeline.law, timeline.breaks).items()
    ]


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
