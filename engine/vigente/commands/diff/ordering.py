"""The order in which a diff swaps the rules that a table depends on."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter

from vigente.model.plan.dependencies import ROOT
from vigente.model.rulebook import Output, Rulebook

Reads = dict[str, list[str]]
"""For each rule, those that it reads directly. The table itself is ROOT."""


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

    names = after_their_reads([ROOT])
    shared = [
        name for name in names if book.level_of(name) != output.level and not book.declarations[name].takes
    ]
    return after_their_reads([*([book.period] if book.period else []), *shared, *names])


def by_urgency(order: Sequence[str], graphs: Sequence[Reads], urgency: Mapping[str, int]) -> list[str]:
    """The rules in `urgency`, each after those it reads, and otherwise the lowest number first."""
    place = {name: index for index, name in enumerate(order)}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for name in order:
        reads = (read for graph in graphs for read in graph.get(name, ()))
        sorter.add(name, *(read for read in reads if place.get(read, len(order)) < place[name]))
    sorter.prepare()
    ready: list[tuple[int, int, str]] = []
    found = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heapq.heappush(ready, (urgency.get(name, -1), place[name], name))
        found.append(heapq.heappop(ready)[-1])
        sorter.done(found[-1])
    return [name for name in found if name in urgency]
