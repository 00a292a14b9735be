"""`inspect`: what the data are, and what a settlement still needs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import filterfalse
from os import PathLike
from pathlib import Path
from typing import Unpack

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, note, pluralise
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.ingest.layouts.mapping import load_mappings
from vigente.ingest.paths import list_files
from vigente.ingest.tables.dataset import Dataset
from vigente.ingest.tables.loading import load_tables
from vigente.ingest.tables.wild_dates import refuse_remote_days
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output, Rulebook
from vigente.model.sources import DiscoveredInputs, InputSource
from vigente.model.tables import TimeGrain
from vigente.pipeline import Session, read_sources
from vigente.runtime.progress import Progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.coverage import (
    Coverage,
    FileCoverage,
    file_coverage,
    partial_month_warnings,
    table_coverage,
)
from vigente.settlement.days import run_days
from vigente.settlement.formatting import describe_law
from vigente.settlement.inputs import data_options, refuse_idle_corrections, skipped_in
from vigente.settlement.missing_inputs import MissingInput, find_missing_inputs
from vigente.settlement.options import Options, Sources, mapping_files, paths
from vigente.settlement.settle import settle


@dataclass(frozen=True, repr=False)
class Inspection(Summarised):
    """`goal` is the rulebook's first table, and `ready` says whether a run would give it.

    `problems` are the errors that a run would meet, and `notices` its warnings and notes. `needs`
    are worked out for the days from `first_day` to `last_day`, without any file that has a problem.
    """

    sources: tuple[FileCoverage, ...]
    tables: tuple[Coverage, ...]
    passed_over: tuple[Diagnostic, ...]
    problems: tuple[Diagnostic, ...]
    notices: tuple[Diagnostic, ...]
    scenario: str
    first_day: date
    last_day: date
    goal: str
    ready: bool
    computable: tuple[str, ...]
    needs: tuple[MissingInput, ...]

    @property
    def files(self) -> tuple[list[str], list[Sequence[object]]]:
        """The headers, and a row for each file that was taken for an input table."""
        headers = ["file", "taken for", "layout", "rows", "first day", "last day"]
        return headers, [(s.name, s.table, s.layout, s.rows, s.first_day, s.last_day) for s in self.sources]

    def _summary(self) -> Summary:
        verdict = "Ready" if self.ready else "Not ready"
        needs = [(need.table, "yes" if need.certain else "perhaps", need.title) for need in self.needs]
        return Summary(
            f"{verdict} to settle {self.first_day} to {self.last_day}, under {self.scenario}",
            [f"{each.table} has {pluralise(len(each.gaps), 'gap')}." for each in self.tables if each.gaps],
            [
                Excerpt.of_rows("files", *self.files),
                Excerpt.of_rows("needs", ["table", "needed", "holds"], needs),
            ],
            (*self.problems, *self.notices, *self.passed_over),
        )


def inspect(data: Sources, **options: Unpack[Options]) -> Inspection:
    """Read `data` as `run` would, but collect the errors and continue."""
    session = Session.start(data, options)
    timeline = session.timeline
    load_mappings(mapping_files(options), timeline.rulebook.folders)
    goal = next((output for output in timeline.rulebook.outputs.values() if not output.sums), None)
    if goal is None:
        raise error("missing-table", "there are no outputs", hint="declare one in rulebook.yaml")
    inspector = _Inspector(timeline.rulebook, options, session.progress)
    loaded = inspector.load(inspector.read(data), inspector.read(options.get("correct"), correcting=True))
    # A date that is years out must be mended first: until then, nearly all the days would seem to be needed.
    has_wild_date = any(problem.code == "data-gap" for problem in inspector.problems)
    computable, notices = inspector.try_to_settle(timeline, loaded, goal)
    days, needs = _days_to_inspect(timeline, loaded, goal, inspector.sources), list[MissingInput]()
    if goal.name not in computable and not has_wild_date:
        with inspector.collecting_errors():
            if options.get("from_") or options.get("to"):
                refuse_remote_days(days, loaded.tables.values())
            needs = find_missing_inputs(timeline, loaded, days, goal)
    return Inspection(
        sources=tuple(inspector.sources),
        tables=tuple(table_coverage(loaded)),
        passed_over=skipped_in(*inspector.discovered),
        problems=tuple(dict.fromkeys(filterfalse(inspector.is_consequence, inspector.problems))),
        notices=(*partial_month_warnings(loaded), *notices),
        scenario=describe_law(timeline),
        first_day=days.first,
        last_day=days.last,
        goal=goal.name,
        ready=goal.name in computable and not inspector.problems,
        computable=() if inspector.problems else computable,
        needs=tuple(need for need in needs if need.table not in inspector.faulty or loaded.has(need.table)),
    )


@dataclass
class _Inspector:
    """Collects the results of an inspection. `faulty` names the tables that were given but cannot be used."""

    rulebook: Rulebook
    options: Options
    progress: Progress
    sources: list[FileCoverage] = field(default_factory=list)
    discovered: list[DiscoveredInputs] = field(default_factory=list)
    problems: list[Diagnostic] = field(default_factory=list)
    faulty: set[str] = field(default_factory=set)
    scratch: ScratchFiles = field(default_factory=ScratchFiles)

    @contextmanager
    def collecting_errors(self) -> Iterator[None]:
        try:
            yield
        except VigenteError as fault:
            self.problems += fault.diagnostics

    def read(self, given: Sources | None, correcting: bool = False) -> list[InputSource]:
        """Discover the input sources, and return those in which every row can be read."""
        discovered, valid = self._discover(given, correcting), []
        self.discovered.append(discovered)
        for source in discovered.sources:
            with self.collecting_errors():
                self.sources.append(file_coverage(source, self.rulebook, self.progress))
                valid.append(source)
        return valid

    def load(self, sources: Sequence[InputSource], corrections: Sequence[InputSource]) -> Dataset:
        """Load every table that has no conflict. The fact table goes last, since it needs the others."""
        given = {source.table for source in (*sources, *corrections)}
        with self.collecting_errors():
            return self._load_tables(given, sources, corrections)
        data, valid = self._load_tables(set(), (), ()), set[str]()
        for name in sorted(given, key=lambda name: (self.rulebook.inputs[name].complete, name)):
            with self.collecting_errors():
                data = self._load_tables({*valid, name}, sources, corrections)
                valid.add(name)
        self.faulty = given - valid
        return data

    def is_consequence(self, problem: Diagnostic) -> bool:
        """Whether it only says that a table is absent, which was given but has a problem of its own."""
        return problem.code in ("missing-table", "missing-input") and problem.subject in self.faulty

    def try_to_settle(
        self, timeline: LawTimeline, data: Dataset, goal: Output
    ) -> tuple[tuple[str, ...], tuple[Diagnostic, ...]]:
        """Return the tables that can be computed, and the run's diagnostics."""
        if data.notices and data.fact_table and not self.options.get("allow_gaps"):
            message = f"{data.fact_table.spec.name} has {pluralise(len(data.notices[0].notes), 'gap')}"
            hint = "add the rows, or go on without them with --allow-gaps"
            self.problems.append(Diagnostic("data-gap", message, hint=hint))
        try:
            settlement = settle(timeline, data, lambda *_: None, None, self.progress)
        except VigenteError as fault:
            self.problems += fault.diagnostics if all(map(data.has, goal.needs)) else ()
            return (), ()
        return settlement.tables, tuple(
            diagnostic for diagnostic in settlement.diagnostics if diagnostic not in data.notices
        )

    def _load_tables(
        self, names: set[str], sources: Sequence[InputSource], corrections: Sequence[InputSource]
    ) -> Dataset:
        strict = replace(data_options(self.options), scheduler=None)
        lenient = replace(strict, allow_gaps=True)
        originals, replacements = (
            [source for source in group if source.table in names] for group in (sources, corrections)
        )
        data = load_tables(self.rulebook, originals, self.scratch, lenient, replacements, self.progress)
        # Gaps are let through only to be listed. A run would refuse a month's sum that lacks days.
        return replace(data, data_options=lenient if data.notices else strict)

    def _discover(self, given: Sources | None, correcting: bool) -> DiscoveredInputs:
        """Discover all sources together, as a run does. If that fails, try each one to isolate the errors."""
        singles = list(self._split_sources(given))
        with self.collecting_errors():
            together = read_sources(given, self.rulebook, self.options, correcting)
            if correcting:
                with self.collecting_errors():
                    refuse_idle_corrections(given, together)
            return together
        discoveries: list[DiscoveredInputs] = []
        for single in singles:
            if isinstance(single, Path):
                discoveries.append(
                    DiscoveredInputs((), (note("passed-over", f"{single} was passed over: it is a folder"),))
                )
                continue
            with self.collecting_errors():
                discoveries.append(read_sources(single, self.rulebook, self.options, correcting))
        skipped = (
            diagnostic
            for discovered in discoveries
            for diagnostic in discovered.skipped
            if diagnostic.code != "unused-mapping"
        )
        return DiscoveredInputs(
            tuple(source for discovered in discoveries for source in discovered.sources), tuple(skipped)
        )

    @staticmethod
    def _split_sources(given: Sources | None) -> Iterator[Sources]:
        """Yield each file or DataFrame as separate data. A nested folder is yielded as a bare path."""
        if not isinstance(given, Mapping):
            yield from (path if path.is_dir() else [path] for path in list_files(paths(given)))
            return
        for name, value in given.items():
            for item in list_files([Path(value)]) if isinstance(value, str | PathLike) else [value]:
                yield item if isinstance(item, Path) and item.is_dir() else {name: item}


def _days_to_inspect(
    timeline: LawTimeline, data: Dataset, goal: Output, sources: Sequence[FileCoverage]
) -> DayRange:
    """Return the days that a run would settle, or else those that the files cover, or else today."""
    if all(map(data.has, goal.needs)):
        with suppress(VigenteError):
            return run_days(timeline, data, goal)[0]
    inputs, data_options = timeline.rulebook.inputs, data.data_options
    relevant = [source for source in sources if source.table in goal.needs] or [
        source for source in sources if inputs[source.table].time == TimeGrain.PERIOD
    ]
    days = [day for source in relevant for day in (source.first_day, source.last_day) if day]
    days = days or [data_options.first or data_options.last or min(date.today(), timeline.rulebook.last_day)]
    first = data_options.first or min(*days, data_options.last or date.max)
    return DayRange(first, max(first, data_options.last or max(days)), timeline.rulebook.timezone)
