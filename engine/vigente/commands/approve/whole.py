"""The files that the approval of a whole rulebook covers, and how they have changed since."""

from vigente.diagnostics import join_words
from vigente.loader.folders import base_copies
from vigente.loader.pins import PIN_FILE, PIN_FOLDER, changed_files, file_hashes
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
            for change, names in changed_files(approved[place], current[place]).items():
                changes.append(f"{prefix}{change}: {join_words(names, most=len(names))}")
    return changes
