"""`vigente test`."""

from argparse import ArgumentParser, Namespace

from vigente.commands.arguments import add_draft_option, add_rulebook_option
from vigente.diagnostics import pluralise
from vigente.export.terminal import ProgressLine, print_diagnostics


def configure(parser: ArgumentParser) -> None:
    add_rulebook_option(parser)
    add_draft_option(parser)
    parser.add_argument(
        "--mutate",
        action="store_true",
        help="make small mistakes in the rules, and list those no case catches",
    )


def execute(arguments: Namespace) -> int:
    from vigente.commands.test.api import run_cases

    report = run_cases(rules=arguments.rules, with_=arguments.with_)
    if not report.passed + report.failed:
        print_diagnostics(["There are no cases. Write some in the rulebook's folder `cases`."])
        return 1
    print_diagnostics([*report.unreached, *report.failures])
    coverage = "every provision and branch reached"
    if report.unreached:
        coverage = f"provisions or branches not reached: {len(report.unreached)}"
    print(f"{pluralise(report.passed, 'case')} passed, {report.failed} failed; {coverage}")
    if report.failed:
        return 1
    return _mutate(arguments) if arguments.mutate else 0


def _mutate(arguments: Namespace) -> int:
    from vigente.commands.test.api import run_mutants

    report = run_mutants(rules=arguments.rules, with_=arguments.with_, progress=ProgressLine())
    print_diagnostics([*report.excused, *report.stale_marks, *report.survivors])
    print(
        f"{pluralise(report.caught, 'mutant')} caught, {len(report.survivors)} survived; "
        f"{len(report.excused)} marked as equivalent, {report.skipped} skipped as equivalent or impossible"
    )
    return 1 if report.survivors or report.stale_marks else 0
