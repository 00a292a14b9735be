"""Times a sweep of 25 bands beside one plain run, a pandas loop and OpenFisca, and prints a Markdown table.

All settle under the mixed scheme of 2016, from Parquet. The sweeps give totals by kind and by zone.
"""

import argparse
import compileall
import csv
import shutil
import statistics
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

from compare import HERE, WORKLOADS, interpreter, positive, print_row, script, timed

PERCENTS = range(6, 31)
CHECKED = PERCENTS[0], PERCENTS[-1]
PLAIN = "one run"
CONTENDERS = [PLAIN, "vigente", "pandas", "openfisca"]
HEADINGS = "Contender, Wall s, CPU s, Peak MB, Wall ÷ one run, CPU ÷ one run, EUR from exact"


def command(contender: str, data: Path, work: Path) -> list[str | Path]:
    inputs, out = [data / "2016", data / "by-unit" / "positions.parquet"], work / "out-sweep" / contender
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    ours = [*inputs, *WORKLOADS["2016"], "--out", out]
    if contender == PLAIN:
        return [sys.executable, "-m", "vigente", "run", *ours, "--table", "statement"]
    if contender == "vigente":
        vary = [
            "--vary",
            f"standard_band={PERCENTS[0]}%..{PERCENTS[-1]}%:1%",
            "--base",
            WORKLOADS["2016"][-1],
        ]
        return [sys.executable, "-m", "vigente", "sweep", *ours, *vary, "--by", "kind", "--by", "zone"]
    peer = [interpreter(contender, work), HERE / "peers" / "sweeping.py", contender]
    return [*peer, *inputs, out, *map(str, PERCENTS)]


def furthest_from(exact: dict[str, Decimal], out: Path) -> Decimal:
    with (out / "sweep.csv").open(newline="") as file:
        totals = {row["value"]: Decimal(row["total_eur"]) for row in csv.DictReader(file)}
    return max(abs(totals[value] - total) for value, total in exact.items())


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a sweep beside a plain run and two peers.")
    parser.add_argument("--units", type=positive, default=100)
    parser.add_argument("--days", type=positive, default=365)
    parser.add_argument("--repeat", type=positive, default=3, help="the median time of this many is shown")
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "vigente-benchmark")
    given = parser.parse_args()
    data = given.work / f"data-{given.units}x{given.days}"
    script("portfolio.py", data, "--units", given.units, "--days", given.days)
    exact = {f"{n}%": Decimal(script("exact.py", data, "2016", n)).scaleb(-2) for n in CHECKED}

    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    rounds = [
        {name: timed(command(name, data, given.work), given.work / "log.txt") for name in CONTENDERS}
        for _ in range(given.repeat)
    ]
    print_row(*HEADINGS.split(", "))
    print_row("---", *["---:"] * 6)
    for name in CONTENDERS:
        walls, cpus, peaks = zip(*(runs[name] for runs in rounds), strict=True)
        wall, cpu = statistics.median(walls), statistics.median(cpus)
        if name == PLAIN:
            plain_wall, plain_cpu = wall, cpu
        print_row(
            *(name, f"{wall:.2f}", f"{cpu:.2f}", f"{max(peaks):,.0f}"),
            *(f"{wall / plain_wall:.2f}", f"{cpu / plain_cpu:.2f}"),
            "" if name == PLAIN else f"{furthest_from(exact, given.work / 'out-sweep' / name):,f}",
        )


if __name__ == "__main__":
    main()
