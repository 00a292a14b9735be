"""Measures what the acts in `acts/` add to a plain run, at one size and at ten times the units.

Each run reads Parquet and writes every table as Parquet. The result is a Markdown table.
"""

import argparse
import compileall
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from compare import HERE, ORDERS, positive, print_row, script, timed

PLAIN = "plain"
ACTS = sorted(path.stem for path in (HERE / "acts").glob("*.yaml"))
SCALES = {"small": 1, "large": 10}
HEADINGS = "Act, Units, Wall s, CPU s, Peak MB, Wall ÷ plain, CPU ÷ plain, MB ÷ small"


def measure(act: str, data: Path, order: str, work: Path) -> tuple[float, float, float]:
    shutil.rmtree(work / "out", ignore_errors=True)
    inputs = [data / "today", data / order / "positions.parquet"]
    draft = [] if act == PLAIN else ["--with", HERE / "acts" / f"{act}.yaml"]
    options = [*draft, "--out", work / "out", "--format", "parquet"]
    return timed([sys.executable, "-m", "vigente", "run", *inputs, *options], work / "log.txt")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time acts with monthly sums, windows and netting.")
    parser.add_argument("--units", type=positive, default=300, help="the small size")
    parser.add_argument("--days", type=positive, default=365, help="from 1 January; end with a month")
    parser.add_argument("--repeat", type=positive, default=3, help="the median time of this many is shown")
    parser.add_argument("--order", choices=ORDERS, default=ORDERS[0])
    parser.add_argument("--only", nargs="+", choices=[*ACTS, *SCALES], default=[])
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "vigente-benchmark")
    given = parser.parse_args()
    acts, sizes = ([word for word in group if word in given.only] or group for group in (ACTS, list(SCALES)))

    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    print_row(*HEADINGS.split(", "))
    print_row("---", *["---:"] * 7)
    small_peaks: dict[str, float] = {}
    for size in sizes:
        units = given.units * SCALES[size]
        data = given.work / f"data-{units}x{given.days}"
        script("portfolio.py", data, "--units", units, "--days", given.days)
        rounds = [
            {act: measure(act, data, given.order, given.work) for act in (PLAIN, *acts)}
            for _ in range(given.repeat)
        ]
        for act in (PLAIN, *acts):
            walls, cpus, peaks = zip(*(runs[act] for runs in rounds), strict=True)
            wall, cpu, peak = statistics.median(walls), statistics.median(cpus), max(peaks)
            if act == PLAIN:
                plain_wall, plain_cpu = wall, cpu
            if size == "small":
                small_peaks[act] = peak
            print_row(
                *(act, f"{units:,}", f"{wall:.2f}", f"{cpu:.2f}", f"{peak:,.0f}"),
                *(f"{wall / plain_wall:.2f}", f"{cpu / plain_cpu:.2f}"),
                f"{peak / small_peaks[act]:.2f}" if small_peaks else "",
            )


if __name__ == "__main__":
    main()
