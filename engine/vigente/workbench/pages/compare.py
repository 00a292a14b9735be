"""The Compare page: the base, the scenarios and the figure, for a comparison or a sweep."""

from dataclasses import fields

from nicegui import ui

from vigente.runtime.progress import Progress
from vigente.workbench.pages.choices import PageChoices
from vigente.workbench.pages.comparison import ComparisonPanel
from vigente.workbench.pages.frame import FIELD, box, show_no_data
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.outcome import FigurePicker
from vigente.workbench.pages.scenarios import KeptRules, ScenarioDialog
from vigente.workbench.pages.sweep import SweepPanel
from vigente.workbench.state.figures import Figure, figure_choices
from vigente.workbench.state.kept_runs import RUNS, KeptRun, kept_runs
from vigente.workbench.state.session import ACTUAL_LAW, WorkbenchSession
from vigente.workbench.state.sweeping import SweepQuestion

_VIEWS = {"scenarios": "Scenarios side by side", "sweep": "Many values of one rule"}
_CHOICES = ("view", "base", "scenario", "on", "figure", "split", "causes", "detail")


class ComparePage:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session = session
        if not session.sources:
            show_no_data()
            return
        names = (*_CHOICES, *(field.name for field in fields(SweepQuestion)))
        self._choices = PageChoices(session.page("compare"), names)
        self._add_controls()
        self._comparison = ComparisonPanel(session, self._choices, self._kept.add)
        self._sweep = SweepPanel(session, self._choices, self._kept.add)
        self._listing = JobRunner()
        self._show_view()
        follow(session, self._refresh)

    def _add_controls(self) -> None:
        session, choices, names = self._session, self._choices, self._session.scenarios()
        self._runs = {f"{RUNS}/{name}": KeptRun(name) for name in kept_runs(session.workspace)}
        base = choices.get("base") if choices.get("base") in self._bases() else ACTUAL_LAW
        chosen = [name for name in choices.get_all("scenario") if name in names]
        chosen = chosen or [name for name in [session.scenario] if name != base]
        on = choices.get("on") if choices.get("on") in names else session.scenario
        with box("bar"):
            self._view = ui.toggle(_VIEWS, value="sweep" if choices.get("view") == "sweep" else "scenarios")
            self._view.props("no-caps unelevated").classes("tabs")
            self._kept = KeptRules(session, self._refresh)
            ui.space()
            self._figure = FigurePicker(Figure.of(choices.get("figure")), self._choose)
        with box("bar compared"):
            self._base = ui.select(self._bases(), label="Base", value=base).classes("wide")
            self._chosen = ui.select(names, label="Scenarios", value=chosen, multiple=True)
            self._chosen.props("use-chips").classes("grow")
            self._on = ui.select(names, label="The values on top of", value=on).classes("grow")
            ScenarioDialog(session, self._on_defined)
        for select in (self._base, self._chosen, self._on):
            select.props(f"{FIELD} options-dense").on_value_change(self._choose)
        self._view.on_value_change(self._choose)

    def _bases(self) -> dict[str, str]:
        return self._session.scenarios() | {key: run.title for key, run in self._runs.items()}

    @property
    def _sweeping(self) -> bool:
        return bool(self._view.value == "sweep")

    def _show_view(self) -> None:
        self._on.visible = self._sweep.panel.visible = self._sweeping
        self._chosen.visible = self._comparison.panel.visible = not self._sweeping

    def _on_defined(self, name: str) -> None:
        self._base.set_options(self._bases())
        for select in (self._chosen, self._on):
            select.set_options(self._session.scenarios())
        if self._sweeping:
            self._on.value = name
        else:
            self._chosen.value = list(dict.fromkeys([*self._chosen.value, name]))

    async def _choose(self) -> None:
        self._choices.set(
            view=self._view.value,
            base=self._base.value,
            scenario=self._chosen.value,
            on=self._on.value if self._sweeping else self._choices.get("on"),
            figure=self._figure.figure.key,
        )
        self._show_view()
        await self._refresh()

    async def _refresh(self) -> None:
        session, figure = self._session, self._figure.figure
        base = self._runs.get(self._base.value) or session.choice(self._base.value or ACTUAL_LAW)
        scenarios = list(map(session.choice, [self._on.value] if self._sweeping else self._chosen.value))
        if self._sweeping:
            self._comparison.clear()
            await self._sweep.show(base, scenarios[0], figure)
        else:
            self._sweep.clear()
            await self._comparison.show(base, scenarios, figure)

        def list_figures(progress: Progress) -> dict[str, str]:
            choices = scenarios if isinstance(base, KeptRun) else [base, *scenarios]
            return figure_choices(session.open(choice, progress) for choice in choices)

        if offered := await self._listing.run("listing the columns", list_figures):
            self._figure.offer(offered)
        self._listing.show(())
