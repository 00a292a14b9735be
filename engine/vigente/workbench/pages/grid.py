"""Tables of any size. The browser gets one page of rows, each figure as its exact digits."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from nicegui import run, ui
from nicegui.events import GenericEventArguments

from vigente.workbench.pages.frame import FIELD, box
from vigente.workbench.state.paging import PagedTable, View

GridRow = dict[str, Any]

_MOST_ROWS = 100
_CELL = """
<q-td :props="props" :class="{pick: props.col.pick && props.value !== ''}"
      :tabindex="props.col.pick ? 0 : null" :data-column="props.col.label"
      @click="$parent.$emit('pick', props.row.number, props.col.name)"
      @keyup.enter="$parent.$emit('pick', props.row.number, props.col.name)">{{ props.value }}</q-td>
"""


def shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="minutes")
    return "" if value is None else str(value)


class DataGrid:
    """`pick` is called with the row and the column of a click on one of the `pickable` columns."""

    def __init__(
        self,
        table: PagedTable,
        pickable: tuple[str, ...] = (),
        pick: Callable[[GridRow, str], Any] | None = None,
        *,
        rows: int = 12,
        view: View | None = None,
    ) -> None:
        self._table, self._pick, self._pickable = table, pick, pickable
        self._view, self._size = view or View(), rows
        self._rows: dict[int, GridRow] = {}
        self._requests = self._served = 0
        small = table.height <= rows
        with box("bar") as bar:
            search = ui.input(placeholder="Find by name or day", on_change=lambda e: self._search(e.value))
            search.props(f"{FIELD} clearable debounce=300").classes("wide")
            self._chips = box("bar")
        bar.visible = not small
        columns = [
            {"name": name, "label": name, "field": f"c{place}", "sortable": True, "pick": name in pickable}
            | {"align": "right" if dtype.is_numeric() else "left"}
            for place, (name, dtype) in enumerate(table.schema.items())
        ]
        self._grid = ui.table(columns=columns, rows=[], row_key="number", pagination={"rowsNumber": 0})
        self._grid.props("flat dense binary-state-sort").props.set_bool("hide-bottom", small)
        self._grid.props["rows-per-page-options"] = sorted({rows, 25, _MOST_ROWS})
        self._grid.add_slot("body-cell", _CELL)
        self._grid.on("request", self._turn).on("pick", self._picked)
        ui.timer(0, self._load, once=True)

    async def show(self, view: View) -> None:
        self._view = view
        await self._load()

    async def _search(self, words: str | None) -> None:
        await self.show(replace(self._view, search=words or ""))

    async def _turn(self, event: GenericEventArguments) -> None:
        asked = event.args["pagination"]
        self._size = min(asked["rowsPerPage"] or _MOST_ROWS, _MOST_ROWS)
        self._view = replace(self._view, sort=asked.get("sortBy"), descending=bool(asked.get("descending")))
        await self._load(asked["page"])

    async def _load(self, number: int = 1) -> None:
        self._requests += 1
        request, view = self._requests, self._view
        self._grid.props("loading")
        page = await run.io_bound(self._table.page, view, (number - 1) * self._size, self._size)
        if request != self._requests or self._grid.is_deleted:
            return
        # Numbers are never used again, so a click on a page that has gone cannot pick another row.
        self._rows = dict(enumerate(page.rows, start=self._served))
        self._served += len(page.rows)
        self._grid.rows = [
            {"number": key} | {f"c{place}": shown(value) for place, value in enumerate(row.values())}
            for key, row in self._rows.items()
        ]
        order = {"sortBy": view.sort, "descending": view.descending}
        self._grid.pagination = {"page": number, "rowsPerPage": self._size, "rowsNumber": page.total} | order
        self._grid.props(remove="loading")
        with self._chips.clear():
            if view.where:
                text = ", ".join(f"{name} {shown(value)}" for name, value in view.where)
                chip = ui.chip(f"Only {text}", removable=True).props("outline dense")
                chip.on("remove", lambda: self.show(replace(self._view, where=())))

    def _picked(self, event: GenericEventArguments) -> Any:
        number, column = event.args
        row = self._rows.get(number)
        if self._pick and row and column in self._pickable and row[column] is not None:
            return self._pick(row, column)
        return None
