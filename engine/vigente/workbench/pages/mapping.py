"""The form that describes an unknown layout, beside the file's first rows and how they are read."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from vigente.diagnostics import join_words, pluralise
from vigente.model.tables import Column, InputTable, TimeGrain
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import (
    FIELD,
    box,
    button,
    card,
    heading,
    muted,
    open_dialog,
    plain_table,
    small_button,
)
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.mapping_form import MINUTES, MOST_VALUES, WIDE, FileDescription, headers_to_map
from vigente.workbench.state.session import WorkbenchSession

_TYPING_PAUSE_SECONDS = 0.3
_PERIODS = {
    "start": "Its start, in one column",
    "end": "Its end, in one column",
    "number": "A date, and its number in the day",
    "start_time": "A date, and the time it starts",
    "end_time": "A date, and the time it ends",
    WIDE: "A date, and a column for each period",
}
_TIME_COLUMNS = {
    "start": "Column of the start",
    "end": "Column of the end",
    "date": "Column of the date",
    "number": "Column of the number",
    "start_time": "Column of the time",
    "end_time": "Column of the time",
}
_DATE_FORMATS = {"dd/mm/yyyy": "Day first", "mm/dd/yyyy": "Month first", "yyyy-mm-dd": "Year first"}
_PARTS = {"sheet": "Sheet", "records": "The element that makes a row"}
_PASSES = {"summer_first": "Summer time comes first", "winter_first": "Winter time comes first"}
_DECIMALS = {"point": "A point: 1.5", "comma": "A comma: 1,5"}


class MappingPage:
    def __init__(self, session: WorkbenchSession, path: Path) -> None:
        self._session, self._path, self._revision = session, path, 0
        with box("bar"):
            heading(f"Describe {path.name}").classes("grow")
            ui.link("Back to the data", "/data")
        self._opening = JobRunner()
        self._body, self._dialog = box("split mapping"), ui.dialog()
        ui.timer(0, self._open, once=True)

    async def _open(self) -> None:
        file = await self._opening.run("reading", lambda _: FileDescription(self._session, self._path))
        if file is None:
            return
        self._file = file
        with self._body:
            with card("Its layout"):
                self._fields = box("stack")
            with box("stack"):
                with card("The file's first rows"):
                    self._sample = box("stack")
                with card("How they are read", "preview"):
                    self._job, self._preview = JobRunner(), box("stack")
                    self._saving = JobRunner()
                    with box("bar"):
                        self._save_button = button("Save the mapping", self._save, main=True)
        await self._rebuild()

    async def _rebuild(self) -> None:
        with self._sample.clear():
            plain_table(self._file.grid.written, self._file.sample())
        with self._fields.clear():
            self._file_fields()
            if table := self._file.table:
                self._time_fields(table)
                ui.label("Columns").classes("part")
                for header, column in headers_to_map(table).items():
                    self._column_fields(header, column, table)
                ui.label("The whole file").classes("part")
                with box("pair"):
                    self._filter_fields()
                    self._choice("Decimal mark", _DECIMALS, self._file.form, "decimal")
                    self._text("Use it for files named", self._file.form, "files")
        await self._refresh()

    def _file_fields(self) -> None:
        file, form = self._file, self._file.form
        titles = {
            name: ": ".join(filter(None, (file.headings.name(name), table.title)))
            for name, table in file.targets.items()
        }
        self._choice("The file holds", titles, form, "target", reshapes=True)
        with box("pair"):
            if len(file.sheets) > 1:
                parts = {name: name for name in file.sheets}
                self._choice(_PARTS[file.part_key], parts, form, file.part_key, reshapes=True)
            form.header_row = file.grid.header[0]
            if form.header_row:
                rows = {number: f"Row {number}" for number, _ in file.grid.sheet.top}
                self._choice("The headers are in", rows, form, "header_row", reshapes=True)

    def _time_fields(self, table: InputTable) -> None:
        form = self._file.form
        if table.time is None:
            return
        ui.label("Time").classes("part")
        with box("pair"):
            if table.time == TimeGrain.PERIOD:
                self._choice("A period is named by", _PERIODS, form, "period", reshapes=True)
            for key in form.time_keys(table):
                self._choice(_TIME_COLUMNS[key], self._headers, form.time, key)
            self._choice("Order of dates", _DATE_FORMATS, form.time, "date_format")
            if table.time == TimeGrain.PERIOD:
                self._text("Time zone, if not the rulebook's", form.time, "timezone")
                self._choice("The repeated hour", _PASSES, form.time, "repeated_hour")
        with box("pair"):
            if table.time == TimeGrain.PERIOD:
                self._text("Minutes in a period", form.time, MINUTES)
                if form.period != WIDE:
                    self._choice("Or their column", self._headers, self._file.column(MINUTES), "column")

    def _column_fields(self, header: str, column: Column, table: InputTable) -> None:
        source, is_number = self._file.column(header), column.kind == "number"
        with box("mapped"):
            label = self._file.headings.label(header)
            self._choice(label + " *" * column.required, self._headers, source, "column")
            if is_number and table.time == TimeGrain.PERIOD and self._file.form.period == WIDE:
                self._choice("Up to the column", self._headers, source, "last")
            self._text("Or always", source, "constant")
            if is_number:
                self._text("File's unit", source, "unit")
                self._bound(ui.checkbox("Reverse sign").props("dense"), source, "reversed")
            elif column.kind in ("text", "boolean"):
                small_button("Translate…", partial(self._translate, header, column), label)

    def _filter_fields(self) -> None:
        async def offer_values() -> None:
            header = form.only_column
            found = await listing.run("reading", lambda _: self._file.values(header) if header else [])
            if found is not None:
                values.set_options(_cells_menu(found))

        form = self._file.form
        menu = self._choice("Keep only the rows where", self._headers, form, "only_column")
        values = ui.select(_cells_menu(form.only_values), label="is one of", multiple=True)
        self._bound(values.props(f"{FIELD} options-dense"), form, "only_values")
        listing = JobRunner()
        menu.on_value_change(offer_values)
        ui.timer(0, offer_values, once=True)

    async def _translate(self, header: str, column: Column) -> None:
        source, choices = self._file.column(header), [] if column.open else list(map(str, column.choices))
        allowed = ["true", "false"] if column.kind == "boolean" else choices
        with open_dialog(self._dialog, f"Translate {self._file.headings.words(header)}", "form"):
            if not (theirs := source.column):
                muted("Choose its column first.")
                return
            muted(f"Say what each value under {theirs} stands for. One that you leave empty stays as it is.")
            cells = await JobRunner().run("reading", lambda _: self._file.values(theirs)) or []
            for cell in filter(None, cells):
                field = ui.select(allowed, label=cell, clearable=True) if allowed else ui.input(cell)
                self._bound(field.props(FIELD), source.values, cell)
            muted(f"These are the first {MOST_VALUES}.").visible = len(cells) == MOST_VALUES

    @property
    def _headers(self) -> dict[str, str]:
        return {header: header for header in self._file.grid.written if header}

    def _choice(
        self, label: str, choices: dict[Any, str], owner: Any, key: str, reshapes: bool = False
    ) -> ui.select:
        menu = ui.select(choices, label=label, clearable=not reshapes).props(f"{FIELD} options-dense")
        self._bound(menu, owner, key, reshapes)
        return menu

    def _text(self, label: str, owner: Any, key: str) -> None:
        self._bound(ui.input(label).props(FIELD), owner, key)

    def _bound(self, field: Any, owner: Any, key: str, reshapes: bool = False) -> None:
        """Tie a field to a part of the form. One that `reshapes` it decides which other fields it has."""
        field.bind_value(owner, key, strict=False)
        field.on_value_change(self._rebuild if reshapes else self._refresh)

    async def _refresh(self) -> None:
        revision = self._revision = self._revision + 1
        self._job.cancel()
        self._save_button.disable()
        self._preview.classes("stale")
        await asyncio.sleep(_TYPING_PAUSE_SECONDS)
        if revision != self._revision:
            return
        self._file.remember()
        unchosen = self._file.unchosen()
        preview = None if unchosen else await self._job.run("reading", lambda _: self._file.preview())
        if revision != self._revision:
            return
        with self._preview.clear().classes(remove="stale"):
            if preview:
                plain_table(preview.headers, preview.rows)
                muted(f"{pluralise(preview.count, 'row')} in all, with no fault.")
                show_diagnostics(preview.notices)
                self._save_button.enable()
            elif unchosen:
                muted(f"Still to choose: {join_words(unchosen)}.")

    async def _save(self) -> None:
        if await self._saving.run("saving the mapping", lambda _: self._file.save(), writes=True):
            with self._body:
                ui.navigate.to("/data")


def _cells_menu(cells: list[str]) -> dict[str, str]:
    return {cell: cell or "(empty)" for cell in cells}
