"""`vigente run`."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from io import BytesIO
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.export.terminal import print_diagnostics, print_table
from vigente.runtime.streams import stdout

if TYPE_CHECKING:
    from vigente.settlement.result import Result

_SHOWN_ROWS = 12


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser)
    add_law_options(parser)
    parser.add_argument(
        "--table", metavar="NAME", help="compute only this table; with no --out, print it as CSV"
    )
    parser.add_argument("--out", metavar="DIR", help="write the tables, and store the run, in this folder")
    parser.add_argument(
        "--format",
        choices=["csv", "parquet", "xlsx"],
        default="csv",
        help="of the tables in --out (default: csv)",
    )
    parser.add_argument("--force", action="store_true", help="replace a stored run")
    parser.add_argument("--archive", action="store_true", help="copy the inputs into the stored run")
    parser.add_argument(
        "--require-approved", action="store_true", help="refuse any law of your own that is not approved"
    )


def execute(arguments: Namespace) -> int:
    from vigente.commands.run.api import run

    table, out = arguments.table, arguments.out
    result = run(
        arguments.data,
        table=table,
        out=out,
        format=arguments.format,
        force=arguments.force,
        archive=arguments.archive,
        require_approved=arguments.require_approved,
        **all_options(arguments),
    )
    if table and not out:
        _print_csv(result, table)
        print_diagnostics(result.diagnostics)
    else:
        print_result(result)
        if out:
            print(f"\nStored the run in {out}, with {', '.join(result.tables)} as {arguments.format}")
    return 0


def _print_csv(result: Result, table: str) -> None:
    from vigente.export.tables import append_csv

    for count, frame in enumerate(result.frames(table)):
        append_csv(frame, buffer := BytesIO(), header=count == 0)
        stdout().write_data(buffer.getvalue())
        if stdout().failure:
            break


def print_result(result: Result) -> None:
    """Print the summaries or the start of the first table, then the legal basis, then the diagnostics."""
    print_diagnostics([])
    print(f"{result.first_day} to {result.last_day}, under {result.scenario}")
    for name in result.summaries or result.tables[:1]:
        frame = next(result.frames(name))
        frame = frame if result.summaries else frame.head(_SHOWN_ROWS)
        print(
            f"\n{name}"
            + (f" (the first of {result.rows(name):,} rows)" if result.rows(name) > frame.height else "")
        )
        print_table(frame.columns, frame.rows())
    print()
    if payments := result.overview.who_pays(result.frames):
        print(*payments, "", sep="\n")
    for line in legal_basis(result):
        print(textwrap.fill(line, 100, subsequent_indent="  "))
    print_diagnostics(result.diagnostics)


def legal_basis(result: Result) -> list[str]:
    """List the acts, published values and assumptions that the figures depend on, a line for each kind."""
    assumed = [provision for provision in result.provisions if provision.citation.evidence == "assumed"]
    lists = {
        "Acts applied": [provision.act for provision in result.provisions],
        "Superseded": result.superseded,
        "Published values used": result.published,
        "Assumed provisions used": [f"{provision.rule} ({provision.act})" for provision in assumed],
    }
    return [f"{label}: {', '.join(dict.fromkeys(names))}" for label, names in lists.items() if names]
