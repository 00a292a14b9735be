"""The Settle page: the statement, charts, the lines, and the reasons for any figure."""

from functools import partial

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages import charts
from vigente.workbench.pages.explanation import explanations
from vigente.workbench.pages.frame import box, button, card, heading, muted, needs_data, sheet
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.notices import notices
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.pages.work import Work
from vigente.workbench.state.session import Choice
from vigente.workbench.state.views import RunView, TableRow


class SettlePage:
    def __init__(self, bench: PageState) -> None:
        self._desk = bench.desk
        if not self._desk.sources:
            needs_data()
            return
        self._ledger: RunView | None = None
        with box("bar"):
            self._picker = ScenarioPicker(bench, "Scenario", self._settle)
            ui.space()
            self._download = button("Download the workbook", self._write_workbook, icon="download")
        self._work, self._charting, self._writing = Work(self._picker.kept.add), Work(), Work()
        self._body = box("stack")
        self._dialog = ui.dialog()
        ui.timer(0, self._settle, once=True)

    async def _settle(self) -> None:
        self._body.clear()
        self._charting.cancel()
        self._ledger, self._download.enabled = None, False
        choice = Choice(self._picker.name, self._picker.kept.names)
        if (ledger := await self._work.do("settling", partial(self._desk.settle, choice))) is None:
            return
        result = ledger.result
        self._ledger, self._download.enabled = ledger, True
        tables = [name for name in result.tables if name not in result.summaries]
        with self._body:
            notices(result.diagnostics)
            with box("bar"):
                heading(f"{result.first_day} to {result.last_day} · {ledger.title}")
                ui.space()
                tabs = ui.toggle(tables, value=tables[0]).props("no-caps unelevated").classes("tabs")
            tabs.on_value_change(lambda: self._show(ledger, tabs.value)).visible = len(tables) > 1
            self._panel = box("stack")
            _grounds(ledger)
        await self._show(ledger, tables[0])

    async def _show(self, ledger: RunView, table: str) -> None:
        with self._panel.clear():
            for name in ledger.summaries(table):
                with card(classes="summary"):
                    _caption(ledger, name, "Click a figure for the lines that it adds up.")
                    DataGrid(
                        ledger.tables[name], ledger.figures(name), partial(self._narrow, ledger, name), rows=8
                    )
            pictures = box("split")
            with card(classes="lines") as self._lines:
                _caption(ledger, table, "Click a figure for its explanation.")
                self._grid = DataGrid(
                    ledger.tables[table], ledger.figures(table), partial(self._explain, ledger, table)
                )
        trends = await self._charting.do("drawing", lambda _: ledger.trends(table))
        for trend in () if trends is None or pictures.is_deleted else trends:
            with pictures, card():
                ui.label(trend.title).classes("part")
                if trend.sums:
                    charts.bars(*trend.series.values())
                else:
                    charts.curves(trend.series)

    async def _narrow(self, ledger: RunView, summary: str, row: TableRow, header: str) -> None:
        await self._grid.show(ledger.behind(summary, row, header))
        ui.run_javascript(f"getHtmlElement({self._lines.id})?.scrollIntoView({{block: 'nearest'}})")

    async def _explain(self, ledger: RunView, table: str, row: TableRow, header: str) -> None:
        with sheet(self._dialog, "Explanation") as content:
            work = Work()
        if answers := await work.do("explaining", partial(ledger.explain, table, row, header)):
            with content:
                explanations(answers)

    async def _write_workbook(self) -> None:
        if (ledger := self._ledger) and (
            path := await self._writing.do("writing the workbook", ledger.workbook)
        ):
            ui.download.file(path, f"vigente_{ledger.result.first_day}_{ledger.result.last_day}.xlsx")


def _caption(ledger: RunView, table: str, advice: str) -> None:
    with box("bar"):
        heading(ledger.caption(table) or table)
        muted(f"{table}, {pluralise(ledger.result.rows(table), 'row')}")
        ui.space()
        muted(advice)


def _grounds(ledger: RunView) -> None:
    provisions = ledger.result.provisions
    assumed = [f"{own.rule} ({own.act})" for own in provisions if own.citation.evidence == "assumed"]
    with card("What the figures rest on"):
        for label, names in (
            ("Acts applied", [provision.act for provision in provisions]),
            ("Superseded", ledger.result.superseded),
            ("Published values used", ledger.result.published),
            ("Assumed provisions used", assumed),
        ):
            if names:
                muted(f"{label}: {', '.join(dict.fromkeys(names))}")
