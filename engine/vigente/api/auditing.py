"""`audit`: a run, tested against the rulebook's requirements."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Unpack

import polars as pl

from vigente.analyse.audit import examine
from vigente.analyse.settlement import Sink
from vigente.analyse.verdicts import Finding
from vigente.analyse.wording import law_named
from vigente.api.intake import Options, input_paths, recalling, take_in
from vigente.api.options import File, Sources, refuse_unknown, regime_for
from vigente.check.lint import refuse_faulty_drafts
from vigente.check.regime import Regime
from vigente.diagnostics import Diagnostic
from vigente.model.parts import Part
from vigente.model.progress import silent
from vigente.writers.guard import OutputFolder
from vigente.writers.tables import TableFiles

SUMMARY = "audit"


@dataclass(frozen=True)
class Audit:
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


def audit(
    data: Sources, *, out: File | None = None, force: bool = False, **options: Unpack[Options]
) -> Audit:
    """Tests `data` under the scenario. With `out`, writes the findings and every breach in that folder."""
    refuse_unknown(options, Options.__annotations__)
    regime = regime_for(options)
    refuse_faulty_drafts(regime)
    if out is None:
        return _audit(regime, data, lambda name, breaches: None, options)
    output = OutputFolder(Path(out), "audit", force, input_paths(data, options))
    with output.open() as folder, TableFiles(folder, "csv") as files:
        found = _audit(regime, data, lambda name, part: files.add(f"breaches_{name}", part), options)
        files.add(SUMMARY, Part.of(_summary(found)))
        return found


def _audit(regime: Regime, data: Sources, sink: Sink, options: Options) -> Audit:
    intake = take_in(data, regime.rulebook, options)
    with recalling(intake.passed_over):
        found = examine(regime, intake.data, sink, options.get("progress", silent))
    said = (*intake.passed_over, *found.diagnostics)
    return Audit(found.days.first, found.days.last, law_named(regime), found.findings, said)


def _summary(found: Audit) -> pl.DataFrame:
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
            "scenario": found.scenario,
        }
        for finding in found.findings
    ]
    return pl.DataFrame(rows or {"requirement": []}, infer_schema_length=None)
