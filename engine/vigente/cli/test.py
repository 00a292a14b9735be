"""`vigente test`."""

from argparse import ArgumentParser, Namespace

from vigente.cli.options import add_drafts, add_rulebook
from vigente.cli.terminal import say


def configure(parser: ArgumentParser) -> None:
    add_rulebook(parser)
    add_drafts(parser)


def execute(arguments: Namespace) -> int:
    from vigente.api.testing import run_cases

    report = run_cases(rules=arguments.rules, with_=arguments.with_)
    if not report.passed + report.failed:
        print("There are no cases. Write some in the rulebook's folder `cases`.")
        return 1
    say([*report.unreached, *report.failures])
    reach = (
        f"{len(report.unreached)} provisions or branches not reached"
        if report.unreached
        else "every provision and branch reached"
    )
    print(f"{report.passed} cases passed, {report.failed} failed; {reach}")
    return 1 if report.failed else 0
