"""`test`: a rulebook's worked cases, and the mutants that put them to the proof."""

from vigente.commands.test.coverage import CaseReport, report
from vigente.commands.test.mutation_testing import MutationReport, try_mutants
from vigente.commands.test.runner import CaseRunner, trials_of
from vigente.diagnostics import VigenteError
from vigente.loader.cases import Casebook, read_cases
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import File, Files, rulebook_of, scenario_of


def run_cases(*, rules: File | None = None, with_: Files = ()) -> CaseReport:
    """Runs the cases in the rulebook's own folder, with any drafts added to the law."""
    bench, casebook = _prepared(rules, with_)
    return report([bench.run(trial) for trial in trials_of(casebook.cases)], bench.own_acts())


def run_mutants(
    *, rules: File | None = None, with_: Files = (), progress: Progress = no_progress
) -> MutationReport:
    """Makes small mistakes in the rules, one at a time and in memory, and finds those that no case notices.

    The cases must pass first, since one that fails anyway would seem to catch every mistake.
    """
    bench, casebook = _prepared(rules, with_)
    verdicts = [bench.run(trial) for trial in trials_of(casebook.cases)]
    if failures := [failure for verdict in verdicts for failure in verdict.failures]:
        raise VigenteError(*failures)
    return try_mutants(bench, verdicts, casebook.equivalents, progress)


def _prepared(rules: File | None, drafts: Files) -> tuple[CaseRunner, Casebook]:
    rulebook = rulebook_of({"rules": rules})
    bench = CaseRunner(rulebook, scenario_of({"with_": drafts}, rulebook).added)
    return bench, read_cases(rulebook.folders[-1].path, str(rules or rulebook.name))
