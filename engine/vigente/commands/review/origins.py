"""What can make a figure differ between two rulebooks: a provision, or a declaration."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.program import Program
from vigente.compiler.syntax.parser import without_layout
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Declaration, Provision
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef
from vigente.model.rulebook import Rulebook
from vigente.model.tables import InputTable

Origin = tuple[Hashable, ...]
"""A provision's `origin_of`, or a declaration's kind and name: a `rule`, `level`, `input` or `output`."""

SETTINGS: Origin = ("setting", "")
"""The origin of whatever nothing else accounts for."""


def wording(provision: Provision) -> Hashable:
    """A key that is equal for provisions that differ only in layout, dates and citation."""
    given = provision.call.given if provision.call else {}
    texts = [provision.when, *(text for case in provision.cases for text in (case.when, case.then))]
    texts += [given[table][name] for table in sorted(given) for name in sorted(given[table])]
    return provision.call and provision.call.name, *(text and without_layout(str(text)) for text in texts)


def origin_of(provision: Provision) -> Origin:
    """A key that is equal for the two sides' copies of a provision."""
    return provision.act, provision.rule, provision.start, provision.end, wording(provision)


def origins_of(provisions: Iterable[Provision]) -> set[Origin]:
    return set(map(origin_of, provisions))


def decisive(rule: str, old: Program, new: Program) -> set[Origin]:
    """The rule's provisions that apply on one side and are not in force on the other.

    If the sides only rank them differently, all are decisive.
    """
    before, after = (effective_provisions(side, rule) if rule in side.law else () for side in (old, new))
    if [*map(wording, before)] == [*map(wording, after)]:
        return set()
    return origins_of(_lacking(before, new) | _lacking(after, old) or {*before, *after})


def _lacking(provisions: Iterable[Provision], program: Program) -> set[Provision]:
    def is_in_force(one: Provision) -> bool:
        others = program.provisions(one.rule) if one.rule in program.law else ()
        return any((one.act, wording(one)) == (other.act, wording(other)) for other in others)

    return {provision for provision in provisions if not is_in_force(provision)}


def redeclared(old: Rulebook, new: Rulebook) -> Iterator[Origin]:
    """Yield the declarations that differ in ways that no fingerprint shows."""
    for name in old.declarations.keys() & new.declarations.keys():
        if _meaning(old.declarations[name], old) != _meaning(new.declarations[name], new):
            yield "rule", name
    for name in {*old.levels, *new.levels}:
        if old.levels.get(name) != new.levels.get(name):
            yield "level", name
    for name in {*old.inputs, *new.inputs}:
        one, other = old.inputs.get(name), new.inputs.get(name)
        if not (one and other and _shared_part(one, other) == _shared_part(other, one)):
            yield "input", name
    before, after = ([_undescribed(tree) for _, tree in mappings(book)] for book in (old, new))
    yield from (mapped_table(tree) for tree in (*before, *after) if (tree in before) != (tree in after))
    if old.timezone != new.timezone:
        yield SETTINGS


def declarations_read(dependencies: Dependencies) -> set[Origin]:
    levels = {rule.level for rule in dependencies.rules}
    levels |= {range_.level for node in dependencies.nodes for range_ in node.ranges}
    tables = {node.table.name for node in dependencies.nodes if isinstance(node, InputRef)}
    tables |= {name for level in levels for name in (level.table, *level.sources) if name}
    named = {"rule": dependencies.names, "level": {level.name for level in levels}, "input": tables}
    return {SETTINGS, *((kind, name) for kind, names in named.items() for name in names)}


def mappings(book: Rulebook) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Yield the name and the entries of each of the rulebook's mappings."""
    for folder in book.folders:
        for name, document in folder.documents.items():
            if document in folder.mappings:
                tree = parse_yaml(document)
                yield name, tree if isinstance(tree, Mapping) else {"text": tree}


def mapped_table(mapping: Mapping[str, Any]) -> Origin:
    return "input", str(mapping.get("table"))


def _undescribed(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if key not in ("format", "title", "caveat")}


def _meaning(rule: Declaration, book: Rulebook) -> object:
    members = rule.choices if rule.name in book.levels else ()
    requirement = rule.requirement and replace(rule.requirement, hint="")
    return replace(rule, title="", default=None, choices=members, requirement=requirement)


def _shared_part(table: InputTable, other: InputTable) -> object:
    """A column that only one side has matters where it is read, and that shows in the formulas."""
    columns = {column for column in table.columns if other.column(column.name)}
    keys = tuple(replace(key, choices=()) if key.open else key for key in table.keys)
    return replace(table, title="", publisher="", keys=keys, columns=()), columns
