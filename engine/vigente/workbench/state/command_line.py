"""Apply the arguments of `vigente serve` to what the folder remembers."""

from pathlib import Path

from vigente.diagnostics import error
from vigente.loader.folders import RULEBOOK_FILE, shipped_rulebooks
from vigente.runtime.hashes import text_hash
from vigente.settlement.options import File, Options, day_of, paths, rulebook_of, several
from vigente.workbench.state.files import delist, enlist
from vigente.workbench.state.remembered import DataSettings, ListedFile, OwnScenario, Remembered, Role
from vigente.workbench.state.scenarios import is_shipped, plain_name
from vigente.workbench.state.workspace import Workspace


class Arguments:
    """The data and options that were given, as the workspace file would hold them."""

    def __init__(self, data: list[Path], options: Options, workspace: Workspace) -> None:
        self.rules = stored_rules(rules, workspace) if (rules := options.get("rules")) else None
        self.scenario = _scenario(options, workspace)
        self._files = _files(data, options, workspace)
        self._settings = _settings(options)
        self._has_data = bool(data)

    def apply(self, state: Remembered) -> None:
        """New data start a new job. The same arguments as last time leave the work as it was left."""
        given = (self.rules, self._files, self._settings, self.scenario.model_dump(exclude_defaults=True))
        if self.rules:
            choose_rules(state, self.rules)
        if not any(given) or state.command_line == (digest := text_hash(repr(given))):
            return
        state.command_line = digest
        if self._has_data:
            for file in state.files:
                delist(state, file.path)
            state.options, state.scenario, state.kept = DataSettings(), None, []
        for file in self._files:
            enlist(state, file)
        state.options = state.options.model_copy(update=self._settings)
        if is_shipped(self.scenario):
            state.scenario = self.scenario.scenario
        elif self.scenario != OwnScenario():
            state.scenario = plain_name(self.scenario)
            state.scenarios[state.scenario] = self.scenario


def stored_rules(rules: File, workspace: Workspace) -> str:
    """Refuse what is no rulebook at all. A broken one is accepted, so that it can be repaired."""
    if isinstance(rules, str) and rules in shipped_rulebooks():
        return rules
    if not Path(rules, RULEBOOK_FILE).is_file():
        rulebook_of({"rules": rules})
    return _with_slash(workspace.stored(Path(rules)))


def choose_rules(state: Remembered, rules: str) -> None:
    if state.rules != rules:
        state.rules, state.scenario, state.kept = rules, None, []


def _files(data: list[Path], options: Options, workspace: Workspace) -> list[ListedFile]:
    given: dict[Role, list[Path]] = {
        "data": data,
        "correction": paths(options.get("correct")),  # type: ignore[arg-type]
        "mapping": paths(options.get("maps")),
    }
    for path in (path for group in given.values() for path in group if not path.exists()):
        raise error("unreadable-file", f"there is no file or folder {path}", hint="check the path")
    return [ListedFile(path=workspace.stored(path), role=role) for role in given for path in given[role]]


def _settings(options: Options) -> dict[str, object]:
    given = {name: value for name in DataSettings.model_fields if (value := options.get(name))}
    return {name: day_of(value) if isinstance(value, str) else value for name, value in given.items()}


def _scenario(options: Options, workspace: Workspace) -> OwnScenario:
    file = str(options.get("scenario") or "")
    return OwnScenario(
        scenario=_with_slash(workspace.stored(Path(file))) if Path(file).is_file() else file or None,
        rules_of=day_of(options.get("rules_of")),
        known_on=day_of(options.get("known_on")),
        with_=[workspace.stored(path) for path in paths(options.get("with_"))],
        **{name: several(options.get(name)) for name in ("set", "without", "assume", "keep")},  # type: ignore[arg-type]
    )


def _with_slash(path: str) -> str:
    """Tell a path from the name of something shipped."""
    return path if "/" in path else f"./{path}"
