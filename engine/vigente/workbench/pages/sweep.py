"""Many values of one rule: the curve, the winners and losers, and the break-even."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from decimal import Decimal
from functools import partial

import polars as pl
from nicegui import ui

from vigente.commands.sweep.curves import Curve
from vigente.commands.sweep.files import write_sweep_page, write_sweep_workbook
from vigente.commands.sweep.report import SweepReport
from vigente.commands.sweep.result import Sweep
from vigente.export.headings import Headings
from vigente.workbench.pages import charts
from vigente.workbench.pages.choices import PageChoices
from vigente.workbench.pages.diagnostics import KeepHandler, show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import FIELD, box, button, card, muted
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.kept_runs import Base
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession
from vigente.workbench.state.sweeping import SweepQuestion, group_columns, sweep, variable_rules
from vigente.workbench.state.wording import in_words

_TEXTS = {"first": ("From", "5%"), "last": ("To", "30%"), "step": ("Step", "5%")}
_MOST_CURVES = 8


class SweepPanel:
    def __init__(self, session: WorkbenchSession, choices: PageChoices, keep: KeepHandler) -> None:
        self._session, self._choices = session, choices
        with box("stack") as self.panel:
            self._form = box("stack")
            self._job, self._body = JobRunner(keep), box("stack")

    def clear(self) -> None:
        self._job.cancel()
        self._form.clear()
        self._body.clear()

    async def show(self, base: Base, scenario: ScenarioChoice, figure: Figure) -> None:
        """Show the form, and the answer to the question that was last asked in it."""
        self.clear()
        self._sides, self._figure = (base, scenario), figure
        book = await self._job.run(
            "reading the rules", lambda _: self._session.open(scenario).timeline.rulebook
        )
        if book is None:
            return
        headings = Headings(book)
        question = SweepQuestion(*(self._choices.get(field.name) for field in fields(SweepQuestion)))
        groups = {"": "As the statement is"} | {name: headings.name(name) for name in group_columns(book)}
        with self._form, card(classes="sweep-form"):
            self._add_fields(question, variable_rules(book), groups)
        if question.rule:
            await self._sweep(question)

    def _add_fields(self, question: SweepQuestion, rules: dict[str, str], groups: dict[str, str]) -> None:
        rule, by = (
            question.rule if question.rule in rules else None,
            question.by if question.by in groups else "",
        )
        with box("bar"):
            self._rule = ui.select(rules, label="Rule", value=rule, with_input=True).classes("grow")
            self._by = ui.select(groups, label="Winners and losers by", value=by).classes("date")
        for select in (self._rule, self._by):
            select.props(f"{FIELD} options-dense")
        with box("bar"):
            self._texts = {
                name: ui.input(label, placeholder=example).classes("short")
                for name, (label, example) in _TEXTS.items()
            }
            muted("or")
            self._texts["listed"] = ui.input("A list of values", placeholder="5%, 7.5%, 15%").classes("grow")
            button("Try the values", self._ask, main=True)
        for name, text in self._texts.items():
            text.props(FIELD).on("keydown.enter", self._ask).value = getattr(question, name)

    async def _ask(self) -> None:
        texts = {name: text.value for name, text in self._texts.items()}
        question = SweepQuestion(self._rule.value or "", by=self._by.value, **texts)
        self._choices.set(**asdict(question))
        await self._sweep(question)

    async def _sweep(self, question: SweepQuestion) -> None:
        self._body.clear()
        job = partial(sweep, self._session, self._sides, question, self._figure)
        if report := await self._job.run("trying the values", job):
            with self._body:
                show_diagnostics(in_words(report.diagnostics, report.names))
                with box("split"):
                    _show_findings(report)
                    _show_curve(report)
                for column in report.by:
                    _show_groups(report, column)
                _show_values(report)


def _show_findings(report: SweepReport) -> None:
    with card(report.title or report.names.name(report.variation.rule), "findings"):
        for finding in report.findings:
            ui.label(finding)
        muted(f"On {report.days}. {report.convention}")
        with box("bar"):
            download_button("Workbook", "sweep.xlsx", lambda path, _: write_sweep_workbook(path, report))
            download_button("Page to send", "sweep.html", lambda path, _: write_sweep_page(path, report))
            download_button("All files", "sweep", lambda path, _: Sweep(report).write(path))


def _show_curve(report: SweepReport) -> None:
    overall = report.overall
    with card(_with_unit("The change against the base", report)):
        if report.variation.scale:
            shaded = [(crossing.before, crossing.after) for crossing in overall.crossings]
            charts.curve_chart({"Change": overall.changes}, report.variation, shaded)
            if overall.crossings:
                muted("The break-even lies where the chart is shaded. A smaller step comes closer.")
        else:
            charts.bar_chart(overall.changes, report.payments)


def _show_groups(report: SweepReport, column: str) -> None:
    headers, rows = report.winners_and_losers(column)
    title = "Winners and losers" if report.payments else "The change"
    with card(f"{title} by {report.names.words(column)}", "winners"):
        moved = sorted((curve for curve in report.groups(column) if curve.moves), key=_reach, reverse=True)
        if moved and report.variation.scale:
            largest = {report.name_of(curve): curve.changes for curve in moved[:_MOST_CURVES]}
            charts.curve_chart(largest, report.variation)
            if moved[_MOST_CURVES:]:
                muted(f"The chart shows the {_MOST_CURVES} whose change is largest.")
        labels = [headers[0], *(_with_unit(text, report) for text in headers[1:-1]), headers[-1]]
        overall = report.overall
        total = [None, overall.base_total, *map(overall.changes.get, report.shown), report.outcome(overall)]
        _show_grid(report, labels, rows, range(2, len(headers) - 1), total)


def _show_values(report: SweepReport) -> None:
    headers, rows = report.each_value()
    labels = ["Value", _with_unit("Total", report), _with_unit("Change", report), "Against the base"]
    with card("Each value", "values"):
        _show_grid(report, labels[: len(headers)], rows, [2])


def _show_grid(
    report: SweepReport,
    labels: Sequence[str],
    rows: Sequence[Sequence[object]],
    changes: Sequence[int],
    total: Sequence[object] = (),
) -> None:
    names = [f"column_{number}" for number in range(len(labels))]
    DataGrid(
        build_paged_table([pl.DataFrame(rows, names, orient="row")]),
        labels=dict(zip(names, labels, strict=True)),
        total=dict(zip(names, total, strict=False)),
        changes=[names[number] for number in changes],
        payments=report.payments,
    )


def _reach(curve: Curve) -> Decimal:
    return max(map(abs, curve.changes.values()))


def _with_unit(text: str, report: SweepReport) -> str:
    return f"{text} ({unit})" if (unit := report.subject.measure.name) else text
