"""How the arguments of `diff` become a base, scenarios, and data that are read once."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from vigente import __version__
from vigente.commands.diff.mixing import reads_alike
from vigente.commands.diff.sides import Side, Stored
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, suggestion, warning
from vigente.ingest.tables.dataset import Dataset
from vigente.loader.declarations import declare
from vigente.loader.rulebooks import yaml_files
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.tables import TableShape
from vigente.pipeline import load_inputs
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import (
    Day,
    File,
    Files,
    Options,
    Sources,
    StoredOptions,
    day_of,
    paths,
    rulebook_of,
    scenario_file,
    scenario_of,
    several,
)
from vigente.store.current_rules import changes_since, current_rulebook, dropped_acts, found_by_name
from vigente.store.reopening import StoredRun, is_stored_run, reopen

_LIKE_A_DATE = re.compile(r"\d+([-/.]\d+){0,2}")
# Their columns would have the names of others.
_TAKEN = ("base", "change", "total")


@dataclass(frozen=True)
class DiffRequest:
    data: Sources | None
    against: Day | File | None
    named: Files
    options: Options
    _scratch: list[ScratchFiles] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if not self.data and self._stored is None:
            hint = "give the data, or a stored run with --base"
            raise error("missing-table", "there are no data to compare on", hint=hint)

    @cached_property
    def scenarios(self) -> dict[str, Side]:
        """Each by a name that can be a folder's."""
        return {name: self._side(*titled, self.loaded.data) for name, titled in self._timelines.items()}

    @cached_property
    def _timelines(self) -> dict[str, tuple[str, LawTimeline]]:
        files: list[Path | None] = [*paths(self.options.get("scenario")), *paths(self.named)]
        found: dict[str, tuple[str, LawTimeline]] = {}
        for file in files or [None]:
            timeline = build_timeline(self._rulebook, self._scenario(file))
            check_drafts(timeline)
            title = self._titled(file) if file else title_of(timeline)
            stem = re.sub(r"[^\w-]", "_", file.stem if file else "scenario").lower()
            names = [stem, *(f"{stem}-{number}" for number in range(2, len(files) + 2))]
            found[next(name for name in names if name not in found and name not in _TAKEN)] = title, timeline
        return found

    @cached_property
    def loaded(self) -> LoadedInputs:
        return self._read(next(iter(self._timelines.values()))[1].rulebook)

    @cached_property
    def base(self) -> Side:
        data = self.loaded.data
        if run := self._stored:
            rules = " ".join(
                [f"{run.timeline.rulebook.name} as stored in {run.name}", *run.timeline.scenario.options()]
            )
            # The causes start from the run's law on the scenario's data, whose published values may be newer.
            timeline = run.timeline.with_publication_of(self._publication) if self.data else run.timeline
            return Side(f"the stored run {run.name}", timeline, data, Stored(run.days, run.frames), rules)
        if self.against is None:
            plain = build_timeline(self._rulebook, Scenario())
            timeline = plain.actual or plain
        else:
            scenario = self._base_scenario(self.against)
            keep = tuple(dict.fromkeys(scenario.keep + several(self.options.get("keep"))))
            timeline = build_timeline(self._rulebook, replace(scenario, keep=keep))
            check_drafts(timeline)
        if not reads_alike(timeline.rulebook, data.rulebook):
            data = self._read(timeline.rulebook).data
        return self._side(title_of(timeline), timeline, data)

    @property
    def is_correction(self) -> bool:
        return bool(self._stored and self.options.get("correct"))

    @property
    def notices(self) -> Iterator[Diagnostic]:
        if self._stored and self._stored.record.engine != __version__:
            message = (
                f"the base was computed by vigente {self._stored.record.engine}, and this is {__version__}"
            )
            yield note("other-version", message, hint="`vigente replay` shows whether that matters")
        if self.options.get("correct") and not self._stored:
            hint = "to see what the corrections change, give the billed run with --base"
            yield note("both-corrected", "--correct applies to both sides", hint=hint)
        if self._stored and not self._origin and (dropped := self._dropped_corrections(self._stored)):
            message = f"the base was corrected with {join_words(dropped)}, and these data are not"
            hint = "unless the data have those corrections, the change undoes them: add them with --correct"
            yield warning("correction-dropped", message, hint=hint)
        if self._own_rules:
            yield from changes_since(self._own_rules)
        elif run := self._origin or self._stored:
            yield from dropped_acts(run, self._rulebook) if self.options.get("rules") else found_by_name(run)
        if self._stored and not self._publication.published_on:
            yield from self._other_publication(self._stored)

    def _side(self, title: str, timeline: LawTimeline, data: Dataset) -> Side:
        rules = timeline.rulebook.name
        if self._own_rules:
            rules += f" as stored in {self._own_rules.name}"
        elif self._origin or self._stored:
            rules += " as it is today"
        return Side(title, timeline.with_publication_of(self._publication), data, rules=rules)

    @cached_property
    def _publication(self) -> LawTimeline:
        """A regime with the law of the data's published values. Those of a stored run keep the run's."""
        day = day_of(self.options.get("published_on"))
        if run := self._origin:
            if day and run.timeline.published_on not in (None, day):
                message = f"{run.name} records that its values were published on {run.timeline.published_on}"
                hint = "leave --published-on out; for values that were published later, give them as DATA"
                raise error("bad-option", message, hint=hint)
            return run.timeline.with_published_on(day)
        if self._stored and not day and self._has_published_file_of(self._stored):
            return self._stored.timeline
        return build_timeline(self._rulebook, Scenario(), day)

    def _has_published_file_of(self, run: StoredRun) -> bool:
        inputs = self.loaded.data.rulebook.inputs
        pieces = (
            piece for piece in self.loaded.reading.pieces if inputs[piece.table].shape == TableShape.PUBLISHED
        )
        files = {piece.origin.path for piece in pieces}
        hashes = {entry.sha256 for entry in run.record.inputs}
        return any(file_hash(file) in hashes for file in files if file)

    def _other_publication(self, run: StoredRun) -> Iterator[Diagnostic]:
        """Warns where undated values are taken to follow a change of law that came after the stored run."""
        ours = self._publication.publication or self._publication
        theirs = ours.with_publication_of(run.timeline)
        changed = [
            name
            for name in self.loaded.data.published
            if any(ours.trusts(name, day) != theirs.trusts(name, day) for day in theirs.first_days(run.days))
        ]
        if changed:
            message = (
                f"the published {join_words(changed)} is taken to follow rules that {run.name} did not have"
            )
            notes = ["if it was published before they changed, this diff leaves their effect out"]
            hint = "say when it was published, with --published-on DATE; or leave DATA out, and give --rules"
            yield warning("published-undated", message, notes=notes, hint=hint)

    def _dropped_corrections(self, run: StoredRun) -> list[str]:
        earlier = [entry for entry in run.record.inputs if entry.role == "correction" and entry.path]
        files = {piece.origin.path for piece in self.loaded.corrections.pieces}
        again = {file_hash(file) for file in files if file and earlier}
        return [Path(str(entry.path)).name for entry in earlier if entry.sha256 not in again]

    @cached_property
    def _stored(self) -> StoredRun | None:
        given = self.against
        if given is None or isinstance(given, date) or not Path(given).is_dir():
            return None
        if not is_stored_run(given):
            named = str(given) in _scenario_names(rulebook_of(self.options))
            if named or _LIKE_A_DATE.fullmatch(str(given)):
                return None
        return reopen(given, self.options.get("progress", no_progress))

    @cached_property
    def _origin(self) -> StoredRun | None:
        """The stored run whose inputs and scenario stand in for the data, if any."""
        if not self.data:
            return self._stored
        given = [] if isinstance(self.data, Mapping) else paths(self.data)
        alone = len(given) == 1 and is_stored_run(given[0])
        return reopen(given[0], self.options.get("progress", no_progress)) if alone else None

    @property
    def _own_rules(self) -> StoredRun | None:
        """The stored run whose copy of the rules applies: with no new data, and no `--rules`."""
        return None if self.options.get("rules") else self._origin

    @cached_property
    def _rulebook(self) -> Rulebook:
        if run := self._own_rules:
            book, added = run.timeline.rulebook, run.timeline.scenario.added
            acts = tuple(act for act in book.acts if act not in added)
            return replace(book, acts=acts, declarations=declare(acts, book.levels, book.measures))
        if self._stored and not self.options.get("rules"):
            return current_rulebook(self._stored)
        return rulebook_of(self.options)

    @cached_property
    def _catalogue(self) -> Rulebook:
        """The rulebook in which scenarios are found by name. A stored run's copy has none."""
        if self._own_rules:
            with suppress(VigenteError):
                return current_rulebook(self._own_rules)
        return self._rulebook

    def _scenario(self, file: Path | None) -> Scenario:
        asked = self._asked(file)
        if file or self._origin is None:
            return asked
        own = self._origin.timeline.scenario
        # A draft that has since joined the rulebook applies as it stands there.
        adopted = {act.number for act in self._rulebook.acts}
        drafts = tuple(act for act in own.added if act.number not in adopted)
        return Scenario(
            rules_of=asked.rules_of or own.rules_of,
            known_on=asked.known_on or own.known_on,
            added=drafts + asked.added,
            without=own.without + asked.without,
            assume=own.assume + asked.assume,
            keep=own.keep + asked.keep,
            title="" if asked.options() or drafts != own.added else own.title,
        )

    def _asked(self, file: Path | None) -> Scenario:
        options: Options = {**self.options, "scenario": file}
        return scenario_of(options, self._catalogue if file else self._rulebook)

    def _titled(self, file: Path) -> str:
        more = replace(self._asked(None), keep=()).options()
        return " ".join([scenario_file(file, self._catalogue).title, *more])

    def _base_scenario(self, given: Day | File) -> Scenario:
        if isinstance(given, date) or (_LIKE_A_DATE.fullmatch(str(given)) and not Path(given).is_file()):
            return Scenario(rules_of=day_of(given if isinstance(given, date) else str(given)))
        if not (Path(given).is_file() or str(given) in _scenario_names(self._catalogue)):
            hint = suggestion(
                str(given), _scenario_names(self._catalogue), "check the path, or write YYYY-MM-DD"
            )
            raise error("unreadable-file", f"the base {given} is no date, scenario or stored run", hint=hint)
        return scenario_file(given, self._catalogue)

    def _read(self, rulebook: Rulebook) -> LoadedInputs:
        sources, options = self._sources()
        try:
            loaded = load_inputs(sources, rulebook, options)
        except VigenteError:
            if self._origin:
                # If the fault is in the run's own inputs, loading them alone says so.
                _ = self._origin.loaded
            raise
        self._scratch.append(loaded.scratch)
        return loaded

    def _sources(self) -> tuple[Sources, Options]:
        if self._origin is None:
            return self.data or (), self.options
        own, asked = self._origin.options, self.options
        merged: StoredOptions = {
            **asked,
            "from_": asked.get("from_") or own["from_"],
            "to": asked.get("to") or own["to"],
            "maps": paths(own["maps"]) + paths(asked.get("maps")),
            "correct": _both(own["correct"], asked.get("correct")),
            "spread": own["spread"] or asked.get("spread", False),
            "allow_gaps": own["allow_gaps"] or asked.get("allow_gaps", False),
            "fill_gaps": own["fill_gaps"] or asked.get("fill_gaps", False),
            # A new correction may be a DataFrame too.
            "verified": own["verified"] - {None} if asked.get("correct") else own["verified"],
        }
        return self._origin.sources, merged


def title_of(timeline: LawTimeline) -> str:
    scenario, book = timeline.scenario, timeline.rulebook
    words = str(scenario)
    if scenario.rules_of and not scenario.title:
        words = " ".join([f"the rules of {scenario.rules_of}", *replace(scenario, rules_of=None).options()])
    if book.published_under is None:
        return words
    return f"the rulebook {book.name}" + (f", {words}" if scenario.options() else "")


def _scenario_names(book: Rulebook) -> list[str]:
    return [path.stem for folder in book.folders for path in yaml_files(folder.path / "scenarios")]


def _both(earlier: Sources, later: Sources | None) -> Sources:
    """A stored run's own corrections, and the new ones."""
    if not (earlier and later):
        return later or earlier
    if not isinstance(earlier, Mapping) and not isinstance(later, Mapping):
        return paths(earlier) + paths(later)
    if isinstance(earlier, Mapping) and isinstance(later, Mapping) and not earlier.keys() & later.keys():
        return {**earlier, **later}
    hint = "give the data again, with all the corrections"
    raise error("not-comparable", "these corrections cannot be added to the stored run's own", hint=hint)
