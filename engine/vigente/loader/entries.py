"""Read the lists of names, and the references, in the declaration of a level or a table."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from vigente.diagnostics import VigenteError, error, suggestion
from vigente.loader.yaml_tree import YamlMapping
from vigente.model.text import SourceStr, location_of

T = TypeVar("T")


def name_pairs(items: Iterable[Any]) -> list[tuple[SourceStr, SourceStr]]:
    """Turn a list of `name` and `{name: other}` items into pairs.

    >>> name_pairs([SourceStr("unit"), {"to_zone": "zone"}]) == [("unit", "unit"), ("to_zone", "zone")]
    True
    """
    return [(item, item) if isinstance(item, SourceStr) else next(iter(item.items())) for item in items]


def get_strings(entries: YamlMapping, key: str) -> tuple[str, ...]:
    return tuple(map(str, entries.get(key, [])))


def look_up(name: str, known: Mapping[Any, T], noun: str) -> T:
    if name not in known:
        message = f"there is no {noun} called {name}"
        raise error("unknown-name", message, location_of(name), hint=suggestion(name, known), subject=name)
    return known[name]


def bad_value(text: str, message: str, hint: str) -> VigenteError:
    return error("bad-value", message, location_of(text), hint=hint, subject=text)
