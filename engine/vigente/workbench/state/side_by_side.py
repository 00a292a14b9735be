"""The totals of several comparisons with one base, as one table and as the report that is sent on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.report import DiffReport, ScenarioColumn
from vigente.commands.diff.request import column_name
from vigente.diagnostics import Diagnostic, join_words
from vigente.model.rulebook import TOTAL
from vigente.workbench.state.views import DiffView

_BY_FEE, _FEE = "totals_by_column", "fee"
_FIGURES = 3
_LONGEST_NAME = 60


@dataclass(frozen=True)
class SideBySide:
    """`labels` heads the figures' columns, of which some are `changes`. `total` is the row for the whole."""

    frame: pl.DataFrame
    labels: dict[str, str]
    changes: list[str]
    total: dict[str, Any]


def splits(views: Sequence[DiffView]) -> dict[str, str]:
    """Map each way in which all the comparisons can be split to its label."""
    first, *others = (_keys_of_splits(view.comparison) for view in views)
    labels: dict[str, str] = {}
    for name, keys in first.items():
        label = f"By {join_words(map(views[0].headings.words, keys))}"
        if all(other.get(name) == keys for other in others) and label not in labels.values():
            labels[name] = label
    return labels


def side_by_side(views: Sequence[DiffView], split: str) -> SideBySide:
    """Give each scenario its total and its change. They share a column for the base, if it is the same."""
    comparisons = [view.comparison for view in views]
    keys = _keys_of_splits(comparisons[0])[split]
    shared = len({(c.subject.figure, str(c.days), c.base_total) for c in comparisons}) == 1
    frame, labels, total = _rows(views[0], split).select(keys), dict[str, str](), dict[str, Any]()
    for number, (view, comparison) in enumerate(zip(views, comparisons, strict=True)):
        base, figure, change = headers = [f"{side} {number}" for side in ("base", "scenario", "change")]
        rows = _rows(view, split)
        rows.columns = [*keys, *headers]
        frame = frame.join(rows, keys, "full", coalesce=True, nulls_equal=True, maintain_order="left_right")
        if shared and number:
            frame = frame.with_columns(pl.coalesce("base 0", base)).drop(base)
        unit = f" ({name})" if (name := comparison.subject.measure.name) else ""
        scenario = comparison.scenario if views[1:] else "Scenario"
        labels |= {base: f"Base{unit}", figure: scenario + unit, change: f"Change{unit}"}
        total |= {base: comparison.base_total, figure: comparison.total, change: comparison.change}
    if len(views) == 1 and (bill := comparisons[0].bill):
        frame = bill.with_beneficiary(frame, "change 0")
        total[frame.columns[-1]] = bill.beneficiary(comparisons[0].change)
    return SideBySide(frame, labels, [f"change {number}" for number in range(len(views))], total)


def report_of(views: Sequence[DiffView], refused: Mapping[str, tuple[Diagnostic, ...]]) -> DiffReport:
    """Return what `diff` would write. A scenario that was `refused` keeps its column, with the reason."""
    columns: dict[str, ScenarioColumn] = {}
    for comparison in (view.comparison for view in views):
        name = column_name(comparison.scenario[:_LONGEST_NAME], columns)
        columns[name] = ScenarioColumn(name, comparison.scenario, comparison.kept, comparison)
    for title, errors in (pair for pair in refused.items() if pair[1]):
        name = column_name(title[:_LONGEST_NAME], columns)
        columns[name] = ScenarioColumn(name, title, (), None, errors)
    notices = (*views[0].inputs[-1].skipped, *views[0].notices)
    return DiffReport(list(columns.values()), notices, inputs=views[0].input_files)


def _keys_of_splits(comparison: Comparison) -> dict[str, list[str]]:
    """Only a total is split by fee: any other column is no sum of those beside it."""
    subject = comparison.subject
    keys = {name: frame.columns[:-_FIGURES] for name, frame in comparison.totals.items()}
    if keys.pop(_BY_FEE, None) and subject.summed_suffix and (subject.is_total or subject.column == TOTAL):
        return {"totals": keys["totals"], _BY_FEE: [_FEE]} | keys
    return keys


def _rows(view: DiffView, split: str) -> pl.DataFrame:
    """Return a split's keys and figures. What the fees leave of a total has a row of its own."""
    frame = view.comparison.totals[split].clone()
    if split != _BY_FEE:
        return frame
    fees, figures = frame.head(-1), frame.columns[1:]
    rest = frame.tail(1).select(
        pl.lit("Not in any fee").alias(_FEE), *(pl.col(f) - fees[f].sum() for f in figures)
    )
    named = fees.select(pl.Series(_FEE, list(map(view.headings.name, fees["column"]))), *figures)
    return pl.concat([named, rest.filter(pl.any_horizontal(pl.col(figures) != 0))], how="vertical_relaxed")
