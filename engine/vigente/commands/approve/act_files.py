"""Where an act and its approvals are kept, and which texts need no approval."""

import json
from pathlib import Path

from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.yaml_tree import read_document
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook
from vigente.model.text import Document
from vigente.runtime.hashes import text_hash
from vigente.shipped import RULESETS

RELEASED_ACTS = RULESETS / "released-acts.json"
_SHIPPED_FILES = ("*/*.yaml", "*/acts/*.yaml", "*/scenarios/**/*.yaml")


def shipped_hashes() -> set[str]:
    """Return the hashes of the acts and each `rulebook.yaml` that this or any earlier release shipped."""
    released = json.loads(RELEASED_ACTS.read_bytes())["sha256"]
    paths = (path for pattern in _SHIPPED_FILES for path in RULESETS.glob(pattern))
    return {text_hash(read_document(path).content) for path in paths}.union(*released.values())


def written_hash(document: Document) -> str:
    """Hash the text as it is in its file, before any change of currency."""
    return text_hash(document.written.content)


def path_of(act: Act, rulebook: Rulebook) -> Path:
    """Return the act's file. A draft is in no rulebook folder, and its document's name is its path."""
    paths = (
        folder.path / name
        for folder in rulebook.folders
        for name, document in folder.documents.items()
        if document is act.document
    )
    return absolute(next(paths, Path(act.document.name)))


def absolute(path: Path) -> Path:
    return path.parent.resolve() / path.name


def approvals_folder(path: Path) -> Path:
    """Return the folder of the act's `approvals.yaml`: its rulebook's, or a draft's own."""
    in_rulebook = path.parent.name == "acts" and (path.parent.parent / RULEBOOK_FILE).is_file()
    return path.parent.parent if in_rulebook else path.parent
