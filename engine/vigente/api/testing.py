"""`test`: a rulebook's worked cases."""

from vigente.analyse.cases import CaseReport, try_cases
from vigente.api.options import File, Files, rulebook_of, scenario_of
from vigente.source.cases import read_cases


def run_cases(*, rules: File | None = None, with_: Files = ()) -> CaseReport:
    """Runs the cases in the rulebook's own folder, with any drafts added to the law."""
    rulebook = rulebook_of({"rules": rules})
    cases = list(read_cases(rulebook.folders[-1].path, str(rules or rulebook.name)))
    return try_cases(rulebook, cases, scenario_of({"with_": with_}, rulebook).added)
