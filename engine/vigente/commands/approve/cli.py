"""`vigente approve`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_rulebook_option
from vigente.export.terminal import print_diagnostics


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "act",
        metavar="ACT",
        nargs="?",
        help="an act's file, or its number in the rulebook (default: the whole rulebook)",
    )
    parser.add_argument("--by", metavar="NAME", required=True, help="who approves it")
    add_rulebook_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.approve.api import approve

    recorded = approve(arguments.act, by=arguments.by, rules=arguments.rules)
    approval = recorded.approval
    print(f"{approval.by} approved {approval.act} on {approval.date}")
    print(f"  {approval.file if arguments.act else 'all its files and bases'}, SHA-256 {approval.sha256}")
    if recorded.changes:
        print("Since its last approval:", *recorded.changes, sep="\n  ")
    print(f"Recorded in {recorded.file}")
    print_diagnostics(recorded.diagnostics)
    return 0
