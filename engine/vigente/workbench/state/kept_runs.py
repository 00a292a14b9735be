"""The runs that are kept in the workspace. Each is a stored run with a copy of its inputs."""

import shutil
from pathlib import Path

from vigente.commands.run.api import run
from vigente.diagnostics import error
from vigente.runtime.progress import Progress
from vigente.store.stored_run import is_stored_run
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession
from vigente.workbench.state.workspace import Workspace

RUNS = "vigente-runs"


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


def copy_run(workspace: Workspace, name: str, target: Path, _: Progress) -> None:
    """Copy a kept run, without any link that someone has put in it."""

    def links(folder: str, names: list[str]) -> list[str]:
        return [entry for entry in names if Path(folder, entry).is_symlink()]

    if not is_stored_run(source := workspace.path(f"{RUNS}/{name}")):
        raise error("unreadable-file", f"the run {name} is no longer in {RUNS}", hint="reload the page")
    shutil.copytree(source, target, ignore=links)
