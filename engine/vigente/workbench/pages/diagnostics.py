"""Errors, warnings and notes, with the same words as on the command line."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from nicegui import ui

from vigente.diagnostics import Diagnostic
from vigente.workbench.pages.frame import box, button, muted

KeepHandler = Callable[[tuple[str, ...]], Any]

_MAX_SHOWN = 50


def show_diagnostics(diagnostics: Iterable[Diagnostic], keep: KeepHandler | None = None) -> None:
    """Show diagnostics. With `keep`, an error's `--keep` suggestion becomes a button."""
    ranked = sorted(
        diagnostics, key=lambda diagnostic: ("error", "warning", "note").index(diagnostic.severity)
    )
    for diagnostic in ranked[:_MAX_SHOWN]:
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
                button(f"Keep {' and '.join(diagnostic.keep)}", partial(keep, diagnostic.keep), main=True)
    if len(ranked) > _MAX_SHOWN:
        muted(f"There are {len(ranked) - _MAX_SHOWN:,} more. The command line lists them all.")
