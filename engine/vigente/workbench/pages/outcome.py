"""What a comparison comes to, in one figure and one line."""

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.pages.grid import shown
from vigente.workbench.state.views import DiffView


def headline(contrast: DiffView) -> None:
    found = contrast.comparison
    with box():
        change = f"{found.change:+,f}" if found.change else shown(found.change)
        ui.label(f"{change} {found.subject.measure.name}").classes("figure")
        muted(
            f"{found.subject.aggregate} goes from {shown(found.base_total)} to {shown(found.total)} "
            f"on {found.days}; {pluralise(found.changes.rows, 'line')} moved."
        )
