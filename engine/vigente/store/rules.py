"""A stored run's own copy of the rules: the rulebook, all that it builds on, the drafts and the mappings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path, PurePath

from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.export.record import JsonObject, RunRecord, damaged
from vigente.loader.acts import read_act
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.yaml_tree import read_document
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.runtime.hashes import text_hash
from vigente.settlement.options import day_of
from vigente.shipped import RULESETS
from vigente.store.inputs import relative_path

_RULES = "rules"
_SHELF = f"{_RULES}/shipped"
_OWN = f"{_RULES}/own"


@dataclass(frozen=True)
class StoredRules:
    """The copies' places and hashes, as `run.json` gives them."""

    rulebook: JsonObject
    scenario: JsonObject
    maps: list[str]
    hashes: dict[str, str]


def store_rules(folder: Path, timeline: LawTimeline, maps: Sequence[Document], target: Path) -> StoredRules:
    """Writes the text that was read, so that a file edited meanwhile cannot get into the copy.

    `target` is where the run's folder will be once it is complete.
    """
    book, scenario = timeline.rulebook, timeline.scenario
    source = book.folders[-1].path.resolve()
    shipped = source == (RULESETS / book.name).resolve()
    location = {} if shipped else {"path": str(source), "relative": relative_path(source, target.resolve())}
    own = f"{_SHELF if shipped else _OWN}/{book.name}"
    homes = {f"{_SHELF}/{base.name}": base for base in _bases(book)} | {own: book.folders[-1]}
    drafts = _numbered("drafts", [act.document for act in scenario.added])
    mappings = _numbered("mappings", maps)
    copies = {f"{home}/{name}": file for home, base in homes.items() for name, file in base.documents.items()}
    copies |= drafts | mappings
    for name, document in copies.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(document.content.encode())
    return StoredRules(
        {"name": book.name, "folder": own, **location},
        {
            "title": scenario.title,
            "rules_of": iso(scenario.rules_of),
            "known_on": iso(scenario.known_on),
            "with": [{"name": document.name, "copy": name} for name, document in drafts.items()],
            "without": list(scenario.without),
            "assume": list(scenario.assume),
            "keep": list(scenario.keep),
        },
        list(mappings),
        {name: text_hash(document.content) for name, document in sorted(copies.items())},
    )


def restore_regime(folder: Path, record: RunRecord) -> LawTimeline:
    """The run's law, from its own copy alone. Every file of the copy must be as it was stored."""
    for name, expected in record.rules.items():
        if not (folder / name).is_file():
            raise damaged(folder / name, "it is missing")
        if text_hash(read_document(folder / name).content) != expected:
            raise damaged(folder / name, "it has been edited")
    book, given = load_rulebook(folder / record.rulebook["folder"], folder / _SHELF), record.scenario
    for base in (*_bases(book), book.folders[-1]):
        for path in (base.path / name for name in base.documents):
            if path.relative_to(folder).as_posix() not in record.rules:
                raise damaged(path, "it has been added")
    scenario = Scenario(
        rules_of=day_of(given["rules_of"]),
        known_on=day_of(given["known_on"]),
        added=tuple(read_act(read_document(folder / act["copy"], act["name"])) for act in given["with"]),
        without=tuple(given["without"]),
        assume=tuple(given["assume"]),
        keep=tuple(given["keep"]),
        title=given["title"],
    )
    return build_timeline(book, scenario, day_of(record.options.get("published_on")))


def used_shipped_rulebook(record: RunRecord) -> bool:
    return PurePath(record.rulebook["folder"]).is_relative_to(_SHELF)


def iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _bases(book: Rulebook) -> Iterator[RulebookFolder]:
    """The folders that a rulebook names, and so looks for on the shelf."""
    yield from book.folders[:-1]
    if book.published_under:
        yield from _bases(book.published_under)
        yield book.published_under.folders[-1]


def _numbered(kind: str, documents: Sequence[Document]) -> dict[str, Document]:
    return {
        f"{_RULES}/{kind}/{number}-{PurePath(document.name).name}": document
        for number, document in enumerate(documents, 1)
    }
