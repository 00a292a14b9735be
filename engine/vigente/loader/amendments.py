"""Apply the levels, inputs and outputs that acts carry to those of `rulebook.yaml`."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from vigente.diagnostics import VigenteError, error
from vigente.loader.overrides import column_names
from vigente.loader.yaml_tree import YamlMapping
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook
from vigente.model.tables import TableShape
from vigente.model.text import SourceStr, location_of

SECTIONS = ("levels", "inputs", "outputs")
_EXTENSIBLE = ("columns", "may_be_empty")


def amend_sections(config: Mapping[str, Any], acts: Sequence[Act]) -> dict[str, dict[str, YamlMapping]]:
    """Return each section with the acts' additions. An act adds a name or a column, and changes none."""
    sections = {section: dict(config[section]) for section in SECTIONS}
    for act in acts:
        for section, additions in act.sections.items():
            for name, entries in additions.items():
                declared = sections[section].get(name)
                sections[section][name] = _extended(name, declared, entries) if declared else entries
    return sections


def check_added_columns(rulebook: Rulebook) -> None:
    """Reject a new input column whose name already means a rule or a choice."""
    for act in rulebook.acts:
        for table, entries in act.sections.get("inputs", {}).items():
            if rulebook.inputs[table].shape not in (TableShape.REGISTER, TableShape.SERIES):
                continue
            for name in entries.get("columns", {}):
                if name in rulebook.declarations or name in rulebook.choice_values:
                    message = f"a column cannot be called {name}: a rule or a choice has that name"
                    raise error("ambiguous-name", message, name.place(), hint="give the column another name")


def _extended(name: SourceStr, declared: YamlMapping, additions: YamlMapping) -> YamlMapping:
    for key, value in additions.items():
        if key not in (*_EXTENSIBLE, "title") and value != declared.get(key):
            raise _redeclared(key, f"{name} is already declared with another `{key}`", declared)
    for column in column_names(additions):
        if column in column_names(declared):
            raise _redeclared(column, f"{name} already has a column {column}", declared)
    extended = copy(declared)
    for key in additions.keys() & _EXTENSIBLE:
        old, new = declared.get(key), additions[key]
        extended[key] = {**(old or {}), **new} if isinstance(new, Mapping) else [*(old or []), *new]
    return extended


def _redeclared(text: str, message: str, declared: YamlMapping) -> VigenteError:
    hint = "an act can add a table, a level or a column: leave this out, or choose another name"
    return error("redeclared", message, location_of(text), declared.start.place(), hint=hint)
