"""Read and append to `approvals.yaml`, which records who approved which text of an act or a rulebook."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import yaml

from vigente.diagnostics import SourceLocation, error
from vigente.loader.schemas import FORMAT, load_validated
from vigente.loader.yaml_tree import read_document
from vigente.runtime.atomic import atomic_file

APPROVALS = "approvals.yaml"
_HEADING = "# Written by `vigente approve`. It is a record, not a signature: keep it under version control.\n"

FolderHashes = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class Approval:
    """`file` is relative to `approvals.yaml`. `sha256` is the hash of the act's text."""

    act: str
    file: str
    sha256: str
    by: str
    date: str


@dataclass(frozen=True)
class RulebookApproval(Approval):
    """The approval of a whole rulebook. `folders` has the hash of each file, and `sha256` is their hash."""

    folders: FolderHashes = field(repr=False)


def read_approvals(path: Path) -> list[Approval]:
    entries = load_validated(read_document(path), "approvals")["approvals"] if path.exists() else []
    return [(RulebookApproval if "folders" in entry else Approval)(**_plain(entry)) for entry in entries]


def rulebook_approvals(folder: Path) -> list[RulebookApproval]:
    """Return the last approval of the whole rulebook in this folder, after any others of the same text."""
    whole = [each for each in read_approvals(folder / APPROVALS) if isinstance(each, RulebookApproval)]
    return [each for each in whole if each.folders == whole[-1].folders]


def add_approval(path: Path, approval: Approval) -> None:
    existing = read_approvals(path)

    def refuse_changed() -> None:
        if read_approvals(path) != existing:
            raise error(
                "file-changed", f"{path} has just changed", SourceLocation(str(path)), hint="approve again"
            )

    in_force = rulebook_approvals(path.parent) if isinstance(approval, RulebookApproval) else existing
    approvals = existing if approval in in_force else [*existing, approval]
    tree = {"format": FORMAT, "approvals": [asdict(entry) for entry in approvals]}
    with atomic_file(path, refuse_changed) as staging:
        staging.write_bytes((_HEADING + yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)).encode())


def _plain(node: Any) -> Any:
    """Drop the source locations, which cannot be written back."""
    return {str(key): _plain(value) for key, value in node.items()} if isinstance(node, dict) else str(node)
