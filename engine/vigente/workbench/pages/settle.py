"""The Settle page: the statement, charts, the lines, and the reasons for any figure."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from vigente.commands.explain.result import ExplainResult
from vigente.commands.explain.tally import format_days
from vigente.commands.run.cli import legal_basis
from vigente.diagnostics import join_words, pluralise
from vigente.export.payments import sign_convention
from vigente.runtime.progress import Progress
from vigente.workbench.pages import charts
from vigente.workbench.pages.breakdown import show_breakdown
from vigente.workbench.pages.case_form import case_button
from vigente.workbench.pages.choices import PageChoices
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download
from vigente.workbench.pages.explanation import open_window, show_explanation, window_job
from vigente.workbench.pages.frame import box, button, card, heading, muted, show_no_data
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.kept_runs import KeepRunDialog
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.state.paging import RowQuery
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.views import WHO_PAYS, RunView, TableRow
from vigente.workbench.state.wording import in_words


class SettlePage:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session = session
        if not self._session.sources:
            show_no_data()
            return
        self._choices = PageChoices(self._session.page("settle"), ["table"])
        self._run_name = ""
        self._pending: RowQuery | None = None
        with box("bar"):
            self._picker = ScenarioPicker(session, "Scenario", self._settle)
            ui.space()
            self._actions = [
                button("Keep this run…", self._keep),
                button("Download the workbook", self._download, icon="download"),
            ]
        self._job, self._charting, self._writing = JobRunner(self._picker.kept.add), JobRunner(), JobRunner()
        self._body = box("stack")
        self._dialog, self._line_dialog = ui.dialog(), ui.dialog()
        follow(self._session, self._settle)

    async def _settle(self) -> None:
        self._body.clear()
        self._charting.cancel()
        self._enable_actions(False)
        self._choice = self._session.choice(self._picker.name)
        if (view := await self._job.run("settling", partial(self._session.settle, self._choice))) is None:
            return
        result = view.result
        self._run_name = f"{result.first_day}_{result.last_day}"
        self._enable_actions(True)
        tables = {name: view.headings.name(name) for name in result.tables if name not in result.summaries}
        table = chosen if (chosen := self._choices.get("table")) in tables else next(iter(tables))
        with self._body:
            if reason := view.why_no_statement():
                with card("There is no statement", "no-statement"):
                    ui.label(reason)
                    ui.link("See what is needed on the Data page", "/data")
            show_diagnostics(in_words(result.diagnostics, view.headings))
            with box("bar"):
                days = format_days(result.first_day, result.last_day)
                heading(f"{days} · {self._session.describe(self._choice)}")
                ui.space()
                self._tabs = ui.toggle(tables, value=table).props("no-caps unelevated").classes("tabs")
            self._tabs.on_value_change(lambda: self._switch(view)).visible = len(tables) > 1
            self._panel = box("stack")
            with card("What the figures rest on"):
                for line in legal_basis(result):
                    muted(view.headings.prose(line))
        await self._show(view, table)

    def _enable_actions(self, enabled: bool) -> None:
        for action in self._actions:
            action.enabled = enabled
        for dialog in (self._dialog, self._line_dialog):
            dialog.close()

    async def _switch(self, view: RunView) -> None:
        self._choices.set(table=self._tabs.value)
        await self._show(view, self._tabs.value)

    async def _show(self, view: RunView, table: str) -> None:
        query, self._pending = self._pending, None
        with self._panel.clear():
            for name in view.summaries(table):
                self._show_summary(view, name)
            with card(classes="lines") as self._lines:
                _caption(view, table, "Click a figure for its explanation.")
                self._grid = DataGrid(
                    view.tables[table],
                    view.figures(table),
                    lambda row, header: self._explain(partial(view.explain, table, row, header)),
                    query=query,
                    headings=view.headings,
                )
            chart_row = box("split")
        trends = await self._charting.run("drawing", lambda _: view.trends(table))
        for trend in () if trends is None or chart_row.is_deleted else trends:
            with chart_row, card():
                ui.label(trend.title).classes("part")
                if trend.sums:
                    charts.bar_chart(next(iter(trend.series.values())), trend.payments)
                else:
                    charts.line_chart(trend.series)

    def _show_summary(self, view: RunView, name: str) -> None:
        table, total = view.summary(name)
        with card(classes="summary"):
            _caption(view, name, "Click a figure for what makes it up.")
            explain = partial(self._explain_sum, view, name)
            DataGrid(table, view.figures(name), explain, rows=8, headings=view.headings, total=total)
            if WHO_PAYS in total:
                muted(sign_convention(view.rulebook.payments))
            if len(summed := view.summed_tables(name, view.figures(name)[-1])) > 1:
                names = join_words(map(view.headings.words, summed))
                muted(f"The total adds up {names}, each under its own tab.")

    async def _explain_sum(self, view: RunView, summary: str, row: TableRow, header: str) -> None:
        with open_window(self._dialog, view.headings.label(header), steps=False) as window:
            with box("bar"):
                for table in view.summed_tables(summary, header):
                    show = partial(self._drill_down, table, view.drill_down(summary, row, header))
                    button(f"Show the {view.headings.words(table)} that it adds up", show).props("dense")
            job = window_job(self._dialog)
        if breakdown := await job.run("explaining", partial(view.explain_sum, summary, row, header)):
            with window:
                lines = [partial(view.explain_line, line) for line in breakdown.largest]
                show_breakdown(breakdown, view.headings, lambda index: self._explain(lines[index]))

    async def _drill_down(self, table: str, query: RowQuery) -> None:
        self._dialog.close()
        if self._tabs.value != table:
            self._pending, self._tabs.value = query, table
            return
        await self._grid.show(query)
        ui.run_javascript(f"setTimeout(() => getHtmlElement({self._lines.id})?.scrollIntoView(), 400)")

    async def _explain(self, explain: Callable[[Progress], list[ExplainResult]]) -> None:
        with open_window(self._line_dialog, "Explanation") as window:
            job = window_job(self._line_dialog)
        if answers := await job.run("explaining", explain):
            with window:
                case_button(self._session, answers[0])
                show_explanation(
                    self._session.describe(self._choice), answers, self._session.workspace.folder
                )

    def _keep(self) -> None:
        KeepRunDialog(self._dialog, self._session, self._choice, self._run_name)

    async def _download(self) -> None:
        """Settle again, which costs nothing unless a file has just changed."""
        settle = partial(self._session.settle, self._choice)
        name = f"vigente_{self._run_name}.xlsx"
        await download(
            self._writing, name, lambda path, progress: settle(progress).write_workbook(path, progress)
        )


def _caption(view: RunView, table: str, advice: str) -> None:
    with box("bar"):
        heading(view.caption(table) or view.headings.name(table))
        muted(pluralise(view.result.rows(table), "row"))
        ui.space()
        muted(advice)
