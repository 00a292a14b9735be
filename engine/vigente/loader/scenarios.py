"""Read a scenario file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vigente.loader.acts import read_act
from vigente.loader.scalars import read_date
from vigente.loader.schemas import load_validated
from vigente.loader.settings import read_settings
from vigente.loader.yaml_tree import read_document
from vigente.model.scenario import Scenario


def load_scenario(path: Path) -> Scenario:
    entries = load_validated(read_document(path), "scenario")
    return read_scenario({"title": path.stem, **entries}, path.parent)


def read_scenario(entries: Mapping[str, Any], folder: Path) -> Scenario:
    """Build a scenario. The paths of added acts are relative to `folder`."""

    def as_tuple(key: str) -> tuple[str, ...]:
        value = entries.get(key, [])
        return (value,) if isinstance(value, str) else tuple(value)

    return Scenario(
        rules_of=read_date(entries["rules_of"]) if "rules_of" in entries else None,
        known_on=read_date(entries["known_on"]) if "known_on" in entries else None,
        added=tuple(read_act(read_document(folder / name)) for name in as_tuple("with"))
        + read_settings(entries.get("set", {})),
        without=as_tuple("without"),
        assume=as_tuple("assume"),
        keep=as_tuple("keep"),
        title=str(entries.get("title", "")),
    )
