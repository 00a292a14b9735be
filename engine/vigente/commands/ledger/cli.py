"""`vigente ledger`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from vigente.commands.arguments import StoreOnce, add_data_options, add_law_options, all_options
from vigente.export.terminal import ProgressLine, print_diagnostics, print_table

if TYPE_CHECKING:
    from vigente.commands.ledger.report import LedgerReport

_ACTIONS = {
    "add": "record a version of each month that is new or has changed",
    "due": "say what `add` would change, and record nothing",
    "log": "list each version, and each month's way from its first bill to now",
    "verify": "check the chain, and replay each version",
}
_SHOWN_DIGITS = 16


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    add, due, log, verify = (
        actions.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False)
        for name, purpose in _ACTIONS.items()
    )
    for action in (add, due, log, verify):
        for name in (None, "store"):
            action.register("action", name, StoreOnce)
        action.add_argument("ledger", metavar="LEDGER", help="the ledger's folder")
    for action in (add, due):
        add_data_options(action, needed=False)
        add_law_options(action)
        action.add_argument("--month", metavar="YYYY-MM", action="append", default=[], help="only this month")
        action.add_argument(
            "--replace", action="store_true", help="drop the month's earlier data and corrections"
        )
    add.add_argument("--ref", metavar="TEXT", default="", help="a reference, such as the invoice's number")
    add.add_argument("--by", metavar="NAME", help="who records it (default: the user's login)")
    add.add_argument(
        "--format", choices=["csv", "parquet"], default="csv", help="of the tables (default: csv)"
    )
    add.add_argument(
        "--require-approved", action="store_true", help="refuse any act of your own that is not approved"
    )
    for action in (due, log):
        action.add_argument(
            "--out", metavar="DIR", help="write the tables, a workbook and a page in this folder"
        )
        action.add_argument("--force", action="store_true", help="replace an earlier report")
    verify.add_argument("--expect", metavar="HASH", help="the hash of an entry that must still be there")


def execute(arguments: Namespace) -> int:
    actions = {"add": _add, "due": _due, "log": _log, "verify": _verify}
    return actions[arguments.action](arguments)


def _add(arguments: Namespace) -> int:
    from vigente.commands.ledger.api import ledger_add

    own = {name: getattr(arguments, name) for name in ("ref", "by", "format", "require_approved")}
    report = ledger_add(arguments.ledger, arguments.data, **own, **_shared_options(arguments))
    _print_report(report)
    print()
    for entry in report.versions:
        print(f"Recorded {entry.name}, with the hash {entry.sha256[:_SHOWN_DIGITS]}")
    if not report.versions:
        print("Nothing was added.")
    print_diagnostics(report.diagnostics)
    return 0


def _due(arguments: Namespace) -> int:
    from vigente.commands.ledger.api import ledger_due

    report = ledger_due(
        arguments.ledger,
        arguments.data,
        out=arguments.out,
        force=arguments.force,
        **_shared_options(arguments),
    )
    _print_report(report, arguments.out)
    print_diagnostics(report.diagnostics)
    return 0


def _log(arguments: Namespace) -> int:
    from vigente.commands.ledger.api import ledger_log

    report = ledger_log(arguments.ledger, out=arguments.out, force=arguments.force)
    history = report.history()
    print_table(
        [*history.columns[:-1], "hash"], [(*row[:-1], str(row[-1])[:_SHOWN_DIGITS]) for row in history.rows]
    )
    print()
    _print_report(report, arguments.out)
    return 0


def _verify(arguments: Namespace) -> int:
    from vigente.commands.ledger.api import ledger_verify

    result = ledger_verify(arguments.ledger, expect=arguments.expect, progress=ProgressLine())
    print_diagnostics([])
    rows = [(name, "the same" if same else "NOT the same") for name, same in result.versions.items()]
    print_table(["version", "replays"], rows)
    if result.intact:
        print(f"\nThe ledger is intact. The hash of its last entry is {result.last or 'none yet'}.")
    else:
        print("\nThe ledger is NOT as it was recorded.")
    print_diagnostics(result.findings)
    return 0 if result.intact else 1


def _shared_options(arguments: Namespace) -> Any:
    return all_options(arguments) | {"month": arguments.month, "replace": arguments.replace}


def _print_report(report: LedgerReport, out: str | None = None) -> None:
    print_diagnostics([])
    revised = any(account.billed for account in report.accounts)
    for table in (report.adjustments(), report.causes(in_words=True))[: 1 + revised]:
        if table.rows:
            print_table(table.columns, table.rows)
            print()
    print(*report.payments, *report.remarks, sep="\n")
    if out:
        print(f"\nWrote the tables, a workbook and a page in {out}")
