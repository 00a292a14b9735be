"""Read a rulebook's folder and those that it builds on: shipped ones, other folders, or copies of them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

from vigente.diagnostics import error, suggestion
from vigente.loader.currency import CurrencyChange, currency_change
from vigente.loader.overrides import Override, find_overrides
from vigente.loader.pins import Pin, read_pin
from vigente.loader.schemas import load_validated
from vigente.loader.strays import check_misplaced_acts
from vigente.loader.yaml_tree import read_document
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.text import Document, SourceStr
from vigente.shipped import RULESETS

RULEBOOK_FILE = "rulebook.yaml"
UNDATED_FILES = ("facts.yaml", "conventions.yaml")
_MERGED_KEYS = ("units", "levels", "inputs", "outputs")

Config = dict[str, Any]
Edits = Mapping[Path, str | None]
"""Texts to read in place of files, by resolved path. None stands for a file that is left out."""


def shipped_rulebooks(rulesets_dir: Path = RULESETS) -> list[str]:
    return sorted(path.parent.name for path in rulesets_dir.glob(f"*/{RULEBOOK_FILE}"))


def yaml_files(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in files if path.suffix.lower() in (".yaml", ".yml") and path.name[0] != ".")


@dataclass(frozen=True)
class Library:
    """The folder in which bases are looked up by name: the shipped rulebooks, a pin, or a stored run's rules.

    The last two also hold copies of the folders that were extended by path, counted from `owner`.
    """

    path: Path
    owner: Path | None = None
    pin: Pin | None = None
    edits: Edits = field(default_factory=dict)

    def locate(self, name: SourceStr, chain: tuple[Path, ...]) -> tuple[Path, str]:
        """Return a base's folder and its label. `chain` leads from the rulebook to the one that names it."""
        if not is_path(name):
            return self._by_name(name), str(name)
        if self.owner in chain:
            copies = self.path / _extended_copy(len(chain) - chain.index(self.owner))
            path = next(copies.glob(f"*/{RULEBOOK_FILE}"), copies / RULEBOOK_FILE).parent
            label = path.name
        else:
            path = _extended_folder(chain[-1], name)
            label = str(path)
        if not (path / RULEBOOK_FILE).is_file():
            hint = f"{path} holds no {RULEBOOK_FILE}; a path starts from the folder of this file"
            raise error(
                "unknown-rulebook", f"there is no rulebook {name} to build on", name.place(), hint=hint
            )
        return path, label

    def _by_name(self, name: SourceStr) -> Path:
        if (self.path / name).is_dir():
            return self.path / name
        if self.pin:
            raise self.pin.mismatch(f"{name.place()} names {name}, which the pin does not hold")
        hint = (
            f"{suggestion(name, shipped_rulebooks(self.path))} (write a folder as a path, such as ../{name})"
        )
        raise error("unknown-rulebook", f"there is no rulebook {name} to build on", name.place(), hint=hint)


def is_path(base: str) -> bool:
    return base.startswith(".") or "/" in base or "\\" in base


def find_library(
    path: Path, label: str, rulesets_dir: Path, edits: Edits, *, ignore_pin: bool = False
) -> Library:
    """The first pin on the way from a rulebook to its furthest base, or else `rulesets_dir`."""
    seen: list[Path] = []
    while (path / RULEBOOK_FILE).is_file() and path.resolve() not in seen:
        pin = None if ignore_pin and not seen else read_pin(path)
        document = _read(path / RULEBOOK_FILE, edits, f"{path if seen else label}/{RULEBOOK_FILE}")
        extends = load_validated(document, "rulebook").get("extends", "")
        if pin and pin.extends != extends:
            raise pin.mismatch(f"{path} was pinned to {pin.extends}, and now extends {extends or 'nothing'}")
        if pin:
            return Library(pin.path, path, pin, edits)
        if not is_path(extends):
            break
        seen.append(path.resolve())
        path = _extended_folder(path, extends)
    return Library(rulesets_dir, edits=edits)


def base_copies(rulebook: Rulebook) -> dict[str, RulebookFolder]:
    """Every folder that the rulebook builds on or is published under, by its place in a library of copies."""
    copies = {}
    if named := rulebook.published_under:
        copies = base_copies(named) | {named.name: named.folders[-1]}
    depth = 0
    for folder in reversed(rulebook.folders[:-1]):
        depth += folder.by_path
        copies[f"{_extended_copy(depth)}/{folder.name}" if folder.by_path else folder.name] = folder
    return copies


