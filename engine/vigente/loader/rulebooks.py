"""Build one `Rulebook` from the files in its folders."""

from collections import ChainMap, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.amendments import amend_sections, check_added_columns
from vigente.loader.billing import outputs_with_fees
from vigente.loader.declarations import check_name_capture, check_references, collect_declarations
from vigente.loader.folders import (
    RULEBOOK_FILE,
    UNDATED_FILES,
    Edits,
    Library,
    find_library,
    merge_folders,
    read_folders,
    shipped_rulebooks,
)
from vigente.loader.levels import read_levels
from vigente.loader.name_clashes import displaced_provisions, without_columns, without_provisions
from vigente.loader.overrides import (
    Override,
    attribute_to_override,
    omitted_columns,
    surviving_levels,
)
from vigente.loader.scalars import get_date, read_date, read_measures
from vigente.loader.tables import read_input, read_outputs
from vigente.model.acts import Act
from vigente.model.rulebook import Payments, Rulebook, RulebookFolder
from vigente.model.text import Document, SourceStr, location_of
from vigente.shipped import RULESETS

# Files with the same text give the same rulebook, and so share what has been compiled from it.
_LOADED: WeakValueDictionary[Hashable, Rulebook] = WeakValueDictionary()
_RECENT: deque[Rulebook] = deque(maxlen=32)


def load_rulebook(
    rules: str | PathLike[str],
    rulesets_dir: Path = RULESETS,
    *,
    ignore_pin: bool = False,
    edits: Edits | None = None,
) -> Rulebook:
    """Load a rulebook by name or by folder. Unless it is pinned, names are looked up in `rulesets_dir`."""
    if isinstance(rules, str) and rules in shipped_rulebooks(rulesets_dir):
        path, label = rulesets_dir / rules, rules
    elif (Path(rules) / RULEBOOK_FILE).is_file():
        path, label = Path(rules), str(rules)
    else:
        hint = (
            suggestion(str(rules), shipped_rulebooks(rulesets_dir))
            + f", or a folder that holds {RULEBOOK_FILE}"
        )
        places = [rules.place()] if isinstance(rules, SourceStr) else []
        raise error(
            "unknown-rulebook", f"there is no rulebook {rules}", *places, hint=hint.replace("?,", ",")
        )
    rulebook = _load(path, label, find_library(path, label, rulesets_dir, edits or {}, ignore_pin=ignore_pin))
    if rulebook not in _RECENT:
        _RECENT.append(rulebook)
    return rulebook


def load_copy(path: Path, copies: Path) -> Rulebook:
    """Load a copy of a rulebook, whose bases are in the folder `copies`, laid out as `base_copies` says."""
    return _load(path, str(path), Library(copies, path))


def from_folders(folders: Sequence[RulebookFolder]) -> Rulebook:
    """Build a rulebook from some of another's folders, or from some of their files."""
    return _build_checked(list(folders), *merge_folders(folders))


def _load(path: Path, label: str, library: Library) -> Rulebook:
    folders, config, overrides = read_folders(path, label, library)
    if library.pin:
        library.pin.verify(folders)
    published_under = None
    if "published_under" in config:
        named, name = library.locate(config["published_under"], (path,))
        published_under = None if named.resolve() == path.resolve() else _load(named, name, library)
    key = (
        published_under,
        *((folder.path.resolve(), folder.path, *folder.documents.values()) for folder in folders),
    )
    if (rulebook := _LOADED.get(key)) is None:
        rulebook = replace(_build_checked(folders, config, overrides), published_under=published_under)
        _LOADED[key] = rulebook
    return rulebook


def _build_checked(
    folders: list[RulebookFolder], config: dict[str, Any], overrides: list[Override]
) -> Rulebook:
    config["levels"] = surviving_levels(config["levels"], overrides)
    try:
        rulebook = _build_rulebook(folders, config)
    except VigenteError as exception:
        raise VigenteError(
            *(attribute_to_override(diagnostic, overrides) for diagnostic in exception.diagnostics)
        ) from None
    rulebook = replace(rulebook, omitted=omitted_columns(overrides, rulebook.inputs))
    check_name_capture(rulebook)
    return rulebook


