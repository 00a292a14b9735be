"""The options that the commands share, and how they become a rulebook and a scenario."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from textwrap import dedent
from typing import Any, TypedDict

from vigente.diagnostics import SourceLocation, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.folders import yaml_files
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.scalars import read_date
from vigente.loader.scenarios import load_scenario
from vigente.loader.settings import read_settings
from vigente.loader.yaml_tree import read_document
from vigente.model.day_sets import DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.runtime.progress import Progress
from vigente.shipped import DEFAULT_RULEBOOK

File = str | PathLike[str]
Files = File | Sequence[File]
Sources = Files | Mapping[str, Any]
Day = date | str


class LawOptions(TypedDict, total=False):
    """Which rulebook, and which scenario. Each is the command line's option of the same name."""

    rules: File | None
    rules_of: Day | None
    known_on: Day | None
    with_: Files
    set: str | Sequence[str] | Mapping[str, object]
    without: str | Sequence[str]
    assume: str | Sequence[str]
    keep: str | Sequence[str]
    scenario: File | None


class ReadingOptions(TypedDict, total=False):
    """The options about data. `from_` and `to` are the first and last day."""

    from_: Day | None
    to: Day | None
    maps: Files
    correct: Sources
    spread: bool
    allow_gaps: bool
    fill_gaps: bool
    published_on: Day | None
    scheduler: str | None
    progress: Progress


class Options(LawOptions, ReadingOptions, total=False):
    """The law's options, and those about data."""


class StoredOptions(Options, total=False):
    """A stored run's options. Its `verified` inputs were accepted once, so they are read leniently.

    `windows` gives the days for which a file counts, by its role and path, and then by table.
    A file that is not in it counts in full.
    """

    verified: frozenset[Path | None]
    windows: Mapping[tuple[str, Path | None], Mapping[str, DaySet]]


def check_option_names(options: Mapping[str, object], known: Iterable[str]) -> None:
    """Refuse a misspelt option, which would otherwise quietly give the actual law."""
    for name in options.keys() - set(known):
        raise TypeError(f"there is no option {name}; {suggestion(name, known)}")


def several(given: str | Sequence[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())


def paths(given: Files | None) -> list[Path]:
    return [Path(file) for file in ([given] if isinstance(given, str | PathLike) else given or ())]


def mapping_files(options: Options) -> list[Path]:
    """List the files of `--map`, where a folder stands for the YAML files in it."""
    files = []
    for path in paths(options.get("maps")):
        if path.is_dir() and not yaml_files(path):
            raise error("bad-option", f"the folder {path} holds no mapping", hint="end their names in .yaml")
        files += yaml_files(path) or [path]
    return files


def day_of(given: Day | None) -> date | None:
    if isinstance(given, str):
        return read_date(given.strip(), SourceLocation("the options"))
    return given.date() if isinstance(given, datetime) else given


def rulebook_of(options: LawOptions) -> Rulebook:
    rules = options.get("rules") or DEFAULT_RULEBOOK
    return load_rulebook(rules if isinstance(rules, str) else Path(rules))


def scenario_file(given: File, rulebook: Rulebook) -> Scenario:
    """A scenario by its path, or by its name in the rulebook's folder `scenarios`."""
    named = {path.stem: path for folder in rulebook.folders for path in yaml_files(folder.path / "scenarios")}
    if not Path(given).is_file() and str(given) not in named:
        hint = suggestion(str(given), named) or "check the path"
        raise error("unreadable-file", f"there is no scenario {given}", hint=hint)
    return load_scenario(Path(given) if Path(given).is_file() else named[str(given)])


def scenario_of(options: LawOptions, rulebook: Rulebook) -> Scenario:
    """The scenario file, if any, with the other options added to it."""
    file = options.get("scenario")
    base = scenario_file(file, rulebook) if file else Scenario()
    extra = Scenario(
        rules_of=day_of(options.get("rules_of")),
        known_on=day_of(options.get("known_on")),
        added=(*map(read_act, _draft_documents(options)), *read_settings(options.get("set") or ())),
        without=several(options.get("without")),
        assume=several(options.get("assume")),
        keep=several(options.get("keep")),
    )
    return base.extended(extra)


def draft_files(options: LawOptions) -> list[Path]:
    return [Path(draft) for draft in _drafts(options) if not _is_text(draft)]


def _drafts(options: LawOptions) -> Sequence[File]:
    given = options.get("with_")
    return [given] if isinstance(given, str | PathLike) else given or ()


def _is_text(draft: File) -> bool:
    """An act takes several lines, and a path only one."""
    return isinstance(draft, str) and "\n" in draft.strip()


def _draft_documents(options: LawOptions) -> list[Document]:
    files = draft_files(options)
    for path in (path for path in files if files.count(path) > 1):
        raise error("same-file-twice", f"--with {path} is given twice", hint="leave one out")
    return [
        Document(f"draft {number} (text)", dedent(str(draft).replace("\r\n", "\n")))
        if _is_text(draft)
        else read_document(Path(draft))
        for number, draft in enumerate(_drafts(options), 1)
    ]
