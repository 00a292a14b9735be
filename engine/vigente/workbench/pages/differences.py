"""A reconciliation on screen: who owes whom, why, and the lines that differ."""

from collections.abc import Callable
from functools import partial
from itertools import takewhile
from pathlib import Path

import polars as pl
from nicegui import ui

from vigente.commands.reconcile.api import Reconciliation
from vigente.commands.reconcile.diagnosis.hypotheses import Reproduction
from vigente.commands.reconcile.diagnosis.reasons import Reason
from vigente.commands.reconcile.dispute import Dispute
from vigente.commands.reconcile.files import PAGE, WORKBOOK, split_disputes, word_findings, write_content
from vigente.commands.reconcile.findings import DISPUTES, FAVOURS, SUBTOTALS, SUMMARY
from vigente.commands.reconcile.pairing import COMPUTED, STATED
from vigente.commands.reconcile.split import CAUSES
from vigente.diagnostics import join_words, pluralise
from vigente.export.headings import Headings
from vigente.export.pages import format_cell
from vigente.export.payments import as_sentence
from vigente.export.wording import plain_sentence
from vigente.model.rulebook import Rulebook
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import box, card, heading, muted, open_dialog, plain_table
from vigente.workbench.pages.grid import DataGrid, GridRow, format_grid_cell, tone
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.wording import in_words

_LABELS = {
    "lines_apart": "Lines that differ",
    "column": "Figure",
    "statement_row": "Its row",
    "gaps_in": "Unit",
}
_SIDES = (STATED, COMPUTED)


