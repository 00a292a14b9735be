"""The options that the API's functions share, and how they become a regime."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, cast

from vigente.check.regime import LawTimeline, build_timeline
from vigente.diagnostics import SourceLocation, error, suggestion
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.shipped import DEFAULT_RULEBOOK
from vigente.source.acts import read_act
from vigente.source.rulebooks import load_rulebook, yaml_files
from vigente.source.scalars import read_date
from vigente.source.scenarios import load_scenario
from vigente.source.yaml_tree import read_document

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
    without: str | Sequence[str]
    assume: str | Sequence[str]
    keep: str | Sequence[str]
    scenario: File | None


def check_option_names(options: Mapping[str, object], known: Iterable[str]) -> None:
    """A misspelt option must not quietly give the actual law."""
    for name in options.keys() - set(known):
        raise TypeError(f"there is no option {name}; {suggestion(name, known)}")


def several(given: str | Sequence[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())


def paths(given: Files | None) -> list[Path]:
    return [Path(file) for file in ([given] if isinstance(given, str | PathLike) else given or ())]


def day_of(given: Day | None) -> date | None:
    if isinstance(given, str):
        return read_date(given, SourceLocation("the options"))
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
    drafts = paths(options.get("with_"))
    for path in (path for path in drafts if drafts.count(path) > 1):
        raise error("same-file-twice", f"--with {path} is given twice", hint="leave one out")
    scenario = Scenario(
        rules_of=day_of(options.get("rules_of")) or base.rules_of,
        known_on=day_of(options.get("known_on")) or base.known_on,
        added=base.added + tuple(read_act(read_document(path)) for path in drafts),
        without=base.without + several(options.get("without")),
        assume=base.assume + several(options.get("assume")),
        keep=base.keep + several(options.get("keep")),
    )
    return replace(scenario, title=base.title) if scenario.options() == base.options() else scenario


def publication_date(options: Mapping[str, object]) -> date | None:
    """`published_on` is an option about data, so commands that read none do not have it."""
    return day_of(cast(Day | None, options.get("published_on")))


def timeline_for(options: LawOptions) -> LawTimeline:
    rulebook = rulebook_of(options)
    return build_timeline(rulebook, scenario_of(options, rulebook), publication_date(options))
