"""The Data page: what is loaded, what each file was taken for, and what is missing."""

from functools import partial
from pathlib import Path

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

from vigente.commands.inspect.api import Inspection
from vigente.diagnostics import Diagnostic, VigenteError, join_words, pluralise, warning
from vigente.workbench.guard import UPLOAD_LIMIT, UPLOAD_LIMIT_MB
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import box, button, card, muted
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.state.workspace import UPLOADS

_MAX_LISTED = 10
_COLUMNS = ("file", "taken for", "layout", "rows", "first day", "last day")
# The multipart headers count towards the upload limit too.
_MULTIPART_OVERHEAD = 100_000


class DataPage:
    def __init__(self, state: PageState) -> None:
        self._state, self._session = state, state.session
        with box("split"):
            with card("Your data"):
                self._sources = box("stack")
            with card():
                self._upload = ui.upload(
                    label="Drop files here, or choose them with +",
                    multiple=True,
                    auto_upload=True,
                    max_total_size=UPLOAD_LIMIT - _MULTIPART_OVERHEAD,
                    on_multi_upload=self._receive,
                    on_rejected=self._reject,
                )
                muted(f"Up to {UPLOAD_LIMIT_MB} MB at a time. They are copied to the folder {UPLOADS}.")
        self._errors = box("stack")
        self._job = JobRunner()
        self._body = box("stack")
        self._list_sources()
        ui.timer(0, self._inspect, once=True)

    def _list_sources(self) -> None:
        with self._sources.clear():
            with box("bar"):
                for source in self._session.sources:
                    chip = ui.chip(
                        str(source), icon="folder" if source.is_dir() else "description", removable=True
                    )
                    chip.props("outline").on("remove", partial(self._remove, source))
            if self._session.sources:
                muted("Taking one off this list does not delete it.")
                return
            muted("Nothing is loaded. Add your own files or the publishers', as they came.")
            if self._session.has_demo:
                with box("bar"):
                    button("Load the demo", self._load_demo, main=True)
                    muted("Invented data, to try everything on.")

    async def _load_demo(self) -> None:
        if await self._job.run("writing the demo", self._session.load_demo):
            await self._on_changed()

    async def _remove(self, source: Path) -> None:
        self._session.files.remove(source)
        await self._on_changed()

    async def _receive(self, event: MultiUploadEventArguments) -> None:
        self._errors.clear()
        self._upload.reset()
        workspace = self._session.workspace
        for file in event.files:
            try:
                with workspace.staging_upload() as staging:
                    await file.save(staging)
                    self._session.files.add([workspace.store_upload(staging, file.name)])
            except VigenteError as fault:
                with self._errors:
                    show_diagnostics(fault.diagnostics)
        await self._on_changed()

    def _reject(self) -> None:
        message = f"a file was left out: an upload may hold {UPLOAD_LIMIT_MB} MB at most"
        with self._errors.clear():
            show_diagnostics(
                [Diagnostic("limit-exceeded", message, hint="name larger files after `vigente serve`")]
            )

    async def _on_changed(self) -> None:
        self._list_sources()
        await self._inspect()

    async def _inspect(self) -> None:
        self._body.clear()
        self._job.cancel()
        if not self._session.sources:
            return
        if inspection := await self._job.run(
            "reading", partial(self._session.inspect, self._session.choice())
        ):
            with self._body:
                _show_verdict(inspection)
                _show_files(inspection)


def _show_verdict(inspection: Inspection) -> None:
    question = f"to settle {inspection.first_day} to {inspection.last_day} under {inspection.scenario}"
    with card(
        f"Nothing more is needed {question}" if inspection.ready else f"This is not yet enough {question}"
    ):
        if inspection.computable:
            with box("bar"):
                muted(f"A run gives {join_words(inspection.computable)}.")
                ui.link("See the figures", "/settle")
        for need in inspection.needs:
            with box("provision"):
                with box("bar"):
                    ui.label(need.table).classes("name")
                    ui.label("needed" if need.certain else "perhaps needed").classes("tag never")
                    ui.label(need.title)
                for lack in _truncate(need.lacks):
                    muted(f"It lacks {lack}")
                if need.publisher:
                    muted(f"From: {need.publisher}")
                if need.instead:
                    muted(f"Or instead: the published {join_words(need.instead)}")
        gaps = [
            warning(
                "data-gap",
                f"{table.table} has {pluralise(len(table.gaps), 'gap')}",
                notes=_truncate(table.gaps),
            )
            for table in inspection.tables
            if table.gaps
        ]
        show_diagnostics([*inspection.problems, *gaps, *inspection.notices, *inspection.passed_over])


def _show_files(inspection: Inspection) -> None:
    columns = [
        {"name": name, "label": name, "field": name, "align": "right" if name == "rows" else "left"}
        for name in _COLUMNS
    ]
    cells = (
        (
            source.name,
            source.table,
            source.layout,
            f"{source.rows:,}",
            str(source.first_day or ""),
            str(source.last_day or ""),
        )
        for source in inspection.sources
    )
    rows = [dict(zip(_COLUMNS, row, strict=True)) | {"id": number} for number, row in enumerate(cells)]
    if rows:
        with card("What each file was taken for"):
            ui.table(columns=columns, rows=rows).props("flat dense")


def _truncate(lines: tuple[str, ...]) -> list[str]:
    rest = len(lines) - _MAX_LISTED
    return [*lines[:_MAX_LISTED], *([f"{rest:,} more"] if rest > 0 else [])]
