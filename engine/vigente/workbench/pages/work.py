"""Runs a question away from the page, which meanwhile shows its progress and can cancel it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from nicegui import app, run, ui

from vigente.diagnostics import Diagnostic, as_diagnostics, note
from vigente.runtime.progress import Progress
from vigente.workbench.pages.frame import box, button, muted
from vigente.workbench.pages.notices import Keep, notices

T = TypeVar("T")

_TICK_SECONDS = 0.25


class _Cancelled(BaseException):
    """Not an `Exception`, so that nothing on the way up takes it for a fault of the input."""


@dataclass
class _Task:
    name: str
    share: float | None = None
    cancelled: bool = False

    def report(self, name: str, done: int, total: int | None) -> None:
        if self.cancelled or app.is_stopping or app.is_stopped:
            raise _Cancelled
        self.name = f"{name}: {done * 100 // total}%" if total else f"{name}: {done:,} rows"
        self.share = done / total if total else None


class Work:
    """One question at a time: a new one cancels the last, whose answer is never shown."""

    def __init__(self, keep: Keep | None = None) -> None:
        self.keep = keep
        self.refusal: tuple[Diagnostic, ...] = ()
        self._task: _Task | None = None
        with box("working") as self._panel:
            self._name = muted()
            self._bar = ui.linear_progress(show_value=False).props("rounded")
            button("Cancel", self._cancel_by_hand).props("dense flat")
        self._said = box("stack")
        self._timer = ui.timer(_TICK_SECONDS, self._show_progress, active=False)
        self._panel.visible = False
        self._panel.client.on_delete(self.cancel)

    async def do(self, name: str, question: Callable[[Progress], T]) -> T | None:
        """The answer; or None if it was cancelled, overtaken or refused. A refusal is shown here."""
        self.cancel()
        task = self._task = _Task(name)
        self._show_progress()
        self._panel.visible = self._timer.active = True
        answer, refusal = await run.io_bound(_attempt, question, task)
        if task.cancelled or self._panel.is_deleted:
            return None
        self.cancel()
        self.refusal = refusal
        with self._said:
            notices(refusal, self.keep)
        return answer

    def cancel(self) -> None:
        if self._task:
            self._task.cancelled = True
        self._task, self.refusal = None, ()
        if not self._panel.is_deleted:
            self._panel.visible = self._timer.active = False
            self._said.clear()

    def _cancel_by_hand(self) -> None:
        self.cancel()
        with self._said:
            notices([note("cancelled", "This was cancelled.", hint="ask again, or reload the page")])

    def _show_progress(self) -> None:
        if task := self._task:
            self._name.text = task.name
            self._bar.value = task.share or 0
            self._bar.props.set_bool("indeterminate", task.share is None)


def _attempt(question: Callable[[Progress], T], task: _Task) -> tuple[T | None, tuple[Diagnostic, ...]]:
    try:
        return question(task.report), ()
    except _Cancelled:
        return None, ()
    except Exception as fault:
        return None, as_diagnostics(fault)
