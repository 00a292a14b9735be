"""A reconciliation on screen: who owes whom, why, and the lines that differ."""

import re
from collections.abc import Callable

import polars as pl
from nicegui import ui

from vigente.commands.reconcile.api import Reconciliation
from vigente.commands.reconcile.diagnosis.hypotheses import Reproduction
from vigente.commands.reconcile.diagnosis.reasons import Reason
from vigente.commands.reconcile.dispute import Dispute
from vigente.commands.reconcile.files import PAGE, WORKBOOK, split_disputes, write_content
from vigente.commands.reconcile.findings import DISPUTES, FAVOURS, SUBTOTALS, SUMMARY
from vigente.commands.reconcile.split import CAUSES
from vigente.diagnostics import pluralise
from vigente.export.headings import Headings
from vigente.export.payments import as_sentence
from vigente.model.rulebook import Rulebook
from vigente.workbench.pages import address
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import box, button, card, heading, muted
from vigente.workbench.pages.grid import DataGrid, tone
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.wording import name_controls

_LABELS = {"lines_apart": "Lines that differ", "column": "Figure", "statement_row": "Its row"}
_KINDS = {"draft": "The draft", "scenario": "The scenario", "statement": "The statement, put right"}


class ReconciliationView:
    def __init__(self, result: Reconciliation, book: Rulebook, drafts: Drafts) -> None:
        self._drafts = drafts
        self._result, self._book, self._headings = result, book, Headings(book)
        title, outcome = map(name_controls, result.heading)
        with card(classes="verdict"):
            with box("bar"):
                heading(title).classes("grow")
                self._downloads = box("bar")
            self._show_claim(outcome)
        show_diagnostics(result.diagnostics)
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
                    _show_reason(reason, dispute, self._plain, self._drafts)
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
            self._table("By figure", result.frame(SUMMARY), "by-figure")
        else:
            self._table("What was compared", result.frame(SUMMARY), "by-figure")
            self._table("What differs", theirs, "disputed")

    def _table(self, title: str, frame: pl.DataFrame, name: str) -> None:
        if frame.is_empty():
            return
        with card(title, name):
            DataGrid(
                build_paged_table([self._in_words(frame)]),
                rows=10,
                headings=self._headings,
                labels=_LABELS,
                hidden=[FAVOURS, *_idle_parts(frame)],
                changes=[column for column in frame.columns if column.startswith("difference_")],
                payments=self._book.payments if self._result.dispute else None,
            )

    def _in_words(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Word the cells that name columns or rules."""
        wordings = {"column": self._headings.label, "rule": self._headings.name, "finding": self._plain}
        return frame.with_columns(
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
                        muted(text[:1].upper() + text[1:])

    def _plain(self, text: str) -> str:
        """Word the names of the rulebook's rules in a sentence."""
        return re.sub(
            r"\b[a-z]+(?:_[a-z]+)+\b",
            lambda name: self._headings.words(name[0]) if self._headings.title(name[0]) else name[0],
            name_controls(text),
        )


def _idle_parts(frame: pl.DataFrame) -> list[str]:
    """Name the parts of a difference, such as rounding, that are zero in every row."""
    parts = (cells for cells in frame if cells.dtype.is_decimal() and cells.name.startswith(CAUSES))
    return [cells.name for cells in parts if not (cells != 0).any()]


def _show_reason(reason: Reason, dispute: Dispute, plain: Callable[[str], str], drafts: Drafts) -> None:
    with box("reason"):
        with box("stack grow"):
            ui.label(plain(reason.words) if reason.reproductions else "No reason was found").classes(
                "finding"
            )
            for words in reason.alternatives:
                muted(f"or, equally, {plain(words)}")
            for provision in reason.provisions:
                title, formula = (
                    dispute.title_of(provision.rule) or provision.rule,
                    "; ".join(provision.formula),
                )
                muted(f"{title}: ours is {formula}, under {provision.citation}.")
        effect = ui.label(f"{pluralise(reason.lines, 'line')}, {dispute.change(reason.amount)}")
        effect.classes(tone(dispute.payments, reason.amount))
        for each in reason.reproductions:
            _offer_reproduction(each, drafts)


def _offer_reproduction(reproduction: Reproduction, drafts: Drafts) -> None:
    name, content, _ = reproduction
    kind = _KINDS.get(name.partition("-")[0], "The correction")
    download_button(f"{kind} ({name})", name, lambda path, _: write_content(path, content))
    if name.startswith("draft") and isinstance(content, str):
        button(
            "Open it on Edit",
            lambda: ui.navigate.to(address.link("/edit", draft=drafts.of_text(name, content).key)),
        )
