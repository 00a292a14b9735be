"""The Compare page: scenarios against a base, their causes, the lines that moved, and why."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import run, ui

from vigente.workbench.pages import charts
from vigente.workbench.pages.explanation import explanations
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, needs_data, sheet
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.notices import notices
from vigente.workbench.pages.outcome import headline
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import KeptRules, ScenarioDialog
from vigente.workbench.pages.work import Work
from vigente.workbench.state.session import ACTUAL, Choice, WorkbenchSession
from vigente.workbench.state.views import ORDER_MATTERS, DiffView, TableRow


class ComparePage:
    def __init__(self, bench: PageState) -> None:
        self._bench, self._desk = bench, bench.desk
        if not self._desk.sources:
            needs_data()
            return
        names = self._desk.scenarios()
        base = bench.base if bench.base in names else ACTUAL
        chosen = [name for name in bench.compared or [bench.scenario] if name in names and name != base]
        with box("bar"):
            self._base = ui.select(names, label="Base", value=base, on_change=self._compare)
            self._base.props(f"{FIELD} options-dense").classes("wide")
            self._chosen = ui.select(
                names, label="Scenarios", value=chosen, multiple=True, on_change=self._compare
            )
            self._chosen.props(f"{FIELD} options-dense use-chips").classes("wider")
            ScenarioDialog(self._desk, self._defined)
        self._cards, self._detail = box("split"), box("stack")
        self._dialog = ui.dialog()
        self._columns: list[_Column] = []
        self._shown: DiffView | None = None
        ui.timer(0, self._compare, once=True)

    def _defined(self, name: str) -> None:
        self._base.set_options(names := self._desk.scenarios())
        self._chosen.set_options(names, value=list(dict.fromkeys([*self._chosen.value, name])))

    async def _compare(self) -> None:
        base, names = self._base.value, list(self._chosen.value)
        self._bench.base, self._bench.compared = base, names
        for column in self._columns:
            column.work.cancel()
        self._shown = None
        self._detail.clear()
        with self._cards.clear():
            columns = self._columns = [_Column(self._desk, base, name, self._offer) for name in names]
            if not names:
                with card("Choose one or more scenarios"):
                    muted("For the rules of a date or a saved draft, use “Another scenario…”.")
        for column in columns:
            if columns is self._columns:
                await column.compute()

    async def _offer(self, contrast: DiffView | None, insist: bool) -> None:
        """Shows a scenario's detail if it is asked for, or if none that still stands is shown."""
        if not insist and any(self._shown and column.contrast is self._shown for column in self._columns):
            return
        self._shown = contrast
        self._detail.clear()
        for column in self._columns:
            column.highlight(contrast is not None and column.contrast is contrast)
        if contrast is None or not contrast.comparison.changes.rows:
            return
        changes = await run.io_bound(contrast.table, "changes")
        if self._shown is not contrast:
            return
        found, subject = contrast.comparison, contrast.comparison.subject
        with self._detail.clear():
            with card(f"Causes: {found.base} → {found.scenario}", "causes"):
                charts.waterfall([(cause.name, cause.change) for cause in found.causes])
                DataGrid(contrast.table("causes"), rows=25)
                muted(ORDER_MATTERS)
            with card("Totals"):
                DataGrid(contrast.table("totals"), rows=8)
            with card(classes="lines"):
                with box("bar"):
                    heading("The lines that moved")
                    ui.space()
                    muted("Click a figure for both explanations.")
                DataGrid(
                    changes, (subject.base, subject.figure, subject.change), partial(self._explain, contrast)
                )

    async def _explain(self, contrast: DiffView, row: TableRow, _: str) -> None:
        sides = []
        with sheet(self._dialog, "Both explanations", "spread"), box("split"):
            for _side in range(2):
                with box("stack") as panel:
                    sides.append((panel, Work()))
        for side, (panel, work) in enumerate(sides):
            if answers := await work.do("explaining", partial(contrast.explain, row, side)):
                with panel:
                    explanations(answers)


class _Column:
    """One scenario's card. What it keeps applies to its base too, as with `diff --keep`."""

    def __init__(
        self,
        desk: WorkbenchSession,
        base: str,
        name: str,
        offer: Callable[[DiffView | None, bool], Awaitable[None]],
    ) -> None:
        self._desk, self._base, self._name, self._offer = desk, base, name, offer
        self.contrast: DiffView | None = None
        with card(name, "scenario") as self._card:
            self._kept = KeptRules(self.compute)
            self.work = Work(self._kept.add)
            self._body = box("stack")

    def highlight(self, current: bool) -> None:
        self._card.classes(remove="current").classes("current" if current else "")

    async def compute(self) -> None:
        self.contrast = None
        self._body.clear()
        await self._offer(None, False)
        base, scenario = (Choice(name, self._kept.names) for name in (self._base, self._name))
        if (contrast := await self.work.do("comparing", partial(self._desk.compare, base, scenario))) is None:
            return
        self.contrast = contrast
        with self._body:
            headline(contrast)
            notices(contrast.comparison.diagnostics)
            if contrast.comparison.changes.rows:
                with box("bar more"):
                    button("Show its causes and lines", partial(self._offer, contrast, True)).props("dense")
        await self._offer(contrast, False)
