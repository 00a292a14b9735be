"""When a run lacks data, finds what would do instead: published values, or enough `--keep` options."""

from dataclasses import replace
from itertools import combinations

from vigente.diagnostics import Diagnostic, VigenteError, join_words
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output
from vigente.model.tables import TableShape
from vigente.settlement.computation import Computation
from vigente.settlement.missing_inputs import find_needs
from vigente.settlement.notices.publication import publication_law
from vigente.settlement.notices.scenarios import cancelled_changes

_MOST_KEPT = 3


def add_keep_hints(fault: VigenteError, computation: Computation, output: Output) -> VigenteError:
    """The same refusal, with what the scenario has to do with it."""
    timeline, data, first = computation.timeline, computation.data, fault.diagnostics[0]
    if first.code == "missing-input":
        first = _with_published(first, computation, output)
    if timeline.publication is None or first.code not in ("missing-input", "needs-spread"):
        return VigenteError(first, *fault.diagnostics[1:])
    book, days = timeline.rulebook, timeline.first_days(computation.days)
    defined = [(name, day) for name in data.published for day in days if timeline.program(day).find(name)]
    stale = list(dict.fromkeys(name for name, day in defined if not timeline.trusts(name, day)))
    period = (
        [str(book.period)]
        if book.period and not all(timeline.is_actual(book.period, day) for day in days)
        else []
    )
    notes = []
    if stale:
        rules = [timeline.program(day).rule(name) for name, day in defined if name in stale]
        lacking = sorted(name for name in Dependencies.of(*rules).tables if not data.has(name))
        notes.append(
            f"the published {join_words(stale)} came from {publication_law(timeline)}, which these rules change"
        )
        notes += [f"to work that out instead, it needs {join_words(lacking)}"] if lacking else []
    if period and data.published:
        notes.append(f"the scenario changes {period[0]}, and a published value serves only its own period")
    keep = enough_to_keep(computation, output, [*stale, *period])
    if notes and not keep:
        notes.append(f"keeping up to {_MOST_KEPT} of these rules does not help, or leaves no change to see")
    hint = f"add the data, or run with {' '.join(f'--keep {name}' for name in keep)}" if keep else first.hint
    return VigenteError(
        replace(first, notes=(*first.notes, *notes), hint=hint, keep=keep), *fault.diagnostics[1:]
    )


def _with_published(refusal: Diagnostic, computation: Computation, output: Output) -> Diagnostic:
    """Raw inputs are often asked for only because the published values are absent, or are of other days."""
    data, days = computation.data, computation.days
    needs = [need for need in find_needs(computation.timeline, data, days, output) if need.instead]
    wanted = [need for need in needs if need.table == refusal.subject]
    if not wanted:
        return refusal
    notes = [
        f"{name} covers {span}, and this run is for {days}"
        for name, table in data.tables.items()
        if table.spec.shape == TableShape.PUBLISHED
        and (span := table.days(days.zone))
        and (days.first < span.first or span.last < days.last)
    ]
    hint = f"give the published {join_words(wanted[0].instead)} for {days}; or {refusal.hint}"
    return replace(refusal, notes=(*refusal.notes, *notes), hint=hint)


def enough_to_keep(computation: Computation, output: Output, candidates: list[str]) -> tuple[str, ...]:
    """The fewest rules to keep so that the table really comes out, and the scenario still does something."""
    timeline, days = computation.timeline, computation.days
    for size in range(1, _MOST_KEPT + 1):
        for names in combinations(candidates, size):
            trial = timeline.keeping((*timeline.scenario.keep, *names))
            try:
                cancelled_changes(trial, days, output)
                for _ in Computation(trial, computation.data, days, computation.progress).frames(
                    output, traced=False
                ):
                    pass
            except VigenteError:
                continue
            return names
    return ()
