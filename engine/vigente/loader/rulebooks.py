"""Finds a rulebook's folders and reads them into one `Rulebook`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.declarations import check_references, declare, refuse_captured_names
from vigente.loader.overrides import Override, blame_override, find_overrides, omitted_columns
from vigente.loader.scalars import date_at, read_date, read_measures
from vigente.loader.schemas import load
from vigente.loader.strays import refuse_strays
from vigente.loader.tables import read_input, read_levels, read_outputs
from vigente.loader.yaml_tree import read_document
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.text import Document, SourceStr, location_of
from vigente.shipped import RULESETS

HEAD = "rulebook.yaml"
_UNDATED = ("facts.yaml", "conventions.yaml")
_MERGED = ("units", "levels", "inputs", "outputs")


def shipped_rulebooks(shelf: Path = RULESETS) -> list[str]:
    return sorted(path.parent.name for path in shelf.glob(f"*/{HEAD}"))


def yaml_files(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in files if path.suffix.lower() in (".yaml", ".yml") and path.name[0] != ".")


def load_rulebook(rules: str | Path, shelf: Path = RULESETS) -> Rulebook:
    """A rulebook by its name on the shelf, or by its folder. Names that it mentions are on the shelf too."""
    if isinstance(rules, str) and rules in shipped_rulebooks(shelf):
        path, label = shelf / rules, rules
    elif (Path(rules) / HEAD).is_file():
        path, label = Path(rules), str(rules)
    else:
        hint = suggestion(str(rules), shipped_rulebooks(shelf)) + f", or a folder that holds {HEAD}"
        places = [rules.place()] if isinstance(rules, SourceStr) else []
        raise error(
            "unknown-rulebook", f"there is no rulebook {rules}", *places, hint=hint.replace("?,", ",")
        )
    folders, head, overrides = _gather(path, label, shelf, ())
    try:
        rulebook = _assemble(folders, head)
    except VigenteError as fault:
        raise VigenteError(*(blame_override(found, overrides) for found in fault.diagnostics)) from None
    rulebook = replace(rulebook, omitted=omitted_columns(overrides, rulebook.inputs))
    refuse_captured_names(rulebook)
    if "published_under" not in head:
        return rulebook
    if (shelf / head["published_under"]).resolve() == path.resolve():
        return rulebook
    return replace(rulebook, published_under=load_rulebook(head["published_under"], shelf))


def with_acts(rulebook: Rulebook, added: Sequence[Act]) -> Rulebook:
    if not added:
        return rulebook
    acts = _ranked([*rulebook.acts, *added])
    amended = replace(rulebook, acts=acts, declarations=declare(acts, rulebook.levels, rulebook.measures))
    refuse_captured_names(amended)
    return amended


def _gather(
    path: Path, label: str, shelf: Path, seen: tuple[str, ...]
) -> tuple[list[RulebookFolder], dict[str, Any], list[Override]]:
    """The folders under this one and itself, with their `rulebook.yaml` files laid over each other."""
    files = _rule_files(path)
    refuse_strays(path, label, files)
    names = [file.relative_to(path).as_posix() for file in files]
    documents = {name: read_document(path / name, f"{label}/{name}") for name in names}
    own = load(documents[HEAD], "rulebook") if HEAD in documents else {}
    folders: list[RulebookFolder] = []
    head: dict[str, Any] = {}
    for name in [*own.get("includes", []), *([own["extends"]] if "extends" in own else [])]:
        if name in seen or not (shelf / name).is_dir():
            hint = suggestion(name, set(shipped_rulebooks(shelf)) - set(seen))
            raise error(
                "unknown-rulebook", f"there is no rulebook {name} to build on", name.place(), hint=hint
            )
        below, inherited, _ = _gather(shelf / name, name, shelf, (*seen, name))
        folders, head = folders + below, _laid_over(head, inherited)
    folders.append(RulebookFolder(path.resolve().name, path, documents))
    return folders, _laid_over(head, own), list(find_overrides(head, own, shelf))


def _rule_files(path: Path) -> list[Path]:
    return [path / name for name in (HEAD, *_UNDATED) if (path / name).is_file()] + yaml_files(path / "acts")


def _laid_over(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    return {**below, **above} | {key: _merged(below.get(key, {}), above.get(key, {})) for key in _MERGED}


def _merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """A name that is declared again keeps its position, and points to the later file in messages."""
    later = {name: name for name in above}
    return {later.get(name, name): entries for name, entries in {**below, **above}.items()}


def _assemble(folders: list[RulebookFolder], head: Mapping[str, Any]) -> Rulebook:
    own = folders[-1]
    for key in ("timezone", "first_day"):
        if key not in head:
            place = SourceLocation(own.documents[HEAD].name)
            raise error("missing-key", f"{key} must be given", place, hint=f"add {key}, or `extends`")
    acts: list[Act] = []
    for folder in folders:
        found = _read_acts((name, file) for name, file in folder.documents.items() if name != HEAD)
        replaced = {act.number for act in found}
        acts = [act for act in acts if act.number not in replaced] + found
    ranked = _ranked(acts)
    measures = read_measures(head["units"])
    levels = read_levels(head["levels"], head["inputs"])
    declarations = declare(ranked, levels, measures)
    inputs = {
        str(name): read_input(name, entries, levels, measures, declarations)
        for name, entries in head["inputs"].items()
    }
    return Rulebook(
        name=own.name,
        title=str(head.get("title", own.name)),
        about=str(head.get("about", "")),
        timezone=_timezone(head["timezone"]),
        first_day=read_date(head["first_day"]),
        last_day=date_at(head, "last_day", date(2999, 12, 31)),
        period=head.get("period"),
        measures=measures,
        levels=levels,
        inputs=inputs,
        outputs=read_outputs(head["outputs"], levels, inputs),
        acts=ranked,
        declarations=declarations,
        folders=tuple(folders),
    )


def _read_acts(documents: Iterable[tuple[str, Document]]) -> list[Act]:
    """Reads every file before it complains, so that one run shows the faults of all."""
    acts: list[Act] = []
    faults: list[Diagnostic] = []
    for name, document in documents:
        try:
            acts.append(read_act(document, undated=name in _UNDATED))
        except VigenteError as fault:
            faults += fault.diagnostics
    if faults:
        raise VigenteError(*faults)
    return acts


def _ranked(acts: Sequence[Act]) -> tuple[Act, ...]:
    check_references(acts)
    return tuple(sorted(acts, key=lambda act: act.adopted))


def _timezone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = "use a name from the IANA database, such as Europe/Paris"
        raise error("bad-value", f"{name} is not a time zone", location_of(name), hint=hint) from None
