"""What a comparison comes to, in one figure and one line."""

from nicegui import ui

from vigente.api.workbench.ledger import DiffView
from vigente.diagnostics import pluralise
from vigente.web.frame import box, muted
from vigente.web.grid import shown


def headline(contrast: DiffView) -> None:
    found = contrast.comparison
    with box():
        change = f"{found.change:+,f}" if found.change else shown(found.change)
        ui.label(f"{change} {found.subject.measure.name}").classes("figure")
        muted(
            f"{found.subject.aggregate} goes from {shown(found.base_total)} to {shown(found.total)} "
            f"on {found.days}; {pluralise(found.changes.rows, 'line')} moved."
        )
