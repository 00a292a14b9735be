"""What a comparison comes to, in one figure and one line."""

from nicegui import ui

from vigente.api.workbench.ledger import Contrast
from vigente.diagnostics import counted
from vigente.web.frame import box, muted
from vigente.web.grid import shown


def headline(contrast: Contrast) -> None:
    found = contrast.comparison
    with box():
        change = f"{found.change:+,f}" if found.change else shown(found.change)
        ui.label(f"{change} {found.subject.measure.name}").classes("figure")
        muted(
            f"{found.subject.aggregate} goes from {shown(found.base_total)} to {shown(found.total)} "
            f"on {found.days}; {counted(found.changes.rows, 'line')} moved."
        )
