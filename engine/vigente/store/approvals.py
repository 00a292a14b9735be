"""Read and append to `approvals.yaml`, which records who approved which text of an act, and when."""

from dataclasses import asdict, dataclass
from pathlib import Path

import yaml

from vigente.diagnostics import SourceLocation, error
from vigente.loader.schemas import FORMAT, load_validated
from vigente.loader.yaml_tree import read_document
from vigente.runtime.atomic import atomic_file

APPROVALS = "approvals.yaml"
_HEADING = "# Written by `vigente approve`. It is a record, not a signature: keep it under version control.\n"


@dataclass(frozen=True)
class Approval:
    """`file` is relative to `approvals.yaml`. `sha256` is the hash of the act's text."""

    act: str
    file: str
    sha256: str
    by: str
    date: str


def read_approvals(path: Path) -> list[Approval]:
    entries = load_validated(read_document(path), "approvals")["approvals"] if path.exists() else []
    return [Approval(**{str(key): str(value) for key, value in entry.items()}) for entry in entries]


def add_approval(path: Path, approval: Approval) -> None:
    existing = read_approvals(path)

    def refuse_changed() -> None:
        if read_approvals(path) != existing:
            raise error(
                "file-changed", f"{path} has just changed", SourceLocation(str(path)), hint="approve again"
            )

    approvals = dict.fromkeys([*existing, approval])
    tree = {"format": FORMAT, "approvals": [asdict(entry) for entry in approvals]}
    with atomic_file(path, refuse_changed) as staging:
        staging.write_bytes((_HEADING + yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)).encode())
