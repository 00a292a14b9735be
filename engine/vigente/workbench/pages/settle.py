"""The Settle page: the statement, charts, the lines, and the reasons for any figure."""

from functools import partial

from nicegui import ui

from vigente.commands.run.cli import legal_basis
from vigente.diagnostics import join_words, pluralise
from vigente.workbench.pages import charts
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.explanation import show_explanations
from vigente.workbench.pages.frame import box, button, card, heading, muted, open_dialog, show_no_data
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.state.paging import RowQuery
from vigente.workbench.state.session import ScenarioChoice
from vigente.workbench.state.views import RunView, TableRow


class SettlePage:
    def __init__(self, state: PageState) -> None:
        self._session = state.session
        if not self._session.sources:
            show_no_data()
            return
        self._run_view: RunView | None = None
        self._pending: RowQuery | None = None
        with box("bar"):
            self._picker = ScenarioPicker(state, "Scenario", self._settle)
            ui.space()
            self._download = button("Download the workbook", self._write_workbook, icon="download")
        self._job, self._charting, self._writing = JobRunner(self._picker.kept.add), JobRunner(), JobRunner()
        self._body = box("stack")
        self._dialog = ui.dialog()
        follow(self._session, self._settle)

    async def _settle(self) -> None:
        self._body.clear()
        self._charting.cancel()
        self._run_view, self._download.enabled = None, False
        choice = ScenarioChoice(self._picker.name, self._picker.kept.names)
        if (run_view := await self._job.run("settling", partial(self._session.settle, choice))) is None:
            return
        result = run_view.result
        self._run_view, self._download.enabled = run_view, True
        tables = [name for name in result.tables if name not in result.summaries]
        with self._body:
            show_diagnostics(result.diagnostics)
            with box("bar"):
                heading(f"{result.first_day} to {result.last_day} · {run_view.title}")
                ui.space()
                self._tabs = ui.toggle(tables, value=tables[0]).props("no-caps unelevated").classes("tabs")
            self._tabs.on_value_change(lambda: self._show(run_view, self._tabs.value)).visible = (
                len(tables) > 1
            )
            self._panel = box("stack")
            with card("What the figures rest on"):
                for line in legal_basis(result):
                    muted(line)
        await self._show(run_view, tables[0])

    async def _show(self, run_view: RunView, table: str) -> None:
        with self._panel.clear():
            for name in run_view.summaries(table):
                with card(classes="summary"):
                    _caption(run_view, name, "Click a figure for the lines that it adds up.")
                    if len(summed := run_view.summed_tables(name, run_view.figures(name)[-1])) > 1:
                        muted(f"The total adds up {join_words(summed)}, each under its own tab.")
                    DataGrid(
                        run_view.tables[name],
                        run_view.figures(name),
                        partial(self._drill_down, run_view, name),
                        rows=8,
                    )
            chart_row = box("split")
            with card(classes="lines") as self._lines:
                _caption(run_view, table, "Click a figure for its explanation.")
                self._grid = DataGrid(
                    run_view.tables[table], run_view.figures(table), partial(self._explain, run_view, table)
                )
        query, self._pending = self._pending, None
        if query:
            await self._grid.show(query)
        trends = await self._charting.run("drawing", lambda _: run_view.trends(table))
        for trend in () if trends is None or chart_row.is_deleted else trends:
            with chart_row, card():
                ui.label(trend.title).classes("part")
                if trend.sums:
                    charts.bar_chart(*trend.series.values())
                else:
                    charts.line_chart(trend.series)

    async def _drill_down(self, run_view: RunView, summary: str, row: TableRow, header: str) -> None:
        query, tables = run_view.drill_down(summary, row, header), run_view.summed_tables(summary, header)
        if self._tabs.value not in tables:
            self._pending, self._tabs.value = query, tables[0]
            return
        await self._grid.show(query)
        ui.run_javascript(f"getHtmlElement({self._lines.id})?.scrollIntoView({{block: 'nearest'}})")

    async def _explain(self, run_view: RunView, table: str, row: TableRow, header: str) -> None:
        with open_dialog(self._dialog, "Explanation") as content:
            job = JobRunner()
        if answers := await job.run("explaining", partial(run_view.explain, table, row, header)):
            with content:
                show_explanations(answers)

    async def _write_workbook(self) -> None:
        if (run_view := self._run_view) and (
            path := await self._writing.run("writing the workbook", run_view.workbook)
        ):
            ui.download.file(path, f"vigente_{run_view.result.first_day}_{run_view.result.last_day}.xlsx")


def _caption(run_view: RunView, table: str, advice: str) -> None:
    with box("bar"):
        heading(run_view.caption(table) or table)
        muted(f"{table}, {pluralise(run_view.result.rows(table), 'row')}")
        ui.space()
        muted(advice)
