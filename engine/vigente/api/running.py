"""`run`: the whole pipeline, stage by stage."""

from pathlib import Path
from typing import Unpack

from vigente.api.approving import required_approvals
from vigente.api.intake import Options, load_inputs
from vigente.api.options import File, Sources, check_option_names, timeline_for
from vigente.api.result import Result, result_of
from vigente.api.runs.storing import destination_for, storing
from vigente.check.lint import check_drafts
from vigente.diagnostics import error, suggestion
from vigente.writers.run_tables import FORMATS


def run(
    data: Sources,
    *,
    table: str | None = None,
    out: File | None = None,
    format: str = "csv",
    force: bool = False,
    archive: bool = False,
    require_approved: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Settles `data`: files, folders, or a mapping of table names to DataFrames.

    With `table`, computes only that one. With `out`, stores the run in that folder, and with
    `archive` its inputs too.
    """
    check_option_names(options, Options.__annotations__)
    _refuse_misuse(out, format, archive)
    timeline = timeline_for(options)
    check_drafts(timeline)
    approvals = required_approvals(timeline) if require_approved else []
    if out is None:
        return result_of(timeline, load_inputs(data, timeline.rulebook, options), table, options)
    destination = destination_for(Path(out), format, force, archive, data, options)
    loaded = load_inputs(data, timeline.rulebook, options)
    with storing(destination, loaded) as store:
        with store.tables as files:
            result = result_of(timeline, loaded, table, options, files.add)
        store.finish(result, timeline, table, options, approvals)
    return result


def _refuse_misuse(out: File | None, format: str, archive: bool) -> None:
    if format not in FORMATS:
        raise error("bad-option", f"there is no format {format}", hint=suggestion(format, FORMATS))
    if out is None and (archive or format != "csv"):
        option = "--archive" if archive else f"--format {format}"
        raise error("bad-option", f"{option} needs a folder to write in", hint="add --out DIR")
