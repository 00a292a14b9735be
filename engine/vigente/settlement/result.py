"""The result of a run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import IO, TYPE_CHECKING

import polars as pl

from vigente import __version__
from vigente.compiler.analysis.chronology import Chronology
from vigente.diagnostics import Diagnostic, error, join_words
from vigente.export.guard import OutputFile
from vigente.export.record import diagnostic_to_json
from vigente.export.run_workbook import RunOverview, write_run_workbook
from vigente.export.signatures import is_our_workbook
from vigente.export.tables import write_csv
from vigente.model.acts import Provision
from vigente.model.batches import OutputBatch
from vigente.settlement.coverage import partial_month_warnings
from vigente.settlement.formatting import describe_law
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import File
from vigente.settlement.settle import Settlement, Sink

if TYPE_CHECKING:
    import pandas as pd

_KEPT_ROWS = 250_000


@dataclass
class TableCache:
    """Keeps the tables that are small. A large one is cheaper to compute again than to hold."""

    export: Sink | None = None
    parts: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    heights: dict[str, int] = field(default_factory=dict)

    def add(self, name: str, part: OutputBatch) -> None:
        first = name not in self.heights
        self.heights[name] = self.heights.get(name, 0) + part.cells.height
        if first or self.heights[name] <= _KEPT_ROWS:
            self.parts.setdefault(name, []).append(part.frame())
        else:
            self.parts.pop(name, None)
        if self.export:
            self.export(name, part)


@dataclass(frozen=True)
class Result:
    """The tables of a run, and what must be read beside them."""

    _settlement: Settlement
    _loaded_inputs: LoadedInputs
    _kept: TableCache

    @property
    def tables(self) -> tuple[str, ...]:
        return self._settlement.tables

    @property
    def summaries(self) -> tuple[str, ...]:
        """The tables that sum another, such as the statement."""
        outputs = self._settlement.computation.timeline.rulebook.outputs
        return tuple(name for name in self.tables if outputs[name].sums)

    @property
    def first_day(self) -> date:
        return self._settlement.computation.days.first

    @property
    def last_day(self) -> date:
        return self._settlement.computation.days.last

    @property
    def scenario(self) -> str:
        return describe_law(self._settlement.computation.timeline)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes."""
        return (
            *self._loaded_inputs.skipped,
            *partial_month_warnings(self._loaded_inputs.data),
            *self._settlement.diagnostics,
        )

    @property
    def provisions(self) -> list[Provision]:
        """The provisions that the figures rest on, in the order of their acts."""
        computation = self._settlement.computation
        return sorted(computation.usage.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset))

    @property
    def superseded(self) -> list[str]:
        """In words, each act that the figures rest on though another had taken its place by the last day."""
        chronology = Chronology(self._settlement.computation.timeline)
        found = (chronology.supersession(provision, self.last_day) for provision in self.provisions)
        return [f"{entry.target}, {entry}" for entry in dict.fromkeys(found) if entry]

    @property
    def published(self) -> list[str]:
        """The rules whose published values were used in place of their formulas."""
        return sorted(self._settlement.computation.usage.published)

    @property
    def overview(self) -> RunOverview:
        """All that a workbook says beside the tables."""
        computation = self._settlement.computation
        return RunOverview(
            engine=__version__,
            rulebook=computation.timeline.rulebook,
            scenario=self.scenario,
            days=computation.days,
            rows={name: self.rows(name) for name in self.tables},
            provisions=self.provisions,
            published=self.published,
            messages=[diagnostic_to_json(diagnostic) for diagnostic in self.diagnostics],
        )

    def rows(self, name: str) -> int:
        return self._kept.heights[self._known(name)]

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        """A table in sorted parts, as Polars frames, for tables too large to hold at once."""
        computation = self._settlement.computation
        if self._known(name) in self._kept.parts:
            return iter(self._kept.parts[name])
        return computation.frames(computation.timeline.rulebook.outputs[name], traced=False)

    def table(self, name: str) -> pd.DataFrame:
        """A table as a pandas DataFrame, with each figure a `decimal.Decimal`."""
        return pl.concat(self.frames(name)).to_pandas()

    def write_csv(self, name: str, file: IO[bytes]) -> None:
        write_csv(self.frames(name), file)

    def write_workbook(self, path: File, *, force: bool = True) -> None:
        """An Excel workbook with a summary, every table, the rules and assumptions used, and the warnings.

        An earlier, unedited one is replaced, unless `force` is false. Any other file is kept.
        """
        sources = (*self._loaded_inputs.discovered.sources, *self._loaded_inputs.corrections.sources)
        inputs = [source.origin.path for source in sources if source.origin.path]
        with OutputFile(Path(path), is_our_workbook, force, inputs).open() as staging:
            write_run_workbook(staging, self.overview, self.frames)

    def _known(self, name: str) -> str:
        if name not in self.tables:
            raise error(
                "unknown-table", f"this run has no table {name}", hint=f"it has {join_words(self.tables)}"
            )
        return name
