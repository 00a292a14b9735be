"""Find acts that would be ignored because of their folder or file name, such as `.yaml.txt`."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from vigente.diagnostics import SourceLocation, error
from vigente.model.rulebook import RulebookFolder

MISPLACED_ACT_HINT = "put it directly in the folder acts, with a name that ends in .yaml; or move it away"

_ACT_FOLDER_NAMES = ("act", "acts", "atti")
_ACT_KEY = re.compile(rb"(?m)^(\xef\xbb\xbf|\xff\xfe)?act *:")


def check_misplaced_acts(path: Path, label: str, loaded: Collection[Path]) -> None:
    folders = (folder for folder in path.iterdir() if folder.name.lower() in _ACT_FOLDER_NAMES)
    for stray in _filter_acts(file for folder in folders for file in folder.rglob("*") if file not in loaded):
        name = f"{label}/{stray.relative_to(path).as_posix()}"
        raise error(
            "stray-file",
            f"{name} holds an act, and would not be read",
            SourceLocation(name),
            hint=MISPLACED_ACT_HINT,
        )


def acts_in_root(folder: RulebookFolder) -> list[Path]:
    """List the acts next to `rulebook.yaml`. They may be drafts, so they are not an error."""
    return _filter_acts(file for file in folder.path.iterdir() if file.name not in folder.documents)


def _filter_acts(files: Iterable[Path]) -> list[Path]:
    backups = (".bak", "~")
    visible = (
        f for f in files if f.is_file() and not f.name.startswith((".", "~")) and not f.name.endswith(backups)
    )
    return sorted(filter(_is_act, visible))


def _is_act(file: Path) -> bool:
    with file.open("rb") as stream:
        return bool(_ACT_KEY.search(stream.read(4096).replace(b"\0", b"")))
