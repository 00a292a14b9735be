"""The law of today and of each version, and what can be told from a law without any data."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

from vigente.commands.diff.mixing import has_same_inputs
from vigente.commands.diff.stored_runs import merge_scenario
from vigente.commands.ledger.bills import statement_of
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.intervals import coalesce_intervals, days_evaluated
from vigente.compiler.schedule import walk_stages
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval, build_timeline, spliced_publication
from vigente.diagnostics import VigenteError, error
from vigente.execute.summaries import summed_columns
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.rulebooks import load_rulebook
from vigente.model.calendar import DayRange, earlier_day
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef
from vigente.model.rulebook import Output, Rulebook
from vigente.model.scenario import Scenario
from vigente.model.tables import TableShape
from vigente.settlement.options import LawOptions, rulebook_of, scenario_of
from vigente.store.ledger.entries import json_hash
from vigente.store.ledger.folder import Ledger
from vigente.store.ledger.months import Publication
from vigente.store.rules import StoredRules, restore_law
from vigente.store.stored_run import open_stored_run


def current_law(ledger: Ledger, options: LawOptions) -> LawTimeline:
    """The ledger's rulebook as it is today, under the last entry's scenario with any further options."""
    book = rulebook_of(options) if options.get("rules") or not ledger.entries else _remembered(ledger)
    scenario = scenario_of(options, book)
    if ledger.entries and ledger.entries[-1].scenario and not options.get("scenario"):
        stored = merge_scenario(open_stored_run(ledger.folder / ledger.entries[-1].name), Scenario(), book)
        scenario = _without_repeats(stored, scenario).extended(scenario)
    check_drafts(timeline := build_timeline(book, scenario))
    return timeline


def _remembered(ledger: Ledger) -> Rulebook:
    rules = ledger.rules or {}
    if rules.keys() == {"name"}:
        return load_rulebook(rules["name"])
    places = [
        (ledger.folder.resolve() / rules[key]).resolve() for key in ("relative", "path") if rules.get(key)
    ]
    for place in (place for place in places if (place / RULEBOOK_FILE).is_file()):
        return load_rulebook(place)
    notes = [f"it is not at {place}" for place in dict.fromkeys(places)]
    hint = "give its folder with --rules DIR; `ledger add` then remembers that"
    raise error("rulebook-not-found", "the ledger's rulebook cannot be found", notes=notes, hint=hint)


def _without_repeats(stored: Scenario, extra: Scenario) -> Scenario:
    numbers = {act.number for act in extra.drafts}
    return replace(
        stored,
        added=tuple(act for act in stored.added if act.number not in numbers),
        without=tuple(name for name in stored.without if name not in extra.without),
        assume=tuple(name for name in stored.assume if name not in extra.assume),
        keep=tuple(name for name in stored.keep if name not in extra.keep),
    )


def law_digest(rules: StoredRules) -> str:
    """A digest of the text of the rules and of the scenario."""
    return json_hash(
        [{name: h for name, h in rules.hashes.items() if name not in rules.maps}, rules.scenario]
    )


class LawCache:
    """Each version's law, loaded once for all that share its text. A version yet to be made has `today`'s."""

    def __init__(self, ledger: Ledger, today: LawTimeline, digest: str) -> None:
        self.today, self.digest = today, digest
        self._folder = ledger.folder
        self._digests = {entry.name: entry.basis.law for entry in ledger.entries}
        self._timelines = {digest: today}

    def of(self, version: str) -> LawTimeline:
        digest = self._digests.get(version, self.digest)
        if digest not in self._timelines:
            self._timelines[digest] = restore_law(self._folder / version)
        return self._timelines[digest]

    def applied(self, law: LawTimeline, publications: Mapping[date, Publication]) -> LawTimeline:
        """Return the law as it applies to values that were published under those laws."""
        distinct = {(self.of(one.version), one.on) for one in publications.values()}
        if not distinct or distinct == {(law, None)}:
            return law
        pieces = {day: self.of(one.version).with_published_on(one.on) for day, one in publications.items()}
        return law.with_publication_of(spliced_publication(pieces))


def first_day_read(timeline: LawTimeline, days: DayRange) -> date:
    """The earliest day whose data the tables behind the statement can need for those days."""
    first, book = days.first, timeline.rulebook
    for output in (book.outputs[name] for name in statement_of(book).summed_tables):
        # A table that does not compile stops the run with a better message.
        with suppress(VigenteError):
            for interval, needs in _plans(timeline, output, days, ()):
                lagged = (node for node in needs.nodes if isinstance(node, InputRef) and node.lag)
                start = interval.days.first
                first = min(first, start, *(earlier_day(start, max(n.lags), n.lag_unit) for n in lagged))
    return first


def bills_alike(one: LawTimeline, other: LawTimeline, days: DayRange) -> bool:
    """Whether two laws are sure to give the same statement for those days, on any data."""
    ours, theirs = one.rulebook, other.rulebook
    try:
        return (
            has_same_inputs(ours, theirs)
            and has_same_inputs(theirs, ours)
            and _fingerprint(one, days) == _fingerprint(other, days)
        )
    except VigenteError:
        return False


def _fingerprint(timeline: LawTimeline, days: DayRange) -> object:
    book, statement = timeline.rulebook, timeline.rulebook.statement
    if statement is None:
        return object()
    tables = (table for table in book.inputs.values() if table.shape == TableShape.PUBLISHED)
    published = tuple(column.name for table in tables for column in table.columns)
    outputs = [summed_columns(statement, book.outputs[name]) for name in statement.summed_tables]
    plans = [
        (interval.days, needs.fingerprint(interval.trusted))
        for output in outputs
        for interval, needs in _plans(timeline, output, days, published)
    ]
    units = [declared.measure for c in statement.columns if (declared := book.declarations.get(c.source))]
    return statement, outputs, plans, units, book.levels, book.measures, book.first_day


def _plans(
    timeline: LawTimeline, output: Output, days: DayRange, published: tuple[str, ...]
) -> Iterator[tuple[ValidityInterval, Dependencies]]:
    intervals = timeline.validity_intervals(days_evaluated(timeline, output, days), published)
    for interval in coalesce_intervals(output, intervals):
        yield interval, (needs := compile_table(interval.program, output).dependencies)
        for staged, plan in walk_stages(timeline, needs, interval.days, published):
            yield staged, plan.dependencies
