"""The choice of a figure to compare, and the headline and totals of a comparison."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages.frame import FIELD, box, muted
from vigente.workbench.pages.grid import DataGrid, format_change, format_grid_cell, tone
from vigente.workbench.state.figures import USUAL, Figure
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.side_by_side import side_by_side
from vigente.workbench.state.views import DiffView


class FigurePicker:
    """A menu of the tables' columns. `offer` fills it with the result of `figure_choices`."""

    def __init__(self, figure: Figure, on_change: Callable[[], Any]) -> None:
        self._select = ui.select(self._choices({}, figure), label="Table and column", value=figure.key)
        self._select.props(f"{FIELD} options-dense").classes("wide").on_value_change(lambda: on_change())

    @property
    def figure(self) -> Figure:
        return Figure.of(self._select.value)

    def offer(self, choices: Mapping[str, str]) -> None:
        if not self._select.is_deleted:
            self._select.set_options(self._choices(choices, self.figure))

    @staticmethod
    def _choices(offered: Mapping[str, str], chosen: Figure) -> dict[str, str]:
        """The chosen figure stays in the menu even if no side has it, so that the refusal can say why."""
        unlisted = {chosen.key: chosen.label()} if chosen.key and chosen.key not in offered else {}
        return {"": USUAL, **offered, **unlisted}


def show_headline(diff_view: DiffView) -> None:
    comparison, headings = diff_view.comparison, diff_view.headings
    subject, change, payments = comparison.subject, comparison.change, comparison.payments
    unit, mean = subject.measure.name, "" if subject.adds else "mean "
    with box():
        ui.label(f"{format_change(change)} {unit}").classes(f"figure {tone(payments, change)}")
        if comparison.bill and change:
            ui.label(f"In favour of {comparison.bill.beneficiary(change)}")
        before, after = map(format_grid_cell, (comparison.base_total, comparison.total))
        muted(
            f"The {mean}{headings.words(subject.figure)} goes from {before} to {after} "
            f"on {comparison.days}; {pluralise(comparison.changes.rows, 'line')} moved."
        )


def show_totals(diff_views: Sequence[DiffView], split: str = "totals", *, rows: int = 12) -> None:
    """Show the base's totals, and beside them each scenario's. `split` is one of `splits`."""
    table = side_by_side(diff_views, split)
    DataGrid(
        build_paged_table([table.frame]),
        rows=rows,
        headings=diff_views[0].headings,
        labels=table.labels,
        total=table.total,
        changes=table.changes,
        payments=diff_views[0].comparison.payments,
    )