class ReconciliationView:
    """`offer` adds the button that takes a reason's file into the workspace."""

    def __init__(self, result: Reconciliation, book: Rulebook, offer: Callable[[Reproduction], None]) -> None:
        self._offer, self._dialog = offer, ui.dialog()
        self._result, self._book, self._headings = result, book, Headings(book)
        title, outcome = map(self._plain, result.heading)
        with card(classes="verdict"):
            with box("bar"):
                heading(title).classes("grow")
                self._downloads = box("bar")
            self._show_claim(outcome)
        show_diagnostics(in_words(result.diagnostics, self._headings))
        self._reasons = box("stack")
        self._show_tables()
        self._show_limits()
        if not (result.dispute and result.findings):
            self._offer_downloads(result)

    def add_diagnosis(self, diagnosed: Reconciliation | None) -> None:
        """Show the reasons, and offer the dispute. If the search was stopped, the dispute has none."""
        if self._reasons.is_deleted:
            return
        self._offer_downloads(diagnosed or self._result)
        if diagnosed and (dispute := diagnosed.dispute):
            with self._reasons, card("Why it differs", "reasons"):
                for reason in (each for each in dispute.reasons if each.reproductions or each.lines):
                    self._show_reason(reason, dispute)
                if diagnosed.reproductions:
                    muted(
                        "A reason shows that the figures fit, and not what the other side did. "
                        "Each file builds on those with a lower number."
                    )

    def _show_claim(self, outcome: str) -> None:
        if (dispute := self._result.dispute) is None:
            ui.label(outcome).classes("claim")
            return
        ui.label(dispute.claim).classes(f"claim {tone(dispute.payments, -dispute.net)}")
        if dispute.caveat:
            ui.label(dispute.caveat).classes("notice warning")
        with box("facts"):
            for name, amount in zip(("The statement says", "We compute"), dispute.totals, strict=True):
                with box():
                    muted(name)
                    ui.label(as_sentence(dispute.payment(amount)))
        ui.label(" ".join([outcome, *dispute.sides()]))

    def _offer_downloads(self, result: Reconciliation) -> None:
        with self._downloads:
            if result.dispute:
                text = "The dispute" if result.findings else "Page to send"
                download_button(text, PAGE, lambda path, _: write_content(path, result.html()), main=True)
            download_button("Workbook", WORKBOOK, lambda path, _: result.save_workbook(path))
            download_button("All files", "reconciliation", lambda path, _: result.write(path))

    def _show_tables(self) -> None:
        result = self._result
        if result.findings and SUBTOTALS in result.tables and result.dispute:
            members = " and ".join(map(self._headings.words, result.dispute.differences.key.members))
            self._table(f"By {members}", result.frame(SUBTOTALS), "subtotals")
        theirs, ours = split_disputes(result.frame(DISPUTES))
        if result.dispute:
            self._table("Lines to dispute", theirs, "disputed")
            self._table("Lines in our favour", ours, "favourable")
            self._show_figures(result.frame(SUMMARY))
        else:
            self._table("What was compared", result.frame(SUMMARY), "by-figure")
            self._table("What differs", theirs, "disputed")

    def _show_figures(self, summary: pl.DataFrame) -> None:
        """Show the charges and the other figures that differ, and name those that agree."""
        agrees = (pl.col("lines_apart") == 0) & pl.selectors.starts_with("difference").is_null()
        same = [self._headings.words(name) for name in summary.filter(agrees)["column"]]
        remark = f"No difference was found in {join_words(same, 'or', most=len(same))}." if same else ""
        self._table("By figure", summary.filter(~agrees), "by-figure", remark)

    def _table(self, title: str, frame: pl.DataFrame, name: str, remark: str = "") -> None:
        """A table of lines leaves both sides of each figure to a window, so that it fits the page."""
        if frame.is_empty():
            return
        pairs = _paired_figures(frame, self._result.dispute) if "finding" in frame else []
        with card(title, f"{name} prose"):
            if remark := "Click a finding for both sides of each figure." if pairs else remark:
                muted(remark)
            DataGrid(
                build_paged_table([self._in_words(frame)]),
                ("finding",) if pairs else (),
                partial(self._show_line, pairs),
                rows=10,
                headings=self._headings,
                labels=_LABELS,
                hidden=[FAVOURS, *_idle_parts(frame), *(side + each for each in pairs for side in _SIDES)],
                changes=[column for column in frame.columns if column.startswith("difference_")],
                payments=self._book.payments if self._result.dispute else None,
            )

    def _show_line(self, headers: list[str], line: GridRow, column: str) -> None:
        keys = takewhile(lambda key: key not in ("minutes", "statement_row"), line)
        rows = [
            [self._headings.label(header), *(format_cell(line[side + header]) for side in _SIDES)]
            for header in headers
        ]
        with open_dialog(self._dialog, ", ".join(format_grid_cell(line[key]) for key in keys), "form"):
            plain_table(["Figure", "The statement", "Ours"], rows).classes("figures")

    def _show_reason(self, reason: Reason, dispute: Dispute) -> None:
        with box("reason"):
            with box("stack grow"):
                words = self._plain(reason.words) if reason.reproductions else "no reason was found"
                ui.label(_capitalised(words)).classes("finding")
                for words in reason.alternatives:
                    muted(f"or, equally, {self._plain(words)}")
                effect = ui.label(f"{pluralise(reason.lines, 'line')}, {dispute.change(reason.amount)}")
                effect.classes(tone(dispute.payments, reason.amount))
                if reason.provisions:
                    _show_provisions(reason, dispute)
            for each in reason.reproductions:
                with box("bar"):
                    self._offer(each)
                    download_button(each.file, each.file, partial(_write_reproduction, each))

    def _in_words(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Word the cells that name columns or rules."""
        wordings = {"column": self._headings.label, "rule": self._headings.name}
        return word_findings(frame, self._headings).with_columns(
            pl.col(name).replace({text: wording(text) for text in frame[name].unique()})
            for name, wording in wordings.items()
            if name in frame.columns
        )

    def _show_limits(self) -> None:
        for title, texts in (
            ("Not checked", self._result.not_checked),
            ("How to read it", self._result.remarks),
        ):
            if texts:
                with card(title):
                    for text in map(self._plain, texts):
                        muted(_capitalised(text))

    def _plain(self, text: str) -> str:
        return plain_sentence(text, self._headings)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _paired_figures(lines: pl.DataFrame, dispute: Dispute | None) -> list[str]:
    """Name the figures of which the lines have both sides. With no money, they stay in the table."""
    shared = dispute.differences.columns.shared if dispute else ()
    return [field.header for field in shared if STATED + field.header in lines]


def _idle_parts(frame: pl.DataFrame) -> list[str]:
    """Name the parts of a difference, such as rounding, that are zero in every row."""
    parts = (cells for cells in frame if cells.dtype.is_decimal() and cells.name.startswith(CAUSES))
    return [cells.name for cells in parts if not (cells != 0).any()]


def _show_provisions(reason: Reason, dispute: Dispute) -> None:
    with ui.expansion("The provisions that we apply").props("dense"):
        for provision in reason.provisions:
            with box("provision"):
                ui.label(f"{dispute.title_of(provision.rule)} ({dispute.plain(str(provision.citation))})")
                ui.label("\n".join(provision.formula)).classes("formula")


def _write_reproduction(reproduction: Reproduction, path: Path, progress: object) -> None:
    write_content(path, reproduction.content)
