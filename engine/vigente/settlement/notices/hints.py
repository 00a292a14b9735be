"""When a run lacks data, finds what would do instead: published values, or enough `--keep` options."""

from dataclasses import replace
from itertools import combinations

from vigente.diagnostics import Diagnostic, VigenteError, join_words
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output
from vigente.model.tables import TableShape
from vigente.settlement.computation import Computation
from vigente.settlement.missing_inputs import find_missing_inputs
from vigente.settlement.notices.publication import describe_publication_law
from vigente.settlement.notices.scenarios import check_keep

_MOST_KEPT = 3


def add_keep_hints(fault: VigenteError, computation: Computation, output: Output) -> VigenteError:
    """Add to a missing-data error the scenario's part in it, and the `--keep` options that avoid it."""
    timeline, data, first = computation.timeline, computation.data, fault.diagnostics[0]
    if first.code == "missing-input":
        first = _add_published_hint(first, computation, output)
    if timeline.publication is None or first.code not in ("missing-input", "needs-spread"):
        return VigenteError(first, *fault.diagnostics[1:])
    book, days = timeline.rulebook, timeline.first_days(computation.days)
    defined = [
        (name, day)
        for name in data.published
        for interval in computation.intervals_reading(name)
        for day in timeline.first_days(interval.days)
        if timeline.program(day).find(name)
    ]
    stale = list(dict.fromkeys(name for name, day in defined if not timeline.trusts(name, day)))
    period = (
        [str(book.period)]
        if book.period and not all(timeline.is_actual(book.period, day) for day in days)
        else []
    )
    notes = []
    if stale:
        rules = [timeline.program(day).rule(name) for name, day in defined if name in stale]
        missing = sorted(name for name in Dependencies.of(*rules).tables if not data.has(name))
        law = describe_publication_law(timeline)
        notes.append(f"the published {join_words(stale)} came from {law}, which these rules change")
        notes += [f"to work that out instead, it needs {join_words(missing)}"] if missing else []
    if period and data.published:
        notes.append(f"the scenario changes {period[0]}, and a published value serves only its own period")
    keep = _minimal_keep(computation, output, [*stale, *period])
    if notes and not keep:
        notes.append(f"keeping up to {_MOST_KEPT} of these rules does not help, or leaves no change to see")
    hint = f"add the data, or run with {' '.join(f'--keep {name}' for name in keep)}" if keep else first.hint
    return VigenteError(
        replace(first, notes=(*first.notes, *notes), hint=hint, keep=keep), *fault.diagnostics[1:]
    )


def _add_published_hint(diagnostic: Diagnostic, computation: Computation, output: Output) -> Diagnostic:
    """Suggest the published values that would make the missing raw input unnecessary."""
    data, days = computation.data, computation.days
    needs = [need for need in find_missing_inputs(computation.timeline, data, days, output) if need.instead]
    wanted = [need for need in needs if need.table == diagnostic.subject]
    if not wanted:
        return diagnostic
    notes = [
        f"{name} covers {span}, and this run is for {days}"
        for name, table in data.tables.items()
        if table.spec.shape == TableShape.PUBLISHED
        and (span := table.days(days.zone))
        and (days.first < span.first or span.last < days.last)
    ]
    hint = f"give the published {join_words(wanted[0].instead)} for {days}; or {diagnostic.hint}"
    return replace(diagnostic, notes=(*diagnostic.notes, *notes), hint=hint)


def _minimal_keep(computation: Computation, output: Output, candidates: list[str]) -> tuple[str, ...]:
    """Find the fewest rules to keep so that the table computes and the scenario still has an effect."""
    timeline, days = computation.timeline, computation.days
    for size in range(1, _MOST_KEPT + 1):
        for names in combinations(candidates, size):
            trial = timeline.with_kept((*timeline.scenario.keep, *names))
            try:
                check_keep(trial, days, output)
                for _ in Computation(trial, computation.data, days, computation.progress).frames(
                    output, traced=False
                ):
                    pass
            except VigenteError:
                continue
            return names
    return ()
