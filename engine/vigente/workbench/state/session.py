"""One user's rulebook and data, held loaded across many questions. The workbench asks them all here."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Unpack, cast

from vigente.commands.demo.api import DEMO_FOLDER, demo
from vigente.commands.diff.request import title_of
from vigente.commands.inspect.api import Inspection, inspect
from vigente.commands.test.coverage import CaseReport, report
from vigente.commands.test.runner import CaseRunner, trials_of
from vigente.compiler.analysis.drafts import review
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.cases import read_cases
from vigente.loader.rulebooks import yaml_files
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
from vigente.workbench.state.law_view import LawView, statute_of
from vigente.workbench.state.views import DiffView, RunView
from vigente.workbench.state.workspace import Workspace

ACTUAL = "the actual law"


@dataclass(frozen=True)
class Choice:
    """A scenario by its name on the desk, with any rules kept, and the text of any draft laid on top."""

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
        self._held = InputCache(self._options)
        self._latest: tuple[object, RunView] | None = None
        self._defined: dict[str, LawOptions] = {}
        self.title = self._held.book.title
        self.first_scenario = self._define(cast(LawOptions, law))

    @property
    def has_demo(self) -> bool:
        return any((folder.path / "demo").is_dir() for folder in self._held.book.folders)

    def add(self, sources: Iterable[Path]) -> None:
        self.sources = list(dict.fromkeys([*self.sources, *sources]))

    def remove(self, source: Path) -> None:
        """Stops reading it. The file stays where it is."""
        self.sources = [other for other in self.sources if other != source]

    def load_demo(self, progress: Progress = no_progress) -> Path:
        """Writes the demo in the folder: under a numbered name, if an earlier one has been changed."""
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
        """The acts in the folder that are not the rulebook's own."""
        own = {
            (folder.path / name).resolve() for folder in self._held.book.folders for name in folder.documents
        }
        return [name for name in self.workspace.drafts() if self.workspace.path(name).resolve() not in own]

    def scenarios(self) -> dict[str, str]:
        """Each one's name, and the words for it in a menu."""
        labels = {name: name for name in self._scenarios()}
        for name, file in self._scenario_files().items():
            with suppress(VigenteError):
                title = load_scenario(file).title
                labels[name] = name if title == name else f"{name}: {title}"
        return labels

    def ingredients(self) -> dict[str, list[str]]:
        """What each of the options that take several values can be given."""
        acts = [str(act.number) for act in self._held.book.acts]
        return {"with_": self.drafts(), "without": acts, "assume": sorted(map(str, self._held.book.events))}

    def define(self, *, with_: Sequence[str] = (), **options: Any) -> str:
        """Adds a scenario, and gives its name. `with_` names drafts in the folder."""
        check_option_names(options, ("rules_of", "known_on", "without", "assume"))
        return self._define(cast(LawOptions, {**options, "with_": list(map(self.workspace.path, with_))}))

    def statute(self, on: Day | None, known_on: Day | None) -> LawView:
        return statute_of(
            build_timeline(self._held.rulebook(), Scenario(known_on=day_of(known_on))), day_of(on)
        )

    def inspect(self, choice: Choice, progress: Progress = no_progress) -> Inspection:
        options: Options = {**self._options, **self._asked(choice.name), "progress": progress}
        return inspect(self.sources, **options)

    def settle(self, choice: Choice, progress: Progress = no_progress) -> RunView:
        timeline = self._timeline(choice)
        loaded, scenario = self._held.loaded(self.sources, timeline.rulebook, progress), timeline.scenario
        question = choice, id(loaded), scenario.options(), [act.document for act in scenario.added]
        latest = self._latest
        if latest is None or latest[0] != question:
            latest = self._latest = question, RunView(timeline, loaded, progress)
        return latest[1]

    def compare(self, base: Choice, scenario: Choice, progress: Progress = no_progress) -> DiffView:
        timelines = self._timeline(base), self._timeline(scenario)
        return DiffView(
            timelines,
            [self._held.loaded(self.sources, timeline.rulebook, progress) for timeline in timelines],
            progress,
        )

    def compile(self, choice: Choice) -> bool:
        """Raises the faults that a run would find in a draft before reading any data. It is quick."""
        return bool(self._timeline(choice))

    def check(self, choice: Choice) -> list[Diagnostic]:
        """What `vigente check` says of the draft: under every day's law, not only the scenario's."""
        book = self._held.rulebook()
        added = self._timeline(choice).scenario.added
        timeline = build_timeline(book, Scenario(added=added))
        return review(timeline)

    def run_cases(self, draft: Document, progress: Progress = no_progress) -> CaseReport:
        book = self._held.rulebook()
        bench = CaseRunner(book, (read_act(draft),))
        trials = trials_of(read_cases(book.folders[-1].path, str(self._rules or book.name)).cases)
        verdicts = []
        for done, trial in enumerate(trials):
            progress("running the cases", done, len(trials))
            verdicts.append(bench.run(trial))
        return report(verdicts, bench.drafts)

    def _scenarios(self) -> dict[str, LawOptions]:
        book = self._held.book
        plain: dict[str, LawOptions] = {ACTUAL: {}}
        if book.published_under:
            plain = {
                f"the rulebook {book.name}": {},
                ACTUAL: {"rules": book.published_under.folders[-1].path},
            }
        filed = {name: LawOptions(scenario=file) for name, file in self._scenario_files().items()}
        return plain | filed | self._defined

    def _scenario_files(self) -> dict[str, Path]:
        folders = self._held.book.folders
        return {file.stem: file for folder in folders for file in yaml_files(folder.path / "scenarios")}

    def _asked(self, name: str) -> LawOptions:
        if name not in (known := self._scenarios()):
            raise error("unreadable-file", f"there is no scenario {name}", hint=suggestion(name, known))
        return known[name]

    def _define(self, options: LawOptions) -> str:
        timeline = build_timeline(self._held.rulebook(), scenario_of(options, self._held.book))
        check_drafts(timeline)
        if not timeline.scenario.options():
            return next(iter(self._scenarios()))
        name = title_of(timeline)
        self._defined[name] = options
        return name

    def _timeline(self, choice: Choice) -> LawTimeline:
        book, options = self._held.rulebook(), self._asked(choice.name)
        if choice.name == ACTUAL and book.published_under:
            book = replace(book.published_under, published_under=None)
        scenario = scenario_of(options, book)
        if choice.keep or choice.draft:
            added = (*scenario.added, read_act(choice.draft)) if choice.draft else scenario.added
            scenario = replace(scenario, added=added, keep=scenario.keep + choice.keep, title="")
        timeline = build_timeline(book, scenario, day_of(self._options.get("published_on")))
        check_drafts(timeline)
        return timeline
