"""The Python API of `test`."""

from dataclasses import replace

from vigente.commands.test.inherited import run_inherited
from vigente.commands.test.mutation_testing import MutationReport, evaluate_mutants
from vigente.commands.test.report import CaseReport, build_case_report
from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.diagnostics import VigenteError
from vigente.loader.cases import CaseSuite, read_cases, read_inherited_cases
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import File, Files, rulebook_of, scenario_of


def run_cases(*, rules: File | None = None, with_: Files = (), inherited: bool = False) -> CaseReport:
    """Run the rulebook's own cases, and with `inherited` those of its bases. Drafts are added to the law."""
    runner, suite = _load_suite(rules, with_)
    outcomes = [runner.run(test_run) for test_run in expand_cases(suite.cases)]
    report, rulebook = build_case_report(outcomes, runner.acts_under_test()), runner.rulebook
    if inherited:
        return report.with_inherited(list(run_inherited(runner)))
    bases = () if report.count else rulebook.folders[:-1]
    return replace(report, not_run=sum(len(read_inherited_cases(rulebook, base)) for base in bases))


def run_mutants(
    *, rules: File | None = None, with_: Files = (), progress: Progress = no_progress
) -> MutationReport:
    """Mutate the rules in memory, one change at a time, and report the mutants that no case catches.

    The cases must pass first, since a failing case would seem to catch every mutant.
    """
    runner, suite = _load_suite(rules, with_)
    outcomes = [runner.run(test_run) for test_run in expand_cases(suite.cases)]
    if failures := [failure for outcome in outcomes for failure in outcome.failures]:
        raise VigenteError(*failures)
    return evaluate_mutants(runner, outcomes, suite.equivalence_marks, progress)


def _load_suite(rules: File | None, drafts: Files) -> tuple[CaseRunner, CaseSuite]:
    rulebook = rulebook_of({"rules": rules})
    runner = CaseRunner(rulebook, scenario_of({"with_": drafts}, rulebook).added)
    return runner, read_cases(rulebook.folders[-1].path, str(rules or rulebook.name))
