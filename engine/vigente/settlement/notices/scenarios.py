"""Warnings for scenarios that have no effect, or whose effect `--keep` cancels."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date

from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.analysis.drafts import RANK_HINT, added_provisions, displacements, unread_acts, wording
from vigente.compiler.analysis.impact import (
    changed_columns,
    impact_hint,
    impact_notes,
    may_differ,
    table_readings,
)
from vigente.compiler.law import Law, LawResolver
from vigente.compiler.reach import days_spanned
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, error, join_words, note, warning
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output, Rulebook
from vigente.settlement.computation import Computation

_MOST_IDLE = 5
"""More idle provisions for one rule, as in a table of dated values, share one warning."""


def check_keep(timeline: LawTimeline, days: DayRange, output: Output) -> list[Diagnostic]:
    """Warn of the scenario's changes that `--keep` undoes. Raise if it undoes them all."""
    keep = timeline.scenario.keep
    if not keep or timeline.actual is None:
        return []
    unkept = timeline.with_kept(())
    read = _days_read(timeline, days, _with_fee_tables(timeline.rulebook, [output]))
    cancelled = {
        name
        for day in timeline.first_days(read)
        for name, chain in unkept.law(day).items()
        if chain != timeline.law(day).get(name) and _provisions_differ(unkept, timeline.actual, name, day)
    }
    options = " ".join(f"--keep {name}" for name in keep)
    if (
        cancelled
        and not differs_from_actual(timeline, days, [output])
        and differs_from_actual(unkept, days, [output])
    ):
        message = f"{options} cancels every change that the scenario makes to {output.name}"
        raise error(
            "keep-cancels", message, notes=[f"it undoes {join_words(sorted(cancelled))}"], hint="keep less"
        )
    message = f"{options} cancels the scenario's change to {join_words(sorted(cancelled))}"
    return [warning("keep-cancels", message, hint="the result has the actual law there")] if cancelled else []


def no_effect_warnings(computation: Computation, main: Output) -> list[Diagnostic]:
    """Warn if a scenario without drafts leaves the main table unchanged."""
    timeline, days, published = computation.timeline, computation.days, computation.data.published
    scenario = timeline.scenario
    if (
        added_provisions(timeline)
        or not replace(scenario, keep=()).options()
        or differs_from_actual(timeline, days, [main], published)
    ):
        return []
    actual = (timeline.actual or timeline).with_publication_of(timeline)
    changed = changed_columns(actual, timeline, days, published)
    if not changed:
        message = f"{scenario} changes nothing on {days}: these are the actual law's figures"
        return [warning("no-effect", message)]
    columns = join_words(column.name for column in main.columns if column.required)
    what = f"{columns} of {main.name}" if main.name in changed else main.name
    message = f"{scenario} changes nothing in {what} on {days}"
    notes = [f"it was compared with {actual.rulebook.name} with no option", *impact_notes(changed)]
    return [warning("no-effect", message, notes=notes, hint=impact_hint(changed))]


def unused_published(computation: Computation) -> list[Diagnostic]:
    """Report each rule that was computed although the data give published values for it."""
    stale: set[str] = set()
    unfit: set[str] = set()
    for name in computation.data.published:
        for interval in computation.intervals_reading(name):
            applied = computation.usage.provisions.intersection(interval.program.law.get(name, ()))
            if any(not _only_names(provision, computation.usage.published) for provision in applied):
                (unfit if name in interval.trusted else stale).add(name)
    message = f"the published {join_words(sorted(stale))} came from other rules, and was worked out anew"
    diagnostics = [note("published-stale", message)] if stale else []
    for name in sorted(unfit):
        table = computation.data.published[name]
        days = table.days(computation.days.zone)
        keys, lengths = join_words(", ".join(key) for key in table.keys), join_words(sorted(table.lengths))
        diagnostics.append(
            warning(
                "published-unused",
                f"{name} is published, but not for all that needs it, so the rest was worked out",
                notes=[f"{table.spec.name} has {keys}, on {days}, by {lengths} minutes"],
                hint="if they were meant to be used, check their names, days and length of period",
            )
        )
    return diagnostics


def _only_names(provision: Provision, rules: Collection[str]) -> bool:
    """Whether the provision works nothing out, and just takes the value of one of these rules."""
    return not provision.call and all(case.then.strip() in rules for case in provision.cases)


def differs_from_actual(
    timeline: LawTimeline, days: DayRange, outputs: Iterable[Output], published: Collection[str] = ()
) -> bool:
    """Whether the tables' rows, required columns or fees are defined differently under the actual law."""
    actual = (timeline.actual or timeline).with_publication_of(timeline)
    tables = _with_fee_tables(timeline.rulebook, list(outputs))
    required = (replace(o, columns=tuple(c for c in o.columns if c.required)) for o in tables)
    return any(
        (output.level.name and output.level.name not in actual.rulebook.levels)
        or may_differ((actual, output), (timeline, output), days, published)
        for output in required
    )


def _with_fee_tables(book: Rulebook, outputs: Sequence[Output]) -> list[Output]:
    """Add the fee tables, if the statement's lines are among the outputs."""
    statement = book.statement
    names = statement.fee_tables if statement and any(o.name == statement.sums for o in outputs) else ()
    return [*outputs, *(book.outputs[name] for name in names)]


