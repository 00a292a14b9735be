"""An explanation as a tree, in which each step opens down to the rows of the input."""

from collections.abc import Sequence
from decimal import Decimal

from nicegui import ui

from vigente.commands.explain import text as wording
from vigente.commands.explain.api import ExplainResult
from vigente.commands.explain.tree import Explanation
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box, button, card, heading, muted
from vigente.workbench.pages.grid import format_grid_cell
from vigente.workbench.state.parting import ExplainedSide, Marks
from vigente.workbench.state.wording import name_controls

_SET_OPEN = "(e) => e.target.closest('.window').querySelectorAll('details').forEach((step) => step.open = {})"
_GO_TO_MARKS = """setTimeout(() => document.querySelectorAll('.window .side').forEach((side) =>
    side.querySelector('.parting')?.scrollIntoView({block: 'center'})), 300)"""


def open_window(dialog: ui.dialog, title: str, *, steps: bool = True, wide: bool = False) -> ui.element:
    """Open the dialog with a bar that stays in place, and return the empty part below it, which scrolls."""
    with dialog.clear(), card(classes=f"window {'spread' if wide else 'sheet'}"):
        with box("bar"):
            ui.label(title).classes("part")
            ui.space()
            for text, opened in (("Open all", "true"), ("Fold all", "false")) if steps else ():
                ui.button(text).props("no-caps dense flat").on("click", js_handler=_SET_OPEN.format(opened))
            button("Close", dialog.close).props("dense flat", remove="outline")
        body = box("stack scrolls")
    dialog.open()
    return body


def show_explanation(scenario: str, answers: Sequence[ExplainResult]) -> None:
    with box("explanation"):
        muted(f"Under {scenario}")
        _show_answers(ExplainedSide(answers, [{} for _ in answers]))


def show_both(
    titles: Sequence[str], sides: Sequence[ExplainedSide], figures: Sequence[Decimal | None]
) -> None:
    """Show a line in the base and in the scenario, each open at the steps where they part."""
    with box("sides"):
        for role, title, side, figure in zip(("Base", "Scenario"), titles, sides, figures, strict=True):
            with box("explanation side"):
                ui.label(f"{role}: {title}").classes("part")
                if len(side.answers) > 1:
                    _show_sum(side.answers, figure)
                if not side.answers:
                    muted("This side has no such figure.")
                _show_answers(side)
    ui.run_javascript(_GO_TO_MARKS)


def _show_sum(answers: Sequence[ExplainResult], figure: Decimal | None) -> None:
    terms = " + ".join(answer.root.value for answer in answers).replace("+ -", "- ")
    with box("parting periods"):
        ui.label(f"The sides part here: {len(answers)} shorter periods face one on the other side.")
        ui.label(f"{terms} = {format_grid_cell(figure)} {answers[0].root.unit}").classes("value")


def _show_answers(side: ExplainedSide) -> None:
    for answer, marks in zip(side.answers, side.marks, strict=True):
        heading(answer.subject[:1].upper() + answer.subject[1:])
        show_diagnostics(answer.diagnostics)
        _show_step(answer.root, answer.root.subject, marks, opened=answer is side.answers[0])
    bases = (basis for answer in side.answers for basis in answer.root.bases())
    if assumed := [f"{basis.rule} ({basis.citation})" for basis in bases if basis.evidence == "assumed"]:
        muted(f"Assumed provisions used: {', '.join(dict.fromkeys(assumed))}")


def _show_step(step: Explanation, parent_subject: str, marks: Marks, *, opened: bool) -> None:
    """Show a step. If it is `opened`, so is each of its parts that leads to a mark."""
    details = list(wording.details(step))
    if not (details or step.parts):
        with box("step leaf"):
            _headline(step, parent_subject, marks)
        return
    with ui.element("details").classes("step").props("open" if opened else ""):
        with ui.element("summary"):
            _headline(step, parent_subject, marks)
        with box("details"):
            for label, text in details:
                muted(label)
                words = name_controls(text) if label == "note" else text
                ui.label(words).classes("formula" if label in wording.OF_FORMULAS else "")
        for child in step.parts:
            leads_to_mark = any(_mark(below, marks) for below in child.walk())
            _show_step(child, step.subject, marks, opened=opened and leads_to_mark)


def _headline(step: Explanation, parent_subject: str, marks: Marks) -> None:
    ui.label(wording.name_of(step, parent_subject)).classes("name")
    if step.value:
        ui.label(step.value).classes("value")
    if step.basis:
        ui.label(step.basis.evidence).classes(f"tag {step.basis.evidence}")
    muted(wording.aside(step) or step.title)
    if mark := _mark(step, marks):
        ui.label(f"The sides part here. {mark}").classes("parting")


def _mark(step: Explanation, marks: Marks) -> str | None:
    return None if step.kind == "repeat" else marks.get(step.number)
