"""The law as a reader wants it: consolidated on a day, through time, and between two days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from vigente.analyse.chronology import (
    Authority,
    Chronology,
    DaySpan,
    applied_spans,
    authority_of,
    undisplaced,
)
from vigente.check.plan import Plan
from vigente.check.regime import Regime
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
class Career:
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


def effective(plan: Plan, name: str) -> tuple[Provision, ...]:
    """The rule's provisions in force, down to the first that leaves nothing to those below it."""
    chain = plan.provisions(name)
    for count, provision in enumerate(chain, start=1):
        if provision.when is None and "earlier" not in provision.words:
            return chain[:count]
    return chain


def consolidate(regime: Regime, day: date) -> list[RuleInForce]:
    plan, authority = regime.plan(day), authority_of(regime, day)
    declarations = plan.rulebook.declarations
    chains = {name: chain for name in declarations if (chain := undisplaced(plan.provisions(name)))}
    reads = {name: tuple(_reads(plan, name, chain)) for name, chain in chains.items()}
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


def careers(regime: Regime) -> list[Career]:
    """Every provision, in the order of its act."""
    book, chronology = regime.rulebook, Chronology(regime)
    return [
        Career(
            provision,
            tuple(spans),
            superseded=chronology.supersession(provision, spans[-1][1] or book.last_day),
        )
        if spans
        else Career(provision, (), _why_never(provision, regime, chronology))
        for provision, spans in applied_spans(book, regime.law, regime.breaks).items()
    ]


def changes(regime: Regime, one: date, other: date) -> Iterator[RuleChange]:
    before, after = regime.plan(one), regime.plan(other)
    then, now = authority_of(regime, one), authority_of(regime, other)
    for name, declaration in regime.rulebook.declarations.items():
        old, new = undisplaced(before.provisions(name)), undisplaced(after.provisions(name))
        reworded = [(p.when, p.formula) for p in old] != [(p.when, p.formula) for p in new]
        if reworded or _fingerprint(before, name) != _fingerprint(after, name):
            yield RuleChange(declaration, old, new, reworded, tuple(map(then, old)), tuple(map(now, new)))


def _fingerprint(plan: Plan, name: str) -> str | None:
    declaration = plan.rulebook.declarations.get(name)
    rule = plan.find(name) if declaration and not declaration.takes and not plan.solve(name) else None
    return rule.fingerprint if rule else None


def _reads(plan: Plan, name: str, chain: tuple[Provision, ...]) -> Iterator[str]:
    """The rules that the provisions name. Where a word could be a row's column, the compiled rule decides."""
    declarations = plan.rulebook.declarations
    plain = not declarations[name].takes and not plan.solve(name)
    rule = plan.find(name) if plain else None
    for word in dict.fromkeys(word for provision in chain for word in provision.words):
        if word in declarations and word != name and word not in declarations[name].takes:
            read = rule is None or any(other.name.partition(".")[0] == word for other in rule.reads)
            if read or declarations[word].takes:
                yield word


def _why_never(provision: Provision, regime: Regime, chronology: Chronology) -> str:
    """A provision that has its days may still have none under `--rules-of` or `--keep`."""
    if not chronology.spans[provision]:
        return chronology.why_never(provision)
    rules_of = regime.scenario.rules_of
    inactive = chronology.why_inactive(provision, rules_of) if rules_of else None
    return inactive or "under this scenario another provision takes its place"
