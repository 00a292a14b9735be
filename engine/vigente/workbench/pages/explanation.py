"""An explanation as a tree, in which each step opens down to the rows of the input."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from nicegui import ui

from vigente.commands.explain import text as wording
from vigente.commands.explain.result import ExplainResult
from vigente.commands.explain.tree import Explanation
from vigente.export.headings import Headings
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box, button, card, heading, muted
from vigente.workbench.pages.grid import format_grid_cell
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.parting import ExplainedSide, Marks
from vigente.workbench.state.wording import in_words, name_controls

_IN_WORDS = ("term", "tier", "folded")
_VERBATIM = ("law", "quote", "reads")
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


def window_job(dialog: ui.dialog) -> JobRunner:
    """Return a runner whose job stops when the dialog is closed."""
    job = JobRunner()
    dialog.on_value_change(lambda: None if dialog.value else job.cancel())
    return job


def show_explanation(scenario: str, answers: Sequence[ExplainResult], folder: Path) -> None:
    with box("explanation"):
        muted(f"Under {scenario}")
        _show_answers(ExplainedSide(answers, [{} for _ in answers]), folder)


def show_both(
    titles: Sequence[str],
    sides: Sequence[ExplainedSide],
    figures: Sequence[Decimal | None],
    add_action: Callable[[ExplainResult], None] | None,
    folder: Path,
) -> None:
    """Show a line on two sides, each open at the steps where they part."""
    with box("sides"):
        for title, side, figure in zip(titles, sides, figures, strict=True):
            with box("explanation side"):
                with box("bar"):
                    ui.label(title).classes("part grow")
                    if add_action and side.answers:
                        add_action(side.answers[0])
                if len(side.answers) > 1:
                    _show_sum(side.answers, figure)
                if not side.answers:
                    muted("This side has no such figure.")
                _show_answers(side, folder)
    ui.run_javascript(_GO_TO_MARKS)


def _show_sum(answers: Sequence[ExplainResult], figure: Decimal | None) -> None:
    terms = " + ".join(answer.root.value for answer in answers).replace("+ -", "- ")
    with box("parting periods"):
        ui.label(f"The sides part here: {len(answers)} shorter periods face one on the other side.")
        ui.label(f"{terms} = {format_grid_cell(figure)} {answers[0].root.unit}").classes("value")


def _show_answers(side: ExplainedSide, folder: Path) -> None:
    headings = Headings(*(answer.timeline.rulebook for answer in side.answers[:1]))
    for answer, marks in zip(side.answers, side.marks, strict=True):
        heading(answer.subject[:1].upper() + answer.subject[1:])
        show_diagnostics(in_words(answer.diagnostics, headings))
        tree = _Tree(headings, marks, f"{folder.resolve()}{os.sep}")
        tree.show(answer.root, answer.root.subject, opened=answer is side.answers[0])
    bases = (basis for answer in side.answers for basis in answer.root.bases())
    if assumed := [f"{headings.words(b.rule)} ({b.citation})" for b in bases if b.evidence == "assumed"]:
        muted(f"Assumed provisions used: {', '.join(dict.fromkeys(assumed))}")


@dataclass(frozen=True)
class _Tree:
    """A file within the workspace's `folder` is named from there."""

    headings: Headings
    marks: Marks
    folder: str

    def show(self, step: Explanation, parent_subject: str, *, opened: bool) -> None:
        """Show a step. If it is `opened`, so is each of its parts that leads to a mark."""
        details = list(wording.details(step))
        if not (details or step.parts):
            with box("step leaf"):
                self._headline(step, parent_subject)
            return
        with ui.element("details").classes("step").props("open" if opened else ""):
            with ui.element("summary"):
                self._headline(step, parent_subject)
            with box("details"):
                for label, text in details:
                    muted(label)
                    self._detail(label, text.replace(self.folder, "") if label == "reads" else text)
            for child in step.parts:
                self.show(child, step.subject, opened=opened and any(map(self._mark, child.walk())))

    def _detail(self, label: str, text: str) -> None:
        if label in wording.OF_FORMULAS:
            ui.label(text).classes("formula")
        else:
            ui.label(text if label in _VERBATIM else self.headings.prose(name_controls(text)))

    def _headline(self, step: Explanation, parent_subject: str) -> None:
        title = self._title(step)
        name = title or step.label.removeprefix(self.folder)
        ui.label(name).classes("" if title or step.kind in _IN_WORDS else "formula")
        if step.subject not in ("", parent_subject, step.label):
            muted(f"for {step.subject}")
        if step.value:
            ui.label(step.value).classes("value")
        if title and step.kind != "aggregate":
            ui.label(step.label).classes("name")
        if step.basis:
            ui.label(step.basis.evidence).classes(f"tag {step.basis.evidence}")
        if aside := wording.aside(step):
            muted(aside.replace(self.folder, ""))
        if mark := self._mark(step):
            ui.label(f"The sides part here. {mark}").classes("parting")

    def _title(self, step: Explanation) -> str:
        """Return the title of a rule, or else the name of a rule or an input's column in words."""
        if step.kind in _IN_WORDS:
            return ""
        if step.kind == "aggregate":
            return self.headings.name(step.label)
        name = step.label.rpartition(".")[2]
        is_named = all(map(str.isidentifier, step.label.split(".")))
        return step.title or self.headings.title(step.label) or (self.headings.name(name) if is_named else "")

    def _mark(self, step: Explanation) -> str | None:
        return None if step.kind == "repeat" else self.marks.get(step.number)
