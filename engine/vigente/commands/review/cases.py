"""Runs the worked cases of both sides under both rulebooks, and gives those whose results differ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from vigente.commands.diff.mixing import has_same_inputs
from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.loader.cases import WorkedCase, read_inherited_cases
from vigente.model.rulebook import Rulebook
from vigente.runtime.progress import Progress


@dataclass(frozen=True)
class CaseChange:
    """A case on one of its days. `before` and `after` say how it fails on that side, if it does.

    A case that is not `kept` is among the old side's alone.
    """

    title: str
    day: date
    before: tuple[str, ...]
    after: tuple[str, ...]
    kept: bool


def compare_cases(old: Rulebook, new: Rulebook, progress: Progress) -> tuple[int, list[CaseChange]]:
    """Return how many cases were run, inherited ones included, and the changes."""
    kept = list(_cases(new))
    titles = {case.title for case in kept}
    cases = [*kept, *(case for case in _cases(old) if case.title not in titles)]
    first, changes = CaseRunner(old), []
    shares_tables = has_same_inputs(new, old) and has_same_inputs(old, new)
    runners = first, replace(first, rulebook=new) if shares_tables else CaseRunner(new)
    runs = expand_cases(cases)
    for done, run in enumerate(runs):
        progress("running the cases", done, len(runs))
        before, after = (tuple(failure.message for failure in runner.run(run).failures) for runner in runners)
        if before != after:
            changes.append(CaseChange(str(run.case.title), run.day, before, after, run.case.title in titles))
    return len(cases), list(dict.fromkeys(changes))


def _cases(book: Rulebook) -> Iterator[WorkedCase]:
    return (case for folder in book.folders for case in read_inherited_cases(book, folder))
