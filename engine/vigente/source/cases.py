"""Reads a rulebook's worked cases."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from vigente.model.scenario import Scenario
from vigente.model.text import Text
from vigente.source.rulebooks import yaml_files
from vigente.source.scalars import read_date
from vigente.source.scenarios import read_scenario
from vigente.source.schemas import load
from vigente.source.yaml_tree import read_document


@dataclass(frozen=True)
class WorkedCase:
    """The keys of `given` and `expect` are names, perhaps with a member in brackets: `zonal_price[SICI]`."""

    title: Text
    days: tuple[date, ...]
    clock: time
    minutes: int | None
    scenario: Scenario
    member: Mapping[str, Text]
    given: Mapping[Text, Text]
    tables: Mapping[Text, Text]
    expect: Mapping[Text, Text]


def read_cases(folder: Path, label: str) -> Iterator[WorkedCase]:
    for path in yaml_files(folder / "cases"):
        for entries in load(read_document(path, f"{label}/cases/{path.name}"), "cases")["cases"]:
            days = [entries["on"]] if isinstance(entries["on"], str) else entries["on"]
            yield WorkedCase(
                title=entries["case"],
                days=tuple(map(read_date, days)),
                clock=time.fromisoformat(entries.get("at", "00:00")),
                minutes=int(entries["minutes"]) if "minutes" in entries else None,
                scenario=read_scenario(entries.get("scenario", {}), folder),
                member=entries.get("for", {}),
                given=entries.get("given", {}),
                tables=entries.get("tables", {}),
                expect=entries["expect"],
            )
