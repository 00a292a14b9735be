"""`vigente approve`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_rulebook_option


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("act", metavar="ACT", help="an act's file, or its number in the rulebook")
    parser.add_argument("--by", metavar="NAME", required=True, help="who approves it")
    add_rulebook_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.approve.api import approve

    approval, record = approve(arguments.act, by=arguments.by, rules=arguments.rules)
    print(f"{approval.by} approved {approval.act} on {approval.date}")
    print(f"  {approval.file}, SHA-256 {approval.sha256}")
    print(f"Recorded in {record}")
    return 0
