"""The Edit page: a draft, and beside it its faults, its effect in money, and the cases."""

import asyncio
from dataclasses import replace
from functools import partial

from nicegui import ui

from vigente.commands.test.report import CaseReport
from vigente.diagnostics import Diagnostic, pluralise
from vigente.model.text import Document
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.editor import Editor
from vigente.workbench.pages.frame import box, card, muted
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.outcome import show_headline, show_totals
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.state.session import ScenarioChoice
from vigente.workbench.state.views import DiffView

_TYPING_PAUSE_SECONDS = 0.2
# The full check cannot be cancelled, so wait in case another edit follows.
_READING_PAUSE_SECONDS = 0.8


class EditPage:
    """After each edit: compile the draft, show its effect, then run the slower full check and the cases."""

    def __init__(self, state: PageState) -> None:
        self._session = state.session
        self._revision = 0
        with box("split edit"):
            with card():
                self._editor = Editor(state, self._refresh)
            with box("stack"):
                with card("Effect", "effect"):
                    with box("bar"):
                        self._picker = ScenarioPicker(state, "The draft on top of", self._refresh)
                    self._comparing = JobRunner(self._picker.kept.add)
                    self._effect = box("stack")
                with card("Check", "check"):
                    self._checking = JobRunner()
                    self._faults = box("stack")
                with card("Cases", "cases"):
                    self._testing = JobRunner()
                    self._cases = box("stack")
        ui.timer(0, self._refresh, once=True)

    async def _refresh(self) -> None:
        self._revision += 1
        revision, panels = self._revision, (self._effect, self._faults, self._cases)
        for runner, panel in zip((self._comparing, self._checking, self._testing), panels, strict=True):
            runner.cancel()
            panel.classes("stale")
        await asyncio.sleep(_TYPING_PAUSE_SECONDS)
        draft = self._editor.document
        choice = ScenarioChoice(self._picker.name, self._picker.kept.names, draft)
        if revision != self._revision or not await self._compiles(choice, draft, revision):
            return
        await self._show_effect(choice)
        await asyncio.sleep(_READING_PAUSE_SECONDS)
        if revision == self._revision:
            await self._show_faults(choice, draft)
        if revision == self._revision:
            await self._show_cases(draft)

    async def _compiles(self, choice: ScenarioChoice, draft: Document, revision: int) -> bool:
        empty = not draft.content.strip()
        valid = not empty and await self._checking.run("checking", lambda _: self._session.compile(choice))
        if revision != self._revision:
            return False
        self._editor.mark(self._checking.errors, draft)
        if not valid:
            for panel in (self._effect, self._cases):
                with _reset(panel):
                    muted("Waiting for a draft." if empty else "Waiting for a draft with no error.")
            with _reset(self._faults):
                if empty:
                    muted("Type an act, open one, or start from a rule with its button “Amend this”.")
                    ui.link("Choose a rule on the Law page", "/law")
        return bool(valid)

    async def _show_effect(self, choice: ScenarioChoice) -> None:
        if not self._session.sources:
            with _reset(self._effect):
                ui.link("Load data to see what the draft does to it", "/data")
            return
        revision = self._revision
        job = partial(self._session.compare, replace(choice, draft=None), choice)
        diff_view = await self._comparing.run("working out the effect", job)
        if revision == self._revision:
            with _reset(self._effect):
                if diff_view:
                    _render_effect(diff_view)

    async def _show_faults(self, choice: ScenarioChoice, draft: Document) -> None:
        revision = self._revision
        diagnostics = await self._checking.run(
            "checking every day's law", lambda _: self._session.check(choice)
        )
        if revision == self._revision:
            self._editor.mark(diagnostics or self._checking.errors, draft)
            with _reset(self._faults):
                if diagnostics is not None and all(
                    diagnostic.severity == "note" for diagnostic in diagnostics
                ):
                    ui.label("No fault on any day.").classes("good")
                show_diagnostics(diagnostics or ())

    async def _show_cases(self, draft: Document) -> None:
        revision = self._revision
        report = await self._testing.run("running the cases", partial(self._session.run_cases, draft))
        if revision == self._revision:
            with _reset(self._cases):
                if report:
                    _render_cases(report)


def _reset(panel: ui.element) -> ui.element:
    return panel.clear().classes(remove="stale")


def _render_effect(diff_view: DiffView) -> None:
    show_headline(diff_view)
    show_diagnostics(_effect_diagnostics(diff_view))
    if diff_view.comparison.changes.rows:
        show_totals([diff_view], rows=6)


def _effect_diagnostics(diff_view: DiffView) -> list[Diagnostic]:
    """Drop the `displaces` notes, which the full check reports for every day."""
    return [diagnostic for diagnostic in diff_view.comparison.diagnostics if diagnostic.code != "displaces"]


def _render_cases(report: CaseReport) -> None:
    if not report.count:
        muted("The rulebook has no cases of its own. `vigente test --inherited` runs any that it inherits.")
        return
    verdict = ui.label(f"{pluralise(report.passed, 'case')} passed, {report.failed} failed.")
    if not report.failures:
        verdict.classes("good")
        return
    muted("The cases state the law without the draft, so one fails where the draft changes it.")
    with ui.expansion("Show the failures").props("dense"):
        show_diagnostics(report.failures)
