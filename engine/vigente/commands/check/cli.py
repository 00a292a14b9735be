"""`vigente check`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_law_options, law_options
from vigente.export.terminal import print_diagnostics


def configure(parser: ArgumentParser) -> None:
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.check.api import check_rules
    from vigente.diagnostics import pluralise

    diagnostics = check_rules(**law_options(arguments))
    faults = sum(diagnostic.severity != "note" for diagnostic in diagnostics)
    print_diagnostics(diagnostics)
    print(f"{pluralise(faults, 'fault')} found" if faults else "No faults found")
    return 1 if faults else 0
