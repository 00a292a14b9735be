"""One user's rulebook, data and scenarios. The pages compute everything through this session."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Unpack, cast

from vigente.commands.demo.api import DEMO_FOLDER, demo
from vigente.commands.diff.sides import Side
from vigente.commands.inspect.api import Inspection, inspect
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, suggestion
from vigente.export.headings import Headings
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.pipeline import Session
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import (
    Day,
    File,
    Files,
    LawOptions,
    Options,
    check_option_names,
    day_of,
    draft_files,
    paths,
    rulebook_of,
    scenario_of,
    several,
)
from vigente.shipped import DEFAULT_RULEBOOK
from vigente.workbench.state.command_line import Arguments, choose_rules, stored_rules
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.files import FileList
from vigente.workbench.state.input_cache import CachedSession, InputCache, file_stamps
from vigente.workbench.state.law_view import LawView, build_law_view
from vigente.workbench.state.memory import Memory, PageMemory
from vigente.workbench.state.remembered import OwnScenario
from vigente.workbench.state.scenarios import (
    ACTUAL_LAW,
    file_title,
    is_shipped,
    law_options,
    plain_name,
    scenario_files,
    unchanged_laws,
)
from vigente.workbench.state.views import DiffView, RunView, naming_missing_facts
from vigente.workbench.state.workspace import Workspace

__all__ = ["ACTUAL_LAW", "ScenarioChoice", "WorkbenchSession"]


@dataclass(frozen=True)
class ScenarioChoice:
    """A scenario's name in the session, with any kept rules and any draft to add to it."""

    name: str
    keep: tuple[str, ...] = ()
    draft: Document | None = None


