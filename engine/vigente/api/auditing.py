"""`audit`: a run, tested against the rulebook's requirements."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Unpack

import polars as pl

from vigente.analyse.audit import examine
from vigente.analyse.settlement import Sink
from vigente.analyse.verdicts import Finding
from vigente.analyse.wording import describe_law
from vigente.api.intake import Options, add_skipped_files, input_paths, load_inputs
from vigente.api.options import File, Sources, check_option_names, timeline_for
from vigente.check.lint import check_drafts
from vigente.check.regime import LawTimeline
from vigente.diagnostics import Diagnostic
from vigente.model.parts import OutputBatch
from vigente.model.progress import no_progress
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
    check_option_names(options, Options.__annotations__)
    timeline = timeline_for(options)
    check_drafts(timeline)
    if out is None:
        return _audit(timeline, data, lambda name, breaches: None, options)
    output = OutputFolder(Path(out), "audit", force, input_paths(data, options))
    with output.open() as folder, TableFiles(folder, "csv") as files:
        found = _audit(timeline, data, lambda name, part: files.add(f"breaches_{name}", part), options)
        files.add(SUMMARY, OutputBatch.of(_summary(found)))
        return found


def _audit(timeline: LawTimeline, data: Sources, sink: Sink, options: Options) -> Audit:
    loaded = load_inputs(data, timeline.rulebook, options)
    with add_skipped_files(loaded.passed_over):
        found = examine(timeline, loaded.data, sink, options.get("progress", no_progress))
    said = (*loaded.passed_over, *found.diagnostics)
    return Audit(found.days.first, found.days.last, describe_law(timeline), found.findings, said)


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
