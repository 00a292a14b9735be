"""Writes a diff's tables, workbook and page."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.page import diff_page
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.rewording import formula_lines
from vigente.diagnostics import pluralise
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, rules_sheet, write_workbook
from vigente.model.acts import Provision
from vigente.runtime.progress import Progress, no_progress

PAGE = "diff.html"
WORKBOOK = "diff.xlsx"


def write_diff(folder: Path, report: DiffReport, progress: Progress = no_progress) -> None:
    """Write the diff in a folder. With several scenarios, each has a subfolder for its tables."""
    for column in report.columns:
        if comparison := column.comparison:
            subfolder = folder / column.name if report.several else folder
            subfolder.mkdir(exist_ok=True)
            for name in comparison.tables:
                _write_table(subfolder / f"{name}.csv", comparison.frames(name))
    for name, frame in report.overview.items() if report.several else ():
        _write_table(folder / f"{name}.csv", [frame])
    write_workbook(folder / WORKBOOK, list(_sheets(report, progress)))
    (folder / PAGE).write_bytes(diff_page(report).encode(errors="replace"))


def _write_table(path: Path, frames: Iterable[pl.DataFrame]) -> None:
    with path.open("wb") as file:
        write_csv(frames, file)


def _sheets(report: DiffReport, progress: Progress) -> Iterator[Worksheet]:
    first = report.first
    done = {column.name: column.comparison for column in report.columns if column.comparison}
    heading = [f"{first.subject.aggregate} in {first.subject.table_names}, {first.days}.", *report.headings]
    warnings = [
        f"{diagnostic.severity.capitalize()}: {'; '.join([diagnostic.message, *diagnostic.notes])}"
        for diagnostic in report.diagnostics
    ]
    if report.several:
        yield Worksheet("summary", [report.overview["scenarios"]], [*heading, *warnings])
        yield Worksheet("totals", [report.overview["totals"]])
        yield Worksheet("causes", [report.overview["causes"]], [report.order_matters])
    else:
        sums = zip(report.sides, (first.base_total, first.total, first.change), strict=True)
        totals_text = "; ".join(f"{side} {figure:,f}" for side, figure in sums)
        notes = [
            *heading,
            f"In all: {totals_text}. {pluralise(first.changes.rows, 'line')} moved.",
        ]
        yield Worksheet("summary", [report.relabel(first.totals["totals"])], [*notes, *warnings])
        yield Worksheet("causes", first.frames("causes"), [report.order_matters])
        for name, frame in list(first.totals.items())[1:]:
            yield Worksheet(name.removeprefix("totals_").replace("_", " "), [report.relabel(frame)])
    for name, comparison in done.items():
        yield Worksheet(
            f"lines {name}" if report.several else "lines that moved",
            _lines(report, comparison, progress),
        )
    yield Worksheet("changed rules", [pl.concat(_changed_rules(*pair) for pair in done.items())])
    yield rules_sheet(dict.fromkeys(p for comparison in done.values() for p in comparison.provisions))


def _lines(report: DiffReport, comparison: Comparison, progress: Progress) -> Iterator[pl.DataFrame]:
    done = 0
    for frame in comparison.frames("changes"):
        for batch in frame.iter_slices() if frame.height else [frame]:
            progress(f"writing {WORKBOOK}", done, comparison.changes.rows)
            done += batch.height
            yield report.relabel(batch)


def _changed_rules(name: str, comparison: Comparison) -> pl.DataFrame:
    rows = [
        (
            name,
            cause.name,
            change.rule,
            str(change.days),
            _provision_text(change.before),
            _provision_text(change.after),
        )
        for cause in comparison.causes
        for change in cause.rewordings
    ]
    headers = ("scenario", "cause", "rule", "days", "before", "after")
    return pl.DataFrame(rows, dict.fromkeys(headers, pl.String), orient="row")


def _provision_text(provisions: Iterable[Provision]) -> str:
    lines = []
    for provision in provisions:
        condition = f", when {' '.join(provision.when.split())}" if provision.when else ""
        lines.append(f"{provision.citation} ({provision.citation.evidence}){condition}:")
        lines += [f"    {line}" for line in formula_lines(provision)]
    return "\n".join(lines) or "no provision"
