"""A pin: a rulebook's own copy of the rulebooks that it builds on, which no release changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import read_document
from vigente.model.rulebook import RulebookFolder
from vigente.runtime.hashes import text_hash

PIN_FOLDER = "pinned"
PIN_FILE = "pin.yaml"


@dataclass(frozen=True)
class Pin:
    """`extends` is what the rulebook extended when it was pinned. `hashes` are by path within `path`."""

    path: Path
    engine: str
    date: str
    extends: str
    hashes: Mapping[str, str]

    def verify(self, folders: Iterable[RulebookFolder]) -> None:
        """Raise if a rule file in one of these copies has been edited, added or removed."""
        for folder in (folder for folder in folders if folder.path.is_relative_to(self.path)):
            prefix = f"{folder.path.relative_to(self.path).as_posix()}/"
            recorded = {name: sha256 for name, sha256 in self.hashes.items() if name.startswith(prefix)}
            for change, names in changed_files(recorded, file_hashes(prefix, folder)).items():
                raise self.mismatch(f"{self.path / names[0]} has been {change} since it was pinned")

    def mismatch(self, message: str) -> VigenteError:
        hint = f'undo that, or make a new pin with: vigente pin "{self.path.parent}" --force'
        return error("pin-mismatch", message, SourceLocation(str(self.path / PIN_FILE)), hint=hint)


def read_pin(rulebook_folder: Path) -> Pin | None:
    path = rulebook_folder / PIN_FOLDER
    if not (path / PIN_FILE).exists() and not any(path.glob("*/rulebook.yaml")):
        return None
    entries = load_validated(read_document(path / PIN_FILE), "pin")
    return Pin(path, entries["engine"], entries["date"], entries["extends"], entries["sha256"])


def file_hashes(prefix: str, folder: RulebookFolder) -> dict[str, str]:
    return {prefix + name: text_hash(file.written.content) for name, file in folder.documents.items()}


def changed_files(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, list[str]]:
    """Compare two sets of files, each with its text or its hash.

    >>> changed_files({"a": "1", "b": "2"}, {"a": "3"})
    {'edited': ['a'], 'removed': ['b']}
    """
    edited = {name for name in old.keys() & new.keys() if old[name] != new[name]}
    changes = {"added": new.keys() - old.keys(), "edited": edited, "removed": old.keys() - new.keys()}
    return {change: sorted(names) for change, names in changes.items() if names}
