"""`vigente test`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from vigente.commands.arguments import add_draft_option, add_rulebook_option
from vigente.commands.json_output import add_json_option, errors_as_json, print_json
from vigente.diagnostics import pluralise
from vigente.export.terminal import ProgressLine, print_diagnostics

if TYPE_CHECKING:
    from vigente.commands.test.mutation_testing import MutationReport
    from vigente.commands.test.report import CaseReport


def configure(parser: ArgumentParser) -> None:
    add_rulebook_option(parser)
    add_draft_option(parser)
    parser.add_argument(
        "--inherited",
        action="store_true",
        help="also run the cases of the rulebooks that it extends, and say which act changes each",
    )
    parser.add_argument(
        "--mutate",
        action="store_true",
        help="make small mistakes in the rules, and list those no case catches",
    )
    add_json_option(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.test.api import run_cases, run_mutants

    with errors_as_json(arguments.json):
        cases = run_cases(rules=arguments.rules, with_=arguments.with_, inherited=arguments.inherited)
        if not arguments.json:
            _print_cases(cases)
        ok, mutants = bool(cases.count) and not cases.failed, None
        if ok and arguments.mutate:
            mutants = run_mutants(rules=arguments.rules, with_=arguments.with_, progress=ProgressLine())
            ok = not (mutants.survivors or mutants.stale_marks)
    if arguments.json:
        _print_as_json(ok, cases, mutants)
    elif mutants:
        _print_mutants(mutants)
    return 0 if ok else 1


def _print_cases(report: CaseReport) -> None:
    print_diagnostics(report.diagnostics)
    if report.count:
        print(report.verdict)


def _print_mutants(report: MutationReport) -> None:
    print_diagnostics(report.diagnostics)
    print(
        f"{pluralise(report.caught, 'mutant')} caught, {len(report.survivors)} survived; "
        f"{len(report.excused)} marked as equivalent, {report.skipped} skipped as equivalent or impossible"
    )


def _print_as_json(ok: bool, cases: CaseReport, mutants: MutationReport | None) -> None:
    print_json(
        ok,
        (*cases.diagnostics, *(mutants.diagnostics if mutants else ())),
        passed=cases.passed,
        failed=cases.failed,
        superseded=cases.superseded,
        changed=[
            {"case": case.title, "rulebook": case.rulebook, "changed_by": case.changed_by}
            for case in cases.changed
        ],
        mutants=mutants
        and {
            "caught": mutants.caught,
            "survived": len(mutants.survivors),
            "equivalent": len(mutants.excused),
            "skipped": mutants.skipped,
        },
    )
