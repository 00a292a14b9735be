"""Resolves the arguments of `diff` into a base and scenarios, with data that are read once."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from vigente import __version__
from vigente.commands.diff.mixing import has_same_inputs
from vigente.commands.diff.publication_dates import date_conflict_warning, undated_warning
from vigente.commands.diff.sides import Side, StoredTables
from vigente.commands.diff.stored_runs import InputChanges, merge_options, merge_scenario, stored_rulebook
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, suggestion, warning
from vigente.ingest.tables.dataset import Dataset
from vigente.loader.folders import yaml_files
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.sources import InputFile
from vigente.model.tables import TableShape
from vigente.pipeline import Session, load_inputs
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import (
    Day,
    File,
    Files,
    Options,
    day_of,
    paths,
    scenario_file,
    scenario_of,
    several,
)
from vigente.store.current_rules import (
    current_rulebook,
    dropped_act_warnings,
    rulebook_change_warnings,
    rulebook_lookup_notes,
)
from vigente.store.stored_run import StoredRun, is_stored_run, open_stored_run

_LIKE_A_DATE = re.compile(r"\d+([-/.]\d+){0,2}")
# A scenario of such a name would give its column the header of another.
_RESERVED_NAMES = ("base", "change", "total")


@dataclass(frozen=True)
class DiffRequest:
    """A stored run can be the base (`_base_run`), the source of the data (`_data_run`), or both."""

    session: Session
    base_argument: Day | File | None
    scenario_files: Files
    # Keeps the scratch files of each load alive.
    _loads: list[LoadedInputs] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        """Report a bad base before any data is read."""
        _ = self._base_timeline
        if not self.session.sources and self._base_run is None:
            hint = "give the data, or a stored run with --base"
            raise error("missing-table", "there are no data to compare on", hint=hint)

    @property
    def timeline(self) -> LawTimeline:
        """The first scenario's law, for which no data is read."""
        return next(iter(self._timelines.values()))[1]

    @cached_property
    def inputs(self) -> LoadedInputs:
        return self._load(self.timeline.rulebook)

    @cached_property
    def scenarios(self) -> dict[str, Side]:
        """The scenarios, each under a name that is valid for a folder."""
        sides = {}
        for name, (title, timeline) in self._timelines.items():
            book, loaded = timeline.rulebook, (inputs.data for inputs in (self.inputs, *self._loads))
            data = next((data for data in loaded if has_same_inputs(book, data.rulebook)), None)
            sides[name] = self._side(title, timeline, data or self._load(book).data)
        return sides

    @cached_property
    def base(self) -> Side:
        timeline, data = self._base_timeline, self.inputs.data
        needs_reload = not has_same_inputs(timeline.rulebook, data.rulebook)
        if (run := self._base_run) is None:
            data = self._load(timeline.rulebook).data if needs_reload else data
            return self._side(scenario_title(timeline), timeline, data)
        rules = " ".join([f"{timeline.rulebook.name} as stored in {run.name}", *timeline.scenario.options()])
        changed = self._input_changes.tables()
        if self.session.sources and changed & self._published_tables:
            # Attribution starts from the run's law on the new data, whose published values may be newer.
            timeline = timeline.with_publication_of(self._run_publication or self._current_publication)
        if changed and needs_reload:
            # If this fails, attribution reports the data and rulebook.yaml as one cause.
            with suppress(VigenteError):
                data = self._load(timeline.rulebook).data
        return Side(
            f"the stored run {run.name}", timeline, data, StoredTables(run.days, run.frames, changed), rules
        )

    @property
    def is_correction(self) -> bool:
        return bool(self._base_run and self._options.get("correct"))

    def input_files(self) -> list[InputFile]:
        """The files that were read, and those that a stored base was made from."""
        stored = self._base_run.files() if self._base_run else []
        return [*self.inputs.files(), *(replace(file, role=f"{file.role} of the base") for file in stored)]

    def notices(self) -> Iterator[Diagnostic]:
        base_run, data_run = self._base_run, self._data_run
        if base_run and base_run.record.engine != __version__:
            message = f"the base was computed by vigente {base_run.record.engine}, and this is {__version__}"
            yield note("other-version", message, hint="`vigente replay` shows whether that matters")
        if self._options.get("correct") and not base_run:
            hint = "to see what the corrections change, give the billed run with --base"
            yield note("both-corrected", "--correct applies to both sides", hint=hint)
        if base_run and not data_run and (dropped := self._input_changes.dropped_corrections()):
            message = f"the base was corrected with {join_words(dropped)}, and these data are not"
            hint = "unless the data have those corrections, the change undoes them: add them with --correct"
            yield warning("correction-dropped", message, hint=hint)
        if self._rules_run:
            yield from rulebook_change_warnings(self._rules_run)
        elif run := data_run or base_run:
            yield from (
                dropped_act_warnings(run, self._rulebook)
                if self._options.get("rules")
                else rulebook_lookup_notes(run)
            )
        published, publication = self.inputs.data.published, self._current_publication
        if self._published_on and data_run:
            yield from date_conflict_warning(data_run, publication, published, date_applies=False)
        elif self._published_on and base_run and self._input_changes.shares_file(self._published_tables):
            yield from date_conflict_warning(base_run, publication, published, date_applies=True)
        elif base_run and not (publication := self._run_publication or publication).published_on:
            yield from undated_warning(base_run, publication, published)

    @property
    def _options(self) -> Options:
        return self.session.options

    # Stored runs.

    @cached_property
    def _base_run(self) -> StoredRun | None:
        base = self.base_argument
        if base is None or isinstance(base, date) or not Path(base).is_dir():
            return None
        if not is_stored_run(base) and (
            str(base) in _scenario_names(self.session.rulebook) or _LIKE_A_DATE.fullmatch(str(base))
        ):
            return None
        return open_stored_run(base, self.session.progress)

    @cached_property
    def _data_run(self) -> StoredRun | None:
        """The stored run that supplies the inputs and the scenario, if any."""
        if not (sources := self.session.sources):
            return self._base_run
        files = [] if isinstance(sources, Mapping) else paths(sources)
        return (
            open_stored_run(files[0], self.session.progress)
            if len(files) == 1 and is_stored_run(files[0])
            else None
        )

    @property
    def _rules_run(self) -> StoredRun | None:
        """The stored run whose copy of the rules applies, which takes no new data and no `--rules`."""
        return None if self._options.get("rules") else self._data_run

    # Rules and scenarios.

    @cached_property
    def _rulebook(self) -> Rulebook:
        if self._rules_run:
            return stored_rulebook(self._rules_run)
        if self._base_run and not self._options.get("rules"):
            return current_rulebook(self._base_run)
        return self.session.rulebook

    @cached_property
    def _scenario_rulebook(self) -> Rulebook:
        """The rulebook in which scenarios are looked up by name. A stored run's copy has no scenarios."""
        if self._rules_run:
            with suppress(VigenteError):
                return current_rulebook(self._rules_run)
        return self._rulebook

    @cached_property
    def _timelines(self) -> dict[str, tuple[str, LawTimeline]]:
        """Each scenario's title and timeline, by name."""
        files: list[Path | None] = [*paths(self._options.get("scenario")), *paths(self.scenario_files)]
        timelines: dict[str, tuple[str, LawTimeline]] = {}
        for file in files or [None]:
            scenario = self._scenario(file)
            if self._data_run and not file:
                scenario = merge_scenario(self._data_run, scenario, self._rulebook)
            check_drafts(timeline := build_timeline(self._rulebook, scenario))
            name = column_name(file.stem if file else "scenario", timelines)
            timelines[name] = self._file_title(file) if file else scenario_title(timeline), timeline
        return timelines

    def _scenario(self, file: Path | None) -> Scenario:
        options: Options = {**self._options, "scenario": file}
        return scenario_of(options, self._scenario_rulebook if file else self._rulebook)

    def _file_title(self, file: Path) -> str:
        options = replace(self._scenario(None), keep=()).options()
        return " ".join([scenario_file(file, self._scenario_rulebook).title, *options])

    @cached_property
    def _base_timeline(self) -> LawTimeline:
        if self._base_run:
            return self._base_run.timeline
        if self.base_argument is None:
            timeline = build_timeline(self._rulebook, Scenario())
            return timeline.actual or timeline
        scenario = _base_scenario(self.base_argument, self._scenario_rulebook)
        keep = tuple(dict.fromkeys(scenario.keep + several(self._options.get("keep"))))
        check_drafts(timeline := build_timeline(self._rulebook, replace(scenario, keep=keep)))
        return timeline

    def _side(self, title: str, timeline: LawTimeline, data: Dataset) -> Side:
        rules = timeline.rulebook.name
        if self._rules_run:
            rules += f" as stored in {self._rules_run.name}"
        elif self._data_run or self._base_run:
            rules += " as it is today"
        if self._run_publication:
            return Side(title, timeline.with_publication_of(self._run_publication), data, rules=rules)
        return Side(title, timeline.with_published_on(self._published_on), data, rules=rules)

    # The law under which the published values were made.

    @property
    def _published_on(self) -> date | None:
        return day_of(self._options.get("published_on"))

    @property
    def _published_tables(self) -> set[str]:
        inputs = self.inputs.data.rulebook.inputs
        return {name for name, table in inputs.items() if table.shape == TableShape.PUBLISHED}

    @cached_property
    def _current_publication(self) -> LawTimeline:
        return build_timeline(self._rulebook, Scenario(), self._published_on)

    @cached_property
    def _run_publication(self) -> LawTimeline | None:
        """A stored run's timeline, if the published values are that run's and so keep its law."""
        day = self._published_on
        if run := self._data_run:
            if day and run.timeline.published_on not in (None, day):
                message = f"{run.name} records that its values were published on {run.timeline.published_on}"
                hint = "leave --published-on out; for values that were published later, give them as DATA"
                raise error("bad-option", message, hint=hint)
            return run.timeline.with_published_on(day)
        if self._base_run and not day and self._input_changes.shares_file(self._published_tables):
            return self._base_run.timeline
        return None

    # Data.

    @cached_property
    def _data_session(self) -> Session:
        run = self._data_run
        return Session(run.sources, merge_options(run, self._options)) if run else self.session

    @cached_property
    def _input_changes(self) -> InputChanges:
        assert self._base_run
        return InputChanges(self._base_run, self.inputs, self._data_session.options)

    def _load(self, rulebook: Rulebook) -> LoadedInputs:
        session = self._data_session
        try:
            self._loads.append(load_inputs(session.sources or (), rulebook, session.options))
        except VigenteError:
            if self._data_run:
                # If the fault is in the run's own inputs, loading them alone raises a better error.
                _ = self._data_run.loaded_inputs
            raise
        return self._loads[-1]


