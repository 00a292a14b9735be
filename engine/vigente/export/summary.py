"""How a result shows itself in Python: as a few lines of text, and in a notebook as tables and a chart."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import polars as pl

from vigente.diagnostics import Diagnostic, error, join_words, pluralise
from vigente.export.terminal import format_table
from vigente.runtime.streams import printable

if TYPE_CHECKING:
    import pandas as pd

_MAX_ROWS = 12
_MAX_LINES = 30
_MAX_MESSAGES = 5


@dataclass(frozen=True)
class Excerpt:
    """The first rows of a table. In a notebook, each has a bar for its figure in the column `bars`."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    height: int
    bars: str | None = None

    @staticmethod
    def of_rows(
        name: str, headers: Sequence[str], rows: Sequence[Sequence[object]], *, bars: str | None = None
    ) -> Excerpt:
        return Excerpt(name, headers, rows[:_MAX_ROWS], len(rows), bars)

    @staticmethod
    def of(name: str, frame: pl.DataFrame, *, bars: str | None = None, height: int = 0) -> Excerpt:
        """`height` is that of the whole table, if the frame is only its start."""
        return Excerpt(name, frame.columns, frame.head(_MAX_ROWS).rows(), height or frame.height, bars)

    @property
    def caption(self) -> str:
        is_cut = self.height > len(self.rows)
        return self.name + (f" (the first {len(self.rows)} of {self.height:,} rows)" if is_cut else "")

    def bar_spans(self) -> list[tuple[float, float]]:
        """Where each row's bar begins and ends, in percent. All begin at zero's place.

        >>> Excerpt("", ["x"], [[-1], [3], [None]], 3, bars="x").bar_spans()
        [(25.0, 0.0), (25.0, 100.0), (25.0, 25.0)]
        """
        if self.bars is None or len(self.rows) < 2:
            return []
        figures = (row[self.headers.index(self.bars)] for row in self.rows)
        zero, *ends = _percentages([0, *(n if isinstance(n, Decimal | int) else 0 for n in figures)])
        return [(zero, end) for end in ends]


@dataclass(frozen=True)
class Curve:
    """A line through evenly spaced, labelled figures. Only a notebook shows it."""

    title: str
    labels: Sequence[object]
    figures: Sequence[Decimal]

    @property
    def heights(self) -> list[float]:
        """How high zero is, and then each figure, in percent."""
        return _percentages([0, *self.figures])


@dataclass(frozen=True)
class Summary:
    """`lines` are sentences, and `verbatim` is text that keeps its layout. An empty table is not shown."""

    title: str
    lines: Sequence[str] = ()
    tables: Sequence[Excerpt] = ()
    diagnostics: Sequence[Diagnostic] = ()
    curve: Curve | None = None
    verbatim: str = ""

    @property
    def messages(self) -> list[Diagnostic]:
        """The gravest diagnostics."""
        severities = ("error", "warning", "note")
        return sorted(self.diagnostics, key=lambda each: severities.index(each.severity))[:_MAX_MESSAGES]

    @property
    def omitted(self) -> str:
        count = len(self.diagnostics) - _MAX_MESSAGES
        return f"and {pluralise(count, 'more message')}" if count > 0 else ""

    def text(self) -> str:
        verbatim = self.verbatim.splitlines()
        if rest := verbatim[_MAX_LINES:]:
            verbatim[_MAX_LINES:] = [f"... and {pluralise(len(rest), 'more line')}, which text() gives"]
        paragraphs = [
            [self.title, *self.lines],
            verbatim,
            *(
                [table.caption, format_table(table.headers, table.rows)]
                for table in self.tables
                if table.rows
            ),
            [*(f"{each.severity}[{each.code}]: {each.message}" for each in self.messages), self.omitted],
        ]
        return printable("\n\n".join(filter(None, ("\n".join(lines).strip() for lines in paragraphs))))

    def html(self) -> str:
        """A fragment with no script, which takes its colours and fonts from the page around it."""
        from vigente.export.pages import render

        return printable(render("summary.html", summary=self))


class Summarised(ABC):
    """A result that shows its summary. A dataclass needs `repr=False`, or it shows its fields instead."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


class Tabular(Summarised):
    """A result that has tables."""

    @property
    @abstractmethod
    def tables(self) -> tuple[str, ...]: ...

    @abstractmethod
    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        """Yield a table in sorted Polars batches, for tables too large to hold at once."""

    def table(self, name: str, *, floats: bool = False) -> pd.DataFrame:
        """Return a pandas DataFrame. Each figure is a `decimal.Decimal`, or with `floats` a float."""
        return to_pandas(self.frames(name), floats)

    def _known(self, name: str) -> str:
        if name not in self.tables:
            raise error(
                "unknown-table", f"there is no table {name}", hint=f"use {join_words(self.tables, 'or')}"
            )
        return name


def to_pandas(frames: Iterable[pl.DataFrame], floats: bool) -> pd.DataFrame:
    """Join a table's parts. Each figure is a `decimal.Decimal`, or with `floats` a float."""
    table = pl.concat(frames)
    return (table.cast({pl.Decimal: pl.Float64}) if floats else table).to_pandas()


def _percentages(figures: Sequence[Decimal | int]) -> list[float]:
    """Place each figure between the least, at 0, and the greatest, at 100."""
    low, high = min(figures), max(figures)
    return [round(float((figure - low) * 100 / (high - low or 1)), 2) for figure in figures]
