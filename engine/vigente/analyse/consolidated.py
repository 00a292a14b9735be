"""The law as a reader wants it: consolidated on a day, through time, and between two days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from vigente.check.plan import Plan
from vigente.check.regime import Regime
from vigente.model.acts import Declaration, Provision
from vigente.model.calendar import DAY
from vigente.resolve.law import Resolver


@dataclass(frozen=True)
class RuleInForce:
    """A rule on one day. `provisions` are tried in this order; none that is shadowed is among them."""

    declaration: Declaration
    provisions: tuple[Provision, ...]
    reads: tuple[str, ...]
    read_by: tuple[str, ...]


@dataclass(frozen=True)
class Career:
    """The spans of days on which a provision applied, or why it never did. An open span ends in None."""

    provision: Provision
    spans: tuple[tuple[date, date | None], ...]
    never: str = ""


@dataclass(frozen=True)
class RuleChange:
    """A rule on two days. If it is not `reworded`, it differs only through the rules that it reads."""

    declaration: Declaration
    before: tuple[Provision, ...]
    after: tuple[Provision, ...]
    reworded: bool


def effective(plan: Plan, name: str) -> tuple[Provision, ...]:
    """The rule's provisions in force, down to the first that leaves nothing to those below it."""
    chain = plan.provisions(name)
    for count, provision in enumerate(chain, start=1):
        if provision.when is None and "earlier" not in provision.words:
            return chain[:count]
    return chain


def consolidate(plan: Plan) -> list[RuleInForce]:
    declarations = plan.rulebook.declarations
    chains = {name: chain for name in declarations if (chain := effective(plan, name))}
    reads = {name: tuple(_reads(plan, name, chain)) for name, chain in chains.items()}
    return [
        RuleInForce(
            declarations[name], chain, reads[name], tuple(other for other in chains if name in reads[other])
        )
        for name, chain in chains.items()
    ]


def careers(regime: Regime) -> list[Career]:
    """Every provision, in the order of its act."""
    book, whole = regime.rulebook, regime.whole()
    spans: dict[Provision, list[tuple[date, date | None]]] = {
        provision: [] for provision in book.provisions()
    }
    for stretch in regime.stretches(whole):
        last = None if stretch.days.last == whole.last else stretch.days.last
        for provision in (
            p for name in book.declarations for p in effective(stretch.plan, name) if p in spans
        ):
            own = spans[provision]
            first = own.pop()[0] if own and own[-1][1] == stretch.days.first - DAY else stretch.days.first
            own.append((first, last))
    return [
        Career(provision, tuple(own), "" if own else _why_never(provision, regime))
        for provision, own in spans.items()
    ]


def changes(before: Plan, after: Plan) -> Iterator[RuleChange]:
    for name, declaration in after.rulebook.declarations.items():
        old, new = (
            effective(plan, name) if name in plan.rulebook.declarations else () for plan in (before, after)
        )
        reworded = [(p.when, p.formula) for p in old] != [(p.when, p.formula) for p in new]
        if reworded or _fingerprint(before, name) != _fingerprint(after, name):
            yield RuleChange(declaration, old, new, reworded)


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


def _why_never(provision: Provision, regime: Regime) -> str:
    book, resolver = regime.rulebook, Resolver(regime.rulebook, regime.scenario)
    day = min(max(provision.start, book.first_day), book.last_day)
    chain = regime.law(day)[provision.rule]
    return resolver.obstacle(provision, day) or (
        f"{chain[0].citation} ranks above it" if chain else "it is not kept"
    )
