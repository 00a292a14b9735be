"""A review, with the words and in the order of `vigente review`."""

from dataclasses import replace
from decimal import Decimal
from typing import assert_never

from nicegui import ui

from vigente.commands.review.outline import Block, Bullets, Heading, Listing, Paragraph, Table, outline
from vigente.commands.review.result import Review
from vigente.diagnostics import Diagnostic
from vigente.export.pages import format_cell
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import box, heading
from vigente.workbench.state.wording import reworded

_PATCH_STYLES = {"+": "added", "-": "removed"}


def show_review(review: Review) -> None:
    said = tuple(map(reworded, review.diagnostics))
    with box("stack review"):
        for block in outline(replace(review, diagnostics=said))[1:]:
            _show_block(block)


def offer_review(review: Review) -> None:
    download_button(
        "Download the review", "review.html", lambda path, _: path.write_bytes(review.html().encode())
    )


def _show_block(block: Block) -> None:
    match block:
        case Heading(text, 2):
            heading(text)
        case Heading(text, _, name):
            with box("titled"):
                ui.label(text).classes("part")
                ui.label(name).classes("name")
        case Paragraph(text):
            ui.label(text)
        case Bullets(items):
            with ui.element("ul"):
                for item in items:
                    with ui.element("li"):
                        ui.label(item)
        case Table():
            _show_table(block)
        case Listing(lines):
            with box():
                for line in lines:
                    ui.label(line).classes(f"formula {_PATCH_STYLES.get(line[:1], '')}")
        case Diagnostic():
            show_diagnostics([block])
        case _:
            assert_never(block)


def _show_table(table: Table) -> None:
    columns = [
        {
            "name": str(index),
            "field": str(index),
            "label": header,
            "align": "right" if any(isinstance(row[index], Decimal) for row in table.rows) else "left",
        }
        for index, header in enumerate(table.headers)
    ]
    rows = [{str(index): format_cell(cell) for index, cell in enumerate(row)} for row in table.rows]
    ui.table(columns=columns, rows=rows).props("flat dense wrap-cells").classes("summed" * table.total)
