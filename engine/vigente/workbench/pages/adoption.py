"""The steps from a draft to the team's law: review, adopt and approve. Pinning and upgrading are here too."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from vigente.diagnostics import join_words
from vigente.model.text import Document
from vigente.runtime.progress import Progress
from vigente.workbench.pages.editor import Editor
from vigente.workbench.pages.explanation import open_window, window_job
from vigente.workbench.pages.frame import FIELD, box, button, heading, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.review import offer_review, show_review
from vigente.workbench.state.drafts import Draft
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.team_rulebook import Standing, TeamRulebook
from vigente.workbench.state.trial import Trial, kind_of
from vigente.workbench.state.workspace import SavedDraft


def show_no_team_rulebook(need: str) -> None:
    muted(f"{need} the team's own rulebook, in the workbench's folder.")
    ui.link("Start one on the first page", "/")


class AdoptionBar:
    """Says whether the text on screen is law, and offers the next step."""

    def __init__(self, session: WorkbenchSession, editor: Editor) -> None:
        self._session, self._editor, self._team = session, editor, TeamRulebook(session)
        with box("bar"):
            self._standing = muted()
            ui.space()
            self._review_button = button("Review and adopt…", self._review, main=True)
            self._finish_button = button("Finish adopting it", self._finish, main=True)
            self._withdraw_button = button("Withdraw…", self._ask_to_withdraw)
            button("Approvals…", ApprovalsDialog(session, editor).open)
        self._dialog, self._job = ui.dialog(), JobRunner()
        self.refresh()

    def refresh(self) -> None:
        draft = self._editor.draft
        kind = kind_of(self._session, draft.name, draft.text)
        standings = {
            "draft": "A draft, which is not in force.",
            "law": "In the rulebook: Save changes the law.",
        }
        self._finish_button.visible = is_half_adopted = self._team.is_half_adopted(draft)
        self._standing.text = (
            "The rulebook has this act already." if is_half_adopted else standings.get(kind, "")
        )
        self._review_button.text = "Review and adopt…" if kind == "draft" else "Review…"
        self._review_button.visible = kind in standings and not is_half_adopted
        self._review_button.enabled = bool(draft.text.strip())
        self._withdraw_button.visible = self._team.is_adopted(draft)

    async def _review(self, *, with_data: bool = True) -> None:
        draft = self._editor.draft
        trial = Trial(self._session, Document(draft.name, draft.text))
        with open_window(self._dialog, f"Review of {draft.name}", steps=False) as window:
            actions, job, waiting = (
                box("bar"),
                window_job(self._dialog),
                muted("Comparing the two rulebooks…").classes("waiting"),
            )
        review = await job.run("reviewing", partial(trial.review, with_data=with_data))
        if window.is_deleted:
            return
        waiting.delete()
        with actions:
            if review is None and with_data and self._session.sources:
                button("Review it without the data", partial(self._review, with_data=False))
            if review and review.ok and trial.kind == "draft":
                self._offer_adoption(job, draft)
            if review:
                offer_review(review)
        if review:
            with window:
                show_review(review)

    def _offer_adoption(self, job: JobRunner, draft: Draft) -> None:
        if folder := self._team.folder:
            adopt = partial(self._move, job, self._team.adopt, draft)
            button(f"Adopt it into {folder.resolve().name}", adopt, main=True)
            own = self._session.memory.read().scenarios
            if names := [f"“{name}”" for name in own if draft.name in own[name].with_]:
                muted(f"That takes it out of {join_words(names)}, among your scenarios.")
        else:
            show_no_team_rulebook("Adopting an act needs")

    async def _finish(self) -> None:
        await self._move(self._job, self._team.adopt, self._editor.draft)

    def _ask_to_withdraw(self) -> None:
        draft = self._editor.draft
        with open_dialog(self._dialog, f"Withdraw {draft.name}?", "form"):
            muted("It stops being law for every day, past ones included, and becomes a draft again.")
            job = JobRunner()
            button("Withdraw it", partial(self._move, job, self._team.withdraw, draft), main=True)

    async def _move(self, job: JobRunner, move: Callable[[Draft], SavedDraft], draft: Draft) -> None:
        if saved := await job.run("checking the rulebook", lambda _: move(draft), writes=True):
            self._dialog.close()
            self._editor.filed(draft, saved)


class ApprovalsDialog:
    def __init__(self, session: WorkbenchSession, editor: Editor) -> None:
        self._memory, self._editor, self._team = session.page("edit"), editor, TeamRulebook(session)
        self._dialog = ui.dialog()

    async def open(self) -> None:
        with open_window(self._dialog, "Approvals of the team's rulebook", steps=False):
            if self._team.folder is None:
                show_no_team_rulebook("Approvals are kept in")
                return
            self._approvals = box("stack")
            self._show_form(self._editor.draft)
            self._job = window_job(self._dialog)
            self._pin = box("stack")
        await self._show_standing()

    def _show_form(self, draft: Draft) -> None:
        with box("bar"):
            self._by = ui.input("Approved by", value=self._memory.get("approver", "")).props(FIELD)
            if self._team.is_adopted(draft):
                button("Approve this act", partial(self._approve, draft), main=True)
            button("Approve the whole rulebook", partial(self._approve, None))
        muted("An approval is a record, not a signature. It covers the files as they are saved now.")

    async def _approve(self, draft: Draft | None) -> None:
        self._memory.set(approver=(by := self._by.value or ""))
        await self._change("approving", lambda _: self._team.approve(by, draft))

    async def _change(self, name: str, job: Callable[[Progress], object]) -> None:
        if await self._job.run(name, job, writes=True):
            await self._show_standing()

    async def _show_standing(self) -> None:
        if standing := await self._job.run("reading the approvals", lambda _: self._team.standing()):
            with self._approvals.clear():
                _show_approvals(standing)
            with self._pin.clear():
                self._show_pin(standing)

    def _show_pin(self, standing: Standing) -> None:
        heading("What it builds on")
        with box("bar"):
            if standing.pin:
                ui.label(f"Pinned on {standing.pin.date}, so no release of vigente changes its figures.")
                button("Review an upgrade", self._review_upgrade)
            else:
                ui.label("Not pinned, so a new release of vigente may change its figures.")
                button("Pin it", partial(self._change, "pinning", lambda _: self._team.pin()))

    async def _review_upgrade(self) -> None:
        if review := await self._job.run("reviewing", self._team.review_upgrade):
            with self._pin.clear():
                heading("What an upgrade would change")
                with box("bar"):
                    if review.ok and review.changed:
                        upgrade = partial(self._change, "upgrading", lambda _: self._team.upgrade())
                        button("Upgrade", upgrade, main=True)
                    offer_review(review)
                show_review(review)


def _show_approvals(standing: Standing) -> None:
    for approval in standing.approved:
        ui.label(f"{approval}.").classes("good")
    for lack in standing.lacking:
        with box("notice warning"):
            ui.label(lack)
    if not (standing.approved or standing.lacking):
        muted("It has no act of its own yet, so nothing needs approval.")
