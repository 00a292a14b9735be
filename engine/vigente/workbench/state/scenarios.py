"""The scenarios on offer, and their names in plain words."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import cast

from vigente.diagnostics import VigenteError, join_words
from vigente.export.headings import Headings
from vigente.loader.folders import yaml_files
from vigente.loader.scenarios import load_scenario
from vigente.model.rulebook import Rulebook
from vigente.settlement.options import LawOptions
from vigente.workbench.state.remembered import OwnScenario, Remembered
from vigente.workbench.state.workspace import Workspace

ACTUAL_LAW = "the actual law"


def unchanged_laws(rulebook: Rulebook | None) -> dict[str, LawOptions]:
    """Return the rulebook as it stands, and then the actual law if that is another rulebook."""
    if rulebook is None or rulebook.published_under is None:
        return {ACTUAL_LAW: {}}
    return {
        f"the rulebook {rulebook.name}": {},
        ACTUAL_LAW: {"rules": rulebook.published_under.folders[-1].path},
    }


def scenario_files(rulebook: Rulebook | None) -> dict[str, Path]:
    folders = rulebook.folders if rulebook else ()
    return {file.stem: file for folder in folders for file in yaml_files(folder.path / "scenarios")}


def file_title(file: Path) -> str:
    with suppress(VigenteError):
        return load_scenario(file).title
    return file.stem


def law_options(scenario: OwnScenario, workspace: Workspace) -> LawOptions:
    options = scenario.model_dump(exclude_defaults=True)
    if scenario.with_:
        options["with_"] = list(map(workspace.located, scenario.with_))
    if scenario.scenario and "/" in scenario.scenario:
        options["scenario"] = workspace.located(scenario.scenario)
    return cast(LawOptions, options)


def is_shipped(scenario: OwnScenario) -> bool:
    """Whether it only names one of the rulebook's scenarios."""
    base = scenario.scenario
    return bool(base and "/" not in base and scenario == OwnScenario(scenario=base))


def plain_name(scenario: OwnScenario) -> str:
    """
    >>> plain_name(OwnScenario(rules_of="2016-08-01", set=["standard_band=10%"], without=["800/2016"]))
    'the rules of 2016-08-01, with standard band at 10%, without 800/2016'
    """
    return ", ".join(_phrases(scenario))


def drop_draft(state: Remembered, draft: str) -> None:
    """Take a draft out of the scenarios. Each is renamed for what is left of it, or removed if nothing is."""
    for name, old in list(state.scenarios.items()):
        if draft in old.with_:
            del state.scenarios[name]
            new = old.model_copy(update={"with_": [other for other in old.with_ if other != draft]})
            renamed = new.scenario
            if not (is_shipped(new) or new == OwnScenario()):
                state.scenarios.setdefault(renamed := plain_name(new), new)
            if state.scenario == name:
                state.scenario = renamed


def _phrases(scenario: OwnScenario) -> Iterator[str]:
    if scenario.scenario:
        yield Path(scenario.scenario).name
    if scenario.rules_of:
        yield f"the rules of {scenario.rules_of}"
    if not (scenario.scenario or scenario.rules_of):
        yield "the law"
    if scenario.known_on:
        yield f"as known on {scenario.known_on}"
    words, settings = Headings().words, (setting.partition("=") for setting in scenario.set)
    values = [f"{words(rule.strip())} at {value.strip()}" for rule, _, value in settings]
    for word, items in (
        ("with", [*scenario.with_, *values]),
        ("without", scenario.without),
        ("assuming", list(map(words, scenario.assume))),
        ("keeping", list(map(words, scenario.keep))),
    ):
        if items:
            yield f"{word} {join_words(items, most=len(items))}"
