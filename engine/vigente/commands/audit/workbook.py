"""An audit as one workbook: the findings, the first breaches of each requirement, and the inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from vigente.commands.audit.findings import Finding
from vigente.export.headings import Headings
from vigente.export.wording import plain_sentence
from vigente.export.workbook import MOST_LINES, Worksheet, inputs_sheet, write_workbook
from vigente.model.sources import InputFile


@dataclass
class AuditWorkbook:
    names: Headings
    _breaches: dict[str, pl.DataFrame] = field(default_factory=dict)

    def add_breaches(self, requirement: str, frame: pl.DataFrame) -> None:
        held = self._breaches.get(requirement, frame.clear())
        self._breaches[requirement] = pl.concat([held, frame.head(MOST_LINES - held.height)])

    def write(
        self,
        path: Path,
        findings: Sequence[Finding],
        summary: pl.DataFrame,
        notes: Sequence[str],
        inputs: Iterable[InputFile],
    ) -> None:
        titles = pl.Series("title", [finding.title for finding in findings], pl.String)
        amounts = pl.Series("amount_is", [finding.amount_title for finding in findings], pl.String)
        table = summary.drop("scenario", strict=False).insert_column(0, titles).with_columns(amounts)
        breaches = (self._breach_sheet(finding) for finding in findings if finding.breached)
        write_workbook(path, [self._sheet("findings", table, notes), *breaches, inputs_sheet(inputs)])

    def _breach_sheet(self, finding: Finding) -> Worksheet:
        name, notes = finding.requirement, [f"Breaches of {finding.article}: {finding.title}"]
        if finding.breached > MOST_LINES:
            notes.append(
                f"These are the first {MOST_LINES:,} of {finding.breached:,}. All are in breaches_{name}.csv."
            )
        return self._sheet(name, self._breaches[name], notes)

    def _sheet(self, name: str, table: pl.DataFrame, notes: Sequence[str]) -> Worksheet:
        plain = [plain_sentence(note, self.names) for note in notes]
        return Worksheet(name, [table.rename(self.names.label)], plain)
