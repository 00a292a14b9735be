"""An act that is saved in the wrong place, or as `.yaml.txt`, must not quietly be no part of the law."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from vigente.diagnostics import SourceLocation, error
from vigente.model.rulebook import RulebookFolder

HINT = "put it directly in the folder acts, with a name that ends in .yaml; or move it away"

_MEANT_FOR_ACTS = ("act", "acts", "atti")
_FIRST_KEY = re.compile(rb"(?m)^(\xef\xbb\xbf|\xff\xfe)?act *:")


def refuse_strays(path: Path, label: str, read: Collection[Path]) -> None:
    folders = (folder for folder in path.iterdir() if folder.name.lower() in _MEANT_FOR_ACTS)
    for stray in _acts_among(file for folder in folders for file in folder.rglob("*") if file not in read):
        name = f"{label}/{stray.relative_to(path).as_posix()}"
        raise error(
            "stray-file", f"{name} holds an act, and would not be read", SourceLocation(name), hint=HINT
        )


def acts_beside(folder: RulebookFolder) -> list[Path]:
    """Acts next to `rulebook.yaml`. They may be drafts, so they are no error."""
    return _acts_among(file for file in folder.path.iterdir() if file.name not in folder.documents)


def _acts_among(files: Iterable[Path]) -> list[Path]:
    backups = (".bak", "~")
    visible = (
        f for f in files if f.is_file() and not f.name.startswith((".", "~")) and not f.name.endswith(backups)
    )
    return sorted(filter(_is_act, visible))


def _is_act(file: Path) -> bool:
    with file.open("rb") as stream:
        return bool(_FIRST_KEY.search(stream.read(4096).replace(b"\0", b"")))
