"""`vigente replay`."""

from argparse import ArgumentParser, Namespace

from vigente.export.terminal import ProgressLine, print_table, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a folder that `vigente run --out` wrote")


def execute(arguments: Namespace) -> int:
    from vigente.commands.replay.api import replay

    found = replay(arguments.run, progress=ProgressLine())
    say([])
    print(f"Stored by vigente {found.stored_by}, replayed by vigente {found.replayed_by}\n")
    if found.verdicts:
        print_table(["file", "result"], list(found.verdicts.items()))
        print()
    say([*found.warnings, *found.findings])
    if not found.same:
        print("The run is not proved." if found.verdicts else "The run cannot be repeated as it was.")
    elif "same content" in found.verdicts.values():
        print("The run gives the same results. Some bytes differ, but every value is the same.")
    else:
        print("The run gives the same results, byte for byte.")
    return 0 if found.same else 1