class WorkbenchSession:
    """The work that a folder remembers, with any data and options of the command line applied to it."""

    def __init__(self, data: Files, folder: File, **options: Unpack[Options]) -> None:
        check_option_names(options, Options.__annotations__)
        self.workspace = Workspace(Path(folder))
        self.memory = Memory(self.workspace)
        self.files = FileList(self.memory, self.workspace)
        self._scheduler, self._cache = options.get("scheduler"), InputCache()
        self._last_run: tuple[object, RunView] | None = None
        self._last_rulebook: tuple[File, Rulebook] | None = None
        arguments = Arguments(paths(data), options, self.workspace)
        if arguments.scenario != OwnScenario():
            self._verify(arguments.scenario, options.get("rules") or self.rules)
        with self.memory.edit() as state:
            arguments.apply(state)

    def page(self, name: str) -> PageMemory:
        """Return the place for a page's own keys in the workspace file."""
        return PageMemory(self.memory, name)

    # The rulebook

    @property
    def rules(self) -> File:
        """A shipped rulebook's name, or the `Path` of a rulebook's folder."""
        rules = self.memory.read().rules or DEFAULT_RULEBOOK
        return self.workspace.located(rules) if "/" in rules else rules

    def choose_rules(self, rules: File) -> None:
        with self.memory.edit() as state:
            choose_rules(state, stored_rules(rules, self.workspace))

    def rulebook(self) -> Rulebook:
        """Load the rulebook as its files are now. Raise if it is broken."""
        rules = self.rules
        self._last_rulebook = loaded = rules, rulebook_of({"rules": rules})
        return loaded[1]

    @property
    def last_rulebook(self) -> Rulebook | None:
        """The rulebook when it last loaded, which is enough for a menu. None if it never has."""
        if not self._last_rulebook or self._last_rulebook[0] != self.rules:
            self._last_rulebook = None
            self.rulebook_faults()
        return self._last_rulebook[1] if self._last_rulebook else None

    def rulebook_faults(self) -> tuple[Diagnostic, ...]:
        try:
            self.rulebook()
        except VigenteError as fault:
            return fault.diagnostics
        return ()

    @property
    def title(self) -> str:
        return book.title if (book := self.last_rulebook) else Path(self.rules).name

    @property
    def headings(self) -> Headings:
        return Headings(book) if (book := self.last_rulebook) else Headings()

    # The data

    @property
    def sources(self) -> list[Path]:
        """Our data, which is the first argument of a command's function."""
        return self.files.with_role("data")

    @property
    def has_demo(self) -> bool:
        return any((folder.path / "demo").is_dir() for folder in self._folders())

    def load_demo(self, progress: Progress = no_progress) -> Path:
        """Write the demo in the workspace and add it. Use a numbered folder if an earlier demo was edited."""
        for number in count(1):
            folder = self.workspace.writable(f"{DEMO_FOLDER}-{number}" if number > 1 else DEMO_FOLDER)
            try:
                data = demo(folder, rules=self.rules, progress=progress).data
                break
            except VigenteError as fault:
                if fault.diagnostics[0].code != "output-exists":
                    raise
        self.files.add([data])
        return data

    def drafts(self) -> list[str]:
        """List the acts in the workspace that are not part of the rulebook."""
        rulebook_files = {
            (folder.path / name).resolve() for folder in self._folders() for name in folder.documents
        }
        return [
            name
            for name in self.workspace.drafts()
            if self.workspace.path(name).resolve() not in rulebook_files
        ]

    # The scenarios

    def scenarios(self) -> dict[str, str]:
        """Map each scenario's name to its menu label."""
        return {name: self._title(name) for name in self._scenarios()}

    @property
    def first_scenario(self) -> str:
        """The name of the rulebook as it stands."""
        return next(iter(unchanged_laws(self.last_rulebook)))

    @property
    def scenario(self) -> str:
        """The name of the scenario that the pages share."""
        name = self.memory.read().scenario
        return name if name and name in self._scenarios() else self.first_scenario

    @scenario.setter
    def scenario(self, name: str) -> None:
        with self.memory.edit() as state:
            state.scenario = name

    @property
    def kept(self) -> tuple[str, ...]:
        """The rules that stay as the actual law has them, in every scenario."""
        return tuple(self.memory.read().kept)

    def keep(self, rules: Iterable[str]) -> None:
        with self.memory.edit() as state:
            state.kept = list(dict.fromkeys([*state.kept, *rules]))

    def release(self, rule: str) -> None:
        with self.memory.edit() as state:
            state.kept = [other for other in state.kept if other != rule]

    def choice(self, name: str | None = None, draft: Document | None = None) -> ScenarioChoice:
        """Return a scenario, by default the shared one, with the kept rules."""
        return ScenarioChoice(name or self.scenario, self.kept, draft)

    def describe(self, choice: ScenarioChoice) -> str:
        """Describe a choice in plain words."""
        return ", ".join(filter(None, (self._title(choice.name), _additions(choice))))

    def define(self, name: str = "", **options: Any) -> str:
        """Add a scenario and return its name. `with_` names drafts in the workspace."""
        days = {key: day_of(options[key]) for key in ("rules_of", "known_on") if key in options}
        scenario = OwnScenario.model_validate({**options, **days})
        for draft in scenario.with_:
            self.workspace.path(draft)
        if not name and (is_shipped(scenario) or scenario == OwnScenario()):
            return scenario.scenario or self.first_scenario
        self._verify(scenario, self.rules)
        name, taken = name or plain_name(scenario), self._scenarios()
        with self.memory.edit() as state:
            if name in taken and state.scenarios.get(name) != scenario:
                raise error("bad-option", f"there is already a scenario {name}", hint="choose another name")
            state.scenarios[name] = scenario
        return name

    def extend(self, name: str, options: dict[str, Any]) -> str:
        """Add a scenario that is the named one with further options, and return its name."""
        base = OwnScenario(scenario=None if name == self.first_scenario else name)
        held = self.memory.read().scenarios.get(name, base).model_dump()
        for key, value in options.items():
            held[key] = [*held[key], *value] if isinstance(value, list) else value
        return self.define(**held)

    def remove_scenario(self, name: str) -> None:
        with self.memory.edit() as state:
            state.scenarios.pop(name, None)

    # What a command needs

    def options(self, choice: ScenarioChoice | None = None, progress: Progress = no_progress) -> Options:
        """Return the keyword arguments for a command's function, without the options that are not set.

        With no choice, they are the rulebook and the options about data. A choice's draft is given as text.
        """
        law = self._law_options(choice) if choice else {}
        if choice and choice.draft:
            law["with_"] = [*paths(law.get("with_")), choice.draft.content]
        given = {
            "rules": self.rules,
            "maps": self.files.with_role("mapping"),
            "correct": self.files.with_role("correction"),
            "scheduler": self._scheduler,
            "progress": progress,
            **self.memory.read().options.model_dump(),
            **law,
        }
        return cast(Options, {name: value for name, value in given.items() if value})

    def open(self, choice: ScenarioChoice | None = None, progress: Progress = no_progress) -> Session:
        """Return a command's session, whose inputs stay loaded from one call to the next."""
        choice, book = choice or ScenarioChoice(self.first_scenario), self.rulebook()
        # The engine's headings name a team's rulebook themselves.
        is_own_rulebook = book.published_under and choice.name == self.first_scenario
        return CachedSession(
            self.sources,
            self.options(replace(choice, draft=None), progress),
            cache=self._cache,
            draft=choice.draft,
            title=_additions(choice) if is_own_rulebook else self.describe(choice),
            book=book.as_published if choice.name == ACTUAL_LAW else book,
        )

    def stamp(self) -> object:
        """Return a value that changes with any file or option on which the figures rest."""
        state = self.memory.read()
        folders = {folder.path for folder in self._folders()} | {Path(self.rules)}
        law = [folder / part for folder in sorted(folders) for part in ("acts", "mappings", "scenarios")]
        law += [file for folder in sorted(folders) for file in sorted(folder.glob("*.yaml"))]
        for scenario in state.scenarios.values():
            law += draft_files(law_options(scenario, self.workspace))
        return self.rules, state.options, state.files, file_stamps([*law, *self.files.roles()])

    # The figures

    def law_view(self, on: Day | None, known_on: Day | None) -> LawView:
        return build_law_view(
            build_timeline(self.rulebook(), Scenario(known_on=day_of(known_on))), day_of(on)
        )

    def inspect(self, choice: ScenarioChoice, progress: Progress = no_progress) -> Inspection:
        return replace(
            inspect(self.sources, **self.options(choice, progress)), scenario=self.describe(choice)
        )

    def settle(self, choice: ScenarioChoice, progress: Progress = no_progress) -> RunView:
        session = self.open(choice, progress)
        timeline, loaded, scenario = session.timeline, session.inputs, session.timeline.scenario
        drafts = [act.document for act in scenario.added]
        cache_key = choice, session.rulebook, loaded.data, scenario.options(), drafts
        last_run = self._last_run
        if last_run is None or last_run[0] != cache_key:
            with naming_missing_facts(timeline.rulebook, loaded.data):
                last_run = self._last_run = cache_key, RunView(timeline, loaded, progress)
        return last_run[1]

    def compare(
        self,
        base: ScenarioChoice,
        scenario: ScenarioChoice,
        progress: Progress = no_progress,
        *,
        figure: Figure | None = None,
        by_acts: bool = False,
    ) -> DiffView:
        (old, old_inputs), (new, new_inputs) = self.side(base, progress), self.side(scenario, progress)
        return DiffView((old, new), (old_inputs, new_inputs), progress, figure or Figure(), by_acts=by_acts)

    def side(self, choice: ScenarioChoice, progress: Progress = no_progress) -> tuple[Side, LoadedInputs]:
        """Return a side of a comparison, and the inputs, which must be kept for as long as it is used."""
        session = self.open(choice, progress)
        timeline, inputs = session.timeline, session.inputs
        return Side(self.describe(choice), timeline, inputs.data, rules=timeline.rulebook.name), inputs

    def _folders(self) -> tuple[RulebookFolder, ...]:
        return book.folders if (book := self.last_rulebook) else ()

    def _scenarios(self) -> dict[str, LawOptions]:
        book, own = self.last_rulebook, self.memory.read().scenarios
        return (
            unchanged_laws(book)
            | {name: law_options(scenario, self.workspace) for name, scenario in own.items()}
            | {name: {"scenario": file} for name, file in scenario_files(book).items() if name not in own}
        )

    def _title(self, name: str) -> str:
        file = None if name in self.memory.read().scenarios else scenario_files(self.last_rulebook).get(name)
        return file_title(file) if file else name

    def _law_options(self, choice: ScenarioChoice) -> LawOptions:
        if choice.name not in (known := self._scenarios()):
            hint = suggestion(choice.name, known)
            raise error("unreadable-file", f"there is no scenario {choice.name}", hint=hint)
        options = known[choice.name]
        return options | {"keep": list(dict.fromkeys((*several(options.get("keep")), *choice.keep)))}

    def _verify(self, scenario: OwnScenario, rules: File) -> None:
        """Raise a fault of the scenario. One of the rulebook is left for the pages to show."""
        try:
            book = rulebook_of({"rules": rules})
        except VigenteError:
            return
        check_drafts(build_timeline(book, scenario_of(law_options(scenario, self.workspace), book)))


def _additions(choice: ScenarioChoice) -> str:
    draft = [f"with {choice.draft.name}"] if choice.draft else []
    return ", ".join(
        [*draft, *([f"keeping {join_words(map(Headings().words, choice.keep))}"] if choice.keep else [])]
    )
