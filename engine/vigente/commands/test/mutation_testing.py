"""Run the cases against each mutant, and report the mutants that survive."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from vigente.commands.test.equivalence import is_provably_equivalent
from vigente.commands.test.mutants import Mutant, mutants_of
from vigente.commands.test.runner import UNKNOWN, CaseRunner, TestOutcome, TestRun
from vigente.compiler.analysis.lint import lint
from vigente.diagnostics import Diagnostic, VigenteError, note, warning
from vigente.loader.cases import EquivalenceMark
from vigente.loader.rulebooks import replace_acts
from vigente.model.acts import Act, Provision
from vigente.model.calendar import month_end
from vigente.model.plan.nodes import Conditional, Staged
from vigente.model.scenario import Scenario
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress


@dataclass(frozen=True)
class MutationReport:
    """`skipped` mutants provably mean the same, or fail `check`. `excused` ones are marked equivalent."""

    caught: int
    skipped: int
    excused: tuple[Diagnostic, ...]
    survivors: tuple[Diagnostic, ...]
    stale_marks: tuple[Diagnostic, ...]

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return (*self.excused, *self.stale_marks, *self.survivors)


@dataclass(frozen=True)
class _RunCoverage:
    """The rules and provisions that a test run used before mutation. `size` counts its steps.

    `spans` has the first and last day that each of its stages can read.
    """

    test_run: TestRun
    rules: frozenset[str]
    provisions: frozenset[Provision | None]
    size: int
    spans: frozenset[tuple[date, date]]


def evaluate_mutants(
    runner: CaseRunner, outcomes: Sequence[TestOutcome], marks: Sequence[EquivalenceMark], progress: Progress
) -> MutationReport:
    """Classify every mutant. `outcomes` are those of the unmutated rules, and must all have passed."""
    coverages = [_coverage_of(outcome) for outcome in outcomes]
    mutants = [mutant for act in runner.acts_under_test() for mutant in mutants_of(act)]
    baseline_errors, used = _lint_errors(runner), set()
    counts: Counter[str] = Counter()
    excused, survivors = [], []
    for done, mutant in enumerate(mutants):
        progress("trying mutants", done, len(mutants))
        try:
            mutated = _with_mutant(runner, mutant)
        except VigenteError:
            counts["skipped"] += 1
            continue
        if any(mutated.run(test_run).failures for test_run in _affected_runs(mutant, coverages, runner)):
            counts["caught"] += 1
        elif matching := [mark for mark in marks if _mark_matches(mark, mutant)]:
            used.update(matching)
            message = f"{_describe(mutant)} is marked as equivalent"
            excused.append(note("mutant-equivalent", message, mutant.place, notes=[matching[0].reason]))
        elif _is_equivalent(runner, mutant) or _lint_errors(mutated) - baseline_errors:
            counts["skipped"] += 1
        else:
            survivors.append(_survivor_error(mutant))
    stale = tuple(_stale_mark_warning(mark) for mark in marks if mark not in used)
    return MutationReport(counts["caught"], counts["skipped"], tuple(excused), tuple(survivors), stale)


def _coverage_of(outcome: TestOutcome) -> _RunCoverage:
    rules = {step.node.rule for step in outcome.steps if isinstance(step.node, Conditional) and step.parts}
    provisions = {step.branch.provision for step in outcome.steps if step.branch}
    readers = {(step.node.stage, step.point.day) for step in outcome.steps if isinstance(step.node, Staged)}
    spans = frozenset(stage.days(day, day) for stage, day in readers)
    return _RunCoverage(outcome.test_run, frozenset(rules), frozenset(provisions), len(outcome.steps), spans)


def _affected_runs(mutant: Mutant, coverages: Sequence[_RunCoverage], runner: CaseRunner) -> list[TestRun]:
    """List the test runs that the mutant could change: the likeliest first, then the shortest."""
    if mutant.day:
        affected = [
            c
            for c in coverages
            if mutant.day in (c.test_run.day, c.test_run.variant.scenario.rules_of)
            or any(first <= mutant.day <= last for first, last in c.spans)
        ]
    elif mutant.rule == runner.rulebook.period or not any(mutant.rule in c.rules for c in coverages):
        # A period's length and a rounding step take effect before any step is taken.
        affected = list(coverages)
    else:
        affected = [
            c for c in coverages if mutant.rule in c.rules or UNKNOWN in c.test_run.variant.expect.values()
        ]
    affected.sort(key=lambda c: (mutant.provision not in c.provisions, mutant.rule not in c.rules, c.size))
    return [coverage.test_run for coverage in affected]


def _with_mutant(runner: CaseRunner, mutant: Mutant) -> CaseRunner:
    def swap(acts: tuple[Act, ...]) -> tuple[Act, ...]:
        return tuple(mutant.mutated if act is mutant.act else act for act in acts)

    rulebook = replace(runner.rulebook, acts=swap(runner.rulebook.acts))
    if not (mutant.day or mutant.provision):
        rulebook = replace_acts(rulebook, rulebook.acts)
    return replace(runner, rulebook=rulebook, drafts=swap(runner.drafts))


def _is_equivalent(runner: CaseRunner, mutant: Mutant) -> bool:
    if mutant.day:
        covered = runner.rulebook.first_day <= mutant.day <= runner.rulebook.last_day
        return not covered or (
            mutant.day == month_end(mutant.day) and _moves_only_monthly_rules(runner, mutant)
        )
    if mutant.provision is None:
        return False
    mutated = mutant.mutated.provisions[mutant.act.provisions.index(mutant.provision)]
    return is_provably_equivalent(runner.timeline(Scenario()), mutant.provision, mutated)


def _moves_only_monthly_rules(runner: CaseRunner, mutant: Mutant) -> bool:
    """Whether each provision whose date moves is of a rule that follows the law of the month's first day."""
    act, timeline = mutant.act, runner.timeline(Scenario())
    moved = [
        old for old, new in zip(act.provisions, mutant.mutated.provisions, strict=True) if old is not new
    ]
    if not moved or act.revocations != mutant.mutated.revocations:
        return False
    if any(timeline.rulebook.declarations[each.rule].time != TimeGrain.MONTH for each in moved):
        return False
    rules = (timeline.program(max(each.start, runner.rulebook.first_day)).find(each.rule) for each in moved)
    return all(rule and rule.follows_first_day for rule in rules)


