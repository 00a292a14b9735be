"""Writes a diff's tables, workbook and page."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from vigente.commands.diff.comparison import SPLIT, Comparison, distinct_provisions
from vigente.commands.diff.page import diff_page
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.rewording import formula_lines
from vigente.diagnostics import join_words, pluralise
from vigente.export.tables import write_csv
from vigente.export.workbook import (
    Worksheet,
    inputs_sheet,
    largest_sheet,
    message_notes,
    rules_sheet,
    write_workbook,
)
from vigente.model.acts import Provision
from vigente.runtime.progress import Progress, no_progress

PAGE = "diff.html"
WORKBOOK = "diff.xlsx"


def write_diff(
    folder: Path, report: DiffReport, progress: Progress = no_progress, *, all_lines: bool = False
) -> None:
    """Write the diff in a folder. With several scenarios, each has a subfolder for its tables."""
    for scenario, comparison in report.computed.items():
        subfolder = folder / scenario if report.several else folder
        subfolder.mkdir(exist_ok=True)
        for name in comparison.tables:
            _write_table(subfolder / f"{name}.csv", comparison.frames(name))
    for name, frame in report.overview.items() if report.several else ():
        _write_table(folder / f"{name}.csv", [frame])
    write_diff_workbook(folder / WORKBOOK, report, progress, all_lines=all_lines)
    write_diff_page(folder / PAGE, report)


def write_diff_workbook(path: Path, report: DiffReport, progress: Progress, *, all_lines: bool) -> None:
    write_workbook(path, list(_sheets(report, progress, all_lines)))


def write_diff_page(path: Path, report: DiffReport) -> None:
    path.write_bytes(diff_page(report).encode(errors="replace"))


def _write_table(path: Path, frames: Iterable[pl.DataFrame]) -> None:
    with path.open("wb") as file:
        write_csv(frames, file)


def _sheets(report: DiffReport, progress: Progress, all_lines: bool) -> Iterator[Worksheet]:
    done = report.computed
    yield from _sheets_of_several(report) if report.several else _sheets_of_one(report)
    for name, comparison in done.items():
        sheet, file = (
            (f"lines {name}", f"{name}/changes.csv")
            if report.several
            else ("lines that moved", "changes.csv")
        )
        if all_lines:
            yield Worksheet(sheet, _lines(report, comparison, progress))
        else:
            change = pl.col(comparison.subject.change)
            largest = largest_sheet(sheet, comparison.frames("changes"), change, "lines that moved", file)
            yield replace(largest, frames=map(report.relabel, largest.frames))
    yield Worksheet("changed rules", [pl.concat(_changed_rules(*pair) for pair in done.items())])
    yield rules_sheet(distinct_provisions(p for comparison in done.values() for p in comparison.provisions))
    yield inputs_sheet(report.inputs())


def _summary_notes(report: DiffReport, *totals: str) -> list[str]:
    first = report.first
    heading = f"{first.subject.aggregate} in {first.subject.table_names}, {first.days}."
    return [
        heading,
        *report.headings,
        *totals,
        *report.outcome,
        *report.signs,
        *message_notes(report.diagnostics),
    ]


def _sheets_of_several(report: DiffReport) -> Iterator[Worksheet]:
    yield Worksheet("summary", [report.overview["scenarios"]], _summary_notes(report))
    yield Worksheet("totals", [report.overview["totals"]], report.signs)
    titles = {cause.name: cause.title for done in report.computed.values() for cause in done.causes}
    title = pl.col("cause").replace(titles).alias("title")
    yield Worksheet(
        "causes", [report.overview["causes"].select(title, pl.all())], [report.order_matters, *report.signs]
    )


def _sheets_of_one(report: DiffReport) -> Iterator[Worksheet]:
    first = report.first
    sums = zip(report.sides, (first.base_total, first.total, first.change), strict=True)
    in_all = f"In all: {'; '.join(f'{side} {figure:,f}' for side, figure in sums)}."
    notes = _summary_notes(report, f"{in_all} {pluralise(first.changes.rows, 'line')} moved.")
    yield Worksheet("summary", [report.relabel(first.with_beneficiary(first.totals["totals"]))], notes)
    yield Worksheet("causes", [first.headed_causes()], [report.order_matters])
    if SPLIT in first.tables:
        split = first.with_beneficiary(first.split_causes(headed=True))
        yield Worksheet(f"causes by {join_words(first.subject.groups)}", [split], [report.order_matters])
    for name, frame in list(first.totals.items())[1:]:
        yield Worksheet(name.removeprefix("totals_").replace("_", " "), [report.relabel(frame)], report.signs)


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
