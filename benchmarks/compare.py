"""Runs vigente and its peers side by side on the same invented data, and prints a Markdown table.

This script imports nothing large, because a child's peak memory starts from its parent's.
"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORKLOADS = {"today": [], "2016": ["--rules-of", "2016-08-01"]}
JOBS = {"lines": ("positions.csv", "lines.parquet"), "statement": ("positions.parquet", "statement.csv")}
ORDERS = ["by-unit", "by-time"]
CONTENDERS = ["vigente", "intake", "pandas", "openfisca", "zen", "polars"]
OWN_ENVIRONMENT = {"openfisca": "openfisca-core", "zen": "zen-engine"}
SAMPLED, SAMPLE_UNITS, SAMPLE_DAYS = "zen", 10, 30
HEADINGS = "Law, Job, Input order, Contender, Wall s, CPU s, Peak MB, Wall ÷ vigente's, EUR from exact"


@dataclass(frozen=True)
class Task:
    workload: str
    job: str
    order: str


@dataclass(frozen=True)
class Data:
    folder: Path
    units: int
    days: int
    exact_cents: dict[str, int]

    def __str__(self) -> str:
        return f"{self.units:,} units × {self.days} days"


@dataclass(frozen=True)
class Measurement:
    """CPU time and peak memory are not a number where the system does not report them."""

    wall: float
    cpu: float
    megabytes: float
    cents_off: int


def script(name: str, *arguments: object) -> str:
    command = [sys.executable, str(HERE / name), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def invent(work: Path, units: int, days: int, workloads: Sequence[str]) -> Data:
    folder = work / f"data-{units}x{days}"
    print(f"preparing {folder}", file=sys.stderr)
    script("portfolio.py", folder, "--units", units, "--days", days)
    return Data(folder, units, days, {name: int(script("exact.py", folder, name)) for name in workloads})


def interpreter(contender: str, work: Path) -> Path:
    """A peer that the project does not depend on is installed in an environment of its own, once."""
    if contender not in OWN_ENVIRONMENT:
        return Path(sys.executable)
    home = work / f"venv-{contender}"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (home / "ready").exists():
        print(f"installing {contender} in {home}", file=sys.stderr)
        venv.create(home, with_pip=True)
        packages = [OWN_ENVIRONMENT[contender], "pandas>=3", "pyarrow"]
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True, stdout=sys.stderr)
        (home / "ready").touch()
    return python


def measure(contender: str, task: Task, data: Data, work: Path) -> Measurement:
    source, result = JOBS[task.job]
    inputs, out = [data.folder / task.workload, data.folder / task.order / source], work / "out"
    shutil.rmtree(out, ignore_errors=True)
    if contender == "intake":
        return Measurement(*timed([sys.executable, HERE / "intake.py", *inputs], work / "log.txt"), 0)
    if contender == "vigente":
        options = ["--table", task.job, "--out", out, "--format", Path(result).suffix[1:]]
        arguments = ["-m", "vigente", "run", *inputs, *WORKLOADS[task.workload], *options]
    else:
        out.mkdir()
        arguments = [HERE / "peers" / f"in_{contender}.py", task.workload, *inputs, out / result]
    costs = timed([interpreter(contender, work), *arguments], work / "log.txt")
    return Measurement(*costs, abs(int(script("exact.py", out / result)) - data.exact_cents[task.workload]))


def timed(
    command: Sequence[str | Path], log: Path, accepted: Sequence[int] = (0,)
) -> tuple[float, float, float]:
    cpu = megabytes = float("nan")
    with log.open("wb") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode, cpu = os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        code, wall = process.wait(), time.perf_counter() - began
    if code not in accepted:
        sys.exit(f"{' '.join(map(str, command))} ended with {code}:\n{log.read_text(errors='replace')}")
    return wall, cpu, megabytes


def summary(runs: Sequence[Measurement]) -> Measurement:
    return Measurement(
        statistics.median(run.wall for run in runs),
        statistics.median(run.cpu for run in runs),
        max(run.megabytes for run in runs),
        max(run.cents_off for run in runs),
    )


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(task: Task, data: dict[str, Data], repeat: int, work: Path) -> None:
    """The contenders take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [{name: measure(name, task, data[name], work) for name in data} for _ in range(repeat)]
    results = {name: summary([one[name] for one in rounds]) for name in data}
    for name, result in results.items():
        comparable = "vigente" in results and name != SAMPLED
        print_row(
            *(task.workload, task.job, task.order),
            f"{name} (a sample: {data[name]})" if name == SAMPLED else name,
            *(f"{result.wall:.2f}", f"{result.cpu:.2f}", f"{result.megabytes:,.0f}"),
            f"{result.wall / results['vigente'].wall:.2f}" if comparable else "",
            "" if name == "intake" else f"{Decimal(result.cents_off).scaleb(-2):,f}",
        )


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return int(text)


def main() -> None:
    groups = [list(WORKLOADS), list(JOBS), ORDERS, CONTENDERS]
    words = [word for group in groups for word in group]
    parser = argparse.ArgumentParser(description="Time vigente and its peers, as whole processes.")
    parser.add_argument("--units", type=positive, default=300)
    parser.add_argument("--days", type=positive, default=365)
    parser.add_argument("--repeat", type=positive, default=3, help="the median time of this many is shown")
    parser.add_argument("--only", nargs="+", choices=words, default=[], metavar="NAME", help=" ".join(words))
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "vigente-benchmark")
    given = parser.parse_args()
    workloads, jobs, orders, names = ([w for w in group if w in given.only] or group for group in groups)

    whole = invent(given.work, given.units, given.days, workloads)
    data = dict.fromkeys(names, whole)
    if SAMPLED in names:
        size = min(given.units, SAMPLE_UNITS), min(given.days, SAMPLE_DAYS)
        data[SAMPLED] = invent(given.work, *size, workloads)
    for name in names:
        interpreter(name, given.work)

    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    print(f"{whole} of quarter-hours, on {os.cpu_count()} cores; the median of {given.repeat}.")
    print("`lines` is CSV in and Parquet out. `statement` is Parquet in, and the statement alone.")
    print("`intake` is vigente stopped once it has read and checked the data.\n")
    print_row(*HEADINGS.split(", "))
    print_row(*["---"] * 4, *["---:"] * 5)
    for choice in product(workloads, jobs, orders):
        compare(Task(*choice), data, given.repeat, given.work)


if __name__ == "__main__":
    main()