def with_acts(rulebook: Rulebook, added: Sequence[Act]) -> Rulebook:
    """Return the rulebook with more acts, such as drafts."""
    if not added:
        return rulebook
    amended = replace_acts(rulebook, _rank_acts([*rulebook.acts, *added]))
    check_name_capture(amended)
    return amended


def replace_acts(rulebook: Rulebook, acts: tuple[Act, ...]) -> Rulebook:
    """Return the rulebook with just these ranked acts, and the rules and tables that follow from them."""
    sections = amend_sections(rulebook.config, acts)
    displaced = displaced_provisions(acts, sections["inputs"])
    acts = tuple(without_provisions(act, displaced) for act in acts)
    levels = read_levels(sections["levels"], sections["inputs"])
    declarations = collect_declarations(acts, levels, rulebook.measures)
    originals = ChainMap(rulebook.config["inputs"], *(dict(act.sections.get("inputs", {})) for act in acts))
    inputs = {
        str(name): read_input(name, entries, levels, rulebook.measures, declarations, originals[name])
        for name, entries in sections["inputs"].items()
    }
    outputs = read_outputs(sections["outputs"], levels, inputs, rulebook.config["outputs"])
    outputs = {name: without_columns(output, displaced) for name, output in outputs.items()}
    rulebook = replace(
        rulebook, acts=acts, levels=levels, declarations=declarations, inputs=inputs, outputs=outputs
    )
    check_added_columns(rulebook)
    return replace(rulebook, outputs=outputs_with_fees(rulebook))


def _build_rulebook(folders: list[RulebookFolder], config: Mapping[str, Any]) -> Rulebook:
    top_folder = folders[-1]
    for key in ("timezone", "first_day"):
        if key not in config:
            place = SourceLocation(top_folder.documents[RULEBOOK_FILE].name)
            raise error("missing-key", f"{key} must be given", place, hint=f"add {key}, or `extends`")
    acts: list[Act] = []
    for folder in folders:
        folder_acts = _read_acts(
            (name, file)
            for name, file in folder.documents.items()
            if name != RULEBOOK_FILE and file not in folder.mappings
        )
        replaced = {act.number for act in folder_acts}
        acts = [act for act in acts if act.number not in replaced] + folder_acts
    rulebook = Rulebook(
        name=top_folder.name,
        title=str(config.get("title", top_folder.name)),
        about=str(config.get("about", "")),
        timezone=_read_timezone(config["timezone"]),
        first_day=read_date(config["first_day"]),
        last_day=get_date(config, "last_day", date(2999, 12, 31)),
        period=config.get("period"),
        measures=read_measures(config["units"]),
        folders=tuple(folders),
        config=config,
        payments=_read_payments(config["payments"]) if "payments" in config else None,
    )
    return replace_acts(rulebook, _rank_acts(acts))


def _read_acts(documents: Iterable[tuple[str, Document]]) -> list[Act]:
    """Read every act, and report the errors of all files together."""
    acts: list[Act] = []
    diagnostics: list[Diagnostic] = []
    for name, document in documents:
        try:
            acts.append(read_act(document, undated=name in UNDATED_FILES))
        except VigenteError as exception:
            diagnostics += exception.diagnostics
    if diagnostics:
        raise VigenteError(*diagnostics)
    return acts


def _rank_acts(acts: Sequence[Act]) -> tuple[Act, ...]:
    check_references(acts)
    return tuple(sorted(acts, key=lambda act: act.adopted))


def _read_payments(entries: Mapping[str, str]) -> Payments:
    member = str(entries.get("member", "the member"))
    return Payments(str(entries["counterparty"]), member, entries.get("positive") != "paid")


def _read_timezone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = "use a name from the IANA database, such as Europe/Paris"
        raise error("bad-value", f"{name} is not a time zone", location_of(name), hint=hint) from None
