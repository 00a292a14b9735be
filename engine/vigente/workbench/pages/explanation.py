"""An explanation as a tree, in which each step opens down to the rows of the input."""

from collections.abc import Sequence

from nicegui import ui

from vigente.commands.explain import text as wording
from vigente.commands.explain.api import ExplainResult
from vigente.commands.explain.tree import Explanation
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box, heading, muted


def show_explanations(answers: Sequence[ExplainResult]) -> None:
    """Show the explanation of one figure, or those of the shorter periods that it sums."""
    several = f" · the sum of {len(answers)} shorter periods" if len(answers) > 1 else ""
    with box("explanation"):
        muted(f"Scenario: {answers[0].scenario}{several}")
        for answer in answers:
            heading(f"{answer.root.label} {answer.subject}")
            show_diagnostics(answer.diagnostics)
            _show_step(answer.root, answer.root.subject, opened=not several)
        bases = (basis for answer in answers for basis in answer.root.bases())
        if assumed := [f"{basis.rule} ({basis.citation})" for basis in bases if basis.evidence == "assumed"]:
            muted(f"Assumed provisions used: {', '.join(dict.fromkeys(assumed))}")


def _show_step(step: Explanation, parent_subject: str, *, opened: bool = False) -> None:
    details = list(wording.details(step))
    if not (details or step.parts):
        with box("step leaf"):
            _headline(step, parent_subject)
        return
    with ui.element("details").classes("step").props("open" if opened else ""):
        with ui.element("summary"):
            _headline(step, parent_subject)
        with box("details"):
            for label, text in details:
                muted(label)
                ui.label(text).classes("formula" if label in wording.OF_FORMULAS else "")
        for child in step.parts:
            _show_step(child, step.subject)


def _headline(step: Explanation, parent_subject: str) -> None:
    ui.label(wording.name_of(step, parent_subject)).classes("name")
    if step.value:
        ui.label(step.value).classes("value")
    if step.basis:
        ui.label(step.basis.evidence).classes(f"tag {step.basis.evidence}")
    muted(wording.aside(step) or step.title)
