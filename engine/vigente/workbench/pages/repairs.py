"""Links from a fault to the file in which it can be repaired."""

from collections.abc import Iterable
from pathlib import Path

from nicegui import ui

from vigente.diagnostics import Diagnostic
from vigente.workbench.pages import address
from vigente.workbench.state.session import WorkbenchSession


def show_files_to_repair(session: WorkbenchSession, faults: Iterable[Diagnostic], besides: str = "") -> None:
    """Link to each of the folder's files, `besides` one, that an error points into."""
    places = [place for fault in faults if fault.severity == "error" for place in fault.places]
    names = {session.workspace.stored(Path(place.file)) for place in places} - {besides}
    for name in sorted(names.intersection(session.workspace.yaml_files()) if names else ()):
        ui.link(f"Open {name}", address.link("/edit", file=name))
