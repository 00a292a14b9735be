"""The function `run`."""

from typing import Unpack

from vigente.commands.approve.required import Clearance, require_approvals
from vigente.diagnostics import error, suggestion
from vigente.pipeline import Session, run_pipeline
from vigente.settlement.options import File, Options, Sources
from vigente.settlement.result import Result
from vigente.store.run_tables import FORMATS
from vigente.store.storing import prepare_destination, stage_run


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
    """Settle `data`: files, folders, or a mapping of table names to DataFrames.

    With `table`, compute only that one. With `out`, store the run in that folder, and with `archive` its
    inputs too.
    """
    session = Session.start(data, options)
    _check_output_options(out, format, archive)
    clearance = require_approvals(session.timeline) if require_approved else Clearance()
    if out is None:
        return run_pipeline(session, table).with_warnings(clearance.warnings)
    # Archived data are copied into the new folder, so they may come from the old one.
    protected = Session(None, options | {"correct": ()}) if archive else session
    destination = prepare_destination(
        protected.output_folder(out, "stored run", force), format, archive, data, options
    )
    with stage_run(destination, session.inputs, table) as writer:
        with writer.tables as files:
            result = run_pipeline(session, table, files.add).with_warnings(clearance.warnings)
        writer.finish(result, session.timeline, table, options, clearance.approvals)
    return result


def _check_output_options(out: File | None, format: str, archive: bool) -> None:
    if format not in FORMATS:
        raise error("bad-option", f"there is no format {format}", hint=suggestion(format, FORMATS))
    if out is None and (archive or format != "csv"):
        option = "--archive" if archive else f"--format {format}"
        raise error("bad-option", f"{option} needs a folder to write in", hint="add --out DIR")
