"""Run a job in a background thread, with a progress bar and a button to cancel it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from nicegui import app, run, ui

from vigente.diagnostics import Diagnostic, as_diagnostics, note
from vigente.runtime.progress import Progress
from vigente.workbench.pages.diagnostics import KeepHandler, show_diagnostics
from vigente.workbench.pages.frame import box, button, muted

T = TypeVar("T")

_TICK_SECONDS = 0.25


class _Cancelled(BaseException):
    """Derives from `BaseException`, so that no handler reports it as an input error."""


@dataclass
class _JobStatus:
    name: str
    fraction: float | None = None
    cancelled: bool = False

    def report(self, name: str, done: int, total: int | None) -> None:
        if self.cancelled or app.is_stopping or app.is_stopped:
            raise _Cancelled
        self.name = f"{name}: {done * 100 // total}%" if total else f"{name}: {done:,} rows"
        self.fraction = done / total if total else None


class JobRunner:
    """Runs one job at a time. A new job cancels the previous one, whose result is discarded."""

    def __init__(self, keep: KeepHandler | None = None) -> None:
        self._keep = keep
        self.errors: tuple[Diagnostic, ...] = ()
        self._task: _JobStatus | None = None
        with box("working") as self._panel:
            self._name = muted()
            self._bar = ui.linear_progress(show_value=False).props("rounded")
            button("Cancel", self._on_cancel).props("dense flat")
        self._messages = box("stack")
        self._timer = ui.timer(_TICK_SECONDS, self._show_progress, active=False)
        self._panel.visible = False
        self._panel.client.on_delete(self.cancel)

    async def run(self, name: str, job: Callable[[Progress], T]) -> T | None:
        """Run the job and return its result, or None if it fails or is cancelled. Errors are shown here."""
        self.cancel()
        task = self._task = _JobStatus(name)
        self._show_progress()
        self._panel.visible = self._timer.active = True
        result, errors = await run.io_bound(_run_job, job, task)
        if task.cancelled or self._panel.is_deleted:
            return None
        self.cancel()
        self.errors = errors
        with self._messages:
            show_diagnostics(errors, self._keep)
        return result

    def cancel(self) -> None:
        if self._task:
            self._task.cancelled = True
        self._task, self.errors = None, ()
        if not self._panel.is_deleted:
            self._panel.visible = self._timer.active = False
            self._messages.clear()

    def _on_cancel(self) -> None:
        self.cancel()
        with self._messages:
            show_diagnostics([note("cancelled", "This was cancelled.", hint="ask again, or reload the page")])

    def _show_progress(self) -> None:
        if task := self._task:
            self._name.text = task.name
            self._bar.value = task.fraction or 0
            self._bar.props.set_bool("indeterminate", task.fraction is None)


def _run_job(job: Callable[[Progress], T], task: _JobStatus) -> tuple[T | None, tuple[Diagnostic, ...]]:
    try:
        return job(task.report), ()
    except _Cancelled:
        return None, ()
    except Exception as fault:
        return None, as_diagnostics(fault)
