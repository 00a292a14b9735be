"""An explanation as a tree, in which each step opens down to the rows of the input."""

from collections.abc import Sequence

from nicegui import ui

from vigente.commands.explain import text as wording
from vigente.commands.explain.api import Explained
from vigente.commands.explain.tree import Explanation
from vigente.workbench.pages.frame import box, heading, muted
from vigente.workbench.pages.notices import notices


def explanations(answers: Sequence[Explained]) -> None:
    """One figure; or the shorter periods that make up a line, all under the same scenario."""
    several = f" · the sum of {len(answers)} shorter periods" if len(answers) > 1 else ""
    with box("explanation"):
        muted(f"Scenario: {answers[0].scenario}{several}")
        for answer in answers:
            heading(f"{answer.root.label} {answer.subject}")
            notices(answer.diagnostics)
            _step(answer.root, answer.root.subject, opened=not several)
        bases = (basis for answer in answers for basis in answer.root.bases())
        if assumed := [f"{basis.rule} ({basis.citation})" for basis in bases if basis.evidence == "assumed"]:
            muted(f"Assumed provisions used: {', '.join(dict.fromkeys(assumed))}")


def _step(step: Explanation, understood: str, *, opened: bool = False) -> None:
    details = list(wording.details(step))
    if not (details or step.parts):
        with box("step leaf"):
            _headline(step, understood)
        return
    with ui.element("details").classes("step").props("open" if opened else ""):
        with ui.element("summary"):
            _headline(step, understood)
        with box("details"):
            for word, words in details:
                muted(word)
                ui.label(words).classes("formula" if word in wording.OF_FORMULAS else "")
        for part in step.parts:
            _step(part, understood)


def _headline(step: Explanation, understood: str) -> None:
    ui.label(step.label if step.subject in ("", understood) else f"{step.label} [{step.subject}]").classes(
        "name"
    )
    if step.value:
        ui.label(step.value).classes("value")
    if step.basis:
        ui.label(step.basis.evidence).classes(f"tag {step.basis.evidence}")
    muted(wording.aside(step) or step.title)
