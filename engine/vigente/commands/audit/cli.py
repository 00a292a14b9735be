"""`vigente audit`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.export.terminal import print_diagnostics, print_table

if TYPE_CHECKING:
    from vigente.commands.audit.api import Audit
    from vigente.commands.audit.findings import Finding


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser)
    add_law_options(parser)
    parser.add_argument("--out", metavar="DIR", help="write the findings, and every breach, in this folder")
    parser.add_argument("--force", action="store_true", help="replace an earlier audit")


def execute(arguments: Namespace) -> int:
    from vigente.commands.audit.api import audit
    from vigente.commands.audit.findings import HEADERS

    result = audit(arguments.data, out=arguments.out, force=arguments.force, **all_options(arguments))
    print_diagnostics([])
    print(f"{result.heading}\n")
    if result.findings:
        print_table(HEADERS, [finding.row for finding in result.findings])
    for finding in result.findings:
        _print_detail(finding, result)
    print("", *result.amounts, result.conclusion, sep="\n")
    if arguments.out:
        print(f"Wrote the findings, the breaches and audit.xlsx in {arguments.out}")
    print_diagnostics(result.diagnostics)
    return 1 if result.breached else 0


def _print_detail(finding: Finding, result: Audit) -> None:
    """Print the details of a requirement that was not simply met on all days."""
    spans = [(days.first, days.last) for days in finding.in_force]
    partly_in_force = spans and spans != [(result.first_day, result.last_day)]
    if not (finding.breached or finding.exempt or finding.obstacle or partly_in_force):
        return
    print(f"\n{finding.requirement} ({finding.article}; evidence: {finding.citations[0].evidence})")
    lines = [finding.title]
    if partly_in_force:
        lines.append(f"In force only for {' and '.join(map(str, finding.in_force))}.")
    if finding.exempt:
        exempting = finding.citations[1:] or finding.citations
        lines.append(f"Exempt in {_rows(finding.exempt)}, under {' and '.join(map(str, exempting))}.")
    if finding.obstacle:
        where = f" in {_rows(finding.untested)}" if finding.untested else ""
        lines += [f"Not testable{where}: {finding.obstacle.message}", f"hint: {finding.obstacle.hint}"]
    if finding.breached:
        lines.append(f"Breached in {_rows(finding.breached)}{_money(finding)}. The first:")
    for line in filter(None, lines):
        print(textwrap.fill(line, 110, initial_indent="  ", subsequent_indent="    "))
    if finding.breached:
        examples = finding.examples
        print_table(["", *examples[0]], [["", *example.values()] for example in examples])
        if finding.hint:
            print(f"  hint: {finding.hint}")


def _rows(count: int) -> str:
    from vigente.diagnostics import pluralise

    return pluralise(count, "row")


def _money(finding: Finding) -> str:
    known = f", involving {finding.amount:,f} {finding.unit}".rstrip() if finding.amount is not None else ""
    known += f" ({finding.amount_title})" if known and finding.amount_title else ""
    return known + (f"; the amount is not known for {_rows(finding.unpriced)}" if finding.unpriced else "")
