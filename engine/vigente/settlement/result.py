"""The result of a run."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import IO

import polars as pl

from vigente import __version__
from vigente.compiler.analysis.chronology import Chronology
from vigente.compiler.analysis.citations import as_cited
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, join_words, pluralise
from vigente.execute.usage import Usage
from vigente.export.guard import OutputFile
from vigente.export.payments import sign_convention
from vigente.export.record import diagnostic_to_json
from vigente.export.run_workbook import RunOverview, write_run_workbook
from vigente.export.signatures import is_our_workbook
from vigente.export.summary import Excerpt, Summary, Tabular
from vigente.export.tables import write_csv
from vigente.model.acts import Provision
from vigente.model.batches import OutputBatch
from vigente.model.calendar import DayRange
from vigente.model.sources import InputFile
from vigente.settlement.coverage import partial_month_warnings
from vigente.settlement.formatting import describe_law
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import File
from vigente.settlement.settle import Settlement, Sink

_KEPT_ROWS = 250_000


@dataclass
class TableCache:
    """Keeps the tables that are small. A large one is cheaper to compute again than to hold."""

    export: Sink | None = None
    parts: dict[str, list[OutputBatch]] = field(default_factory=dict)
    heights: dict[str, int] = field(default_factory=dict)

    def add(self, name: str, part: OutputBatch) -> None:
        first = name not in self.heights
        self.heights[name] = self.heights.get(name, 0) + part.cells.height
        if first or self.heights[name] <= _KEPT_ROWS:
            self.parts.setdefault(name, []).append(part)
        else:
            self.parts.pop(name, None)
        if self.export:
            self.export(name, part)


class Result(Tabular):
    """The tables of a run, and what must be read beside them. It is just computed, or was stored."""

    @property
    @abstractmethod
    def first_day(self) -> date: ...

    @property
    @abstractmethod
    def last_day(self) -> date: ...

    @property
    @abstractmethod
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes."""

    @abstractmethod
    def rows(self, name: str) -> int: ...

    @property
    @abstractmethod
    def _engine(self) -> str: ...

    @property
    @abstractmethod
    def _timeline(self) -> LawTimeline: ...

    @property
    @abstractmethod
    def _usage(self) -> Usage: ...

    @property
    @abstractmethod
    def _protected_files(self) -> list[Path]:
        """The files that a workbook may never replace."""

    @abstractmethod
    def _input_files(self) -> list[InputFile]: ...

    @property
    def summaries(self) -> tuple[str, ...]:
        """The tables that sum another, such as the statement."""
        return tuple(name for name in self.tables if self._timeline.rulebook.outputs[name].sums)

    @property
    def scenario(self) -> str:
        return describe_law(self._timeline)

    @property
    def provisions(self) -> list[Provision]:
        """The provisions that the figures rest on, in the order of their acts."""
        return sorted(self._usage.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset))

    @property
    def superseded(self) -> list[str]:
        """In words, each act that the figures rest on though another had taken its place by the last day."""
        chronology = Chronology(self._timeline)
        found = (chronology.supersession(provision, self.last_day) for provision in self.provisions)
        return [f"{entry.target}, {entry}" for entry in dict.fromkeys(found) if entry]

    @property
    def published(self) -> list[str]:
        """The rules whose published values were used in place of their formulas."""
        return sorted(self._usage.published)

    @property
    def overview(self) -> RunOverview:
        """All that a workbook says beside the tables."""
        rulebook = self._timeline.rulebook
        days = DayRange(self.first_day, self.last_day, rulebook.timezone)
        return RunOverview(
            engine=self._engine,
            rulebook=rulebook,
            scenario=self.scenario,
            days=days,
            rows={name: self.rows(name) for name in self.tables},
            provisions=as_cited(self.provisions, self._timeline, days),
            published=self.published,
            messages=[diagnostic_to_json(diagnostic) for diagnostic in self.diagnostics],
            inputs=self._input_files,
        )

    def write_csv(self, name: str, file: IO[bytes]) -> None:
        write_csv(self.frames(name), file)

    def write_workbook(self, path: File, *, force: bool = True) -> None:
        """An Excel workbook with a summary, every table, the rules and assumptions used, and the warnings.

        An earlier, unedited one is replaced, unless `force` is false. Any other file is kept.
        """
        with OutputFile(Path(path), is_our_workbook, force, self._protected_files).open() as staging:
            write_run_workbook(staging, self.overview, self.frames)

    def _summary(self) -> Summary:
        """Show the statement, or else the first table."""
        rulebook = self._timeline.rulebook
        statement = rulebook.statement
        shown = statement if statement and statement.name in self.tables else rulebook.outputs[self.tables[0]]
        frame = next(self.frames(shown.name))
        sizes = (f"{name} ({pluralise(self.rows(name), 'row')})" for name in self.tables)
        lines = [f"Tables: {join_words(sizes)}."]
        if shown is statement and rulebook.payments:
            lines.append(sign_convention(rulebook.payments))
        bars = frame.columns[-1] if shown.sums else None
        return Summary(
            f"{rulebook.title}: {self.first_day} to {self.last_day}, under {self.scenario}",
            lines,
            [Excerpt.of(shown.name, frame, bars=bars, height=self.rows(shown.name))],
            self.diagnostics,
        )


@dataclass(frozen=True, repr=False)
class ComputedResult(Result):
    _settlement: Settlement
    _loaded_inputs: LoadedInputs
    _kept: TableCache
    _warnings: tuple[Diagnostic, ...] = ()

    @property
    def tables(self) -> tuple[str, ...]:
        return self._settlement.tables

    @property
    def first_day(self) -> date:
        return self._settlement.computation.days.first

    @property
    def last_day(self) -> date:
        return self._settlement.computation.days.last

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return (
            *self._warnings,
            *self._loaded_inputs.skipped,
            *partial_month_warnings(self._loaded_inputs.data),
            *self._settlement.diagnostics,
        )

    def with_warnings(self, warnings: tuple[Diagnostic, ...]) -> ComputedResult:
        return replace(self, _warnings=warnings)

    def rows(self, name: str) -> int:
        return self._kept.heights[self._known(name)]

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        if self._known(name) in self._kept.parts:
            return (batch.frame() for batch in self._kept.parts[name])
        return self._settlement.computation.frames(self._timeline.rulebook.outputs[name], traced=False)

    @property
    def _engine(self) -> str:
        return __version__

    @property
    def _timeline(self) -> LawTimeline:
        return self._settlement.computation.timeline

    @property
    def _usage(self) -> Usage:
        return self._settlement.computation.usage

    @property
    def _protected_files(self) -> list[Path]:
        sources = (*self._loaded_inputs.discovered.sources, *self._loaded_inputs.corrections.sources)
        return [source.origin.path for source in sources if source.origin.path]

    def _input_files(self) -> list[InputFile]:
        return self._loaded_inputs.files()
