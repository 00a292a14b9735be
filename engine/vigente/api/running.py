"""`run`: the whole pipeline, stage by stage."""

from pathlib import Path
from typing import Unpack

import polars as pl

from vigente.analyse.settlement import settle
from vigente.api.intake import Options, take_in
from vigente.api.options import File, Sources, refuse_unknown, regime_for
from vigente.api.result import Keeper, Result
from vigente.check.lint import refuse_faulty_drafts
from vigente.model.progress import silent
from vigente.writers.folders import whole_folder
from vigente.writers.tables import TableFiles


def run(
    data: Sources,
    *,
    table: str | None = None,
    out: File | None = None,
    format: str = "csv",
    force: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Settles `data`: files, folders, or a mapping of table names to DataFrames.

    With `table`, computes only that one. With `out`, writes the tables in that folder.
    """
    refuse_unknown(options, Options.__annotations__)
    regime = regime_for(options)
    refuse_faulty_drafts(regime)
    progress, kept = options.get("progress", silent), Keeper()
    if out is None:
        intake = take_in(data, regime.rulebook, options)
        return Result(settle(regime, intake.data, kept.add, table, progress), intake, kept)
    with whole_folder(Path(out), "run.json", force=force) as folder, TableFiles(folder, format) as files:

        def sink(name: str, frame: pl.DataFrame) -> None:
            kept.add(name, frame)
            files.add(name, frame)

        intake = take_in(data, regime.rulebook, options)
        return Result(settle(regime, intake.data, sink, table, progress), intake, kept)
