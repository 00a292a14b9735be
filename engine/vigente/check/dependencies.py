"""All that a rule rests on: other rules, nodes and input tables."""

from collections.abc import Iterator

from vigente.check.nodes import Aggregate, Choose, Lookup, Node, Rule, Solve


def closure(*rules: Rule) -> list[Rule]:
    """The rules and all that they read, each after what it reads."""
    ordered: dict[Rule, None] = {}

    def visit(rule: Rule) -> None:
        if rule not in ordered:
            for read in rule.reads:
                visit(read)
            ordered[rule] = None

    for rule in rules:
        visit(rule)
    return list(ordered)


def nodes_under(*rules: Rule) -> Iterator[Node]:
    return (node for rule in closure(*rules) for node in rule.body.walk())


def rules_under(*rules: Rule) -> set[str]:
    """The names of the rules and of all that they depend on, inlined ones included."""
    inlined = {node.rule for node in nodes_under(*rules) if isinstance(node, Choose) and node.rule}
    return inlined | {rule.name for rule in closure(*rules) if rule.declaration}


def tables_under(*rules: Rule) -> set[str]:
    """The input tables that the rules may need."""
    names: set[str | None] = set()
    for node in nodes_under(*rules):
        if isinstance(node, Lookup):
            names.add(node.table.name)
        elif isinstance(node, Aggregate):
            names.add(node.range.level.table)
        elif isinstance(node, Solve):
            names.update(argument.range.level.table for argument in node.arguments.values())
    return {name for name in names if name}
