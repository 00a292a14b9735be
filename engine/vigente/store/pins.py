"""Write a pin: copy the rulebooks that a rulebook builds on into its folder."""

from datetime import date
from pathlib import Path

import yaml

from vigente import __version__
from vigente.diagnostics import SourceLocation, error
from vigente.loader.folders import base_copies
from vigente.loader.pins import PIN_FILE, PIN_FOLDER, Pin, file_hashes
from vigente.loader.schemas import FORMAT
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.runtime.atomic import atomic_directory, write_files

_HEADING = "# Written by `vigente pin`. Do not edit this folder: `vigente upgrade` replaces it.\n"
# The files that go with a rulebook and decide no figure.
_COMPANIONS = ("cases/**/*", "scenarios/**/*", "demo/**/*", "report.yaml", "approvals.yaml")


def write_pin(rulebook: Rulebook) -> Pin:
    """Pin a rulebook to its bases as they were loaded. An earlier pin is replaced, whole or not at all."""
    path, copies = rulebook.folders[-1].path / PIN_FOLDER, base_copies(rulebook)
    own_file = rulebook.folders[-1].documents["rulebook.yaml"]
    extends = rulebook.config.get("extends")
    hashes = {
        name: sha for place, base in copies.items() for name, sha in file_hashes(f"{place}/", base).items()
    }
    pin = Pin(path, __version__, date.today().isoformat(), str(extends or ""), dict(sorted(hashes.items())))
    if not copies:
        message = f"{rulebook.name} builds on no other rulebook, so there is nothing to pin"
        raise error("bad-option", message, SourceLocation(own_file.name), hint="no release changes its law")
    with atomic_directory(path, lambda: _refuse_other_folder(path)) as staging:
        for place, base in copies.items():
            _copy(base, staging / place)
        tree = {"format": FORMAT, "engine": pin.engine, "date": pin.date, "extends": pin.extends}
        text = _HEADING + yaml.safe_dump(tree | {"sha256": pin.hashes}, sort_keys=False, allow_unicode=True)
        (staging / PIN_FILE).write_bytes(text.encode())
    return pin


def _copy(base: RulebookFolder, target: Path) -> None:
    """Rule files are written from the text in memory, so that the pin holds what was reviewed."""
    companions = filter(Path.is_file, (path for pattern in _COMPANIONS for path in base.path.glob(pattern)))
    write_files(target, {path.relative_to(base.path).as_posix(): path for path in companions})
    write_files(target, {name: file.written.content.encode() for name, file in base.documents.items()})


def _refuse_other_folder(path: Path) -> None:
    if path.exists() and not (path / PIN_FILE).is_file():
        message = f"{path} exists, and is not a pin"
        raise error("output-exists", message, SourceLocation(str(path)), hint="move it away")
