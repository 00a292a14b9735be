"""A place to drop files, which are copied into the workspace."""

from collections.abc import Callable
from pathlib import Path

from nicegui import run, ui
from nicegui.events import MultiUploadEventArguments

from vigente.diagnostics import Diagnostic, VigenteError
from vigente.workbench.guard import UPLOAD_LIMIT, UPLOAD_LIMIT_MB
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box
from vigente.workbench.state.workspace import Workspace

# The multipart headers count towards the upload limit too.
_MULTIPART_OVERHEAD = 100_000
_TOO_LARGE = Diagnostic(
    "limit-exceeded",
    f"a file was left out: an upload may hold {UPLOAD_LIMIT_MB} MB at most",
    hint="split it, or pack it as a zip file",
)
_FAILED = Diagnostic(
    "unreadable-file",
    "the upload failed, so nothing was added",
    hint="drop files and not a folder, close them in other programs, and try again",
)


class FileDrop:
    """`on_stored` gets the path of each copy, in a background thread. `on_done` follows the last."""

    def __init__(
        self,
        workspace: Workspace,
        label: str,
        on_stored: Callable[[Path], object],
        on_done: Callable[[], object],
        multiple: bool = True,
    ) -> None:
        self._workspace, self._on_stored, self._on_done = workspace, on_stored, on_done
        self._upload = ui.upload(
            label=label,
            multiple=multiple,
            auto_upload=True,
            max_total_size=UPLOAD_LIMIT - _MULTIPART_OVERHEAD,
            on_multi_upload=self._receive,
            on_rejected=lambda: self._show([_TOO_LARGE]),
        )
        self._upload.on("failed", self._on_failed, [])
        self._errors = box("stack")

    async def _receive(self, event: MultiUploadEventArguments) -> None:
        errors: list[Diagnostic] = []
        for file in event.files:
            try:
                with self._workspace.staging_upload() as staging:
                    await file.save(staging)
                    await run.io_bound(self._store, staging, file.name)
            except VigenteError as fault:
                errors += fault.diagnostics
        self._upload.reset()
        self._show(errors)
        if len(errors) < len(event.files):
            self._on_done()

    def _store(self, received: Path, name: str) -> None:
        self._on_stored(self._workspace.store_upload(received, name))

    def _on_failed(self) -> None:
        self._upload.reset()
        self._show([_FAILED])

    def _show(self, errors: list[Diagnostic]) -> None:
        with self._errors.clear():
            show_diagnostics(errors)
