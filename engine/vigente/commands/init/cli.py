"""`vigente init`."""

import re
from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_rulebook_option


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new folder for the rulebook")
    parser.add_argument(
        "--copy", action="store_true", help="copy the shipped rulebook; upgrades will not flow in"
    )
    add_rulebook_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.init.api import init

    folder = init(arguments.folder, rules=arguments.rules, copy=arguments.copy)
    print(f"Started a rulebook in {folder}. Put acts in its folder acts, and worked cases in cases. Then:")
    quoted = f'"{folder}"' if re.search(r"[^\w./\\:-]", str(folder)) else folder
    print(f"  vigente check --rules {quoted}\n  vigente test --rules {quoted}")
    return 0
