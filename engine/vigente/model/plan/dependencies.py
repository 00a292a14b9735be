"""What a set of rules depends on. Every optimisation and every comparison of laws asks here."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from vigente.model.acts import Provision
from vigente.model.plan.nodes import (
    ColumnRef,
    Conditional,
    InputRef,
    Node,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.plan.stages import Stage
from vigente.model.rulebook import Level
from vigente.model.tables import InputTable, TableShape, TimeGrain

ROOT = ""
"""In a dependency graph, stands for whatever reads the roots."""


@dataclass(frozen=True, eq=False)
class Dependencies:
    """The transitive closure of `roots`.

    For an output table, `provisions` holds the provisions in force for every rule that the compiler
    looked up. Two laws that agree on those compile to the same table.
    """

    roots: tuple[Rule, ...]
    provisions: Mapping[str, tuple[Provision, ...]] = field(default_factory=dict)

    @staticmethod
    def of(*rules: Rule) -> "Dependencies":
        return Dependencies(rules)

    @cached_property
    def rules(self) -> list[Rule]:
        """In topological order: each rule comes after those that it reads."""
        return _topological_order(self.roots, lambda rule: (*rule.reads, *rule.staged_reads))

    @cached_property
    def unstaged_rules(self) -> list[Rule]:
        """The rules that are evaluated together with the roots. To those, a stage is like an input."""
        return _topological_order(self.roots, lambda rule: rule.reads)

    @cached_property
    def stages(self) -> dict[Stage, Staged]:
        """The stages that must be computed before the roots, each with a node that reads it."""
        nodes = (node for rule in self.unstaged_rules for node in rule.nodes)
        return {node.stage: node for node in nodes if isinstance(node, Staged)}

    def fingerprint(self, published: Collection[str]) -> Hashable:
        """Equal for two laws that give the roots the same values, if the stages' results are the same.

        `published` names the rules that take their published values.
        """
        given = {
            (rule.name, rule.given.digest) for rule in self.rules if rule.given and rule.name in published
        }
        return tuple(rule.fingerprint for rule in self.roots), frozenset(given)

    @cached_property
    def nodes(self) -> list[Node]:
        return [node for rule in self.rules for node in rule.nodes]

    @cached_property
    def graph(self) -> dict[str, list[str]]:
        """For each declared rule, inlined ones included, the rules that it reads directly."""
        graph: dict[str, list[str]] = {ROOT: []}
        seen: set[tuple[Node, str]] = set()

        def visit(node: Node, reader: str) -> None:
            if isinstance(node, Conditional) and node.rule and node.rule != reader:
                graph[reader].append(node.rule)
                reader = node.rule
                graph.setdefault(reader, [])
            if (node, reader) not in seen:
                seen.add((node, reader))
                rules: Iterable[Rule] = (
                    filter(None, (node.exists, node.rule)) if isinstance(node, RuleRef) else ()
                )
                rules = node.terms if isinstance(node, Staged) else rules
                for child in (*(tree for rule in rules for tree in rule.trees), *node.children):
                    visit(child, reader)

        for tree in (tree for rule in self.roots for tree in rule.trees):
            visit(tree, ROOT)
        return graph

    @property
    def names(self) -> set[str]:
        """The names of the declared rules."""
        return self.graph.keys() - {ROOT}

    @property
    def unstaged_names(self) -> set[str]:
        """The names of the declared rules that are not read through a stage alone."""
        nodes = (node for rule in self.unstaged_rules for node in rule.nodes)
        return {node.rule for node in nodes if isinstance(node, Conditional) and node.rule}

    @cached_property
    def tables(self) -> set[str]:
        """The input tables that the formulas may read. Published values only stand in for formulas."""
        names: set[str | None] = set()
        for node in self.nodes:
            if isinstance(node, InputRef) and node.table.shape != TableShape.PUBLISHED:
                names.add(node.table.name)
            names.update(range_.level.table for range_ in node.ranges)
        return {name for name in names if name}

    @cached_property
    def look_back(self) -> dict[str, tuple[range, str]]:
        """For each input that is read at an earlier time, the range of days or months by which it is."""
        lookups = [node for node in self.nodes if isinstance(node, InputRef)]
        found: dict[str, tuple[range, str]] = {}
        for name, unit in {node.table.name: node.lag_unit for node in lookups if node.lag}.items():
            counts = [count for node in lookups if node.table.name == name for count in node.lags]
            found[name] = range(min(counts), max(counts) + 1), unit
        return found

    @cached_property
    def reads_periods(self) -> bool:
        """Whether any value is aggregated over periods, and so may vary with their length."""
        return any(
            range_.time == TimeGrain.PERIOD
            for rule in self.unstaged_rules
            for node in rule.nodes
            for range_ in node.ranges
        )

    def is_partitionable(self, level: Level, table: InputTable) -> bool:
        """Whether each member of the level needs only its own rows of the table, and no other member."""

        def reads_table(node: Node) -> bool:
            return isinstance(node, InputRef) and node.table.name == table.name

        for rule in self.unstaged_rules:
            for node in rule.nodes:
                match node:
                    case RuleRef() if node.keys is not None and node.rule.level.storage == level:
                        return False
                    case InputRef() if reads_table(node):
                        if rule.level.storage != level or not isinstance(node.keys[0], ColumnRef):
                            return False
                    case _ if node.ranges:
                        if any(r.level == level for r in node.ranges) or any(map(reads_table, node.walk())):
                            return False
        return True


def _topological_order(roots: Iterable[Rule], reads: Callable[[Rule], Iterable[Rule]]) -> list[Rule]:
    ordered: dict[Rule, None] = {}

    def visit(rule: Rule) -> None:
        if rule not in ordered:
            for read in reads(rule):
                visit(read)
            ordered[rule] = None

    for rule in roots:
        visit(rule)
    return list(ordered)
