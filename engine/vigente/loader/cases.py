"""Read a rulebook's worked cases."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Any

from vigente.loader.currency import CurrencyChange
from vigente.loader.folders import RULEBOOK_FILE, yaml_files
from vigente.loader.scalars import read_date
from vigente.loader.scenarios import read_scenario
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import read_document
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.scenario import Scenario
from vigente.model.text import Document, SourceStr, one_line

_MERGED_KEYS = ("for", "given", "tables")


@dataclass(frozen=True, eq=False)
class CaseVariant:
    """The inputs and expected values of a case, or of one entry under its `also`.

    The keys of `given` and `expect` are names, with an optional member: `zonal_price[SICI]`.
    Those of `given` may end in a time: `imbalance[U1] on 2025-03-03 at 10:00`.
    """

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
    """A test case. The first variant is the case itself, and the rest come from `also`."""

    title: SourceStr
    variants: tuple[CaseVariant, ...]
    working: str = ""


@dataclass(frozen=True)
class EquivalenceMark:
    """An entry under `equivalent`: the author states that a mutant cannot change any result."""

    act: SourceStr
    rule: str
    was: str
    becomes: str
    reason: str


@dataclass(frozen=True)
class CaseSuite:
    cases: tuple[WorkedCase, ...]
    equivalence_marks: tuple[EquivalenceMark, ...]


def read_cases(folder: Path, label: str, change: CurrencyChange | None = None) -> CaseSuite:
    documents = (read_document(path, f"{label}/cases/{path.name}") for path in yaml_files(folder / "cases"))
    return suite_of(map(change.apply_to_cases, documents) if change else documents, folder)


def suite_of(documents: Iterable[Document], folder: Path) -> CaseSuite:
    """Read files of cases that belong to the rulebook in `folder`."""
    files = [load_validated(document, "cases") for document in documents]
    return CaseSuite(
        tuple(_read_case(entries, folder) for file in files for entries in file["cases"]),
        tuple(_read_equivalence_mark(entries) for file in files for entries in file.get("equivalent", [])),
    )


def read_inherited_cases(rulebook: Rulebook, base: RulebookFolder) -> tuple[WorkedCase, ...]:
    """Read the cases of one of the rulebook's bases, in the rulebook's currency."""
    if (file := base.documents.get(RULEBOOK_FILE)) is None:
        return ()
    config = rulebook.config
    change = CurrencyChange(config["replaced_currency"], config["currency"]) if file.original else None
    return read_cases(base.path, file.name.rpartition("/")[0], change).cases


def _read_case(entries: Mapping[str, Any], folder: Path) -> WorkedCase:
    also = [
        {**entries, **overrides}
        | {key: entries.get(key, {}) | overrides.get(key, {}) for key in _MERGED_KEYS}
        for overrides in entries.get("also", [])
    ]
    variants = tuple(_read_variant(each, folder) for each in [entries, *also])
    return WorkedCase(entries["case"], variants, entries.get("working", ""))


def _read_variant(entries: Mapping[str, Any], folder: Path) -> CaseVariant:
    days = [entries["on"]] if isinstance(entries["on"], str) else entries["on"]
    return CaseVariant(
        days=tuple(map(read_date, days)),
        clock=time.fromisoformat(entries.get("at", "00:00")),
        minutes=int(entries["minutes"]) if "minutes" in entries else None,
        scenario=read_scenario(entries.get("scenario", {}), folder),
        member=entries.get("for", {}),
        given=entries.get("given", {}),
        tables=entries.get("tables", {}),
        expect=entries["expect"],
    )


def _read_equivalence_mark(entries: Mapping[str, SourceStr]) -> EquivalenceMark:
    was, becomes, reason = (one_line(entries[key]) for key in ("was", "becomes", "reason"))
    return EquivalenceMark(entries["act"], entries.get("rule", ""), was, becomes, reason)
