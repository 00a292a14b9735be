"""`vigente review`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from vigente.commands.arguments import add_reading_options, data_options, named_options
from vigente.commands.json_output import add_json_option, errors_as_json
from vigente.export.terminal import print_diagnostics

if TYPE_CHECKING:
    from vigente.commands.review.result import Review


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "old", metavar="OLD", help="a folder, a shipped name, a stored run, or DIR@REV in git"
    )
    parser.add_argument("new", metavar="NEW", help="the same")
    add_review_options(parser)


def add_review_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--fail-above", metavar="EUR", help="exit with 1 if a member's month moves by more than this amount"
    )
    add_json_option(parser)
    parser.add_argument(
        "--out", metavar="DIR", help="write it in this folder as text, Markdown, HTML and JSON"
    )
    parser.add_argument("--force", action="store_true", help="replace an earlier review")
    group = parser.add_argument_group("data")
    group.add_argument(
        "--data", metavar="DATA", nargs="+", action="extend", help="files, folders or a stored run to settle"
    )
    add_reading_options(group)


def review_options(arguments: Namespace) -> Any:
    return named_options(arguments, "data", "fail_above", "out", "force") | data_options(arguments)


def execute(arguments: Namespace) -> int:
    from vigente.commands.review.api import review

    with errors_as_json(arguments.json):
        result = review(arguments.old, arguments.new, **review_options(arguments))
    print_review(result, arguments)
    return 0 if result.ok else 1


def print_review(result: Review, arguments: Namespace) -> None:
    print_diagnostics([])
    print(result.json() if arguments.json else result.text(), end="")
    if arguments.out and not arguments.json:
        print(f"\nWrote review.html, review.md, review.txt and review.json in {arguments.out}")
