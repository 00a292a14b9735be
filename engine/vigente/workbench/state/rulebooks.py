"""The rulebooks on offer: the shipped ones, and the team's in the workspace."""

from pathlib import Path

from vigente.commands.init.api import init
from vigente.loader.folders import RULEBOOK_FILE, shipped_rulebooks
from vigente.shipped import DEFAULT_RULEBOOK
from vigente.workbench.state.command_line import stored_rules
from vigente.workbench.state.session import WorkbenchSession


def chosen(session: WorkbenchSession) -> str:
    return session.memory.read().rules or DEFAULT_RULEBOOK


def choices(session: WorkbenchSession) -> dict[str, str]:
    """Map each rulebook, as the workspace file names it, to its menu label."""
    workspace = session.workspace
    found = [*workspace.folder.glob(RULEBOOK_FILE), *sorted(workspace.folder.glob(f"[!.]*/{RULEBOOK_FILE}"))]
    own = [stored_rules(file.parent, workspace) for file in found]
    names = dict.fromkeys([*own, *shipped_rulebooks(), chosen(session)])
    return {
        name: f"{workspace.located(name).resolve().name} (ours)" if "/" in name else name for name in names
    }


def choose(session: WorkbenchSession, stored: str) -> None:
    session.choose_rules(session.workspace.located(stored) if "/" in stored else stored)


def start_own(session: WorkbenchSession, name: str) -> Path:
    """Create a rulebook that extends the chosen one, and choose it."""
    folder = init(session.workspace.writable(name), rules=str(session.rules))
    session.choose_rules(folder)
    return folder
