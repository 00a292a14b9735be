"""Reads a rulebook's worked cases."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Any

from vigente.loader.rulebooks import yaml_files
from vigente.loader.scalars import read_date
from vigente.loader.scenarios import read_scenario
from vigente.loader.schemas import load
from vigente.loader.yaml_tree import read_document
from vigente.model.scenario import Scenario
from vigente.model.text import SourceStr

_MERGED = ("for", "given", "tables")


@dataclass(frozen=True, eq=False)
class Situation:
    """The keys of `given` and `expect` are names, perhaps with a member in brackets: `zonal_price[SICI]`."""

    days: tuple[date, ...]
    clock: time
    minutes: int | None
    scenario: Scenario
    member: Mapping[SourceStr, SourceStr]
    given: Mapping[SourceStr, SourceStr]
    tables: Mapping[SourceStr, SourceStr]
    expect: Mapping[SourceStr, SourceStr]


@dataclass(frozen=True, eq=False)
class WorkedCase:
    """The case's own situation, and then each of those under `also`."""

    title: SourceStr
    situations: tuple[Situation, ...]


@dataclass(frozen=True)
class Equivalent:
    """The author's word that a mutant means the same as the rule."""

    act: SourceStr
    rule: str
    was: str
    becomes: str
    reason: str


@dataclass(frozen=True)
class Casebook:
    cases: tuple[WorkedCase, ...]
    equivalents: tuple[Equivalent, ...]


def read_cases(folder: Path, label: str) -> Casebook:
    files = [
        load(read_document(path, f"{label}/cases/{path.name}"), "cases")
        for path in yaml_files(folder / "cases")
    ]
    return Casebook(
        tuple(_case(entries, folder) for file in files for entries in file["cases"]),
        tuple(_equivalent(entries) for file in files for entries in file.get("equivalent", [])),
    )


def _case(entries: Mapping[str, Any], folder: Path) -> WorkedCase:
    variations = [
        {**entries, **other} | {key: entries.get(key, {}) | other.get(key, {}) for key in _MERGED}
        for other in entries.get("also", [])
    ]
    return WorkedCase(entries["case"], tuple(_situation(each, folder) for each in [entries, *variations]))


def _situation(entries: Mapping[str, Any], folder: Path) -> Situation:
    days = [entries["on"]] if isinstance(entries["on"], str) else entries["on"]
    return Situation(
        days=tuple(map(read_date, days)),
        clock=time.fromisoformat(entries.get("at", "00:00")),
        minutes=int(entries["minutes"]) if "minutes" in entries else None,
        scenario=read_scenario(entries.get("scenario", {}), folder),
        member=entries.get("for", {}),
        given=entries.get("given", {}),
        tables=entries.get("tables", {}),
        expect=entries["expect"],
    )


def _equivalent(entries: Mapping[str, SourceStr]) -> Equivalent:
    was, becomes, reason = (" ".join(entries[key].split()) for key in ("was", "becomes", "reason"))
    return Equivalent(entries["act"], entries.get("rule", ""), was, becomes, reason)
