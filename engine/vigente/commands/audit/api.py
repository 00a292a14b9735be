"""`audit`: tests a run against the rulebook's requirements."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Unpack

import polars as pl

from vigente.commands.audit.examination import examine
from vigente.commands.audit.findings import HEADERS, Finding
from vigente.commands.audit.workbook import AuditWorkbook
from vigente.diagnostics import Diagnostic
from vigente.export.headings import Headings
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.export.tables import TableWriter
from vigente.export.workbook import message_notes
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Payments
from vigente.pipeline import Session
from vigente.settlement.formatting import describe_law
from vigente.settlement.options import File, Options, Sources
from vigente.settlement.settle import Sink

SUMMARY = "audit"
WORKBOOK = "audit.xlsx"


@dataclass(frozen=True, repr=False)
class Audit(Summarised):
    """A finding for each requirement, and the warnings to read beside them."""

    first_day: date
    last_day: date
    scenario: str
    findings: tuple[Finding, ...]
    diagnostics: tuple[Diagnostic, ...]
    payments: Payments | None = None

    @property
    def breached(self) -> bool:
        return any(finding.breached for finding in self.findings)

    @property
    def heading(self) -> str:
        return f"{self.first_day} to {self.last_day}, under {self.scenario}"

    @property
    def amounts(self) -> list[str]:
        """Say that the amounts, if there are any, are not payments."""
        if all(finding.amount is None for finding in self.findings):
            return []
        parties = f" by {self.payments.member} or {self.payments.counterparty}" if self.payments else ""
        return [
            f"An amount measures the breaches, and is not a sum to be paid{parties}. Amounts may overlap."
        ]

    def __getitem__(self, requirement: str) -> Finding:
        return {finding.requirement: finding for finding in self.findings}[requirement]

    @property
    def conclusion(self) -> str:
        if not self.findings:
            return "This rulebook has no requirements to audit."
        if not any(finding.in_force for finding in self.findings):
            return "No requirement is in force on these days."
        verdicts = Counter(finding.verdict for finding in self.findings)
        return "Requirements: " + ", ".join(
            f"{count} {verdict}" for verdict, count in sorted(verdicts.items())
        )

    def _summary(self) -> Summary:
        rows = [finding.row for finding in sorted(self.findings, key=lambda finding: not finding.breached)]
        return Summary(
            f"Audit: {self.heading}",
            [self.conclusion],
            [Excerpt.of_rows("findings", HEADERS, rows)],
            self.diagnostics,
        )


def audit(
    data: Sources, *, out: File | None = None, force: bool = False, **options: Unpack[Options]
) -> Audit:
    """Test `data`, or a stored run. With `out`, write the findings, every breach and a workbook there."""
    session = Session.open(data, options)
    if out is None:
        return _audit(session, lambda name, breaches: None)
    workbook = AuditWorkbook(Headings(session.timeline.rulebook))
    with session.output_folder(out, "audit", force).open() as folder, TableWriter(folder, "csv") as files:

        def add_breaches(name: str, batch: OutputBatch) -> None:
            files.add(f"breaches_{name}", batch)
            workbook.add_breaches(name, batch.frame())

        result = _audit(session, add_breaches)
        files.add(SUMMARY, OutputBatch.of(summary := _findings_table(result)))
        notes = [result.heading, result.conclusion, *result.amounts, *message_notes(result.diagnostics)]
        workbook.write(folder / WORKBOOK, result.findings, summary, notes, session.inputs.files())
        return result


def _audit(session: Session, sink: Sink) -> Audit:
    with session.open_inputs() as inputs:
        result = examine(session.timeline, inputs.data, sink, session.progress)
    diagnostics = (*inputs.skipped, *result.diagnostics)
    return Audit(
        result.days.first,
        result.days.last,
        describe_law(session.timeline),
        result.findings,
        diagnostics,
        session.timeline.rulebook.payments,
    )


def _findings_table(result: Audit) -> pl.DataFrame:
    rows = [
        {
            "requirement": finding.requirement,
            "article": finding.article,
            "evidence": str(finding.citations[0].evidence),
            "verdict": finding.verdict,
            "in_force": "; ".join(map(str, finding.in_force)) or None,
            "met": finding.met,
            "breached": finding.breached,
            "exempt": finding.exempt,
            "not_testable": finding.untested,
            "amount": finding.amount,
            "unit": finding.unit or None,
            "breaches_without_amount": finding.unpriced,
            "why_not_testable": finding.obstacle and finding.obstacle.message,
            "scenario": result.scenario,
        }
        for finding in result.findings
    ]
    return pl.DataFrame(rows or {"requirement": []}, infer_schema_length=None)
