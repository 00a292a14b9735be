"""The explanation of a sum or of a cause: its parts, what changed, and its largest lines."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl
from nicegui import ui

from vigente.commands.explain.breakdown import Breakdown, Change, Line, Split, Wording
from vigente.export.headings import Headings
from vigente.workbench.pages.frame import box, heading, muted
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.wording import name_controls

_ROWS = 8


def show_breakdown(
    breakdown: Breakdown, headings: Headings, on_line: Callable[[int], Any] | None = None
) -> None:
    """With `on_line`, each of the largest lines can be clicked. It gets the line's index."""
    amount = f"Amount ({breakdown.unit})" if breakdown.unit else "Amount"
    with box("stack breakdown"):
        with box():
            heading(headings.prose(breakdown.sentences[0]))
            muted(headings.prose(name_controls(" ".join(breakdown.sentences[1:]))))
        for change in breakdown.changes:
            _show_change(change, headings)
        for split in (split for split in breakdown.splits if split.parts):
            ui.label(f"By {headings.words(split.by)}").classes("part")
            _show_split(split, breakdown, headings, amount)
        if breakdown.largest:
            advice = " Click a figure for its explanation." if on_line else ""
            with box("stack largest"):
                ui.label(f"The largest lines.{advice}").classes("part")
                _show_lines(breakdown.largest, amount, on_line)


def _show_change(change: Change, headings: Headings) -> None:
    ui.label(f"{change.title or headings.name(change.rule)}, on {change.days}").classes("part")
    with box("split"):
        for title, wordings in (("Before", change.before), ("After", change.after)):
            with box("provision"):
                muted(title if wordings else f"{title}: not in force")
                for wording in wordings:
                    _show_wording(wording)


def _show_wording(wording: Wording) -> None:
    with box("bar"):
        ui.label(wording.citation).classes("cite")
        ui.label(wording.evidence).classes(f"tag {wording.evidence}")
    ui.label("\n".join(wording.formula)).classes("formula")
    if wording.quote:
        muted(f"“{wording.quote}”")


def _show_split(split: Split, breakdown: Breakdown, headings: Headings, amount: str) -> None:
    of_fees, parts = split.by in ("fee", "provision"), split.parts
    frame = pl.DataFrame(
        {
            "name": [headings.name(part.name) if of_fees else part.name for part in parts],
            "remark": [headings.prose(part.remark) or None for part in parts],
            "lines": [part.lines for part in parts],
            "amount": [part.amount for part in parts],
        }
    )
    labels = {
        "name": "Fee" if of_fees else headings.name(split.by),
        "remark": {"fee": "What it is", "provision": "Act and article"}.get(split.by, "Remark"),
        "amount": amount,
    }
    DataGrid(build_paged_table([frame]), rows=_ROWS, labels=labels, total={"amount": breakdown.amount})


def _show_lines(lines: Sequence[Line], amount: str, on_line: Callable[[int], Any] | None) -> None:
    frame = pl.DataFrame(
        {
            "for": [", ".join(line.where.values()) for line in lines],
            "at": [line.at.replace("T", " ") for line in lines],
            "amount": [line.amount for line in lines],
        }
    )
    DataGrid(
        build_paged_table([frame.with_row_index()]),
        ("amount",) if on_line else (),
        lambda row, _: on_line and on_line(row["index"]),
        labels={"amount": amount},
        hidden=["index"],
    )
