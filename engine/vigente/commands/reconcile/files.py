"""Write a reconciliation: a CSV file for each table, a workbook, and the files that reproduce a diagnosis."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.findings import APART, DISPUTES, FAVOURS, SUMMARY, US, ReconciliationTables
from vigente.diagnostics import join_words
from vigente.export.headings import Headings
from vigente.export.tables import write_csv
from vigente.export.wording import plain_sentence
from vigente.export.workbook import Worksheet, inputs_sheet, largest_sheet, rules_sheet, write_workbook
from vigente.model.sources import InputFile

WORKBOOK, PAGE = "reconciliation.xlsx", "dispute.html"


def write_tables(comparison: ReconciliationTables, folder: Path) -> None:
    """Write each table, and each file that reproduces a reason."""
    unchecked = pl.DataFrame({"not_checked": comparison.not_checked}, schema={"not_checked": pl.String})
    tables = {f"{name}.csv": frames() for name, frames in comparison.tables.items()}
    for name, content in {**tables, "not_checked.csv": [unchecked], **comparison.reproductions}.items():
        write_content(folder / name, content)


def write_content(path: Path, content: str | pl.DataFrame | Iterable[pl.DataFrame]) -> None:
    with path.open("wb") as file:
        if isinstance(content, str):
            file.write(content.encode())
        else:
            write_csv([content] if isinstance(content, pl.DataFrame) else content, file)


def write_comparison_workbook(
    comparison: ReconciliationTables,
    heading: Sequence[str],
    inputs: Sequence[InputFile],
    path: Path,
    *,
    names: Headings,
    all_lines: bool,
) -> None:
    write_workbook(path, [*_sheets(comparison, heading, names, all_lines), inputs_sheet(inputs)])


def _describe_finding(finding: str, names: Headings) -> str:
    """
    >>> _describe_finding("distance, toll apart", Headings())
    'differs in distance and toll'
    """
    if not finding.endswith(APART):
        return finding
    figures = finding.removesuffix(APART).split(", ")
    return f"differs in {join_words(map(names.words, figures), most=len(figures))}"


def split_disputes(disputes: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the lines to dispute, and those in our favour."""
    is_ours = pl.col(FAVOURS).eq_missing(US) if FAVOURS in disputes.columns else pl.lit(False)
    return disputes.filter(~is_ours), disputes.filter(is_ours)


def word_findings(lines: pl.DataFrame, names: Headings) -> pl.DataFrame:
    """Say in words which figures differ in each line."""
    if "finding" not in lines:
        return lines
    words = {text: _describe_finding(text, names) for text in lines["finding"].unique()}
    return lines.with_columns(pl.col("finding").replace(words))


def _sheets(
    comparison: ReconciliationTables, heading: Sequence[str], names: Headings, all_lines: bool
) -> Iterator[Worksheet]:
    notes = [
        *heading,
        *comparison.remarks,
        *(f"Not checked: {reason}" for reason in comparison.not_checked),
        *(f"{each.severity.capitalize()}: {each.message}" for each in comparison.diagnostics),
    ]
    tables = comparison.tables

    def details(name: str, frames: Iterable[pl.DataFrame], table: str) -> Worksheet:
        if all_lines:
            return Worksheet(name, frames)
        gap = pl.coalesce(
            pl.selectors.starts_with("difference") & pl.selectors.decimal(), pl.repeat(0, pl.len())
        )
        return largest_sheet(name, frames, gap, "lines", f"{table}.csv")

    def disputes(side: int) -> Iterator[pl.DataFrame]:
        return (split_disputes(word_findings(frame, names))[side] for frame in tables[DISPUTES]())

    yield Worksheet(SUMMARY, tables[SUMMARY](), [plain_sentence(note, names) for note in notes])
    yield details("lines to dispute", disputes(0), DISPUTES)
    if any(frame.height for frame in disputes(1)):
        yield details("lines in our favour", disputes(1), DISPUTES)
    for name, frames in tables.items():
        if name not in (SUMMARY, DISPUTES):
            yield details(name, frames(), name)
    yield rules_sheet(sorted(comparison.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset)))
