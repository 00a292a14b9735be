"""The form that turns an explained figure into a worked case."""

from functools import partial

from nicegui import ui

from vigente.commands.explain.answer import Answer
from vigente.diagnostics import join_words
from vigente.workbench.pages import address
from vigente.workbench.pages.adoption import show_no_team_rulebook
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.explanation import open_window
from vigente.workbench.pages.frame import FIELD, box, button, heading, muted
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.line_cases import LineCase, propose_case, save_case
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.team_rulebook import TeamRulebook


def case_button(session: WorkbenchSession, answer: Answer) -> None:
    with box("bar"):
        button("Make it a worked case…", partial(CaseForm(session).open, answer)).props("dense")


class CaseForm:
    """No value becomes an expected one until the user has ticked it."""

    def __init__(self, session: WorkbenchSession) -> None:
        self._team, self._dialog = TeamRulebook(session), ui.dialog()

    async def open(self, answer: Answer) -> None:
        with open_window(self._dialog, f"A worked case {answer.subject}", steps=False).classes("case-form"):
            if self._team.folder is None:
                show_no_team_rulebook("Worked cases are kept in")
                return
            self._body, self._job = box("stack"), JobRunner()
        if case := await self._job.run("drafting the case", lambda _: propose_case(answer)):
            with self._body:
                self._show_form(case)

    def _show_form(self, case: LineCase) -> None:
        self._title = ui.input("What the case shows").props(FIELD)
        self._working = ui.textarea("Your working, from the law").props(f"{FIELD} autogrow")
        with box("split"):
            with box("stack"):
                heading("Given")
                with box("given"):
                    for name, value in case.given.items():
                        with box():
                            ui.label(case.titles[name.partition("[")[0]])
                            muted(name).classes("name")
                        ui.label(value)
            with box("stack"):
                heading("Expected")
                muted(
                    "These are vigente's results. Work each out yourself, correct it if need be, and tick it."
                )
                with box("expected"):
                    self._expected = {name: _expectation(name, case) for name in case.computed}
        if case.drafts:
            acts = join_words(act.document.name for act in case.drafts)
            muted(f"The figure rests on {acts}, so the case may fail until that is adopted.")
        with box("bar"):
            button("Save the case", partial(self._save, case), main=True)

    async def _save(self, case: LineCase) -> None:
        expected = {name: value.value.strip() for name, (tick, value) in self._expected.items() if tick.value}
        save = partial(save_case, self._team, case, self._title.value, self._working.value, expected)
        if result := await self._job.run("saving the case", lambda _: save(), writes=True):
            name, failures = result
            with self._body.clear():
                verdict = "It fails under the rulebook as it stands." if failures else "It passes."
                ui.label(f"Saved as {name}. {verdict}").classes("" if failures else "good")
                show_diagnostics(failures)
                ui.link("Open it in the editor", address.link("/edit", file=name))


def _expectation(name: str, case: LineCase) -> tuple[ui.checkbox, ui.input]:
    with ui.checkbox().props("dense") as tick:
        ui.label(case.titles[name])
        muted(name).classes("name")
    value = ui.input(value=case.computed[name]).props(FIELD)
    tick.props["aria-label"], value.props["aria-label"] = f"Confirm {name}", f"Expected {name}"
    return tick, value
