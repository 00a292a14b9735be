"""A stored run's copy of the rules: the rulebook, its bases, the drafts and the mappings."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path, PurePath

from vigente.compiler.timeline import LawTimeline, build_timeline, spliced_publication
from vigente.export.record import JsonObject, RunRecord, damaged_run_error, read_record
from vigente.loader.acts import read_act
from vigente.loader.folders import base_copies
from vigente.loader.rulebooks import load_copy
from vigente.loader.settings import read_settings
from vigente.loader.yaml_tree import read_document
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.runtime.atomic import write_files
from vigente.runtime.hashes import text_hash
from vigente.settlement.options import day_of
from vigente.shipped import RULESETS
from vigente.store.inputs import relative_path

_RULES = "rules"
_SHIPPED_COPIES = f"{_RULES}/shipped"
_USER_COPIES = f"{_RULES}/own"
_MOST_KNOWN = 8

KnownLaws = dict[Hashable, LawTimeline]


@dataclass(frozen=True)
class StoredRules:
    """The paths and hashes of the copies, in the form of `run.json`."""

    rulebook: JsonObject
    scenario: JsonObject
    maps: list[str]
    hashes: dict[str, str]


def store_rules(folder: Path, timeline: LawTimeline, maps: Sequence[Document], target: Path) -> StoredRules:
    """Copy the rules from the text in memory, so that an edit during the run cannot get into the copy.

    `folder` is the staging folder, and `target` is the run's final path.
    """
    rulebook, scenario = timeline.rulebook, timeline.scenario
    source = rulebook.folders[-1].path.resolve()
    shipped = source == (RULESETS / rulebook.name).resolve()
    location = {} if shipped else {"path": str(source), "relative": relative_path(source, target.resolve())}
    rulebook_copy = f"{_SHIPPED_COPIES if shipped else _USER_COPIES}/{rulebook.name}"
    folders = {f"{_SHIPPED_COPIES}/{place}": base for place, base in base_copies(rulebook).items()}
    folders[rulebook_copy] = rulebook.folders[-1]
    drafts = _number_copies("drafts", [act.document for act in scenario.drafts])
    mappings = _number_copies("mappings", maps)
    copies = {
        f"{prefix}/{name}": file.written
        for prefix, base in folders.items()
        for name, file in base.documents.items()
    }
    copies |= drafts | mappings
    write_files(folder, {name: document.content.encode() for name, document in copies.items()})
    return StoredRules(
        {"name": rulebook.name, "folder": rulebook_copy, **location},
        {
            "title": scenario.title,
            "rules_of": iso_date(scenario.rules_of),
            "known_on": iso_date(scenario.known_on),
            "with": [{"name": document.name, "copy": name} for name, document in drafts.items()],
            "without": list(scenario.without),
            "assume": list(scenario.assume),
            "keep": list(scenario.keep),
            **({"set": list(scenario.settings)} if scenario.settings else {}),
        },
        list(mappings),
        {name: text_hash(document.content) for name, document in sorted(copies.items())},
    )


def restore_timeline(folder: Path, record: RunRecord, known: KnownLaws | None = None) -> LawTimeline:
    """Build the run's timeline from its copy of the rules, after verifying every file.

    Runs whose copies are alike can share one through `known`. Its messages then name the first one's files.
    """
    for name, expected in record.rules.items():
        if not (folder / name).is_file():
            raise damaged_run_error(folder / name, "it is missing")
        if text_hash(read_document(folder / name).content) != expected:
            raise damaged_run_error(folder / name, "it has been edited")
    known = {} if known is None else known
    files = tuple(sorted(path.relative_to(folder) for path in (folder / _RULES).rglob("*")))
    key = files, json.dumps([record.rules, record.rulebook["folder"], record.scenario])
    timeline = known[key] = known.pop(key) if key in known else _load_timeline(folder, record)
    for oldest in list(known)[:-_MOST_KNOWN]:
        del known[oldest]
    if not (pieces := record.options.get("published_under")):
        return timeline.with_published_on(day_of(record.options.get("published_on")))
    runs = {piece["run"] for piece in pieces}
    laws = {run: restore_law(folder.resolve() / run, known) if run else timeline for run in runs}
    dated = {
        date.fromisoformat(piece["from"]): laws[piece["run"]].with_published_on(day_of(piece["on"]))
        for piece in pieces
    }
    return timeline.with_publication_of(spliced_publication(dated))


def _load_timeline(folder: Path, record: RunRecord) -> LawTimeline:
    rulebook, stored = (
        load_copy(folder / record.rulebook["folder"], folder / _SHIPPED_COPIES),
        record.scenario,
    )
    for base in (*base_copies(rulebook).values(), rulebook.folders[-1]):
        for path in (base.path / name for name in base.documents):
            if path.relative_to(folder).as_posix() not in record.rules:
                raise damaged_run_error(path, "it has been added")
    scenario = Scenario(
        rules_of=day_of(stored["rules_of"]),
        known_on=day_of(stored["known_on"]),
        added=tuple(read_act(read_document(folder / act["copy"], act["name"])) for act in stored["with"])
        + read_settings(stored.get("set", ())),
        without=tuple(stored["without"]),
        assume=tuple(stored["assume"]),
        keep=tuple(stored["keep"]),
        title=stored["title"],
    )
    return build_timeline(rulebook, scenario)


def restore_law(folder: Path, known: KnownLaws | None = None) -> LawTimeline:
    """Build a run's timeline as if its published values had been made under its own rules."""
    return restore_timeline(folder, replace(read_record(folder), options={}), known)


def used_shipped_rulebook(record: RunRecord) -> bool:
    return PurePath(record.rulebook["folder"]).is_relative_to(_SHIPPED_COPIES)


def iso_date(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _number_copies(kind: str, documents: Sequence[Document]) -> dict[str, Document]:
    return {
        f"{_RULES}/{kind}/{number}-{PurePath(document.name).name}": document
        for number, document in enumerate(documents, 1)
    }
