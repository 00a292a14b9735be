"""The Edit page: a text, and beside it its effect in money, its faults, and the cases."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from vigente.commands.test.report import CaseReport
from vigente.diagnostics import Diagnostic, pluralise
from vigente.export.headings import Headings
from vigente.model.text import Document
from vigente.runtime.progress import Progress
from vigente.workbench.pages.adoption import AdoptionBar
from vigente.workbench.pages.choices import PageChoices
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.editor import Editor
from vigente.workbench.pages.frame import box, card, muted
from vigente.workbench.pages.grid import format_change, tone
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.outcome import FigurePicker, show_headline, show_totals
from vigente.workbench.pages.repairs import show_files_to_repair
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.effect import Change, QuickTotals, compare_sessions
from vigente.workbench.state.figures import Figure, figure_choices
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.trial import Trial
from vigente.workbench.state.views import DiffView
from vigente.workbench.state.wording import in_words

_Step = Callable[[Trial], Awaitable[None]]

_TYPING_PAUSE_SECONDS = 0.2
# What follows the total is slower, and cannot all be cancelled, so wait in case another edit follows.
_READING_PAUSE_SECONDS = 0.6


class _Panel:
    """A card's job, and the place for its result."""

    def __init__(self, job: JobRunner) -> None:
        self.job, self._body = job, box("stack")
        self.say("Working…")

    def outdate(self) -> None:
        self.job.cancel()
        if self._is_remark:
            self.say("Working…")
        self._body.classes("stale")

    def reset(self) -> ui.element:
        self._is_remark = False
        return self._body.clear().classes(remove="stale")

    def say(self, text: str) -> None:
        with self.reset():
            muted(text)
        self._is_remark = True


