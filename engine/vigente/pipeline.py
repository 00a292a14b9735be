"""The stages of a run, and the session that every command starts from."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import cast

from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import error
from vigente.export.guard import OutputFolder
from vigente.export.manifest import FolderKind
from vigente.loader.folders import RULEBOOK_FILE
from vigente.model.rulebook import Rulebook
from vigente.model.sources import DiscoveredInputs
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.inputs import (
    LoadedInputs,
    add_skipped_files,
    discover_inputs,
    load_discovered,
    unused_paths,
)
from vigente.settlement.options import (
    File,
    LawOptions,
    Options,
    Sources,
    check_option_names,
    day_of,
    draft_files,
    paths,
    rulebook_of,
    scenario_of,
)
from vigente.settlement.result import ComputedResult, TableCache
from vigente.settlement.settle import Sink, compile_run, execute_run
from vigente.store.result_folders import refuse_result_folders, refuse_stored_runs
from vigente.store.stored_run import StoredRun, is_stored_run, open_stored_run


def run_pipeline(session: "Session", table: str | None = None, export: Sink | None = None) -> ComputedResult:
    """Settle the session's data. Each batch of each table goes to `export` as soon as it is computed."""
    timeline = session.timeline  # loader: YAML to acts. compiler: acts to the law of each day.
    with session.open_inputs() as inputs:  # ingest: files to checked tables.
        run = compile_run(timeline, inputs.data, table, session.progress)  # compiler: a plan for each table.
        cache = TableCache(export)
        settlement = execute_run(run, cache.add)  # execute, then export.
    return ComputedResult(settlement, inputs, cache)


@dataclass(frozen=True)
class Session:
    """A command's data and options. The rulebook, the timeline and the inputs load when first asked for."""

    sources: Sources | None
    options: Options
    stored_run: StoredRun | None = None

    @staticmethod
    def start(sources: Sources | None, options: Options) -> "Session":
        check_option_names(options, Options.__annotations__)
        return Session(sources, options)

    @staticmethod
    def open(sources: Sources, options: Options) -> "Session":
        """Like `start`, but `sources` may be a stored run, which brings its own rules, data and options."""
        session = Session.start(sources, options)
        given = [] if isinstance(sources, Mapping) else paths(sources)
        if not any(map(is_stored_run, given)):
            return session
        if len(given) > 1 or any(value for name, value in options.items() if name != "progress"):
            hint = "give the folder alone; to try other rules or data, give the data instead"
            raise error("bad-option", "a stored run comes with its own data and options", hint=hint)
        return Session.of_stored_run(open_stored_run(given[0], session.progress))

    @staticmethod
    def without_data(options: LawOptions) -> "Session":
        check_option_names(options, LawOptions.__annotations__)
        return Session(None, cast(Options, options))

    @staticmethod
    def of_stored_run(run: StoredRun) -> "Session":
        """The run's own rules, inputs and options."""
        return Session(run.sources, run.options, run)

    @property
    def progress(self) -> Progress:
        return self.options.get("progress", no_progress)

    @cached_property
    def rulebook(self) -> Rulebook:
        """Without the scenario's drafts, which the timeline's rulebook has."""
        return rulebook_of(self.options)

    @cached_property
    def timeline(self) -> LawTimeline:
        """The law of each day. A fault in a draft is raised here, before any data is read."""
        if self.stored_run:
            return self.stored_run.timeline
        check_drafts(timeline := self.resolve(self.options))
        return timeline

    @cached_property
    def inputs(self) -> LoadedInputs:
        if self.stored_run:
            return self.stored_run.loaded_inputs
        return load_inputs(self.sources or (), self.timeline.rulebook, self.options)

    def resolve(self, scenario: LawOptions) -> LawTimeline:
        """The rulebook's timeline under some scenario options, with its drafts unchecked."""
        published_on = day_of(self.options.get("published_on"))
        return build_timeline(self.rulebook, scenario_of(scenario, self.rulebook), published_on)

    @contextmanager
    def open_inputs(self) -> Iterator[LoadedInputs]:
        """Within this block, an error for lack of data also names the files that were skipped."""
        with add_skipped_files(self.inputs.skipped):
            yield self.inputs

    def input_paths(self, *others: object) -> tuple[Path, ...]:
        """The files and folders that the command reads. Dates and shipped names in `others` are ignored."""
        options = self.options
        sources = [
            source
            for given in (self.sources, options.get("correct"), options.get("maps"), draft_files(options))
            for source in (given.values() if isinstance(given, Mapping) else paths(given))
        ]
        named = [Path(options.get("rules") or "", RULEBOOK_FILE), options.get("scenario"), *others]
        files = [Path(one) for one in named if isinstance(one, str | PathLike)]
        found = [Path(source) for source in sources if isinstance(source, str | PathLike)]
        return tuple(path.absolute() for path in (*found, *filter(os.path.isfile, files)))

    def output_folder(self, out: File, kind: FolderKind, force: bool, *others: object) -> OutputFolder:
        """A folder for results, which may not take the place of anything that the command reads."""
        return OutputFolder(Path(out), kind, force, self.input_paths(*others))


def load_inputs(sources: Sources, rulebook: Rulebook, options: Options) -> LoadedInputs:
    found = read_sources(sources, rulebook, options)
    corrections = read_sources(options.get("correct"), rulebook, options, correcting=True)
    return load_discovered(found, corrections, rulebook, options)


def read_sources(
    sources: Sources | None, rulebook: Rulebook, options: Options, correcting: bool = False
) -> DiscoveredInputs:
    """Find the tables in what the user gave. A folder of our own results is refused, with advice."""
    refuse_result_folders(() if isinstance(sources, Mapping) else paths(sources))
    found = discover_inputs(sources, rulebook, options, correcting)
    refuse_stored_runs(unused_paths(sources, found))
    return found
