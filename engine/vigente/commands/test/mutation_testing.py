"""Tests the cases: does one of them fail for each mutant of the rules?"""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vigente.commands.test.equivalence import same_meaning
from vigente.commands.test.mutants import Mutant, mutants_of
from vigente.commands.test.runner import UNKNOWN, CaseRunner, TestOutcome, TestRun
from vigente.compiler.analysis.lint import lint
from vigente.diagnostics import Diagnostic, VigenteError, note, warning
from vigente.loader.cases import Equivalent
from vigente.loader.declarations import declare
from vigente.model.acts import Act, Provision
from vigente.model.plan.nodes import Conditional
from vigente.model.scenario import Scenario
from vigente.runtime.progress import Progress


@dataclass(frozen=True)
class MutationReport:
    """`skipped` mutants provably mean the same, or fail `check`. `excused` ones are marked equivalent."""

    caught: int
    skipped: int
    excused: tuple[Diagnostic, ...]
    survivors: tuple[Diagnostic, ...]
    stale_marks: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class _Footprint:
    """What a trial rested on under the rules as written."""

    trial: TestRun
    rules: frozenset[str]
    provisions: frozenset[Provision | None]
    size: int


def try_mutants(
    bench: CaseRunner, verdicts: Sequence[TestOutcome], marks: Sequence[Equivalent], progress: Progress
) -> MutationReport:
    """`verdicts` are those of every trial under the rules as written, and all have passed."""
    footprints = [_footprint(verdict) for verdict in verdicts]
    mutants = [mutant for act in bench.own_acts() for mutant in mutants_of(act)]
    known_faults, used = _faults(bench), set()
    counts: Counter[str] = Counter()
    excused, survivors = [], []
    for done, mutant in enumerate(mutants):
        progress("trying mutants", done, len(mutants))
        mutated = _with_mutant(bench, mutant)
        if any(mutated.run(trial).failures for trial in _suspects(mutant, footprints, bench)):
            counts["caught"] += 1
        elif matching := [mark for mark in marks if _excuses(mark, mutant)]:
            used.update(matching)
            message = f"{_change(mutant)} is marked as equivalent"
            excused.append(note("mutant-equivalent", message, mutant.place, notes=[matching[0].reason]))
        elif _changes_nothing(bench, mutant) or _faults(mutated) - known_faults:
            counts["skipped"] += 1
        else:
            survivors.append(_survivor(mutant))
    stale = tuple(_stale(mark) for mark in marks if mark not in used)
    return MutationReport(counts["caught"], counts["skipped"], tuple(excused), tuple(survivors), stale)


def _footprint(verdict: TestOutcome) -> _Footprint:
    rules = {step.node.rule for step in verdict.steps if isinstance(step.node, Conditional) and step.parts}
    provisions = {step.branch.provision for step in verdict.steps if step.branch}
    return _Footprint(verdict.trial, frozenset(rules), frozenset(provisions), len(verdict.steps))


def _suspects(mutant: Mutant, footprints: Sequence[_Footprint], bench: CaseRunner) -> list[TestRun]:
    """The trials that the mutant could change, the likeliest and then the shortest first."""
    if mutant.day:
        found = [f for f in footprints if mutant.day in (f.trial.day, f.trial.situation.scenario.rules_of)]
    elif mutant.rule == bench.rulebook.period or not any(mutant.rule in f.rules for f in footprints):
        # A period's length and a rounding step take effect before any step is taken.
        found = list(footprints)
    else:
        found = [
            f for f in footprints if mutant.rule in f.rules or UNKNOWN in f.trial.situation.expect.values()
        ]
    found.sort(key=lambda f: (mutant.provision not in f.provisions, mutant.rule not in f.rules, f.size))
    return [footprint.trial for footprint in found]


def _with_mutant(bench: CaseRunner, mutant: Mutant) -> CaseRunner:
    def swapped(acts: tuple[Act, ...]) -> tuple[Act, ...]:
        return tuple(mutant.mutated if act is mutant.act else act for act in acts)

    book = replace(bench.rulebook, acts=swapped(bench.rulebook.acts))
    if not (mutant.day or mutant.provision):
        book = replace(book, declarations=declare(book.acts, book.levels, book.measures))
    return replace(bench, rulebook=book, drafts=swapped(bench.drafts))


def _changes_nothing(bench: CaseRunner, mutant: Mutant) -> bool:
    if mutant.day:
        return not bench.rulebook.first_day <= mutant.day <= bench.rulebook.last_day
    if mutant.provision is None:
        return False
    mutated = mutant.mutated.provisions[mutant.act.provisions.index(mutant.provision)]
    return same_meaning(bench.timeline(Scenario()), mutant.provision, mutated)


def _faults(bench: CaseRunner) -> set[tuple[str, str]]:
    """The errors that `check` reports."""
    try:
        found = lint(bench.timeline(Scenario()))
    except VigenteError as fault:
        found = list(fault.diagnostics)
    return {(each.code, each.message) for each in found if each.severity == "error"}


def _excuses(mark: Equivalent, mutant: Mutant) -> bool:
    marked = mark.act, mark.rule, mark.was, mark.becomes
    return marked == (mutant.act.number, mutant.rule, mutant.was, mutant.becomes)


def _change(mutant: Mutant) -> str:
    return f"`{mutant.becomes}` in place of `{mutant.was}`"


def _survivor(mutant: Mutant) -> Diagnostic:
    keys = {"act": mutant.act.number, "rule": mutant.rule, "was": mutant.was, "becomes": mutant.becomes}
    mark = ", ".join(f"{key}: {json.dumps(text, ensure_ascii=False)}" for key, text in keys.items() if text)
    wanted = f"a case on {mutant.day}" if mutant.day else "a case that tells them apart"
    hint = f"add {wanted}; if none can, list under `equivalent`: {{{mark}, reason: WHY}}"
    return Diagnostic(
        "mutant-survived", f"every case passes with {_change(mutant)}", (mutant.place,), hint=hint
    )


def _stale(mark: Equivalent) -> Diagnostic:
    hint = "remove the mark: either the rule has changed, or a case does tell the two apart"
    return warning("stale-equivalent", "no surviving mutant matches this mark", mark.act.place(), hint=hint)
