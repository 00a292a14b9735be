"""`vigente reconcile`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.diagnostics import pluralise
from vigente.export.terminal import print_diagnostics, print_table

if TYPE_CHECKING:
    from vigente.commands.reconcile.api import Reconciliation

_SHOWN_ROWS = 10
_SHOWN_COLUMNS = 8


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--statement", metavar="FILE", help="compare this statement, not the published values"
    )
    parser.add_argument(
        "--tolerance",
        metavar="SIZE",
        action="append",
        default=[],
        help='the largest difference that is no finding, as in 0.01 or "0.001 MWh" (default: 0)',
    )
    parser.add_argument("--diagnose", action="store_true", help="find why the statement differs")
    parser.add_argument("--out", metavar="DIR", help="write the tables, a workbook and a page in this folder")
    parser.add_argument("--force", action="store_true", help="replace an earlier reconciliation")
    parser.add_argument(
        "--all-lines", action="store_true", help="put every line that differs in the workbook"
    )
    add_data_options(parser)
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.reconcile.api import reconcile
    from vigente.commands.reconcile.files import PAGE

    result = reconcile(
        arguments.data,
        statement=arguments.statement,
        tolerance=arguments.tolerance,
        diagnose=arguments.diagnose,
        out=arguments.out,
        force=arguments.force,
        all_lines=arguments.all_lines,
        **all_options(arguments),
    )
    print_diagnostics([])
    _show(result)
    if arguments.out:
        print(f"\nWrote {', '.join(result.tables)} and a workbook in {arguments.out}")
        if result.claim and result.findings:
            print(f"The page to send with a dispute is {Path(arguments.out, PAGE)}")
    elif result.reproductions:
        print("\nAdd --out DIR to write the files that reproduce the reasons.")
    print_diagnostics(result.diagnostics)
    return 1 if result.findings else 0


def _show(result: Reconciliation) -> None:
    summary = result.frame("summary")
    print(*result.heading, *result.claim, "", sep="\n")
    print_table(summary.columns, summary.rows())
    print()
    _paragraphs(result.remarks)
    if result.findings:
        shown = result.first_disputes(_SHOWN_ROWS)
        remarks = [column for column in shown if column.name == "remark" and column.count()]
        shown = shown[:, :_SHOWN_COLUMNS].with_columns(remarks)
        more = f" (the first {shown.height}; --out writes them all)" if shown.height < result.findings else ""
        print(f"\nTo dispute{more}:")
        print_table(shown.columns, shown.rows())
    if "diagnosis" in result.tables and result.findings:
        print("\nWhy it differs:")
        for words, lines, amount, article, _, advice in result.frame("diagnosis").rows():
            _paragraphs([f"{pluralise(lines, 'line')}, {amount:+,f}: {words}"], "  ")
            _paragraphs(
                filter(None, (article and f"see {article}", advice and f"to reproduce it, {advice}")),
                "    ",
            )
        if len(result.reproductions) > 1:
            print("  Each file builds on those with a lower number, so give them together.")
    if result.not_checked:
        print("\nNot checked:")
        _paragraphs(result.not_checked, "  ")


def _paragraphs(texts: Iterable[str], indent: str = "") -> None:
    for text in texts:
        print(textwrap.fill(text, 110, initial_indent=indent, subsequent_indent=indent + "  "))
