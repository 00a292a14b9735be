"""`vigente demo`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_rulebook_option
from vigente.commands.run.cli import print_result
from vigente.export.terminal import ProgressLine


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", nargs="?", default="vigente-demo", help="default: vigente-demo"
    )
    parser.add_argument(
        "--month",
        metavar="YYYY-MM",
        action="append",
        default=[],
        help="fill this whole month; repeat it for a span of months",
    )
    parser.add_argument("--force", action="store_true", help="replace a demo that has been changed")
    add_rulebook_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.demo.api import demo

    example = demo(
        arguments.folder,
        rules=arguments.rules,
        month=arguments.month,
        force=arguments.force,
        progress=ProgressLine(),
    )
    print(f"The invented data is in {example.data}\n")
    print_result(example.result)
    print(f"\n{example.guide}", end="")
    return 0
