"""The Edit page: a draft, and beside it its faults, its effect in money, and the cases."""

import asyncio
from dataclasses import replace
from functools import partial

from nicegui import ui

from vigente.commands.test.coverage import CaseReport
from vigente.diagnostics import Diagnostic, pluralise
from vigente.model.text import Document
from vigente.workbench.pages.editor import Editor
from vigente.workbench.pages.frame import box, card, muted
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.pages.notices import notices
from vigente.workbench.pages.outcome import headline
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.pages.work import Work
from vigente.workbench.state.session import Choice
from vigente.workbench.state.views import DiffView

_TYPING_PAUSE_SECONDS = 0.2
# The full check cannot be cancelled, and would slow the next edit's figure if that came at once.
_READING_PAUSE_SECONDS = 0.8


class EditPage:
    """The quick faults come first, then the effect, and last the slower search through every day's law."""

    def __init__(self, bench: PageState) -> None:
        self._desk = bench.desk
        self._round = 0
        with box("split edit"):
            with card():
                self._editor = Editor(bench, self._assess)
            with box("stack"):
                with card("Effect", "effect"):
                    with box("bar"):
                        self._picker = ScenarioPicker(bench, "The draft on top of", self._assess)
                    self._comparing = Work(self._picker.kept.add)
                    self._effect = box("stack")
                with card("Check", "check"):
                    self._checking = Work()
                    self._faults = box("stack")
                with card("Cases", "cases"):
                    self._testing = Work()
                    self._cases = box("stack")
        ui.timer(0, self._assess, once=True)

    async def _assess(self) -> None:
        self._round += 1
        this_round, panels = self._round, (self._effect, self._faults, self._cases)
        for work, panel in zip((self._comparing, self._checking, self._testing), panels, strict=True):
            work.cancel()
            panel.classes("stale")
        await asyncio.sleep(_TYPING_PAUSE_SECONDS)
        draft = self._editor.document
        choice = Choice(self._picker.name, self._picker.kept.names, draft)
        if this_round != self._round or not await self._compiles(choice, draft, this_round):
            return
        await self._show_effect(choice)
        await asyncio.sleep(_READING_PAUSE_SECONDS)
        if this_round == self._round:
            await self._show_faults(choice, draft)
        if this_round == self._round:
            await self._show_cases(draft)

    async def _compiles(self, choice: Choice, draft: Document, this_round: int) -> bool:
        empty = not draft.content.strip()
        sound = not empty and await self._checking.do("checking", lambda _: self._desk.compile(choice))
        if this_round != self._round:
            return False
        self._editor.mark(self._checking.refusal, draft)
        if not sound:
            for panel in (self._effect, self._cases):
                with _fresh(panel):
                    muted("Waiting for a draft." if empty else "Waiting for a draft with no error.")
            with _fresh(self._faults):
                if empty:
                    muted("Type an act, open one, or start from a rule with its button “Amend this”.")
                    ui.link("Choose a rule on the Law page", "/law")
        return bool(sound)

    async def _show_effect(self, choice: Choice) -> None:
        if not self._desk.sources:
            with _fresh(self._effect):
                ui.link("Load data to see what the draft does to it", "/data")
            return
        this_round = self._round
        question = partial(self._desk.compare, replace(choice, draft=None), choice)
        contrast = await self._comparing.do("working out the effect", question)
        if this_round == self._round:
            with _fresh(self._effect):
                if contrast:
                    _effect(contrast)

    async def _show_faults(self, choice: Choice, draft: Document) -> None:
        this_round = self._round
        found = await self._checking.do("checking every day's law", lambda _: self._desk.check(choice))
        if this_round == self._round:
            self._editor.mark(found or self._checking.refusal, draft)
            with _fresh(self._faults):
                if found is not None and all(diagnostic.severity == "note" for diagnostic in found):
                    ui.label("No fault on any day.").classes("good")
                notices(found or ())

    async def _show_cases(self, draft: Document) -> None:
        this_round = self._round
        report = await self._testing.do("running the cases", partial(self._desk.run_cases, draft))
        if this_round == self._round:
            with _fresh(self._cases):
                if report:
                    _verdicts(report)


def _fresh(panel: ui.element) -> ui.element:
    return panel.clear().classes(remove="stale")


def _effect(contrast: DiffView) -> None:
    headline(contrast)
    notices(_news(contrast))
    if contrast.comparison.changes.rows:
        DataGrid(contrast.table("totals"), rows=6)


def _news(contrast: DiffView) -> list[Diagnostic]:
    """What a draft displaces is left to the check, which says it for every day."""
    return [said for said in contrast.comparison.diagnostics if said.code != "displaces"]


def _verdicts(report: CaseReport) -> None:
    if not report.passed + report.failed:
        muted("The rulebook has no cases.")
        return
    verdict = ui.label(f"{pluralise(report.passed, 'case')} passed, {report.failed} failed.")
    if not report.failures:
        verdict.classes("good")
        return
    muted("The cases state the law without the draft, so one fails where the draft changes it.")
    with ui.expansion("Show the failures").props("dense"):
        notices(report.failures)
