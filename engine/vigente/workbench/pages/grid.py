"""A paged table widget. The browser gets one page of rows, with numbers as exact text."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from nicegui import run, ui
from nicegui.events import GenericEventArguments

from vigente.diagnostics import join_words
from vigente.export.headings import Headings
from vigente.export.pages import format_cell
from vigente.export.payments import favours_member
from vigente.model.rulebook import Payments
from vigente.workbench.pages.frame import FIELD, box, muted
from vigente.workbench.state.paging import PagedTable, RowQuery

GridRow = dict[str, Any]

_MAX_PAGE_ROWS = 100
_HEADER_TEMPLATE = '<q-th :props="props" :title="props.col.title">{{ props.col.label }}</q-th>'
_CELL_TEMPLATE = """
<q-td :props="props" :data-column="props.col.name" :tabindex="props.col.pick ? 0 : null"
      :class="[props.row.tones[props.col.field], props.row.kind, {pick: props.col.pick && props.value}]"
      @click="$parent.$emit('pick', props.row.number, props.col.name)"
      @keyup.enter="$parent.$emit('pick', props.row.number, props.col.name)">{{ props.value }}</q-td>
"""


def format_grid_cell(value: object) -> str:
    """Format a value as an exported page does, but with ungrouped integers and no needless offset."""
    if isinstance(value, datetime) and value.replace(fold=0).utcoffset() == value.replace(fold=1).utcoffset():
        return format_cell(value.replace(tzinfo=None))
    return str(value) if type(value) is int else format_cell(value)


def format_change(change: Decimal | None) -> str:
    return f"{change:+,f}" if change else format_cell(change)


def tone(payments: Payments | None, amount: Decimal | None) -> str:
    """Return the style of a member's `gain` or `cost`. A figure that nobody pays has none."""
    return {True: "gain", False: "cost", None: ""}[favours_member(payments, amount or Decimal(0))]


class DataGrid:
    """`on_click` is called with the row and the column of a click in one of the `clickable` columns.

    `headings` words the columns' names, unless `labels` does, and the cells of those in `named`. A `total`
    is the last row of each unfiltered page. The columns in `changes` are signed, and coloured by `payments`.
    """

    def __init__(
        self,
        table: PagedTable,
        clickable: tuple[str, ...] = (),
        on_click: Callable[[GridRow, str], Any] | None = None,
        *,
        rows: int = 12,
        query: RowQuery | None = None,
        headings: Headings | None = None,
        labels: Mapping[str, str] | None = None,
        hidden: Collection[str] = (),
        named: Collection[str] = (),
        total: GridRow | None = None,
        changes: Collection[str] = (),
        payments: Payments | None = None,
    ) -> None:
        self._table, self._on_click, self._clickable = table, on_click, clickable
        self._query, self._size, self._total = query or RowQuery(), rows, total
        self._changes, self._payments, self._headings = changes, payments, headings or Headings()
        self._names = [name for name in table.schema if name not in (*hidden, *table.empty_columns)]
        self._named = named
        self._rows: dict[int, GridRow] = {}
        self._requests = self._next_id = 0
        small = table.height <= rows
        with box("bar") as self._bar:
            if not small:
                self._add_search()
            self._chips = box("bar")
        self._small, self._bar.visible = small, not small
        columns = [self._column(name, (labels or {}).get(name)) for name in self._names]
        self._grid = ui.table(columns=columns, rows=[], row_key="number", pagination={"rowsNumber": 0})
        self._grid.classes("grid").props("flat dense binary-state-sort").props.set_bool("hide-bottom", small)
        self._grid.props["rows-per-page-options"] = sorted({rows, 25, _MAX_PAGE_ROWS})
        self._grid.props["no-data-label"] = "No row matches."
        self._grid.add_slot("header-cell", _HEADER_TEMPLATE)
        self._grid.add_slot("body-cell", _CELL_TEMPLATE)
        self._grid.on("request", self._on_request).on("pick", self._handle_click)
        if not small and (empty := [self._headings.words(name) for name in table.empty_columns]):
            muted(f"Empty in every row, and left out: {join_words(empty, most=len(empty))}.")
        ui.timer(0, self._load, once=True)

    async def show(self, query: RowQuery) -> None:
        """Filter and sort the rows anew. The words in the search box still apply."""
        self._query = replace(query, search=self._query.search)
        await self._load()

    def _add_search(self) -> None:
        search = ui.input(placeholder="Find a name, a day, a time or a figure")
        search.props(f"{FIELD} clearable debounce=300").classes("wide")
        search.on_value_change(lambda event: self._search(event.value))

    def _column(self, name: str, label: str | None) -> dict[str, object]:
        return {
            "name": name,
            "label": label or self._headings.label(name),
            "title": self._headings.title(name),
            "field": f"c{self._names.index(name)}",
            "align": "right" if self._table.schema[name].is_numeric() else "left",
            "sortable": True,
            "pick": name in self._clickable,
        }

    async def _search(self, words: str | None) -> None:
        self._query = replace(self._query, search=words or "")
        await self._load()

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
        if page is None or request != self._requests or self._grid.is_deleted:
            return
        total = [self._total] if self._total and page.total == self._table.height > 1 else []
        # Row ids are never reused, so a click on a stale page cannot select another row.
        self._rows = dict(enumerate([*page.rows, *total], start=self._next_id))
        self._next_id += len(self._rows)
        self._grid.rows = [{"number": key} | self._cells(row) for key, row in self._rows.items()]
        order = {"sortBy": query.sort, "descending": query.descending}
        self._grid.pagination = {"page": number, "rowsPerPage": self._size, "rowsNumber": page.total} | order
        self._grid.props(remove="loading")
        self._show_filter(query)

    def _cells(self, row: GridRow) -> dict[str, object]:
        cells, tones = {}, {}
        for index, name in enumerate(self._names):
            value, field = row.get(name), f"c{index}"
            cells[field] = format_change(value) if name in self._changes else format_grid_cell(value)
            if value and name in self._named:
                cells[field] = self._headings.name(value)
            if name in self._changes:
                tones[field] = tone(self._payments, value)
        if row is self._total:
            return cells | {"c0": cells["c0"] or "In all", "tones": tones, "kind": "total"}
        return {**cells, "tones": tones}

    def _show_filter(self, query: RowQuery) -> None:
        self._bar.visible = bool(query.where) or not self._small
        with self._chips.clear():
            if query.where:
                words = (f"{self._headings.words(name)} {format_grid_cell(v)}" for name, v in query.where)
                chip = ui.chip(f"Only {', '.join(words)}", removable=True).props("outline dense")
                chip.on("remove", lambda: self.show(replace(self._query, where=())))

    def _handle_click(self, event: GenericEventArguments) -> Any:
        number, column = event.args
        row = self._rows.get(number)
        if self._on_click and row and column in self._clickable and row.get(column) is not None:
            return self._on_click(row, column)
        return None
