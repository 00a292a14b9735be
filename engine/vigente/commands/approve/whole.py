"""The files that the approval of a whole rulebook covers, and how they have changed since."""

from collections.abc import Iterator, Mapping

from vigente.diagnostics import join_words
from vigente.loader.folders import base_copies
from vigente.loader.pins import PIN_FILE, PIN_FOLDER, file_hashes
from vigente.loader.yaml_tree import read_document
from vigente.model.rulebook import Rulebook
from vigente.runtime.hashes import text_hash
from vigente.store.approvals import FolderHashes

OWN_FOLDER = "."
PIN = f"{PIN_FOLDER}/{PIN_FILE}"


def folder_hashes(rulebook: Rulebook) -> FolderHashes:
    """Hash every file that can decide a figure. No key depends on where the folders are."""
    own = rulebook.folders[-1]
    pin = {PIN: text_hash(read_document(own.path / PIN).content)} if (own.path / PIN).is_file() else {}
    bases = {place: file_hashes("", base) for place, base in base_copies(rulebook).items()}
    return {OWN_FOLDER: file_hashes("", own) | pin, **bases}


def describe_changes(approved: FolderHashes, current: FolderHashes) -> list[str]:
    """
    >>> describe_changes({".": {"a": "1", "b": "2"}, "x": {"c": "3"}}, {".": {"a": "4"}, "x": {"d": "3"}})
    ['edited: a', 'removed: b', 'in x, added: d', 'in x, removed: c']
    """
    changes = []
    for place in {**approved, **current}:
        name = place.rpartition("/")[2]
        if place not in approved or place not in current:
            changes.append(f"it {'now' if place in current else 'no longer'} builds on {name}")
        else:
            prefix = "" if place == OWN_FOLDER else f"in {name}, "
            changes += [prefix + change for change in _file_changes(approved[place], current[place])]
    return changes


def _file_changes(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    files = {
        "added": new.keys() - old.keys(),
        "edited": {name for name in old.keys() & new.keys() if old[name] != new[name]},
        "removed": old.keys() - new.keys(),
    }
    return (
        f"{change}: {join_words(sorted(names), most=len(names))}" for change, names in files.items() if names
    )
