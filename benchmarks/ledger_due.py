"""Measures `ledger due` on twelve months, one of them corrected, against a run of that month."""

import argparse
import compileall
import statistics
import sys
import tempfile
from pathlib import Path

import polars as pl
from compare import HERE, positive, print_row, script, timed

import vigente

CORRECTION = "unit,start,minutes,metered_mwh\nU00000,2025-07-15T10:00:00+02:00,15,-1.000\n"


def prepare(work: Path, units: int) -> dict[str, list[str | Path]]:
    """Make the ledger from a file of positions for each month, and return the commands to time."""
    script("portfolio.py", work, "--units", units, "--days", 365)
    prices, year = work / "today", work / "by-unit" / "positions.parquet"
    month = pl.col("start").dt.convert_time_zone("Europe/Rome").dt.month()
    for (number,), rows in pl.read_parquet(year).group_by(month):
        rows.write_parquet(work / f"positions_{number:02}.parquet")
    for positions in sorted(work.glob("positions_*.parquet")):
        vigente.ledger_add(work / "monthly", [prices, positions], format="parquet")
    (correction := work / "positions_corrected.csv").write_text(CORRECTION)
    due = ["--correct", correction, "--out", work / "due", "--force"]
    return {
        "A run of July": ["run", prices, work / "positions_07.parquet"],
        "`ledger due`": ["ledger", "due", work / "monthly", *due],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Time `ledger due` with one month corrected.")
    parser.add_argument("--units", type=positive, default=100)
    parser.add_argument("--repeat", type=positive, default=3, help="the median time of this many is shown")
    given = parser.parse_args()
    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    with tempfile.TemporaryDirectory(prefix="vigente-") as folder:
        commands, plain = prepare(Path(folder), given.units), 0.0
        print_row("Command", "CPU s", "CPU ÷ run")
        print_row("---", "---:", "---:")
        for name, words in commands.items():
            command = [sys.executable, "-m", "vigente", *words]
            cpu = statistics.median(timed(command, Path(folder, "log.txt"))[1] for _ in range(given.repeat))
            plain = plain or cpu
            print_row(name, f"{cpu:.2f}", f"{cpu / plain:.2f}")


if __name__ == "__main__":
    main()
