"""Keep the loaded inputs from one question to the next, until their files or options change."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import cast

from vigente.commands.diff.mixing import has_same_inputs
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.loader.acts import read_act
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.pipeline import Session, load_inputs
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Files, Options, day_of, paths, rulebook_of, scenario_of
from vigente.workbench.state.memory import WORKSPACE_FILE
from vigente.workbench.state.remembered import DataSettings


class InputCache:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._loaded: list[LoadedInputs] = []
        self._stamp: object = None

    def inputs(self, session: Session) -> LoadedInputs:
        """Load the session's data, or reuse a load by a rulebook that reads inputs in the same way."""
        sources, rulebook = cast(Files, session.sources), session.timeline.rulebook
        with self._lock:
            if (stamp := _data_stamp(sources, session.options)) != self._stamp:
                self._loaded, self._stamp = [], stamp
            for loaded in self._loaded:
                if _loads_alike(rulebook, loaded.data.rulebook):
                    return loaded
            self._loaded.append(load_inputs(sources, rulebook, session.options))
            return self._loaded[-1]


@dataclass(frozen=True)
class CachedSession(Session):
    """A command's session with inputs from a cache, and perhaps a draft that is in no file.

    `title` names the scenario, and `book` stands in for the rulebook that the options name.
    """

    cache: InputCache = field(default_factory=InputCache)
    draft: Document | None = None
    title: str = ""
    book: Rulebook | None = None

    @cached_property
    def rulebook(self) -> Rulebook:
        return self.book or rulebook_of(self.options)

    @cached_property
    def timeline(self) -> LawTimeline:
        scenario = scenario_of(self.options, self.rulebook)
        if self.draft:
            scenario = scenario.extended(Scenario(added=(read_act(self.draft),)))
        scenario = replace(scenario, title=self.title) if scenario.options() else scenario
        timeline = build_timeline(self.rulebook, scenario, day_of(self.options.get("published_on")))
        check_drafts(timeline)
        return timeline

    @cached_property
    def inputs(self) -> LoadedInputs:
        return self.cache.inputs(self)


def _loads_alike(book: Rulebook, other: Rulebook) -> bool:
    """Whether both read the same tables, and check them against the same members and days."""
    ours, theirs = ((b.inputs.keys(), b.levels, b.first_day, b.last_day) for b in (book, other))
    return ours == theirs and has_same_inputs(book, other)


def _data_stamp(sources: Files, options: Options) -> object:
    """Return a value that changes with the data, the corrections, the mappings or the options about them."""
    groups = (sources, options.get("maps"), cast(Files, options.get("correct")))
    return [file_stamps(paths(group)) for group in groups], [
        options.get(n) for n in DataSettings.model_fields
    ]


def file_stamps(given: Iterable[Path]) -> list[object]:
    """Return the size, modification time and inode of each file, and of the files in each folder."""
    stamps: list[object] = []
    for source in given:
        for path in sorted(source.glob("[!.]*")) if source.is_dir() else [source]:
            if not path.name.startswith(WORKSPACE_FILE):
                status = path.stat() if path.is_file() else None
                stamps.append((path, status and (status.st_size, status.st_mtime_ns, status.st_ino)))
    return stamps
