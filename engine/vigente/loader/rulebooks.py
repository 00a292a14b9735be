"""Find a rulebook's folders and load them into one `Rulebook`."""

from collections import ChainMap, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.amendments import amend_sections, check_added_columns
from vigente.loader.billing import outputs_with_fees
from vigente.loader.currency import CurrencyChange, currency_change
from vigente.loader.declarations import check_name_capture, check_references, collect_declarations
from vigente.loader.levels import read_levels
from vigente.loader.name_clashes import displaced_provisions, without_columns, without_provisions
from vigente.loader.overrides import (
    Override,
    attribute_to_override,
    find_overrides,
    omitted_columns,
    surviving_levels,
)
from vigente.loader.scalars import get_date, read_date, read_measures
from vigente.loader.schemas import load_validated
from vigente.loader.strays import check_misplaced_acts
from vigente.loader.tables import read_input, read_outputs
from vigente.loader.yaml_tree import read_document
from vigente.model.acts import Act
from vigente.model.rulebook import Payments, Rulebook, RulebookFolder
from vigente.model.text import Document, SourceStr, location_of
from vigente.shipped import RULESETS

RULEBOOK_FILE = "rulebook.yaml"
_UNDATED_FILES = ("facts.yaml", "conventions.yaml")
_MERGED_KEYS = ("units", "levels", "inputs", "outputs")

# Files with the same text give the same rulebook, and so share what has been compiled from it.
_LOADED: WeakValueDictionary[Hashable, Rulebook] = WeakValueDictionary()
_RECENT: deque[Rulebook] = deque(maxlen=32)


def shipped_rulebooks(rulesets_dir: Path = RULESETS) -> list[str]:
    return sorted(path.parent.name for path in rulesets_dir.glob(f"*/{RULEBOOK_FILE}"))


def yaml_files(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in files if path.suffix.lower() in (".yaml", ".yml") and path.name[0] != ".")


def load_rulebook(rules: str | Path, rulesets_dir: Path = RULESETS) -> Rulebook:
    """Load a rulebook by name or by folder. Names, also in `extends`, are looked up in `rulesets_dir`."""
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
    folders, config, overrides = _read_folders(path, label, rulesets_dir, ())
    published_under = None
    if "published_under" in config and (rulesets_dir / config["published_under"]).resolve() != path.resolve():
        published_under = load_rulebook(config["published_under"], rulesets_dir)
    key = (
        published_under,
        *((folder.path.resolve(), folder.path, *folder.documents.values()) for folder in folders),
    )
    if (rulebook := _LOADED.get(key)) is None:
        rulebook = replace(_build_checked(folders, config, overrides), published_under=published_under)
        _LOADED[key] = rulebook
        _RECENT.append(rulebook)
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


def _read_folders(
    path: Path, label: str, rulesets_dir: Path, seen: tuple[str, ...], change: CurrencyChange | None = None
) -> tuple[list[RulebookFolder], dict[str, Any], list[Override]]:
    """Read a folder and those that it builds on, bases first, and merge their `rulebook.yaml` files."""
    files = _rule_files(path) + yaml_files(path / "mappings")
    check_misplaced_acts(path, label, files)
    names = [file.relative_to(path).as_posix() for file in files]
    documents = {name: read_document(path / name, f"{label}/{name}") for name in names}
    if change:
        documents = {name: change.apply(document) for name, document in documents.items()}
    local_config = load_validated(documents[RULEBOOK_FILE], "rulebook") if RULEBOOK_FILE in documents else {}
    folders, config = _read_bases(local_config, rulesets_dir, seen, change)
    if change := currency_change(config, local_config):
        folders, config = _read_bases(local_config, rulesets_dir, seen, change)
        config["replaced_currency"] = change.old
    folders.append(RulebookFolder(path.resolve().name, path, documents))
    return (
        folders,
        _merge_configs(config, local_config),
        list(find_overrides(config, local_config, rulesets_dir)),
    )


def _read_bases(
    local_config: Mapping[str, Any], rulesets_dir: Path, seen: tuple[str, ...], change: CurrencyChange | None
) -> tuple[list[RulebookFolder], dict[str, Any]]:
    folders: list[RulebookFolder] = []
    config: dict[str, Any] = {}
    for name in [
        *local_config.get("includes", []),
        *([local_config["extends"]] if "extends" in local_config else []),
    ]:
        if name in seen or not (rulesets_dir / name).is_dir():
            hint = suggestion(name, set(shipped_rulebooks(rulesets_dir)) - set(seen))
            raise error(
                "unknown-rulebook", f"there is no rulebook {name} to build on", name.place(), hint=hint
            )
        base_folders, inherited, _ = _read_folders(
            rulesets_dir / name, name, rulesets_dir, (*seen, name), change
        )
        folders, config = folders + base_folders, _merge_configs(config, inherited)
    return folders, config


def _rule_files(path: Path) -> list[Path]:
    return [path / name for name in (RULEBOOK_FILE, *_UNDATED_FILES) if (path / name).is_file()] + yaml_files(
        path / "acts"
    )


def _merge_configs(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    return {**base, **override} | {
        key: _merge_section(base.get(key, {}), override.get(key, {})) for key in _MERGED_KEYS
    }


def _merge_section(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """Merge by name. A redeclared name keeps its position, and takes the overriding file's location."""
    later = {name: name for name in override}
    return {later.get(name, name): entries for name, entries in {**base, **override}.items()}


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
            acts.append(read_act(document, undated=name in _UNDATED_FILES))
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