def _days_read(timeline: LawTimeline, days: DayRange, outputs: Iterable[Output]) -> DayRange:
    """Widen a run's days to those that the tables' windows, shifts and monthly sums read."""
    readings = (table_readings(timeline, output, days, timeline.breaks) for output in outputs)
    return days_spanned(days, [reading for of_table in readings for reading in of_table])


def unused_provision_warnings(computation: Computation, computed: Sequence[Output]) -> list[Diagnostic]:
    """Warn of each draft provision that decided no row of these tables, and of what drafts displace."""
    timeline = computation.timeline
    read = _days_read(timeline, computation.days, computed) if timeline.scenario.added else computation.days
    diagnostics = [*unread_acts(timeline), *displacements(timeline, read)]
    idle: dict[tuple[str, str], list[Provision]] = {}
    for provision in added_provisions(timeline):
        is_requirement = timeline.rulebook.declarations[provision.rule].requirement
        if provision not in computation.usage.provisions and not is_requirement:
            idle.setdefault((provision.act, provision.rule), []).append(provision)
        elif not is_requirement:
            diagnostics += _partly_outranked(provision, timeline, computation.days)
    for (act, rule), provisions in idle.items():
        shown = provisions if len(provisions) <= _MOST_IDLE else provisions[-1:]
        more = f"nor do {len(provisions) - 1:,} other provisions of {act} for {rule}"
        for provision in shown:
            idle_warning = _idle_warning(provision, computation, computed, read)
            notes = idle_warning.notes if shown is provisions else (more, *idle_warning.notes)
            diagnostics.append(replace(idle_warning, notes=notes))
    return diagnostics


def _partly_outranked(provision: Provision, timeline: LawTimeline, days: DayRange) -> list[Diagnostic]:
    """Warn of the first day on which an act of the rulebook shadows a draft's provision."""
    for day in timeline.first_days(days):
        if provision not in timeline.law(day)[provision.rule]:
            continue
        effective = effective_provisions(timeline.program(day), provision.rule)
        if effective and provision not in effective and effective[-1] not in added_provisions(timeline):
            message = (
                f"{provision.citation} does not decide {provision.rule} from {day}: "
                f"{effective[-1].citation} ranks above it"
            )
            return [warning("outranked", message, provision.place, hint=RANK_HINT)]
    return []


def _idle_warning(
    provision: Provision, computation: Computation, computed: Sequence[Output], read: DayRange
) -> Diagnostic:
    """Say why a provision decided no row, and which other columns it can change."""
    timeline, days = computation.timeline, computation.days

    def law_without(day: date) -> Law:
        return {
            name: tuple(p for p in chain if p is not provision) for name, chain in timeline.law(day).items()
        }

    seen = {(output.name, column.name) for output in computed for column in output.columns}
    changed = changed_columns(replace(timeline, law=law_without), timeline, days)
    unseen = {table: [c for c in columns if (table, c) not in seen] for table, columns in changed.items()}
    elsewhere = {table: columns for table, columns in unseen.items() if columns}
    scope = join_words(dict.fromkeys(_scope(output, timeline.rulebook) for output in computed))
    reason = _why_idle(provision, timeline, days, read, "no figure there" if elsewhere else "no figure")
    message = f"{provision.citation} decides no row{f' of {scope}' if elsewhere else ''}: {reason}"
    notes = [f"this looked at {scope}, under {timeline.rulebook.name}", *impact_notes(elsewhere)]
    return warning("no-effect", message, provision.place, notes=notes, hint=impact_hint(elsewhere))


def _scope(output: Output, book: Rulebook) -> str:
    """Return a table's name, with its columns if only some were computed."""
    all_columns = len(output.columns) == len(book.outputs.get(output.name, output).columns)
    return output.name if all_columns else f"{output.name} ({', '.join(c.name for c in output.columns)})"


def _provisions_differ(one: LawTimeline, other: LawTimeline, name: str, day: date) -> bool:
    def wordings(timeline: LawTimeline) -> list[object]:
        known = name in timeline.rulebook.declarations
        return [wording(p) for p in effective_provisions(timeline.program(day), name)] if known else []

    return wordings(one) != wordings(other)


def _why_idle(
    provision: Provision, timeline: LawTimeline, days: DayRange, read: DayRange, figures: str
) -> str:
    resolver, name = LawResolver(timeline.rulebook, timeline.scenario), provision.rule
    in_force = [day for day in timeline.first_days(read) if resolver.obstacle(provision, day) is None]
    if not in_force:
        scope = f"the rules of {timeline.scenario.rules_of}" if timeline.scenario.rules_of else str(days)
        return f"{resolver.obstacle(provision, days.last)}, and this run is for {scope}"
    if not any(provision in timeline.law(day)[name] for day in in_force):
        return f"--keep leaves {name} as the actual law has it"
    if not any(provision in effective_provisions(timeline.program(day), name) for day in in_force):
        return f"{timeline.law(in_force[0])[name][0].citation} ranks above it ({RANK_HINT})"
    readers = {
        f"when {other.when}"
        for day in in_force
        for chain in timeline.law(day).values()
        for other in chain
        if other.when and other is not provision and any(name in case.then for case in other.cases)
    }
    unread = f"{figures} needs {name}" + (
        f", which is read only {join_words(sorted(readers), 'or')}" if readers else ""
    )
    return f"on these days and with these data, {unread}" + (
        f", or `{provision.when}` never holds" if provision.when else ""
    )