class EditPage:
    """After each edit: compile the text, total its effect, and then compare, check and run the cases."""

    def __init__(self, session: WorkbenchSession) -> None:
        self._session, self._totals = session, QuickTotals()
        self._trial: Trial | None = None
        self._choices = PageChoices(self._session.page("edit"), ["figure"])
        with box("split edit") as self._page:
            with card():
                self._editor = Editor(self._session, self._schedule)
            with box("stack"):
                with card():
                    self._adoption = AdoptionBar(self._session, self._editor)
                with card("Effect", "effect") as self._effect_card:
                    with box("bar"):
                        picker = ScenarioPicker(session, "The draft on top of", self._schedule)
                        self._figures = FigurePicker(Figure.of(self._choices.get("figure")), self._schedule)
                    self._in_force = muted(
                        "The rulebook has the saved text. This is the effect of your edits."
                    )
                    self._effect = _Panel(JobRunner(picker.kept.add))
                with card("Check", "check"):
                    self._faults = _Panel(JobRunner())
                with card("Cases", "cases") as self._cases_card:
                    self._cases = _Panel(JobRunner())
        follow(self._session, self._schedule)

    def _schedule(self) -> None:
        """Mark what is on screen as stale, and start on the text as it is now."""
        draft = self._editor.draft
        trial = self._trial = Trial(self._session, Document(draft.name or "draft", draft.text))
        for panel in (self._effect, self._faults, self._cases):
            panel.outdate()
        self._adoption.refresh()
        self._effect_card.visible = trial.changes_law
        self._in_force.visible = trial.kind == "law"
        self._cases_card.visible = trial.changes_law or trial.kind == "cases"
        with self._page:  # The button that asked for this may be gone by now.
            self._choices.set(figure=self._figures.figure.key)
            ui.timer(_TYPING_PAUSE_SECONDS, partial(self._try, trial), once=True)

    async def _try(self, trial: Trial) -> None:
        if trial is not self._trial or not await self._compiles(trial):
            return
        with_effect = self._has_effect(trial)
        steps: list[_Step] = [self._show_total, _pause, self._show_comparison] if with_effect else [_pause]
        steps += [self._show_faults, self._show_cases] if self._cases_card.visible else [self._show_faults]
        for step in steps:
            if trial is self._trial:
                await step(trial)

    def _has_effect(self, trial: Trial) -> bool:
        """Whether there is an effect to work out. If there is none, say why."""
        if not self._session.sources:
            with self._effect.reset():
                ui.link("Add data to see what this does to it", "/data")
        elif trial.kind == "law" and self._session.rulebook_faults():
            self._effect.say("The saved rulebook is broken, so there is nothing to compare this with yet.")
        elif (
            trial.kind == "law"
            and Drafts(self._session).on_disk(trial.document.name) == trial.document.content
        ):
            self._effect.say("There are no edits yet.")
        else:
            return trial.changes_law
        return False

    async def _compiles(self, trial: Trial) -> bool:
        is_empty = not trial.document.content.strip() and trial.kind == "draft"
        job = self._session.rulebook if is_empty else trial.compile
        book = await self._faults.job.run("checking", lambda _: job())
        if trial is not self._trial:
            return False
        errors = self._faults.job.errors
        self._editor.code.show_faults(errors, trial.holds)
        if known := book or self._session.last_rulebook:
            self._editor.code.complete_from(known)
        if book and not is_empty:
            return True
        for panel in (self._effect, self._cases):
            panel.say("Waiting for a draft." if is_empty else "Waiting until there is no error.")
        with self._faults.reset():
            show_files_to_repair(self._session, errors, trial.document.name)
            if book:
                muted("Type an act, open one, or start from a rule with its button “Amend this”.")
                ui.link("Choose a rule on the Law page", "/law")
        return False

    async def _show_total(self, trial: Trial) -> None:
        figure = self._figures.figure
        change = await self._effect.job.run(
            "working out the total", lambda progress: self._totals.change(*trial.sides(progress), figure)
        )
        if trial is self._trial:
            with self._effect.reset():
                if change:
                    _render_change(change)

    async def _show_comparison(self, trial: Trial) -> None:
        def job(progress: Progress) -> DiffView:
            sides = trial.sides(progress)
            choices.update(figure_choices(sides))
            return compare_sessions(*sides, figure)

        figure, choices = self._figures.figure, dict[str, str]()
        diff_view = await self._effect.job.run("finding the lines that move", job)
        if trial is self._trial:
            self._figures.offer(choices)
            with self._effect.reset():
                if diff_view:
                    _render_comparison(diff_view)

    async def _show_faults(self, trial: Trial) -> None:
        found = await self._faults.job.run("checking every day's law", lambda _: trial.check())
        if trial is not self._trial:
            return
        self._editor.code.show_faults(found or self._faults.job.errors, trial.holds)
        with self._faults.reset():
            if found is not None and all(each.severity == "note" for each in found):
                ui.label("No fault on any day." if trial.changes_law else "Its form is right.").classes(
                    "good"
                )
            show_diagnostics(found or ())
            show_files_to_repair(self._session, found or (), trial.document.name)

    async def _show_cases(self, trial: Trial) -> None:
        report = await self._cases.job.run("running the cases", trial.run_cases)
        if trial is not self._trial:
            return
        with self._cases.reset():
            if report:
                _render_cases(report, trial)
        if report and trial.kind == "cases":
            self._editor.code.show_faults(report.failures, trial.holds)


async def _pause(_: Trial) -> None:
    await asyncio.sleep(_READING_PAUSE_SECONDS)


def _render_change(change: Change) -> None:
    amount, bill = change.amount, change.bill
    with box():
        style = tone(bill.payments if bill else None, amount)
        ui.label(f"{format_change(amount)} {change.unit}").classes(f"figure {style}")
        if bill and amount:
            ui.label(f"In favour of {bill.beneficiary(amount)}")
        muted("The lines that move, and any warnings, follow.")


def _render_comparison(diff_view: DiffView) -> None:
    """The `displaces` notes are left to the full check, which reports them for every day."""
    show_headline(diff_view)
    show_diagnostics(diff_view.diagnostics(besides="displaces"))
    if diff_view.comparison.changes.rows:
        show_totals([diff_view], rows=6)


def _render_cases(report: CaseReport, trial: Trial) -> None:
    if not report.count:
        muted("There are no cases yet. Any explanation of a line can be made into one.")
        return
    changed = f", {len(report.changed)} inherited and changed" if report.changed else ""
    verdict = ui.label(f"{pluralise(report.passed, 'case')} passed, {report.failed} failed{changed}.")
    details: list[Diagnostic] = [*report.failures, *(case.change_note for case in report.changed)]
    if not details:
        verdict.classes("good")
    elif trial.kind == "cases":
        show_diagnostics(details)
    else:
        muted("A case that states the law without this act no longer holds where the act changes it.")
        with ui.expansion("Show those cases").props("dense"):
            show_diagnostics(in_words(details, Headings(trial.timeline.rulebook)))
