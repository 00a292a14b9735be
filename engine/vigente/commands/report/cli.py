"""`vigente report`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.export.terminal import print_diagnostics


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser)
    add_law_options(parser, several_scenarios=True)
    parser.add_argument(
        "--base",
        metavar="actual|DATE|SCENARIO",
        help="show the scenario beside the actual law, the rules of a date, or another scenario",
    )
    parser.add_argument(
        "--out", metavar="FILE.html", required=True, help="the page; its tables go in FILE-tables"
    )
    parser.add_argument("--force", action="store_true", help="replace an earlier report")


def execute(arguments: Namespace) -> int:
    from vigente.commands.report.api import report, too_many_scenarios

    named: list[str | None] = arguments.scenario or []
    if len(named) > 2:
        raise too_many_scenarios()
    first, second, *_ = [*named, None, None]
    written = report(
        arguments.data,
        out=arguments.out,
        base=arguments.base,
        beside=second,
        force=arguments.force,
        **all_options(arguments) | {"scenario": first},
    )
    print_diagnostics([])
    for scenario, sentences in written.payments.items():
        if sentences:
            print(f"Under {scenario}:", *sentences, sep="\n  ")
    print(f"Wrote {arguments.out}, and {', '.join(written.tables)} in {written.folder}")
    print_diagnostics(written.diagnostics)
    return 0
