"""How the arguments of `diff` become a base, scenarios, and data that are read once."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from vigente import __version__
from vigente.analyse.diff.mixing import reads_alike
from vigente.analyse.diff.sides import Side, Stored
from vigente.api.intake import Intake, Options, Scratch, take_in
from vigente.api.options import (
    Day,
    File,
    Files,
    Sources,
    day_of,
    paths,
    rulebook_of,
    scenario_file,
    scenario_of,
    several,
)
from vigente.api.runs.reopening import StoredRun, is_stored_run, reopen
from vigente.check.lint import refuse_faulty_drafts
from vigente.check.regime import Regime, regime_of
from vigente.diagnostics import Diagnostic, error, listing, note, suggestion, warning
from vigente.model.progress import silent
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.source.declarations import declare
from vigente.source.rulebooks import shipped_rulebooks, yaml_files
from vigente.writers.hashes import file_hash

_LIKE_A_DATE = re.compile(r"\d+([-/.]\d+){0,2}")
# Their columns would have the names of others.
_TAKEN = ("base", "change", "total")


@dataclass(frozen=True)
class Question:
    data: Sources | None
    against: Day | File | None
    named: Files
    options: Options
    _scratch: list[Scratch] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if not self.data and self._stored is None:
            hint = "give the data, or a stored run with --base"
            raise error("missing-table", "there are no data to compare on", hint=hint)

    @cached_property
    def scenarios(self) -> list[tuple[str, str, Regime]]:
        """Each with a name that can be a folder's, and a title."""
        files: list[Path | None] = [*paths(self.options.get("scenario")), *paths(self.named)]
        found: dict[str, tuple[str, Regime]] = {}
        for file in files or [None]:
            regime = regime_of(self._rulebook, self._scenario(file))
            refuse_faulty_drafts(regime)
            title = self._titled(file) if file else title_of(regime)
            stem = re.sub(r"[^\w-]", "_", file.stem if file else "scenario").lower()
            names = [stem, *(f"{stem}-{number}" for number in range(2, len(files) + 2))]
            found[next(name for name in names if name not in found and name not in _TAKEN)] = title, regime
        return [(name, title, regime) for name, (title, regime) in found.items()]

    @cached_property
    def intake(self) -> Intake:
        return self._read(self.scenarios[0][2].rulebook)

    @cached_property
    def base(self) -> Side:
        data = self.intake.data
        if run := self._stored:
            return Side(f"the stored run {run.folder}", run.regime, data, Stored(run.days, run.frames))
        if self.against is None:
            plain = regime_of(self._rulebook, Scenario())
            regime = plain.actual or plain
        else:
            scenario = self._base_scenario(self.against)
            keep = tuple(dict.fromkeys(scenario.keep + several(self.options.get("keep"))))
            regime = regime_of(self._rulebook, replace(scenario, keep=keep))
            refuse_faulty_drafts(regime)
        if not reads_alike(regime.rulebook, data.rulebook):
            data = self._read(regime.rulebook).data
        return Side(title_of(regime), regime, data)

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
            message = f"the base was corrected with {listing(dropped)}, and these data are not"
            hint = "unless the data have those corrections, the change undoes them: add them with --correct"
            yield warning("correction-dropped", message, hint=hint)

    def _dropped_corrections(self, run: StoredRun) -> list[str]:
        earlier = [entry for entry in run.record.inputs if entry.role == "correction" and entry.path]
        files = {piece.origin.path for piece in self.intake.corrections.pieces}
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
        return reopen(given, self.options.get("progress", silent))

    @cached_property
    def _origin(self) -> StoredRun | None:
        """The stored run whose inputs and scenario stand in for the data, if any."""
        if not self.data:
            return self._stored
        given = [] if isinstance(self.data, Mapping) else paths(self.data)
        alone = len(given) == 1 and is_stored_run(given[0])
        return reopen(given[0], self.options.get("progress", silent)) if alone else None

    @cached_property
    def _rulebook(self) -> Rulebook:
        """A stored run's own copy, unless today's is called for and is shipped."""
        run = self._origin or self._stored
        if run is None or self.options.get("rules"):
            return rulebook_of(self.options)
        book, added = run.regime.rulebook, run.regime.scenario.added
        afresh = self._origin is None or self.named or self.options.get("scenario")
        if afresh and book.name in shipped_rulebooks() and book.published_under is None:
            return rulebook_of({"rules": book.name})
        acts = tuple(act for act in book.acts if act not in added)
        return replace(book, acts=acts, declarations=declare(acts, book.levels, book.measures))

    def _scenario(self, file: Path | None) -> Scenario:
        asked = self._asked(file)
        if file or self._origin is None:
            return asked
        own = self._origin.regime.scenario
        return Scenario(
            rules_of=asked.rules_of or own.rules_of,
            known_on=asked.known_on or own.known_on,
            added=own.added + asked.added,
            without=own.without + asked.without,
            assume=own.assume + asked.assume,
            keep=own.keep + asked.keep,
            title="" if asked.options() else own.title,
        )

    def _asked(self, file: Path | None) -> Scenario:
        options: Options = {**self.options, "scenario": file}
        return scenario_of(options, self._rulebook)

    def _titled(self, file: Path) -> str:
        more = replace(self._asked(None), keep=()).options()
        return " ".join([scenario_file(file, self._rulebook).title, *more])

    def _base_scenario(self, given: Day | File) -> Scenario:
        if isinstance(given, date) or (_LIKE_A_DATE.fullmatch(str(given)) and not Path(given).is_file()):
            return Scenario(rules_of=day_of(given if isinstance(given, date) else str(given)))
        if not (Path(given).is_file() or str(given) in _scenario_names(self._rulebook)):
            hint = suggestion(
                str(given), _scenario_names(self._rulebook), "check the path, or write YYYY-MM-DD"
            )
            raise error("unreadable-file", f"the base {given} is no date, scenario or stored run", hint=hint)
        return scenario_file(given, self._rulebook)

    def _read(self, rulebook: Rulebook) -> Intake:
        sources, options = self._sources()
        intake = take_in(sources, rulebook, options)
        self._scratch.append(intake.scratch)
        return intake

    def _sources(self) -> tuple[Sources, Options]:
        if self._origin is None:
            return self.data or (), self.options
        own, asked = self._origin.options, self.options
        merged: Options = {
            **asked,
            "from_": asked.get("from_") or own["from_"],
            "to": asked.get("to") or own["to"],
            "maps": paths(own["maps"]) + paths(asked.get("maps")),
            "correct": _both(own["correct"], asked.get("correct")),
            "spread": own["spread"] or asked.get("spread", False),
            "allow_gaps": own["allow_gaps"] or asked.get("allow_gaps", False),
            "fill_gaps": own["fill_gaps"] or asked.get("fill_gaps", False),
        }
        return self._origin.sources, merged


def title_of(regime: Regime) -> str:
    scenario, book = regime.scenario, regime.rulebook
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
