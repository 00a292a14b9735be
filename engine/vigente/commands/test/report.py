"""The result of running a rulebook's cases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vigente.commands.test.coverage import unreached_by
from vigente.commands.test.inherited import InheritedCase
from vigente.commands.test.runner import TestOutcome
from vigente.diagnostics import Diagnostic, pluralise, warning
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.model.acts import Act


@dataclass(frozen=True, repr=False)
class CaseReport(Summarised):
    """Each case that was run has `passed`, has `failed`, or is inherited and `changed` by a later act.

    `superseded` counts the inherited cases that a base has already changed, and `not_run` those that were
    not asked for, if the rulebook has none of its own.
    """

    passed: int
    failed: int
    failures: tuple[Diagnostic, ...]
    unreached: tuple[Diagnostic, ...]
    changed: tuple[InheritedCase, ...] = ()
    superseded: int = 0
    not_run: int = 0

    @property
    def count(self) -> int:
        return self.passed + self.failed + len(self.changed) + self.superseded

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        if not self.count:
            hint = "run those with --inherited, or write yours" if self.not_run else "write some"
            return (warning("no-cases", self.verdict, hint=f"{hint} in the rulebook's folder `cases`"),)
        return (*self.unreached, *(case.change_note for case in self.changed), *self.failures)

    @property
    def verdict(self) -> str:
        if self.not_run:
            return f"the rulebook inherits {pluralise(self.not_run, 'case')}, and has none of its own"
        if not self.count:
            return "the rulebook has no cases"
        changed = f", {len(self.changed)} inherited and changed" if self.changed else ""
        superseded = f", {self.superseded} superseded in a base" if self.superseded else ""
        coverage = "every provision and branch reached"
        if self.unreached:
            coverage = f"provisions or branches not reached: {len(self.unreached)}"
        counts = f"{pluralise(self.passed, 'case')} passed, {self.failed} failed{changed}{superseded}"
        return f"{counts}; {coverage}"

    def with_inherited(self, cases: Sequence[InheritedCase]) -> "CaseReport":
        failed = [case for case in cases if case.failures and not case.changed_by]
        return replace(
            self,
            passed=self.passed + sum(not (case.failures or case.superseded) for case in cases),
            failed=self.failed + len(failed),
            failures=(*self.failures, *(failure for case in failed for failure in case.failures)),
            changed=tuple(case for case in cases if case.changed_by),
            superseded=sum(case.superseded for case in cases),
        )

    def _summary(self) -> Summary:
        rows = [(case.title, case.rulebook, ", ".join(case.changed_by)) for case in self.changed]
        return Summary(
            f"Cases: {self.verdict}",
            ["Run the inherited ones with inherited=True."] if self.not_run else [],
            [Excerpt.of_rows("changed", ["case", "of", "changed by"], rows)],
            (*self.failures, *self.unreached) if self.count else (),
        )


def build_case_report(outcomes: Sequence[TestOutcome], acts: Sequence[Act]) -> CaseReport:
    cases = {outcome.test_run.case for outcome in outcomes}
    failed = {outcome.test_run.case for outcome in outcomes if outcome.failures}
    failures = dict.fromkeys(failure for outcome in outcomes for failure in outcome.failures)
    return CaseReport(len(cases - failed), len(failed), tuple(failures), unreached_by(outcomes, acts))
