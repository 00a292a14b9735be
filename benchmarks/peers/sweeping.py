"""A peer's sweep of the band: `python sweeping.py pandas|openfisca MARKET POSITIONS OUT PERCENT...`.

It reads and joins once, loops over the bands, and writes the totals in all, by kind and by zone.
"""

import sys
from pathlib import Path

import pandas as pd
from frames import joined
from job import Job

DAY = "2016-08-01"


def with_pandas(job: Job, bands: list[float]):
    from in_pandas import mixed_scheme, prepared, total

    lines = prepared(job)
    for band in bands:
        mixed_scheme(lines, band)
        yield lines, total(lines)


def with_openfisca(job: Job, bands: list[float]):
    from in_openfisca import inputs, legislation, simulate

    given = inputs(lines := joined(job))
    for band in bands:
        yield (
            lines,
            pd.Series(simulate(legislation(band), given, DAY).calculate("total_eur", DAY), dtype=float),
        )


if __name__ == "__main__":
    peer, market, positions, out, *percents = sys.argv[1:]
    loop = {"pandas": with_pandas, "openfisca": with_openfisca}[peer]
    runs = loop(Job(True, Path(market), Path(positions), Path(out)), [int(n) / 100 for n in percents])
    sums = {
        f"{percent}%": totals.groupby([lines["kind"], lines["zone"]], observed=True).sum()
        for percent, (lines, totals) in zip(percents, runs, strict=True)
    }
    table = pd.concat(sums, names=["value"]).rename("total_eur")
    for name, by in {"sweep": [], "sweep_by_kind": ["kind"], "sweep_by_zone": ["zone"]}.items():
        table.groupby(["value", *by], observed=True).sum().to_csv(
            Path(out, f"{name}.csv"), float_format="%.2f"
        )