def column_name(words: str, taken: Collection[str]) -> str:
    """Name a scenario's column and folder.

    >>> column_name("Two zones", ["two_zones"])
    'two_zones-2'
    """
    stem = re.sub(r"[^\w-]", "_", words).lower()
    names = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3))]
    return next(name for name in names if name not in (*taken, *_RESERVED_NAMES))


def scenario_title(timeline: LawTimeline) -> str:
    """Describe a timeline's scenario for a heading."""
    scenario, book = timeline.scenario, timeline.rulebook
    words = str(scenario)
    if scenario.rules_of and not scenario.title:
        words = " ".join([f"the rules of {scenario.rules_of}", *replace(scenario, rules_of=None).options()])
    if book.published_under is None:
        return words
    return f"the rulebook {book.name}" + (f", {words}" if scenario.options() else "")


def _base_scenario(base: Day | File, book: Rulebook) -> Scenario:
    if isinstance(base, date) or (_LIKE_A_DATE.fullmatch(str(base)) and not Path(base).is_file()):
        return Scenario(rules_of=day_of(base if isinstance(base, date) else str(base)))
    if not (Path(base).is_file() or str(base) in _scenario_names(book)):
        hint = suggestion(str(base), _scenario_names(book), "check the path, or write YYYY-MM-DD")
        raise error("unreadable-file", f"the base {base} is no date, scenario or stored run", hint=hint)
    return scenario_file(base, book)


def _scenario_names(book: Rulebook) -> list[str]:
    return [path.stem for folder in book.folders for path in yaml_files(folder.path / "scenarios")]
