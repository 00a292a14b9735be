"""Run jobs in background threads, with a progress bar and a button to cancel them."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast
from weakref import WeakSet

from nicegui import app, run, ui

from vigente.diagnostics import Diagnostic, as_diagnostics, note
from vigente.runtime.progress import Progress
from vigente.workbench.pages.diagnostics import KeepHandler, show_diagnostics
from vigente.workbench.pages.frame import WATCH_SECONDS, box, button, muted
from vigente.workbench.state.session import WorkbenchSession

T = TypeVar("T")

_TICK_SECONDS = 0.25
_CANCELLED = (note("cancelled", "This was cancelled.", hint="ask again, or reload the page"),)


class _Cancelled(BaseException):
    """Derives from `BaseException`, so that no handler reports it as an input error."""


@dataclass
class _JobStatus:
    """`caller` is the task that awaits the job, and may go on to start others."""

    name: str
    writes: bool
    caller: object = field(default_factory=asyncio.current_task)
    fraction: float | None = None
    cancelled: bool = False

    def report(self, name: str, done: int, total: int | None) -> None:
        if self.cancelled or app.is_stopping or app.is_stopped:
            raise _Cancelled
        self.name = f"{name}: {done * 100 // total}%" if total else f"{name}: {done:,} rows"
        self.fraction = done / total if total else None


class _ProgressPanel:
    """A page's one progress bar. Its Cancel stops the jobs that are running, and those that would follow."""

    def __init__(self) -> None:
        self.jobs: dict[JobRunner, _JobStatus] = {}
        self.cancelled_callers: WeakSet[object] = WeakSet()
        with ui.context.client.content, box("working") as self._panel:
            self._name = muted()
            self._bar = ui.linear_progress(show_value=False).props("rounded")
            button("Cancel", self._cancel).props("dense flat")
            self._timer = ui.timer(_TICK_SECONDS, self.refresh)
        self.refresh()

    @staticmethod
    def of_page() -> "_ProgressPanel":
        if "progress" not in app.storage.client:
            app.storage.client["progress"] = _ProgressPanel()
        return cast(_ProgressPanel, app.storage.client["progress"])

    def refresh(self) -> None:
        if self._panel.is_deleted:
            return
        self._panel.visible = self._timer.active = bool(self.jobs)
        if job := next(iter(self.jobs.values()), None):
            self._name.text = job.name
            self._bar.value = job.fraction or 0
            self._bar.props.set_bool("indeterminate", job.fraction is None)

    def _cancel(self) -> None:
        for runner, job in list(self.jobs.items()):
            job.cancelled = True
            if not job.writes:
                self.cancelled_callers.add(job.caller)
                runner.cancel()
                runner.show(_CANCELLED)


class JobRunner:
    """Runs one job at a time. A new job cancels the previous one, whose result is discarded."""

    def __init__(self, keep: KeepHandler | None = None) -> None:
        self._keep, self._progress = keep, _ProgressPanel.of_page()
        self.errors: tuple[Diagnostic, ...] = ()
        self._messages = box("stack")
        self._messages.client.on_delete(self.cancel)

    async def run(self, name: str, job: Callable[[Progress], T], *, writes: bool = False) -> T | None:
        """Run the job and return its result, or None if it fails or is cancelled. Errors are shown here.

        A job that `writes` gives way to no other, so a double click runs it once. It counts as cancelled
        only if it really stopped.
        """
        if (running := self._progress.jobs.get(self)) and running.writes:
            return None
        self.cancel()
        task = _JobStatus(name, writes)
        if task.caller in self._progress.cancelled_callers:
            self.show(_CANCELLED)
            return None
        self._progress.jobs[self] = task
        self._progress.refresh()
        try:
            result, errors = await run.io_bound(_run_job, job, task) or (None, ())
        finally:
            if current := self._progress.jobs.get(self) is task:
                del self._progress.jobs[self]
                self._progress.refresh()
        if not current or self._messages.is_deleted:
            return None
        self.errors = errors
        self.show(errors)
        return result

    def cancel(self) -> None:
        """Drop the job, unless it writes, and clear the messages."""
        if (task := self._progress.jobs.get(self)) and not task.writes:
            self._progress.jobs.pop(self).cancelled = True
            self._progress.refresh()
        self.errors = ()
        self.show(())

    def show(self, diagnostics: Iterable[Diagnostic]) -> None:
        if not self._messages.is_deleted:
            with self._messages.clear():
                show_diagnostics(diagnostics, self._keep)


def follow(
    session: WorkbenchSession, refresh: Callable[[], Any], also: Callable[[], object] = tuple
) -> Callable[[], None]:
    """Call `refresh` once the page is open, and again whenever the data, the options or the rules change.

    `also` gives any other value to watch. Return a function that looks for a change at once.
    """
    seen, page = (session.stamp(), also()), ui.context.client.content

    def look() -> None:
        nonlocal seen
        if (stamp := (session.stamp(), also())) != seen:
            seen = stamp
            with page:
                ui.timer(0, refresh, once=True)

    ui.timer(0, refresh, once=True)
    ui.timer(WATCH_SECONDS, look, immediate=False)
    return look


def _run_job(job: Callable[[Progress], T], task: _JobStatus) -> tuple[T | None, tuple[Diagnostic, ...]]:
    try:
        return job(task.report), ()
    except _Cancelled:
        return None, _CANCELLED
    except Exception as fault:
        return None, as_diagnostics(fault)
