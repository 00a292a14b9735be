"""`inspect`: what the data are, and what a settlement still needs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Unpack

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, note, pluralise
from vigente.ingest.layouts.mapping import load_mapping
from vigente.ingest.paths import files_in
from vigente.ingest.tables.dataset import DataOptions, Dataset
from vigente.ingest.tables.loading import load_tables
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Output, Rulebook
from vigente.model.sources import DiscoveredInputs, InputSource
from vigente.model.tables import TimeGrain
from vigente.pipeline import Session, read_sources
from vigente.runtime.progress import no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.coverage import Coverage, FileCoverage, coverage, part_months, survey
from vigente.settlement.days import run_days
from vigente.settlement.formatting import describe_law
from vigente.settlement.missing_inputs import Need, find_needs
from vigente.settlement.options import Options, Sources, day_of, paths
from vigente.settlement.settle import settle


@dataclass(frozen=True)
class Inspection:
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
    needs: tuple[Need, ...]


def inspect(data: Sources, **options: Unpack[Options]) -> Inspection:
    """Looks at `data` as `run` would, but goes on past whatever is wrong with it."""
    timeline = Session.start(data, options).timeline
    for path in paths(options.get("maps")):
        load_mapping(path)
    goal = next((output for output in timeline.rulebook.outputs.values() if not output.sums), None)
    if goal is None:
        raise error("missing-table", "there are no outputs", hint="declare one in rulebook.yaml")
    look = _Look(timeline.rulebook, options)
    loaded = look.load(look.read(data), look.read(options.get("correct")))
    computable, notices = look.try_to_settle(timeline, loaded, goal)
    days, needs = _days(timeline, loaded, goal, look.sources), list[Need]()
    if goal.name not in computable:
        with look.going_on():
            needs = find_needs(timeline, loaded, days, goal)
    return Inspection(
        sources=tuple(look.sources),
        tables=tuple(coverage(loaded)),
        passed_over=tuple(look.passed_over),
        problems=tuple(dict.fromkeys(look.problems)),
        notices=(*part_months(loaded), *notices),
        scenario=describe_law(timeline),
        first_day=days.first,
        last_day=days.last,
        goal=goal.name,
        ready=goal.name in computable and not look.problems,
        computable=() if look.problems else computable,
        needs=tuple(need for need in needs if need.table not in look.faulty or loaded.has(need.table)),
    )


@dataclass
class _Look:
    """What has been found so far. `faulty` names the tables that were given, but cannot be used."""

    rulebook: Rulebook
    options: Options
    sources: list[FileCoverage] = field(default_factory=list)
    passed_over: list[Diagnostic] = field(default_factory=list)
    problems: list[Diagnostic] = field(default_factory=list)
    faulty: set[str] = field(default_factory=set)
    scratch: ScratchFiles = field(default_factory=ScratchFiles)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        try:
            yield
        except VigenteError as fault:
            self.problems += fault.diagnostics

    def read(self, given: Sources | None) -> list[InputSource]:
        """The pieces of which every row can be read."""
        reading, sound = self._reading(given), []
        self.passed_over += reading.passed_over
        for piece in reading.pieces:
            with self.going_on():
                self.sources.append(survey(piece, self.rulebook, self.options.get("progress", no_progress)))
                sound.append(piece)
        return sound

    def load(self, pieces: Sequence[InputSource], corrections: Sequence[InputSource]) -> Dataset:
        """All the tables whose rows agree. The complete one goes last, as it needs the others."""
        given = {piece.table for piece in (*pieces, *corrections)}
        with self.going_on():
            return self._loaded(given, pieces, corrections)
        data, sound = self._loaded(set(), (), ()), set[str]()
        for name in sorted(given, key=lambda name: (self.rulebook.inputs[name].complete, name)):
            with self.going_on():
                data = self._loaded({*sound, name}, pieces, corrections)
                sound.add(name)
        self.faulty = given - sound
        return data

    def try_to_settle(
        self, timeline: LawTimeline, data: Dataset, goal: Output
    ) -> tuple[tuple[str, ...], tuple[Diagnostic, ...]]:
        """The tables that come out, and what is said beside them."""
        if data.notices and data.fact_table and not self.options.get("allow_gaps"):
            message = f"{data.fact_table.spec.name} has {pluralise(len(data.notices[0].notes), 'gap')}"
            hint = "add the rows, or go on without them with --allow-gaps"
            self.problems.append(Diagnostic("data-gap", message, hint=hint))
        try:
            settled = settle(timeline, data, lambda *_: None, None, self.options.get("progress", no_progress))
        except VigenteError as fault:
            self.problems += fault.diagnostics if all(map(data.has, goal.needs)) else ()
            return (), ()
        return settled.tables, tuple(said for said in settled.diagnostics if said not in data.notices)

    def _loaded(
        self, names: set[str], pieces: Sequence[InputSource], corrections: Sequence[InputSource]
    ) -> Dataset:
        options = self.options
        first, last = day_of(options.get("from_")), day_of(options.get("to"))
        data_options = DataOptions(
            first, last, options.get("spread", False), True, options.get("fill_gaps", False)
        )
        own, mending = ([piece for piece in group if piece.table in names] for group in (pieces, corrections))
        return load_tables(
            self.rulebook, own, self.scratch, data_options, mending, options.get("progress", no_progress)
        )

    def _reading(self, given: Sources | None) -> DiscoveredInputs:
        """All at once, as a run reads; failing that, one by one, to find which are at fault."""
        singly = list(self._one_by_one(given))
        with self.going_on():
            return read_sources(given, self.rulebook, self.options)
        readings = []
        for single in singly:
            if isinstance(single, Path):
                readings.append(
                    DiscoveredInputs((), (note("passed-over", f"{single} was passed over: it is a folder"),))
                )
                continue
            with self.going_on():
                readings.append(read_sources(single, self.rulebook, self.options))
        passed = (
            said for reading in readings for said in reading.passed_over if said.code != "unused-mapping"
        )
        return DiscoveredInputs(
            tuple(piece for reading in readings for piece in reading.pieces), tuple(passed)
        )

    @staticmethod
    def _one_by_one(given: Sources | None) -> Iterator[Sources]:
        """Each file or DataFrame as data of its own. A folder within a folder comes as a bare path."""
        if not isinstance(given, Mapping):
            yield from (path if path.is_dir() else [path] for path in files_in(paths(given)))
            return
        for name, value in given.items():
            for part in files_in([Path(value)]) if isinstance(value, str | PathLike) else [value]:
                yield part if isinstance(part, Path) and part.is_dir() else {name: part}


def _days(timeline: LawTimeline, data: Dataset, goal: Output, sources: Sequence[FileCoverage]) -> DayRange:
    """The days that a run would settle; failing that, those that the files suggest, or else today."""
    if all(map(data.has, goal.needs)):
        with suppress(VigenteError):
            return run_days(timeline, data, goal)[0]
    inputs, data_options = timeline.rulebook.inputs, data.data_options
    telling = [source for source in sources if source.table in goal.needs] or [
        source for source in sources if inputs[source.table].time == TimeGrain.PERIOD
    ]
    days = [day for source in telling for day in (source.first_day, source.last_day) if day]
    days = days or [data_options.first or data_options.last or min(date.today(), timeline.rulebook.last_day)]
    first = data_options.first or min(*days, data_options.last or date.max)
    return DayRange(first, max(first, data_options.last or max(days)), timeline.rulebook.timezone)
