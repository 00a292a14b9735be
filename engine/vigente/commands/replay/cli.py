"""`vigente replay`."""

from argparse import ArgumentParser, Namespace

from vigente.export.terminal import ProgressLine, print_diagnostics, print_table


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a folder that `vigente run --out` wrote")


def execute(arguments: Namespace) -> int:
    from vigente.commands.replay.api import replay

    result = replay(arguments.run, progress=ProgressLine())
    print_diagnostics([])
    print(f"Stored by vigente {result.stored_by}, replayed by vigente {result.replayed_by}\n")
    if result.verdicts:
        print_table(["file", "result"], list(result.verdicts.items()))
        print()
    print_diagnostics([*result.warnings, *result.findings])
    print(result.conclusion)
    return 0 if result.same else 1
