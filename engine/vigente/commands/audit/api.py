"""`audit`: tests a run against the rulebook's requirements."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Unpack

import polars as pl

from vigente.commands.audit.examination import examine
from vigente.commands.audit.findings import HEADERS, Finding
from vigente.diagnostics import Diagnostic
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.export.tables import TableWriter
from vigente.model.batches import OutputBatch
from vigente.pipeline import Session
from vigente.settlement.formatting import describe_law
from vigente.settlement.options import File, Options, Sources
from vigente.settlement.settle import Sink

SUMMARY = "audit"


@dataclass(frozen=True, repr=False)
class Audit(Summarised):
    """A finding for each requirement, and the warnings to read beside them."""

    first_day: date
    last_day: date
    scenario: str
    findings: tuple[Finding, ...]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def breached(self) -> bool:
        return any(finding.breached for finding in self.findings)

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
            f"Audit: {self.first_day} to {self.last_day}, under {self.scenario}",
            [self.conclusion],
            [Excerpt.of_rows("findings", HEADERS, rows)],
            self.diagnostics,
        )


def audit(
    data: Sources, *, out: File | None = None, force: bool = False, **options: Unpack[Options]
) -> Audit:
    """Test `data` under the scenario. With `out`, write the findings and every breach in that folder."""
    session = Session.start(data, options)
    if out is None:
        return _audit(session, lambda name, breaches: None)
    with session.output_folder(out, "audit", force).open() as folder, TableWriter(folder, "csv") as files:
        result = _audit(session, lambda name, batch: files.add(f"breaches_{name}", batch))
        files.add(SUMMARY, OutputBatch.of(_findings_table(result)))
        return result


def _audit(session: Session, sink: Sink) -> Audit:
    with session.open_inputs() as inputs:
        result = examine(session.timeline, inputs.data, sink, session.progress)
    diagnostics = (*inputs.skipped, *result.diagnostics)
    return Audit(
        result.days.first, result.days.last, describe_law(session.timeline), result.findings, diagnostics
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
