"""`vigente demo`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_rulebook
from vigente.commands.run.cli import show
from vigente.export.terminal import ProgressLine


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", nargs="?", default="vigente-demo", help="default: vigente-demo"
    )
    parser.add_argument("--force", action="store_true", help="replace a demo that has been changed")
    add_rulebook(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.demo.api import demo

    made = demo(arguments.folder, rules=arguments.rules, force=arguments.force, progress=ProgressLine())
    print(f"The invented data is in {made.data}\n")
    show(made.result)
    print(f"\n{made.guide}", end="")
    return 0
