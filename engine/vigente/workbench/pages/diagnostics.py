"""Errors, warnings and notes, with controls named in place of options."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from nicegui import ui

from vigente.diagnostics import Diagnostic, join_words
from vigente.export.headings import Headings
from vigente.workbench.pages.frame import WATCH_SECONDS, box, button, muted
from vigente.workbench.state.wording import reworded

KeepHandler = Callable[[tuple[str, ...]], Any]

_MAX_SHOWN = 50


def show_diagnostics(diagnostics: Iterable[Diagnostic], keep: KeepHandler | None = None) -> None:
    """Show diagnostics. With `keep`, the advice to keep a rule becomes a button."""
    ranked = sorted(
        diagnostics, key=lambda diagnostic: ("error", "warning", "note").index(diagnostic.severity)
    )
    for diagnostic in map(reworded, ranked[:_MAX_SHOWN]):
        with box(f"notice {diagnostic.severity}"):
            with box("message"):
                ui.label(diagnostic.message)
                ui.label(diagnostic.code).classes("code")
            for place in diagnostic.places:
                quoted = place.quoted() if diagnostic.severity == "error" else place.quoted()[:1]
                ui.label("\n".join(quoted)).classes("quoted")
            for remark in diagnostic.notes:
                muted(remark)
            if diagnostic.hint:
                ui.label(f"Hint: {diagnostic.hint}")
            if diagnostic.keep and keep:
                names = join_words(map(Headings().words, diagnostic.keep))
                button(f"Keep {names}", partial(keep, diagnostic.keep), main=True)
    if len(ranked) > _MAX_SHOWN:
        muted(f"There are {len(ranked) - _MAX_SHOWN:,} more. Deal with these to see the rest.")


def watch_notices(find: Callable[[], Iterable[Diagnostic]]) -> None:
    """Show the notices for as long as `find` gives them."""
    notices, shown = box("stack"), list[Diagnostic]()

    def look() -> None:
        if (current := list(find())) != shown:
            shown[:] = current
            with notices.clear():
                show_diagnostics(current)

    look()
    ui.timer(WATCH_SECONDS, look, immediate=False)
