"""`vigente sweep`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_base_option, add_data_options, add_law_options, all_options
from vigente.export.terminal import print_diagnostics, print_excerpt


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser, needed=False)
    add_law_options(parser)
    values = "a range with a step, as in standard_band=5%%..30%%:1%%, or a list, as in RULE=A,B,C"
    parser.add_argument("--vary", metavar="RULE=VALUES", required=True, help=values)
    groups = "winners and losers by this column of the register (default: as the statement)"
    parser.add_argument("--by", metavar="COLUMN", action="append", default=[], help=groups)
    add_base_option(parser)
    parser.add_argument("--table", metavar="NAME", help="sum this table (default: all that is billed)")
    parser.add_argument("--column", metavar="NAME", help="sum this amount (default: the total)")
    parser.add_argument("--out", metavar="DIR", help="write the tables, a workbook and a page in this folder")
    parser.add_argument("--force", action="store_true", help="replace an earlier sweep")


def execute(arguments: Namespace) -> int:
    from vigente.commands.sweep.api import sweep

    options = all_options(arguments, "vary", "by", "base", "table", "column", "out", "force")
    report = sweep(arguments.data, **options).report
    print_diagnostics([])
    print(*report.headings, sep="\n")
    print_excerpt(report.tables["sweep"].columns, report.tables["sweep"].rows())
    for column in report.by:
        print_excerpt(*report.winners_and_losers(column))
    print("", *report.findings, sep="\n")
    if arguments.out:
        print(f"\nWrote the tables, sweep.xlsx and sweep.html in {arguments.out}")
    print_diagnostics(report.diagnostics)
    return 0
