"""Scenarios against a base: their totals side by side, and one's causes and lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl
from nicegui import run, ui

from vigente.commands.diff.causes import Cause
from vigente.commands.diff.files import PAGE, WORKBOOK, write_diff_page, write_diff_workbook
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.result import Diff
from vigente.diagnostics import Diagnostic
from vigente.runtime.progress import Progress
from vigente.workbench.pages import charts
from vigente.workbench.pages.breakdown import show_breakdown
from vigente.workbench.pages.case_form import case_button
from vigente.workbench.pages.choices import PageChoices
from vigente.workbench.pages.diagnostics import KeepHandler, show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.explanation import open_window, show_both, window_job
from vigente.workbench.pages.frame import FIELD, box, card, heading, muted
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.outcome import show_headline, show_totals
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.kept_runs import Base, KeptRun, against_run
from vigente.workbench.state.paging import RowQuery, build_paged_table
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession
from vigente.workbench.state.side_by_side import report_of, splits
from vigente.workbench.state.views import DiffView, TableRow
from vigente.workbench.state.wording import name_controls

_CAUSES = {"rules": "By rule", "acts": "By act"}
_MEANS = "This figure does not add up, so these are means, in which a period weighs by its length."


@dataclass(frozen=True)
class _Question:
    base: Base
    scenario: ScenarioChoice
    figure: Figure
    by_acts: bool


class ComparisonPanel:
    def __init__(self, session: WorkbenchSession, choices: PageChoices, keep: KeepHandler) -> None:
        self._session, self._choices, self._keep = session, choices, keep
        self._jobs: list[JobRunner] = []
        self._answers: dict[_Question, DiffView] = {}
        self._stamp: object = None
        self.panel, self._dialog, self._line_dialog = box("stack"), ui.dialog(), ui.dialog()

    def clear(self) -> None:
        for job in self._jobs:
            job.cancel()
        self._jobs = []
        self._dialog.close()
        self._line_dialog.close()
        self.panel.clear()

    async def show(self, base: Base, scenarios: Sequence[ScenarioChoice], figure: Figure) -> None:
        self.clear()
        self._asked, by_acts = (base, scenarios, figure), self._choices.get("causes") == "acts"
        questions = [_Question(base, scenario, figure, by_acts) for scenario in scenarios]
        known = self._answers if self._stamp == (stamp := self._session.stamp()) else {}
        self._answers, self._stamp = {q: known[q] for q in questions if q in known}, stamp
        jobs, cards, refused = self._jobs, [], dict[str, tuple[Diagnostic, ...]]()
        with self.panel, box("scenarios"):
            for scenario in scenarios:
                with card(self._session.describe(scenario), "scenario") as section:
                    jobs.append(JobRunner(self._keep))
                cards.append(section)
            if not scenarios:
                with card("Choose one or more scenarios"):
                    muted("For the rules of a date or a saved draft, use “Another scenario…”.")
        for question, job, section in zip(questions, jobs, cards, strict=True):
            view = self._answers.get(question) or await job.run("comparing", partial(self._compare, question))
            if jobs is not self._jobs:
                return
            if view is None:
                refused[self._session.describe(question.scenario)] = job.errors
                continue
            self._answers[question] = view
            with section:
                show_headline(view)
                show_diagnostics(view.diagnostics(besides="not-an-amount"))
        if views := {q.scenario.name: self._answers[q] for q in questions if q in self._answers}:
            with self.panel:
                self._add_totals(list(views.values()), report_of(list(views.values()), refused))
                self._detail = box("stack")
            await self._show_detail(views)

    def _compare(self, question: _Question, progress: Progress) -> DiffView:
        base, figure, by_acts = question.base, question.figure, question.by_acts
        if isinstance(base, KeptRun):
            sides, request = against_run(self._session, base, question.scenario, progress)
            return DiffView(sides, [request.inputs], progress, figure, by_acts=by_acts, request=request)
        return self._session.compare(base, question.scenario, progress, figure=figure, by_acts=by_acts)

    def _add_totals(self, views: list[DiffView], report: DiffReport) -> None:
        def show(split: str) -> None:
            with grid.clear():
                show_totals(views, split)

        offered, chosen = splits(views), self._choices.get("split")
        with card(classes="totals"):
            with box("bar"):
                heading("Side by side")
                ui.space()
                _add_downloads(report)
            if not offered:
                muted("These scenarios' figures are in different tables. Choose a table and column above.")
                return
            tabs = ui.toggle(offered, value=chosen if chosen in offered else next(iter(offered)))
            tabs.props("no-caps unelevated").classes("tabs")
            tabs.on_value_change(lambda: self._choices.set(split=tabs.value))
            tabs.on_value_change(lambda: show(tabs.value))
            grid = box("stack")
            show(tabs.value)
            means = [_MEANS] * (not report.first.subject.adds)
            muted(" ".join([*report.signs, *means, "Each change is the scenario's figure less the base's."]))

    async def _show_detail(self, views: dict[str, DiffView]) -> None:
        """Show the causes and the lines of one of the scenarios that moved any."""
        moving = {
            name: view.comparison.scenario for name, view in views.items() if view.comparison.changes.rows
        }
        if not moving:
            return
        name = chosen if (chosen := self._choices.get("detail")) in moving else next(iter(moving))
        view, detail = views[name], self._detail

        async def choose(other: str) -> None:
            self._choices.set(detail=other)
            await self._show_detail(views)

        with detail.clear():
            with card(classes="causes"):
                with box("bar"):
                    heading("Causes")
                    select = ui.select(moving, value=name, label="Of", on_change=lambda e: choose(e.value))
                    select.props(f"{FIELD} options-dense").classes("wide").visible = len(views) > 1
                    ui.space()
                    by = "acts" if self._choices.get("causes") == "acts" else "rules"
                    tabs = ui.toggle(_CAUSES, value=by, on_change=lambda e: self._group_causes(e.value))
                    tabs.props("no-caps unelevated").classes("tabs")
                self._add_causes(view)
            lines = box("stack")
        await self._add_lines(view, lines)

    async def _group_causes(self, by: str) -> None:
        self._choices.set(causes=by)
        with self.panel:
            await self.show(*self._asked)

    def _add_causes(self, view: DiffView) -> None:
        comparison, change, bill = view.comparison, view.comparison.subject.change, view.comparison.bill
        steps = [(_in_words(view, cause.title), cause.change) for cause in comparison.causes]
        charts.waterfall_chart(steps, comparison.payments)
        table = comparison.headed_causes().with_columns(
            pl.Series("title", [title for title, _ in steps], pl.String),
            pl.col("note").map_elements(view.headings.prose, pl.String),
        )
        DataGrid(
            build_paged_table([table.with_row_index()]),
            ("title", change) if comparison.subject.adds else (),
            partial(self._explain_cause, view),
            rows=25,
            headings=view.headings,
            labels={"title": "Cause"},
            hidden=["index", "cause", "acts"],
            total={change: comparison.change, "in_favour_of": bill and bill.beneficiary(comparison.change)},
            changes=[change],
            payments=comparison.payments,
        )
        muted("Click a cause for its explanation. " * comparison.subject.adds + DiffReport.order_matters)

    async def _add_lines(self, view: DiffView, place: ui.element) -> None:
        changes = await run.io_bound(view.table, "changes")
        if changes is None or place.is_deleted:
            return
        comparison, subject = view.comparison, view.comparison.subject
        unit = f" ({subject.measure.name})" if subject.measure.name else ""
        with place, card(classes="lines"):
            with box("bar"):
                heading("The lines that moved")
                ui.space()
                muted("Click a figure for both explanations.")
            DataGrid(
                changes,
                (subject.base, subject.figure, subject.change),
                lambda row, _: self._explain_line(view, row),
                query=RowQuery(sort=subject.change, descending=comparison.change > 0),
                headings=view.headings,
                labels={subject.base: f"Base{unit}", subject.figure: f"Scenario{unit}"},
                named=["table"] if subject.fee_tables else (),
                changes=[subject.change],
                payments=comparison.payments,
            )

    async def _explain_cause(self, view: DiffView, row: TableRow, _: str) -> None:
        if "index" not in row:
            return
        cause = view.comparison.causes[row["index"]]
        with open_window(self._dialog, _in_words(view, cause.heading), steps=False) as window:
            job = window_job(self._dialog)
        if explained := await job.run("explaining", partial(view.explain_cause, cause)):
            breakdown, rows = explained
            with window:
                show_breakdown(breakdown, view.headings, lambda n: self._explain_line(view, rows[n], cause))

    async def _explain_line(self, view: DiffView, row: TableRow, cause: Cause | None = None) -> None:
        """The law between two causes is no rulebook's, so only a whole side can give a worked case."""
        comparison, subject = view.comparison, view.comparison.subject
        titles = f"Base: {comparison.base}", f"Scenario: {comparison.scenario}"
        with open_window(self._line_dialog, "Both explanations", wide=True) as window:
            job = window_job(self._line_dialog)
        if sides := await job.run("explaining", lambda progress: view.explain(row, progress, cause)):
            with window:
                show_both(
                    ("Before this cause", "After this cause") if cause else titles,
                    sides,
                    (row[subject.base], row[subject.figure]),
                    None if cause else partial(case_button, self._session),
                    self._session.workspace.folder,
                )


def _in_words(view: DiffView, text: str) -> str:
    return view.headings.prose(name_controls(text))


def _add_downloads(report: DiffReport) -> None:
    download_button(
        "Workbook", WORKBOOK, lambda path, p: write_diff_workbook(path, report, p, all_lines=False)
    )
    download_button("Page to send", PAGE, lambda path, _: write_diff_page(path, report))
    download_button("All files", "diff", lambda path, _: Diff(report).write(path))