def _lint_errors(runner: CaseRunner) -> set[tuple[str, str]]:
    """Return the code and message of each error that `check` reports."""
    try:
        diagnostics = lint(runner.timeline(Scenario()))
    except VigenteError as exception:
        diagnostics = list(exception.diagnostics)
    return {(each.code, each.message) for each in diagnostics if each.severity == "error"}


def _mark_matches(mark: EquivalenceMark, mutant: Mutant) -> bool:
    marked = mark.act, mark.rule, mark.was, mark.becomes
    return marked == (mutant.act.number, mutant.rule, mutant.was, mutant.becomes)


def _describe(mutant: Mutant) -> str:
    return f"`{mutant.becomes}` in place of `{mutant.was}`"


def _survivor_error(mutant: Mutant) -> Diagnostic:
    keys = {"act": mutant.act.number, "rule": mutant.rule, "was": mutant.was, "becomes": mutant.becomes}
    mark = ", ".join(f"{key}: {json.dumps(text, ensure_ascii=False)}" for key, text in keys.items() if text)
    wanted = f"a case on {mutant.day}" if mutant.day else "a case that tells them apart"
    if mutant.was == "billed: true":
        wanted = f"`billed` after an amount that a case expects of {mutant.rule}"
    hint = f"add {wanted}; if none can, list under `equivalent`: {{{mark}, reason: WHY}}"
    return Diagnostic(
        "mutant-survived", f"every case passes with {_describe(mutant)}", (mutant.place,), hint=hint
    )


def _stale_mark_warning(mark: EquivalenceMark) -> Diagnostic:
    hint = "remove the mark: either the rule has changed, or a case does tell the two apart"
    return warning("stale-equivalent", "no surviving mutant matches this mark", mark.act.place(), hint=hint)
