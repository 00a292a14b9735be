"""The Compare page: scenarios against a base, their causes, the lines that moved, and why."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import run, ui

from vigente.workbench.pages import charts
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.explanation import show_explanations
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, open_dialog, show_no_data
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.outcome import show_headline
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import KeptRules, ScenarioDialog
from vigente.workbench.state.session import ACTUAL_LAW, ScenarioChoice, WorkbenchSession
from vigente.workbench.state.views import ORDER_MATTERS, DiffView, TableRow


class ComparePage:
    def __init__(self, state: PageState) -> None:
        self._state, self._session = state, state.session
        if not self._session.sources:
            show_no_data()
            return
        names = self._session.scenarios()
        base = state.base if state.base in names else ACTUAL_LAW
        chosen = [
            name for name in state.compared or [self._session.scenario] if name in names and name != base
        ]
        with box("bar"):
            self._base = ui.select(names, label="Base", value=base, on_change=self._compare)
            self._base.props(f"{FIELD} options-dense").classes("wide")
            self._chosen = ui.select(
                names, label="Scenarios", value=chosen, multiple=True, on_change=self._compare
            )
            self._chosen.props(f"{FIELD} options-dense use-chips").classes("wider")
            ScenarioDialog(self._session, self._on_defined)
        self._cards, self._detail = box("split"), box("stack")
        self._dialog = ui.dialog()
        self._columns: list[_ScenarioCard] = []
        self._shown: DiffView | None = None
        ui.timer(0, self._compare, once=True)

    def _on_defined(self, name: str) -> None:
        self._base.set_options(names := self._session.scenarios())
        self._chosen.set_options(names, value=list(dict.fromkeys([*self._chosen.value, name])))

    async def _compare(self) -> None:
        base, names = self._base.value, list(self._chosen.value)
        self._state.base, self._state.compared = base, names
        for column in self._columns:
            column.job.cancel()
        self._shown = None
        self._detail.clear()
        with self._cards.clear():
            columns = self._columns = [
                _ScenarioCard(self._session, base, name, self._show_detail) for name in names
            ]
            if not names:
                with card("Choose one or more scenarios"):
                    muted("For the rules of a date or a saved draft, use “Another scenario…”.")
        for column in columns:
            if columns is self._columns:
                await column.compute()

    async def _show_detail(self, diff_view: DiffView | None, force: bool) -> None:
        """Show a scenario's detail if `force` is set, or if no current detail is shown."""
        if not force and any(self._shown and column.diff_view is self._shown for column in self._columns):
            return
        self._shown = diff_view
        self._detail.clear()
        for column in self._columns:
            column.highlight(diff_view is not None and column.diff_view is diff_view)
        if diff_view is None or not diff_view.comparison.changes.rows:
            return
        changes = await run.io_bound(diff_view.table, "changes")
        if self._shown is not diff_view:
            return
        comparison, subject = diff_view.comparison, diff_view.comparison.subject
        with self._detail.clear():
            with card(f"Causes: {comparison.base} → {comparison.scenario}", "causes"):
                charts.waterfall_chart([(cause.name, cause.change) for cause in comparison.causes])
                DataGrid(diff_view.table("causes"), rows=25)
                muted(ORDER_MATTERS)
            with card("Totals"):
                DataGrid(diff_view.table("totals"), rows=8)
            with card(classes="lines"):
                with box("bar"):
                    heading("The lines that moved")
                    ui.space()
                    muted("Click a figure for both explanations.")
                DataGrid(
                    changes, (subject.base, subject.figure, subject.change), partial(self._explain, diff_view)
                )

    async def _explain(self, diff_view: DiffView, row: TableRow, _: str) -> None:
        sides = []
        with open_dialog(self._dialog, "Both explanations", "spread"), box("split"):
            for _side in range(2):
                with box("stack") as panel:
                    sides.append((panel, JobRunner()))
        for side, (panel, job) in enumerate(sides):
            if explained := await job.run("explaining", partial(diff_view.explain, row, side)):
                with panel:
                    show_explanations(explained)


class _ScenarioCard:
    """One scenario's card. Its kept rules apply to the base too, as with `diff --keep`."""

    def __init__(
        self,
        session: WorkbenchSession,
        base: str,
        name: str,
        show_detail: Callable[[DiffView | None, bool], Awaitable[None]],
    ) -> None:
        self._session, self._base, self._name, self._show_detail = session, base, name, show_detail
        self.diff_view: DiffView | None = None
        with card(name, "scenario") as self._card:
            self._kept = KeptRules(session, self.compute)
            self.job = JobRunner(self._kept.add)
            self._body = box("stack")

    def highlight(self, current: bool) -> None:
        self._card.classes(remove="current").classes("current" if current else "")

    async def compute(self) -> None:
        self.diff_view = None
        self._body.clear()
        await self._show_detail(None, False)
        base, scenario = (ScenarioChoice(name, self._kept.names) for name in (self._base, self._name))
        if (
            diff_view := await self.job.run("comparing", partial(self._session.compare, base, scenario))
        ) is None:
            return
        self.diff_view = diff_view
        with self._body:
            show_headline(diff_view)
            show_diagnostics(diff_view.comparison.diagnostics)
            if diff_view.comparison.changes.rows:
                with box("bar more"):
                    button("Show its causes and lines", partial(self._show_detail, diff_view, True)).props(
                        "dense"
                    )
        await self._show_detail(diff_view, False)
