"""One user's rulebook, data and scenarios. The pages compute everything through this session."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Unpack, cast

from vigente.commands.demo.api import DEMO_FOLDER, demo
from vigente.commands.diff.request import scenario_title
from vigente.commands.inspect.api import Inspection, inspect
from vigente.commands.test.report import CaseReport, build_case_report
from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.compiler.analysis.drafts import check_timeline
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.cases import read_cases
from vigente.loader.folders import yaml_files
from vigente.loader.scenarios import load_scenario
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import (
    Day,
    File,
    Files,
    LawOptions,
    Options,
    check_option_names,
    day_of,
    paths,
    scenario_of,
)
from vigente.workbench.state.input_cache import InputCache
from vigente.workbench.state.law_view import LawView, build_law_view
from vigente.workbench.state.views import DiffView, RunView
from vigente.workbench.state.workspace import Workspace

ACTUAL_LAW = "the actual law"


@dataclass(frozen=True)
class ScenarioChoice:
    """A scenario's name in the session, with any kept rules and any draft to add to it."""

    name: str
    keep: tuple[str, ...] = ()
    draft: Document | None = None


class WorkbenchSession:
    """`sources` are the data. The options about the law become the scenario `first_scenario`."""

    def __init__(self, data: Files, folder: File, **options: Unpack[Options]) -> None:
        check_option_names(options, Options.__annotations__)
        self.workspace = Workspace(Path(folder))
        self.sources = paths(data)
        for path in (path for path in self.sources if not path.exists()):
            raise error("unreadable-file", f"there is no file or folder {path}", hint="check the path")
        law = {name: value for name, value in options.items() if name in LawOptions.__annotations__}
        self._options = cast(Options, {name: value for name, value in options.items() if name not in law})
        self._rules = self._options["rules"] = options.get("rules")
        self._cache = InputCache(self._options)
        self._last_run: tuple[object, RunView] | None = None
        self._defined: dict[str, LawOptions] = {}
        self.title = self._cache.last_rulebook.title
        self.first_scenario = self._define(cast(LawOptions, law))

    @property
    def has_demo(self) -> bool:
        return any((folder.path / "demo").is_dir() for folder in self._cache.last_rulebook.folders)

    def add(self, sources: Iterable[Path]) -> None:
        self.sources = list(dict.fromkeys([*self.sources, *sources]))

    def remove(self, source: Path) -> None:
        """Stop reading a source, without deleting it."""
        self.sources = [other for other in self.sources if other != source]

    def load_demo(self, progress: Progress = no_progress) -> Path:
        """Write the demo in the workspace and add it. Use a numbered folder if an earlier demo was edited."""
        for number in count(1):
            folder = self.workspace.writable(f"{DEMO_FOLDER}-{number}" if number > 1 else DEMO_FOLDER)
            try:
                data = demo(folder, rules=self._rules, progress=progress).data
                break
            except VigenteError as fault:
                if fault.diagnostics[0].code != "output-exists":
                    raise
        self.add([data])
        return data

    def drafts(self) -> list[str]:
        """List the acts in the workspace that are not part of the rulebook."""
        rulebook_files = {
            (folder.path / name).resolve()
            for folder in self._cache.last_rulebook.folders
            for name in folder.documents
        }
        return [
            name
            for name in self.workspace.drafts()
            if self.workspace.path(name).resolve() not in rulebook_files
        ]

    def scenarios(self) -> dict[str, str]:
        """Map each scenario's name to its menu label."""
        labels = {name: name for name in self._scenarios()}
        for name, file in self._scenario_files().items():
            with suppress(VigenteError):
                title = load_scenario(file).title
                labels[name] = name if title == name else f"{name}: {title}"
        return labels

    def option_choices(self) -> dict[str, list[str]]:
        """List the choices for each scenario option that takes several values."""
        acts = [str(act.number) for act in self._cache.last_rulebook.acts]
        return {
            "with_": self.drafts(),
            "without": acts,
            "assume": sorted(map(str, self._cache.last_rulebook.events)),
        }

    def define(self, *, with_: Sequence[str] = (), **options: Any) -> str:
        """Add a scenario and return its name. `with_` names drafts in the workspace."""
        check_option_names(options, ("rules_of", "known_on", "without", "assume"))
        return self._define(cast(LawOptions, {**options, "with_": list(map(self.workspace.path, with_))}))

    def law_view(self, on: Day | None, known_on: Day | None) -> LawView:
        return build_law_view(
            build_timeline(self._cache.rulebook(), Scenario(known_on=day_of(known_on))), day_of(on)
        )

    def inspect(self, choice: ScenarioChoice, progress: Progress = no_progress) -> Inspection:
        options: Options = {**self._options, **self._scenario_options(choice.name), "progress": progress}
        return inspect(self.sources, **options)

    def settle(self, choice: ScenarioChoice, progress: Progress = no_progress) -> RunView:
        timeline = self._timeline(choice)
        loaded, scenario = self._cache.loaded(self.sources, timeline.rulebook, progress), timeline.scenario
        cache_key = choice, id(loaded), scenario.options(), [act.document for act in scenario.added]
        last_run = self._last_run
        if last_run is None or last_run[0] != cache_key:
            last_run = self._last_run = cache_key, RunView(timeline, loaded, progress)
        return last_run[1]

    def compare(
        self, base: ScenarioChoice, scenario: ScenarioChoice, progress: Progress = no_progress
    ) -> DiffView:
        timelines = self._timeline(base), self._timeline(scenario)
        return DiffView(
            timelines,
            [self._cache.loaded(self.sources, timeline.rulebook, progress) for timeline in timelines],
            progress,
        )

    def compile(self, choice: ScenarioChoice) -> bool:
        """Raise the errors that a run would find in a draft before reading any data. This is quick."""
        return bool(self._timeline(choice))

    def check(self, choice: ScenarioChoice) -> list[Diagnostic]:
        """Check the draft as `vigente check` does: under every day's law, not only the scenario's."""
        added = self._timeline(choice).scenario.added
        return check_timeline(build_timeline(self._cache.rulebook(), Scenario(added=added)))

    def run_cases(self, draft: Document, progress: Progress = no_progress) -> CaseReport:
        rulebook = self._cache.rulebook()
        runner = CaseRunner(rulebook, (read_act(draft),))
        trials = expand_cases(read_cases(rulebook.folders[-1].path, str(self._rules or rulebook.name)).cases)
        verdicts = []
        for done, trial in enumerate(trials):
            progress("running the cases", done, len(trials))
            verdicts.append(runner.run(trial))
        return build_case_report(verdicts, runner.drafts)

    def _scenarios(self) -> dict[str, LawOptions]:
        rulebook = self._cache.last_rulebook
        builtin: dict[str, LawOptions] = {ACTUAL_LAW: {}}
        if rulebook.published_under:
            builtin = {
                f"the rulebook {rulebook.name}": {},
                ACTUAL_LAW: {"rules": rulebook.published_under.folders[-1].path},
            }
        from_files = {name: LawOptions(scenario=file) for name, file in self._scenario_files().items()}
        return builtin | from_files | self._defined

    def _scenario_files(self) -> dict[str, Path]:
        folders = self._cache.last_rulebook.folders
        return {file.stem: file for folder in folders for file in yaml_files(folder.path / "scenarios")}

    def _scenario_options(self, name: str) -> LawOptions:
        if name not in (known := self._scenarios()):
            raise error("unreadable-file", f"there is no scenario {name}", hint=suggestion(name, known))
        return known[name]

    def _define(self, options: LawOptions) -> str:
        timeline = build_timeline(self._cache.rulebook(), scenario_of(options, self._cache.last_rulebook))
        check_drafts(timeline)
        if not timeline.scenario.options():
            return next(iter(self._scenarios()))
        name = scenario_title(timeline)
        self._defined[name] = options
        return name

    def _timeline(self, choice: ScenarioChoice) -> LawTimeline:
        rulebook, options = self._cache.rulebook(), self._scenario_options(choice.name)
        if choice.name == ACTUAL_LAW and rulebook.published_under:
            rulebook = rulebook.as_published
        scenario = scenario_of(options, rulebook)
        if choice.keep or choice.draft:
            added = (*scenario.added, read_act(choice.draft)) if choice.draft else scenario.added
            scenario = replace(scenario, added=added, keep=scenario.keep + choice.keep, title="")
        timeline = build_timeline(rulebook, scenario, day_of(self._options.get("published_on")))
        check_drafts(timeline)
        return timeline
