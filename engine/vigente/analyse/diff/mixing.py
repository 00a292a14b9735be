"""Laws that lie between two others, and what a table's figures mean under any of them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from vigente.check.nodes import Choose, Node, Read
from vigente.check.outputs import compile_table, period_rule
from vigente.check.plan import Plan
from vigente.check.regime import Regime
from vigente.model.acts import Provision
from vigente.model.rulebook import Output, Rulebook
from vigente.model.tables import InputTable
from vigente.resolve.law import Law

Reads = dict[str, list[str]]
"""For each rule, those that it reads directly. The table itself is TABLE."""

TABLE = ""


@dataclass(frozen=True, eq=False)
class Recomputing(Regime):
    """A regime that computes some rules though their published values count. `doubted` is by first day."""

    doubted: Mapping[date, frozenset[str]] = field(default_factory=dict)

    def is_actual(self, name: str, day: date) -> bool:
        since = max((first for first in self.doubted if first <= day), default=day)
        return name not in self.doubted.get(since, ()) and super().is_actual(name, day)


def recomputing(regime: Regime, doubted: Mapping[date, frozenset[str]]) -> Regime:
    if not any(doubted.values()):
        return regime
    breaks = regime.breaks | frozenset(doubted)
    return Recomputing(regime.rulebook, regime.scenario, regime.law, breaks, regime.actual, doubted)


def mixed(base: Regime, scenario: Regime, swapped: Collection[str]) -> Regime:
    """The base's law, but with the scenario's for the swapped rules and for those that the base lacks."""
    book = _mixed_rulebook(base.rulebook, scenario.rulebook, swapped)

    def law(day: date) -> Law:
        old, new = base.plan(day), scenario.law(day)
        return {
            name: new.get(name, ()) if name in swapped or not provisions_of(old, name) else old.law[name]
            for name in book.declarations
        }

    return Regime(book, scenario.scenario, law, base.breaks | scenario.breaks, scenario.actual or scenario)


def _mixed_rulebook(old: Rulebook, new: Rulebook, swapped: Collection[str]) -> Rulebook:
    declarations = dict(new.declarations)
    for name, before in old.declarations.items():
        after = new.declarations.get(name, before)
        if before.level is None or before.level in new.levels:
            choices = tuple(dict.fromkeys(before.choices + after.choices))
            declarations[name] = replace(after if name in swapped else before, choices=choices)
    return replace(new, declarations=declarations, measures={**old.measures, **new.measures})


def reads_alike(book: Rulebook, other: Rulebook) -> bool:
    """Whether data loaded for the other rulebook serve this one too."""

    def inputs(own: Rulebook) -> list[InputTable]:
        tables = (own.inputs[name] for name in book.inputs if name in own.inputs)
        return [
            replace(t, keys=tuple(replace(k, choices=()) if k.open else k for k in t.keys)) for t in tables
        ]

    return book.timezone == other.timezone and inputs(book) == inputs(other)


def provisions_of(plan: Plan, name: str) -> tuple[Provision, ...]:
    return plan.provisions(name) if name in plan.rulebook.declarations else ()


def roots(plan: Plan, output: Output) -> list[Node]:
    """All that decides which rows the table has, and what is in them."""
    table, period = compile_table(plan, output), period_rule(plan)
    levels = [output.level, *([plan.rulebook.levels[output.used_by]] if output.used_by else [])]
    rules = [period, *map(plan.exists, levels), *table.rules]
    return [*(rule.body for rule in rules if rule), *(table.users or ())]


def reads_of(plan: Plan, output: Output) -> Reads:
    """Every rule that the table may need, inlined ones and procedures included."""
    reads: Reads = {TABLE: []}
    seen: set[tuple[Node, str]] = set()

    def visit(node: Node, reader: str) -> None:
        if isinstance(node, Choose) and node.rule and node.rule != reader:
            reads[reader].append(node.rule)
            reader = node.rule
            reads.setdefault(reader, [])
        if (node, reader) in seen:
            return
        seen.add((node, reader))
        if isinstance(node, Read):
            for rule in filter(None, (node.exists, node.rule)):
                if rule.link:
                    visit(rule.link, reader)
                visit(rule.body, reader)
        for child in node.children:
            visit(child, reader)

    for root in roots(plan, output):
        visit(root, TABLE)
    return reads


def in_order(graphs: Sequence[Reads], book: Rulebook, output: Output) -> list[str]:
    """Each rule after those it reads: the period's length, then what lines share, then what is their own."""

    def after_their_reads(names: Iterable[str]) -> list[str]:
        ordered: list[str] = []
        entered: set[str] = set()

        def visit(name: str) -> None:
            if name not in entered:
                entered.add(name)
                for read in (read for graph in graphs for read in graph.get(name, ())):
                    visit(read)
                ordered.append(name)

        for name in names:
            visit(name)
        return [name for name in ordered if name in book.declarations]

    names = after_their_reads([TABLE])
    shared = [
        name for name in names if book.level_of(name) != output.level and not book.declarations[name].takes
    ]
    return after_their_reads([*([book.period] if book.period else []), *shared, *names])