def read_folders(
    path: Path,
    label: str,
    library: Library,
    above: tuple[Path, ...] = (),
    change: CurrencyChange | None = None,
) -> tuple[list[RulebookFolder], Config, list[Override]]:
    """Read a folder and those that it builds on, bases first, and merge their `rulebook.yaml` files."""
    files = _rule_files(path) + yaml_files(path / "mappings")
    check_misplaced_acts(path, label, files)
    names = [file.relative_to(path).as_posix() for file in _with_edits(files, path, library.edits)]
    documents = {name: _read(path / name, library.edits, f"{label}/{name}") for name in names}
    if change:
        documents = {name: change.apply(document) for name, document in documents.items()}
    local_config = load_validated(documents[RULEBOOK_FILE], "rulebook") if RULEBOOK_FILE in documents else {}
    folders, config = _read_bases(local_config, library, (*above, path), change)
    if change := currency_change(config, local_config):
        folders, config = _read_bases(local_config, library, (*above, path), change)
        config["replaced_currency"] = change.old
    overrides = list(find_overrides(config, local_config, folders))
    folders.append(RulebookFolder(path.resolve().name, path, documents))
    return folders, _merge_configs(config, local_config), overrides


def merge_folders(folders: Sequence[RulebookFolder]) -> tuple[Config, list[Override]]:
    """Merge the `rulebook.yaml` files of folders that have already been read."""
    files = (folder.documents.get(RULEBOOK_FILE) for folder in folders)
    *bases, own = (load_validated(file, "rulebook") if file else Config() for file in files)
    inherited = reduce(_merge_configs, bases, Config())
    return _merge_configs(inherited, own), list(find_overrides(inherited, own, folders[:-1]))


def _read_bases(
    local_config: Mapping[str, Any], library: Library, chain: tuple[Path, ...], change: CurrencyChange | None
) -> tuple[list[RulebookFolder], Config]:
    folders: list[RulebookFolder] = []
    config: Config = {}
    extended = [local_config["extends"]] if "extends" in local_config else []
    for name in [*local_config.get("includes", []), *extended]:
        path, label = library.locate(name, chain)
        if path.resolve() in map(Path.resolve, chain):
            hint = "a rulebook cannot build on itself, even through others"
            raise error("unknown-rulebook", f"{name} leads back to this rulebook", name.place(), hint=hint)
        (*further, base), inherited, _ = read_folders(path, label, library, chain, change)
        folders += [*further, replace(base, by_path=is_path(name))]
        config = _merge_configs(config, inherited)
    return folders, config


def _extended_folder(folder: Path, written: str) -> Path:
    """Follow a path in `extends`, which may have been written on Windows, and shorten it if that is safe."""
    path = folder / written.replace("\\", "/")
    short = Path(os.path.normpath(path))
    return short if short.resolve() == path.resolve() else path


def _extended_copy(depth: int) -> str:
    """No shipped rulebook has such a name, and a team's folder may have any."""
    return f"extended_{depth}"


def _rule_files(path: Path) -> list[Path]:
    named = (path / name for name in (RULEBOOK_FILE, *UNDATED_FILES))
    return [*filter(Path.is_file, named), *yaml_files(path / "acts")]


def _with_edits(files: Sequence[Path], folder: Path, edits: Edits) -> list[Path]:
    """Add the folder's acts that exist only as edits, and drop the files that are left out."""
    acts = folder / "acts"
    added = (acts / file.name for file in edits if file.parent == acts.resolve() and not file.exists())
    return [file for file in (*files, *added) if edits.get(file.resolve(), "") is not None]


def _read(file: Path, edits: Edits, name: str) -> Document:
    text = edits.get(file.resolve())
    return read_document(file, name) if text is None else Document(name, text)


def _merge_configs(base: Mapping[str, Any], override: Mapping[str, Any]) -> Config:
    return {**base, **override} | {
        key: _merge_section(base.get(key, {}), override.get(key, {})) for key in _MERGED_KEYS
    }


def _merge_section(base: Mapping[str, Any], override: Mapping[str, Any]) -> Config:
    """Merge by name. A redeclared name keeps its position, and takes the overriding file's location."""
    later = {name: name for name in override}
    return {later.get(name, name): entries for name, entries in {**base, **override}.items()}
