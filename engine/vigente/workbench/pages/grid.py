"""A paged table widget. The browser gets one page of rows, with numbers as exact text."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from nicegui import run, ui
from nicegui.events import GenericEventArguments

from vigente.export.pages import format_cell
from vigente.workbench.pages.frame import FIELD, box
from vigente.workbench.state.paging import PagedTable, RowQuery

GridRow = dict[str, Any]

_MAX_PAGE_ROWS = 100
_CELL_TEMPLATE = """
<q-td :props="props" :class="{pick: props.col.pick && props.value !== ''}"
      :tabindex="props.col.pick ? 0 : null" :data-column="props.col.label"
      @click="$parent.$emit('pick', props.row.number, props.col.name)"
      @keyup.enter="$parent.$emit('pick', props.row.number, props.col.name)">{{ props.value }}</q-td>
"""


def format_grid_cell(value: object) -> str:
    """Format a value as an exported page does, but leave integers ungrouped."""
    return str(value) if type(value) is int else format_cell(value)


class DataGrid:
    """`on_click` is called with the row and the column of a click in one of the `clickable` columns."""

    def __init__(
        self,
        table: PagedTable,
        clickable: tuple[str, ...] = (),
        on_click: Callable[[GridRow, str], Any] | None = None,
        *,
        rows: int = 12,
        query: RowQuery | None = None,
    ) -> None:
        self._table, self._on_click, self._clickable = table, on_click, clickable
        self._query, self._size = query or RowQuery(), rows
        self._rows: dict[int, GridRow] = {}
        self._requests = self._next_id = 0
        small = table.height <= rows
        with box("bar") as bar:
            search = ui.input(placeholder="Find by name or day", on_change=lambda e: self._search(e.value))
            search.props(f"{FIELD} clearable debounce=300").classes("wide")
            self._chips = box("bar")
        bar.visible = not small
        columns = [
            {"name": name, "label": name, "field": f"c{index}", "sortable": True, "pick": name in clickable}
            | {"align": "right" if dtype.is_numeric() else "left"}
            for index, (name, dtype) in enumerate(table.schema.items())
        ]
        self._grid = ui.table(columns=columns, rows=[], row_key="number", pagination={"rowsNumber": 0})
        self._grid.props("flat dense binary-state-sort").props.set_bool("hide-bottom", small)
        self._grid.props["rows-per-page-options"] = sorted({rows, 25, _MAX_PAGE_ROWS})
        self._grid.add_slot("body-cell", _CELL_TEMPLATE)
        self._grid.on("request", self._on_request).on("pick", self._handle_click)
        ui.timer(0, self._load, once=True)

    async def show(self, query: RowQuery) -> None:
        self._query = query
        await self._load()

    async def _search(self, words: str | None) -> None:
        await self.show(replace(self._query, search=words or ""))

    async def _on_request(self, event: GenericEventArguments) -> None:
        pagination = event.args["pagination"]
        self._size = min(pagination["rowsPerPage"] or _MAX_PAGE_ROWS, _MAX_PAGE_ROWS)
        self._query = replace(
            self._query, sort=pagination.get("sortBy"), descending=bool(pagination.get("descending"))
        )
        await self._load(pagination["page"])

    async def _load(self, number: int = 1) -> None:
        self._requests += 1
        request, query = self._requests, self._query
        self._grid.props("loading")
        page = await run.io_bound(self._table.page, query, (number - 1) * self._size, self._size)
        if request != self._requests or self._grid.is_deleted:
            return
        # Row ids are never reused, so a click on a stale page cannot select another row.
        self._rows = dict(enumerate(page.rows, start=self._next_id))
        self._next_id += len(page.rows)
        self._grid.rows = [
            {"number": key}
            | {f"c{index}": format_grid_cell(value) for index, value in enumerate(row.values())}
            for key, row in self._rows.items()
        ]
        order = {"sortBy": query.sort, "descending": query.descending}
        self._grid.pagination = {"page": number, "rowsPerPage": self._size, "rowsNumber": page.total} | order
        self._grid.props(remove="loading")
        with self._chips.clear():
            if query.where:
                text = ", ".join(f"{name} {format_grid_cell(value)}" for name, value in query.where)
                chip = ui.chip(f"Only {text}", removable=True).props("outline dense")
                chip.on("remove", lambda: self.show(replace(self._query, where=())))

    def _handle_click(self, event: GenericEventArguments) -> Any:
        number, column = event.args
        row = self._rows.get(number)
        if self._on_click and row and column in self._clickable and row[column] is not None:
            return self._on_click(row, column)
        return None
