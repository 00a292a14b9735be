"""`vigente pin`."""

from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder of your rulebook")
    parser.add_argument("--force", action="store_true", help="replace its pin, with no review")


def execute(arguments: Namespace) -> int:
    from vigente.commands.pin.api import pin

    made = pin(arguments.folder, force=arguments.force)
    print(f"Copied {made.extends or 'its bases'} into {made.path}. Keep that folder with the rulebook.")
    print("Its law now changes only with `vigente upgrade`, which first shows what would change.")
    return 0
