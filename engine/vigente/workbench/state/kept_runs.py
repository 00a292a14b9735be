"""The runs that are kept in the workspace. Each is a stored run with a copy of its inputs."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from vigente.commands.diff.request import DiffRequest
from vigente.commands.diff.sides import Side
from vigente.commands.run.api import run
from vigente.diagnostics import error
from vigente.runtime.progress import Progress
from vigente.store.stored_run import is_stored_run
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession
from vigente.workbench.state.workspace import Workspace

RUNS = "vigente-runs"


class KeptRun(NamedTuple):
    name: str

    @property
    def title(self) -> str:
        return f"the kept run {self.name}"


Base = ScenarioChoice | KeptRun


def kept_runs(workspace: Workspace) -> list[str]:
    return sorted(path.name for path in (workspace.folder / RUNS).glob("[!.]*") if is_stored_run(path))


def keep_run(session: WorkbenchSession, choice: ScenarioChoice, name: str, progress: Progress) -> str:
    """Settle and store the run under a new name. Return its place in the workspace."""
    name = name.strip()
    if not name or name.startswith(".") or "/" in name:
        raise error("bad-value", f"{name!r} is no name for a run", hint="use a plain name, such as 2025-03")
    if (folder := session.workspace.writable(f"{RUNS}/{name}")).exists():
        raise error("output-exists", f"a run called {name} is already kept", hint="choose another name")
    run(session.sources, out=folder, archive=True, **session.options(choice, progress))
    return f"{RUNS}/{name}"


def against_run(
    session: WorkbenchSession, base: KeptRun, choice: ScenarioChoice, progress: Progress
) -> tuple[tuple[Side, Side], DiffRequest]:
    """Return the sides of `diff --base RUN`, and the request, which owns their inputs."""
    request = DiffRequest(session.open(choice, progress), _folder(session.workspace, base.name), ())
    (scenario,) = request.scenarios.values()
    return (
        replace(request.base, title=base.title),
        replace(scenario, title=session.describe(choice)),
    ), request


def copy_run(workspace: Workspace, name: str, target: Path, _: Progress) -> None:
    """Copy a kept run, without any link that someone has put in it."""

    def links(folder: str, names: list[str]) -> list[str]:
        return [entry for entry in names if Path(folder, entry).is_symlink()]

    shutil.copytree(_folder(workspace, name), target, ignore=links)


def _folder(workspace: Workspace, name: str) -> Path:
    if not is_stored_run(folder := workspace.path(f"{RUNS}/{name}")):
        raise error("unreadable-file", f"the run {name} is no longer in {RUNS}", hint="reload the page")
    return folder
