"""The headline figure of a comparison."""

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.pages.grid import format_grid_cell
from vigente.workbench.state.views import DiffView


def show_headline(diff_view: DiffView) -> None:
    comparison = diff_view.comparison
    with box():
        change = f"{comparison.change:+,f}" if comparison.change else format_grid_cell(comparison.change)
        ui.label(f"{change} {comparison.subject.measure.name}").classes("figure")
        before, after = map(format_grid_cell, (comparison.base_total, comparison.total))
        muted(
            f"{comparison.subject.aggregate} goes from {before} to {after} "
            f"on {comparison.days}; {pluralise(comparison.changes.rows, 'line')} moved."
        )
