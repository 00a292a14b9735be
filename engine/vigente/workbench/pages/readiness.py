"""Whether the data are enough to settle, and what they lack."""

from collections.abc import Sequence

from nicegui import ui

from vigente.commands.inspect.api import Inspection
from vigente.diagnostics import join_words, pluralise, warning
from vigente.export.headings import Headings
from vigente.model.rulebook import Rulebook
from vigente.settlement.missing_inputs import MissingInput
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.state.memory import WORKSPACE_FILE
from vigente.workbench.state.wording import in_words

_MAX_LISTED = 10


def verdict(inspection: Inspection, rulebook: Rulebook | None) -> str:
    if basics := _basic_needs(inspection, rulebook):
        return f"This is not yet enough: add {join_words(Headings().words(need.table) for need in basics)}"
    question = f"to settle {inspection.first_day} to {inspection.last_day} under {inspection.scenario}"
    return f"Nothing more is needed {question}" if inspection.ready else f"This is not yet enough {question}"


def show_lacks(inspection: Inspection, rulebook: Rulebook | None) -> None:
    headings = Headings(rulebook) if rulebook else Headings()
    show_diagnostics(inspection.problems)
    basics = _basic_needs(inspection, rulebook)
    given = {source.table for source in inspection.sources}
    for need in inspection.needs:
        if not (basics and need.table in given):
            _show_need(need, with_days=not basics)
    gaps = [
        warning(
            "data-gap", f"{each.table} has {pluralise(len(each.gaps), 'gap')}", notes=_truncate(each.gaps)
        )
        for each in inspection.tables
        if each.gaps
    ]
    passed_over = [notice for notice in inspection.passed_over if WORKSPACE_FILE not in notice.message]
    show_diagnostics([*gaps, *in_words(inspection.notices, headings), *passed_over])


def _basic_needs(inspection: Inspection, rulebook: Rulebook | None) -> list[MissingInput]:
    """Return the absent tables that say which days to settle. Without them, those days are only a guess."""
    goal = rulebook.outputs.get(inspection.goal) if rulebook else None
    absent = set(goal.needs if goal else ()) - {source.table for source in inspection.sources}
    return [need for need in inspection.needs if need.table in absent]


def _show_need(need: MissingInput, with_days: bool) -> None:
    with box("provision"):
        with box("bar"):
            ui.label(Headings().name(need.table)).classes("finding")
            ui.label("needed" if need.certain else "perhaps needed").classes("tag never")
            ui.label(need.title)
        for lack in _truncate(need.lacks) if with_days else ():
            muted(f"It lacks {lack}")
        if need.publisher:
            muted(f"From: {need.publisher}")
        if need.instead:
            muted(f"Or instead: the published {join_words(map(Headings().words, need.instead))}")


def _truncate(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - _MAX_LISTED
    return [*lines[:_MAX_LISTED], *([f"{rest:,} more"] if rest > 0 else [])]
