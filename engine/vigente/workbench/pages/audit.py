"""The audit and the report on screen."""

from dataclasses import replace

import polars as pl
from nicegui import ui

from vigente.commands.audit.api import Audit
from vigente.commands.audit.findings import Finding
from vigente.commands.reconcile.files import write_content
from vigente.diagnostics import join_words, pluralise
from vigente.export.headings import Headings
from vigente.export.wording import plain_sentence
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import box, card, heading, muted
from vigente.workbench.pages.grid import DataGrid
from vigente.workbench.state.checking import Checker
from vigente.workbench.state.paging import build_paged_table
from vigente.workbench.state.wording import in_words


def show_audit(checker: Checker, audit: Audit) -> None:
    headings = Headings(checker.rulebook)
    with card(classes="verdict"):
        with box("bar"):
            heading(plain_sentence(audit.heading, headings)).classes("grow")
            download_button("The workbook and every breach", "audit", checker.audit)
        ui.label(audit.conclusion).classes("claim cost" if audit.breached else "claim")
        for sentence in audit.amounts:
            muted(sentence)
    show_diagnostics(in_words(audit.diagnostics, headings))
    for finding in sorted(audit.findings, key=lambda finding: not finding.breached):
        with card(classes="requirement"):
            _show_finding(finding, audit, headings)


def _show_finding(finding: Finding, audit: Audit, headings: Headings) -> None:
    with box("row"):
        ui.label(finding.title or headings.name(finding.requirement)).classes("finding grow")
        ui.label(finding.verdict).classes(f"tag {finding.verdict.replace(' ', '-')}")
    counts = {
        "met": finding.met,
        "breached": finding.breached,
        "exempt": finding.exempt,
        "not testable": finding.untested,
    }
    facts = [
        finding.article,
        *(f"{word} in {pluralise(count, 'row')}" for word, count in counts.items() if count),
    ]
    if [(days.first, days.last) for days in finding.in_force] not in (
        [],
        [(audit.first_day, audit.last_day)],
    ):
        facts.append(f"in force only for {join_words(finding.in_force)}")
    if finding.exempt and finding.citations[1:]:
        facts.append(f"exempt under {join_words(finding.citations[1:])}")
    muted(" · ".join(facts))
    if finding.obstacle:
        show_diagnostics(in_words([replace(finding.obstacle, severity="note")], headings))
    if finding.breached:
        _show_breaches(finding, headings)


def _show_breaches(finding: Finding, headings: Headings) -> None:
    if finding.amount is not None:
        ui.label(f"{finding.amount_title or 'The amount involved'}: {finding.amount:,f} {finding.unit}")
    if finding.unpriced:
        muted(f"The amount is not known for {pluralise(finding.unpriced, 'row')}.")
    muted(headings.prose(finding.hint)).visible = bool(finding.hint)
    with ui.expansion("The first breaches").props("dense"):
        DataGrid(build_paged_table([pl.DataFrame(list(map(dict, finding.examples)))]), headings=headings)


def show_report(checker: Checker, page: str) -> None:
    """Show the page as it is downloaded. The sandbox keeps its scripts apart from the workbench."""
    with card(classes="report"):
        with box("bar"):
            heading("Prices, costs and who pays whom").classes("grow")
            download_button("Page to send", "report.html", lambda path, _: write_content(path, page))
            download_button("All files", "report", checker.write_report)
        ui.element("iframe").props("sandbox=allow-scripts title=Report").props["srcdoc"] = page
