"""`diff`: what a scenario changes against a base, and which change moved how much."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Literal, Unpack

from vigente.commands.diff.comparison import Comparison, compare
from vigente.commands.diff.files import write_diff
from vigente.commands.diff.report import DiffReport, ScenarioColumn, failures
from vigente.commands.diff.request import DiffRequest
from vigente.commands.diff.result import Diff
from vigente.commands.diff.shortfall import find_shortfall
from vigente.commands.diff.sides import BaseError, Side
from vigente.diagnostics import VigenteError, error
from vigente.export.guard import OutputFolder
from vigente.pipeline import Session
from vigente.settlement.inputs import add_skipped_files
from vigente.settlement.options import Day, File, Files, Options, Sources, paths


def diff(
    data: Sources | None = None,
    *,
    base: Day | File | None = None,
    scenarios: Files = (),
    table: str | None = None,
    column: str | None = None,
    causes: Literal["rules", "acts"] = "rules",
    out: File | None = None,
    force: bool = False,
    all_lines: bool = False,
    **options: Unpack[Options],
) -> Diff:
    """Compare the scenario that the options give, or each of `scenarios`, with `base`.

    The base is the actual law, the rules of a date, a scenario or a stored run. With no `data`, the stored
    run gives the inputs, the scenario and, unless `rules` is given, the rules. With `data`, the run's
    rulebook applies as it is today. There is a cause for each of the changed `rules`, or of the `acts`.
    With `out`, writes the tables, a workbook and a page there. Of very many lines that moved, the workbook
    has the largest, unless `all_lines`.
    """
    if causes not in ("rules", "acts"):
        raise error("bad-option", f"a diff has no causes by {causes}", hint="use rules or acts")
    session = Session.start(data, options)
    request, progress = DiffRequest(session, base, scenarios), session.progress
    input_paths = session.input_paths(base, *paths(scenarios))
    with OutputFolder(Path(out), "diff", force, input_paths).open() if out else nullcontext() as folder:
        sides, inputs = request.scenarios, request.inputs
        with add_skipped_files(inputs.skipped):
            against_base = partial(
                compare,
                request.base,
                table=table,
                column=column,
                progress=progress,
                by_acts=causes == "acts",
            )
            columns = _compare_each(sides, against_base, table)
        notices = (*inputs.skipped, *request.notices())
        report = DiffReport(columns, notices, request.is_correction, request.input_files)
        result = Diff(report, input_paths)
        if folder:
            write_diff(folder, report, progress, all_lines=all_lines)
    return result


def _compare_each(
    sides: dict[str, Side], against_base: Callable[[Side], Comparison], table: str | None
) -> Sequence[ScenarioColumn]:
    """Compare each scenario with the base. One that fails keeps its column, unless all fail."""
    columns = []
    for name, side in sides.items():
        kept = tuple(map(str, side.timeline.scenario.keep))
        try:
            comparison = against_base(side)
        except BaseError:
            raise
        except VigenteError as fault:
            shortfall = find_shortfall(side, table, fault) if len(sides) > 1 else None
            columns.append(ScenarioColumn(name, side.title, kept, None, fault.diagnostics, shortfall))
        else:
            columns.append(ScenarioColumn(name, side.title, kept, comparison))
    if not any(entry.comparison for entry in columns):
        raise VigenteError(*failures(columns))
    return columns
