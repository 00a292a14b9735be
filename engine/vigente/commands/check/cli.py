"""`vigente check`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_law_options, law_options
from vigente.commands.json_output import add_json_option, errors_as_json, print_json
from vigente.diagnostics import pluralise
from vigente.export.terminal import print_diagnostics


def configure(parser: ArgumentParser) -> None:
    add_law_options(parser)
    add_json_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.check.api import check_rules

    with errors_as_json(arguments.json):
        diagnostics = check_rules(**law_options(arguments))
    faults = sum(diagnostic.severity != "note" for diagnostic in diagnostics)
    if arguments.json:
        print_json(not faults, diagnostics)
    else:
        print_diagnostics(diagnostics)
        print(f"{pluralise(faults, 'fault')} found" if faults else "No faults found")
    return 1 if faults else 0
