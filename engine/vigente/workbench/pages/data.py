"""The Data page: what is loaded, what each file was taken for, and what is missing."""

from functools import partial
from pathlib import Path

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

from vigente.commands.inspect.api import Inspection
from vigente.diagnostics import Diagnostic, VigenteError, join_words, pluralise, warning
from vigente.workbench.guard import UPLOAD_LIMIT, UPLOAD_LIMIT_MB
from vigente.workbench.pages.frame import box, button, card, muted
from vigente.workbench.pages.notices import notices
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.work import Work
from vigente.workbench.state.session import Choice
from vigente.workbench.state.workspace import UPLOADS

_MOST_LISTED = 10
_COLUMNS = ("file", "taken for", "layout", "rows", "first day", "last day")
# A form's own headers count towards the limit too.
_ENVELOPE = 100_000


class DataPage:
    def __init__(self, bench: PageState) -> None:
        self._bench, self._desk = bench, bench.desk
        with box("split"):
            with card("Your data"):
                self._sources = box("stack")
            with card():
                self._upload = ui.upload(
                    label="Drop files here, or choose them with +",
                    multiple=True,
                    auto_upload=True,
                    max_total_size=UPLOAD_LIMIT - _ENVELOPE,
                    on_multi_upload=self._receive,
                    on_rejected=self._reject,
                )
                muted(f"Up to {UPLOAD_LIMIT_MB} MB at a time. They are copied to the folder {UPLOADS}.")
        self._refused = box("stack")
        self._work = Work()
        self._body = box("stack")
        self._list_sources()
        ui.timer(0, self._inspect, once=True)

    def _list_sources(self) -> None:
        with self._sources.clear():
            with box("bar"):
                for source in self._desk.sources:
                    chip = ui.chip(
                        str(source), icon="folder" if source.is_dir() else "description", removable=True
                    )
                    chip.props("outline").on("remove", partial(self._remove, source))
            if self._desk.sources:
                muted("Taking one off this list does not delete it.")
                return
            muted("Nothing is loaded. Add your own files or the publishers', as they came.")
            if self._desk.has_demo:
                with box("bar"):
                    button("Load the demo", self._load_demo, main=True)
                    muted("Invented data, to try everything on.")

    async def _load_demo(self) -> None:
        if await self._work.do("writing the demo", self._desk.load_demo):
            await self._changed()

    async def _remove(self, source: Path) -> None:
        self._desk.remove(source)
        await self._changed()

    async def _receive(self, event: MultiUploadEventArguments) -> None:
        self._refused.clear()
        self._upload.reset()
        workspace = self._desk.workspace
        for file in event.files:
            try:
                with workspace.receiving() as staging:
                    await file.save(staging)
                    self._desk.add([workspace.keep(staging, file.name)])
            except VigenteError as fault:
                with self._refused:
                    notices(fault.diagnostics)
        await self._changed()

    def _reject(self) -> None:
        message = f"a file was left out: an upload may hold {UPLOAD_LIMIT_MB} MB at most"
        with self._refused.clear():
            notices([Diagnostic("limit-exceeded", message, hint="name larger files after `vigente serve`")])

    async def _changed(self) -> None:
        self._list_sources()
        await self._inspect()

    async def _inspect(self) -> None:
        self._body.clear()
        self._work.cancel()
        if not self._desk.sources:
            return
        if found := await self._work.do("reading", partial(self._desk.inspect, Choice(self._bench.scenario))):
            with self._body:
                _verdict(found)
                _files(found)


def _verdict(found: Inspection) -> None:
    question = f"to settle {found.first_day} to {found.last_day} under {found.scenario}"
    with card(f"Nothing more is needed {question}" if found.ready else f"This is not yet enough {question}"):
        if found.computable:
            with box("bar"):
                muted(f"A run gives {join_words(found.computable)}.")
                ui.link("See the figures", "/settle")
        for need in found.needs:
            with box("provision"):
                with box("bar"):
                    ui.label(need.table).classes("name")
                    ui.label("needed" if need.certain else "perhaps needed").classes("tag never")
                    ui.label(need.title)
                for lack in _some(need.lacks):
                    muted(f"It lacks {lack}")
                if need.publisher:
                    muted(f"From: {need.publisher}")
                if need.instead:
                    muted(f"Or instead: the published {join_words(need.instead)}")
        gaps = [
            warning(
                "data-gap", f"{table.table} has {pluralise(len(table.gaps), 'gap')}", notes=_some(table.gaps)
            )
            for table in found.tables
            if table.gaps
        ]
        notices([*found.problems, *gaps, *found.notices, *found.passed_over])


def _files(found: Inspection) -> None:
    columns = [
        {"name": name, "label": name, "field": name, "align": "right" if name == "rows" else "left"}
        for name in _COLUMNS
    ]
    cells = (
        (own.name, own.table, own.layout, f"{own.rows:,}", str(own.first_day or ""), str(own.last_day or ""))
        for own in found.sources
    )
    rows = [dict(zip(_COLUMNS, row, strict=True)) | {"id": number} for number, row in enumerate(cells)]
    if rows:
        with card("What each file was taken for"):
            ui.table(columns=columns, rows=rows).props("flat dense")


def _some(lines: tuple[str, ...]) -> list[str]:
    rest = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], *([f"{rest:,} more"] if rest > 0 else [])]
