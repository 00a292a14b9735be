"""`vigente diff`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_base_option, add_data_options, add_law_options, all_options
from vigente.export.terminal import print_diagnostics, print_excerpt, print_table

if TYPE_CHECKING:
    import polars as pl

    from vigente.commands.diff.comparison import Comparison
    from vigente.commands.diff.result import Diff

_WIDTH = 100
_CAUSE_WIDTH = 75


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser, needed=False)
    add_law_options(parser, several_scenarios=True)
    add_base_option(parser)
    parser.add_argument(
        "--table", metavar="NAME", help="compare this table (default: the one that is billed)"
    )
    parser.add_argument("--column", metavar="NAME", help="compare this column (default: the last amount)")
    parser.add_argument(
        "--causes", choices=("rules", "acts"), default="rules", help="one cause for each rule, or each act"
    )
    parser.add_argument("--out", metavar="DIR", help="write the tables, a workbook and a page in this folder")
    parser.add_argument("--all-lines", action="store_true", help="put every line that moved in the workbook")
    parser.add_argument("--force", action="store_true", help="replace an earlier diff")


def execute(arguments: Namespace) -> int:
    from vigente.commands.diff.api import diff

    options = all_options(arguments, "base", "table", "column", "causes", "out", "force", "all_lines")
    result = diff(arguments.data, scenarios=options.pop("scenario") or (), **options)
    print_diagnostics([])
    first = result.report.first
    print(f"{first.days}, {first.subject.aggregate} in {first.subject.table_names}")
    print(*result.report.headings, sep="\n")
    if result.report.several:
        _show_several(result)
    else:
        _show_one(result)
    if outcome := result.report.outcome:
        print("\nThe adjustment:" if result.report.correction else "\nThe change:", *outcome, sep="\n  ")
    if arguments.out:
        print(f"\nWrote the tables, diff.xlsx and diff.html in {arguments.out}")
    print_diagnostics(result.diagnostics)
    return 0


def _show_one(result: Diff) -> None:
    report, first = result.report, result.report.first
    if first.kept:
        print(f"Kept as the actual law has them: {', '.join(first.kept)}")
    _show(report.relabel(first.totals["totals"]), [result.base_total, result.total, result.change])
    if "totals_by_column" in first.totals:
        _show(report.relabel(first.totals["totals_by_column"]))
    print(f"\nLines that moved: {result.moved:,}")
    if not result.causes:
        return
    print()
    _show_causes(first)
    if len(result.causes) > 1:
        print(f"\n{textwrap.fill(report.order_matters, _WIDTH)}")


def _show_causes(comparison: Comparison) -> None:
    """Print each cause's heading, and under it the name that the tables give it."""
    bill = comparison.bill

    def lines(change: Decimal, heading: str, *names: str) -> Iterator[Sequence[object]]:
        first, *more = (line for text in (heading, *names) for line in textwrap.wrap(text, _CAUSE_WIDTH))
        yield [change, *([bill.beneficiary(change)] if bill else []), first]
        yield from (["", *[""] * bool(bill), f"  {line}"] for line in more)

    rows = [row for c in comparison.causes for row in lines(c.change, c.heading, f"[{c.name}]")]
    headers = [comparison.subject.change, *["in favour of"] * bool(bill), "cause"]
    print_table(headers, [*rows, *lines(comparison.change, "all")])


def _show_several(result: Diff) -> None:
    report = result.report
    comparisons = [column.comparison for column in report.columns]
    totals = report.overview["totals"]
    blank = [""] * (totals.width - len(comparisons) - 2)
    sums = (
        "all",
        *blank,
        result.base_total,
        *(each.total if each else "not computed" for each in comparisons),
    )
    changes = ("change", *blank, "", *(each and each.change for each in comparisons))
    print_excerpt(totals.columns, totals.rows(), sums, changes)
    for column in report.columns:
        print(f"\n{column.name}: {column.title}\n  kept: {', '.join(column.kept) or 'nothing'}")
        if column.comparison is None:
            print("  not computed: see the warning")


def _show(frame: pl.DataFrame, sums: list[object] | None = None) -> None:
    last = [("all", *[""] * (frame.width - len(sums) - 1), *sums)] if sums else []
    print_excerpt(frame.columns, frame.rows(), *last)
