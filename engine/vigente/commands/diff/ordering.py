"""The order in which a diff swaps the rules that a table depends on."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter

from vigente.model.plan.dependencies import ROOT
from vigente.model.rulebook import Output, Rulebook

DependencyGraph = dict[str, list[str]]
"""For each rule, those that it reads directly. The table itself is ROOT."""


def dependency_order(graphs: Sequence[DependencyGraph], book: Rulebook, output: Output) -> list[str]:
    """Sort rules topologically: the period's length first, then shared rules, then the lines' own."""

    def postorder(names: Iterable[str]) -> list[str]:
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

    names = postorder([ROOT])
    shared = [
        name for name in names if book.level_of(name) != output.level and not book.declarations[name].takes
    ]
    return postorder([*([book.period] if book.period else []), *shared, *names])


def order_by_priority(
    order: Sequence[str], graphs: Sequence[DependencyGraph], priorities: Mapping[str, int]
) -> list[str]:
    """Sort the rules in `priorities` topologically, breaking ties by the lowest priority number."""
    position = {name: index for index, name in enumerate(order)}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for name in order:
        reads = (read for graph in graphs for read in graph.get(name, ()))
        sorter.add(name, *(read for read in reads if position.get(read, len(order)) < position[name]))
    sorter.prepare()
    ready: list[tuple[int, int, str]] = []
    ordered = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heapq.heappush(ready, (priorities.get(name, -1), position[name], name))
        ordered.append(heapq.heappop(ready)[-1])
        sorter.done(ordered[-1])
    return [name for name in ordered if name in priorities]
