"""A stored run as a `Result`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic
from vigente.execute.usage import Usage
from vigente.export.record import RECORD, damaged_run_error, diagnostic_from_json, provision_key
from vigente.model.sources import InputFile
from vigente.settlement.options import File
from vigente.settlement.result import Result
from vigente.settlement.settle import settle
from vigente.store.stored_run import StoredRun, open_stored_run


def open_run(folder: File) -> Result:
    """Open a stored run. Its tables are read as they were stored, and its inputs are not needed."""
    return StoredResult(open_stored_run(folder))


@dataclass(frozen=True, repr=False)
class StoredResult(Result):
    _run: StoredRun

    @property
    def tables(self) -> tuple[str, ...]:
        return self._run.tables

    @property
    def first_day(self) -> date:
        return self._run.days.first

    @property
    def last_day(self) -> date:
        return self._run.days.last

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(map(diagnostic_from_json, self._run.record.diagnostics))

    def rows(self, name: str) -> int:
        return int(self._run.record.tables[self._known(name)]["rows"])

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        return self._run.frames(name)

    @property
    def _engine(self) -> str:
        return self._run.record.engine

    @property
    def _timeline(self) -> LawTimeline:
        return self._run.timeline

    @property
    def _protected_files(self) -> list[Path]:
        return [self._run.folder / name for name in self._run.record.outputs]

    def _input_files(self) -> list[InputFile]:
        return self._run.files()

    @cached_property
    def _usage(self) -> Usage:
        """An older run has no record of its basis, which only its inputs can give."""
        record, timeline = self._run.record, self._timeline
        if record.basis is None:
            data, table = self._run.loaded_inputs.data, record.options["table"]
            return settle(timeline, data, lambda name, batch: None, table).computation.usage
        laws = (timeline.actual or timeline, timeline)
        known = {provision_key(each): each for law in laws for each in law.rulebook.provisions()}
        if not known.keys() >= set(record.basis["provisions"]):
            raise damaged_run_error(self._run.folder / RECORD, "it names a provision that its rules lack")
        return Usage(
            {known[key] for key in record.basis["provisions"]}, published=set(record.basis["published"])
        )
