"""Measures every command at a usual size and at ten times that, and prints a Markdown table for each axis.

This script imports nothing large, because a child's peak memory starts from its parent's.
"""

import argparse
import compileall
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import chain, groupby
from pathlib import Path

from compare import HERE, print_row, script, timed

Words = list[str | Path]
SIZES = {"units": [(100, 30), (1000, 30)], "days": [(10, 365), (10, 3650)]}
OLD_LAW = ["--rules-of", "2016-08-01"]
LINE = ["--at", "2025-01-01T10:00", "--unit", "U00003"]
CORRECTION = "unit,start,minutes,metered_mwh\nU00000,2025-01-15T10:00:00+01:00,15,-1.000\n"
LEVY = """act: levy
adopted: 2022-01-01
provisions:
  - {rule: surcharge, title: Surcharge, unit: EUR/MWh, value: 0 EUR/MWh}
  - rule: levy
    title: Levy
    per: [unit, period]
    unit: EUR
    billed: true
    value: rounded_fee(abs(imbalance) * surcharge)
"""


class Bench:
    def __init__(self, work: Path) -> None:
        self.work, self.results = work, work / "results"
        shutil.rmtree(self.results, ignore_errors=True)
        self.results.mkdir(parents=True)

    def data(self, units: int, days: int, prices: str = "today") -> Words:
        script("portfolio.py", folder := self.work / f"data-{units}x{days}", "--units", units, "--days", days)
        return [folder / prices, folder / "by-unit" / "positions.csv"]

    def out(self, name: str) -> Words:
        return ["--out", self.results / name, "--force"]

    def cost(self, words: Words) -> tuple[float, float]:
        """CPU seconds and megabytes. A finding, with status 1, is no failure."""
        return timed([sys.executable, "-m", "vigente", *words], self.work / "log.txt", accepted=(0, 1))[1:]

    def compare(self, name: str, usual: Words, large: Words) -> None:
        (cpu, peak), (large_cpu, large_peak) = self.cost(usual), self.cost(large)
        times = f"{cpu:.1f}", f"{large_cpu:.1f}", f"{large_cpu / cpu:.1f}"
        print_row(name, *times, f"{peak:,.0f}", f"{large_peak:,.0f}", f"{large_peak / peak:.2f}")

    def rulebook(self, name: str, acts: Sequence[str]) -> Path:
        (folder := self.results / name / "acts").mkdir(parents=True)
        (folder.parent / "rulebook.yaml").write_text("format: 1\nextends: it-imbalance\n")
        for number, text in enumerate(acts):
            (folder / f"{number}.yaml").write_text(text)
        return folder.parent


def commands(bench: Bench, units: int, days: int) -> dict[str, Words]:
    """Each command that reads data. Some read the run that the first one stores."""
    size = f"{units}x{days}"
    today, raw, stored = bench.data(units, days), bench.data(units, days, "2016"), bench.results / size
    old, new = (bench.rulebook(f"{name}-{size}", acts) for name, acts in (("old", []), ("new", [LEVY])))
    ledger, months = bench.results / f"ledger-{size}", bench.work / f"months-{size}"
    (correction := bench.results / "positions_corrected.csv").write_text(CORRECTION)
    diagnose = ["--correct", correction, "--diagnose"]
    (flat := bench.results / "flat.yaml").write_text(LEVY.replace("* surcharge", "* surcharge + 1 EUR"))
    charges, netting = (["--with", HERE / "acts" / f"{name}.yaml"] for name in ("charges", "netting"))
    base, band = ["--base", OLD_LAW[1]], [*OLD_LAW, "--set", "standard_band=10%"]
    return {
        "run --out": ["run", *today, *bench.out(size), "--format", "parquet"],
        "run, from raw inputs": ["run", *raw, *OLD_LAW],
        "run, monthly tiers": ["run", *today, *charges],
        "run, netting": ["run", *today, *netting],
        "inspect": ["inspect", *raw, *OLD_LAW],
        "explain": ["explain", *raw, *OLD_LAW, *LINE],
        "explain, stored": ["explain", stored, *LINE],
        "replay": ["replay", stored],
        "diff": ["diff", *raw, *band, *base],
        "diff --out": ["diff", *raw, *band, *base, *bench.out("diff")],
        "diff, all lines moving": ["diff", *today, "--with", flat],
        "diff --out, all lines moving": ["diff", *today, "--with", flat, *bench.out("diff")],
        "sweep": ["sweep", *raw, *OLD_LAW, *base, "--vary", "standard_band=5%..25%:5%"],
        "review --data": ["review", old, new, "--data", *today],
        "reconcile --statement": ["reconcile", *today, "--statement", stored / "lines.parquet"],
        "reconcile --diagnose": ["reconcile", *today, "--statement", stored / "lines.parquet", *diagnose],
        "reconcile, of signs": ["reconcile", *raw[:1], Path(today[0], "published.csv"), *OLD_LAW],
        "audit": ["audit", *raw, *OLD_LAW],
        "report": ["report", *raw, *OLD_LAW, "--out", bench.results / "report.html", "--force"],
        "ledger add": [
            "ledger",
            "add",
            ledger,
            *_folder_for_each_month(today, months),
            "--format",
            "parquet",
        ],
        "ledger due": ["ledger", "due", ledger, "--correct", correction],
        "ledger verify": ["ledger", "verify", ledger],
    }


def other_axes(bench: Bench) -> Iterator[tuple[str, Words, Words]]:
    day, month = bench.data(10, 1), bench.data(10, 30)
    dated = "".join(map(_surcharge, range(-731, 365)))
    none, many = (bench.rulebook(name, [text]) for name, text in (("none", LEVY), ("dated", LEVY + dated)))
    yield "a day, under 0 and 1,096 dated provisions", *(["run", *day, "--rules", r] for r in (none, many))
    books = [
        bench.rulebook(f"acts-{count}", [LEVY, *map(_amendment, range(count - 1))]) for count in (20, 200)
    ]
    year = bench.data(10, 365)
    yield "run of a month, under 20 and 200 acts", *(["run", *month, "--rules", book] for book in books)
    yield "run of a year, under 20 and 200 acts", *(["run", *year, "--rules", book] for book in books)
    yield "check of 20 and 200 acts", *(["check", "--rules", book] for book in books)
    prices, positions = bench.data(650, 1)
    files = _file_for_each_unit(Path(positions), bench.results / "files")
    yield "a day's positions, in 1 and 650 files", ["run", prices, positions], ["run", prices, files]
    for days in (1, 365):
        bench.cost(["run", *bench.data(100, days), *bench.out(f"stored-{days}"), "--format", "parquet"])
    runs = (bench.results / f"stored-{days}" for days in (1, 365))
    yield "explain, in a stored day and year", *(["explain", run, *LINE] for run in runs)


def _surcharge(day: int) -> str:
    return f"  - {{rule: surcharge, from: {date(2025, 1, 1) + timedelta(day)}, value: {day}.5 EUR/MWh}}\n"


def _amendment(number: int) -> str:
    adopted = date(2024, 1, 1) + timedelta(number)
    return f"act: amendment-{number}\nadopted: {adopted}\nprovisions:\n{_surcharge(number)}"


def _file_for_each_unit(positions: Path, folder: Path) -> Path:
    folder.mkdir()
    header, *lines = positions.read_text().splitlines(keepends=True)
    for unit, own in groupby(lines, lambda line: line.partition(",")[0]):
        (folder / f"positions_{unit}.csv").write_text("".join([header, *own]))
    return folder


def _folder_for_each_month(data: Words, folder: Path) -> list[Path]:
    """Split the files as a team would get them. The register goes into every month."""
    prices, positions = map(Path, data)
    if not (folder / "ready").exists():
        shutil.rmtree(folder, ignore_errors=True)
        for path in {*prices.iterdir(), positions} - {prices / "units.csv"}:
            with path.open() as lines:
                header = next(lines)
                column = header.split(",").index("start")
                for month, own in groupby(lines, lambda line, at=column: line.split(",")[at][:7]):
                    (folder / month).mkdir(parents=True, exist_ok=True)
                    with (folder / month / path.name).open("a") as file:
                        file.writelines(chain([] if file.tell() else [header], own))
        for month in folder.iterdir():
            shutil.copy(prices / "units.csv", month)
        (folder / "ready").touch()
    return sorted(folder.glob("*-*"))


def print_heading(what: str, usual: str, large: str) -> None:
    print()
    print_row(what, f"CPU s, {usual}", large, "Times", f"Peak MB, {usual}", large, "Times")
    print_row("---", *["---:"] * 6)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time every command at ten times the size.")
    parser.add_argument("axes", nargs="*", metavar="AXIS", help="units, days or other; by default all")
    parser.add_argument("--only", nargs="+", default=[""], help="the rows whose names hold these words")
    parser.add_argument("--work", type=Path, default=Path(tempfile.gettempdir()) / "vigente-benchmark")
    given = parser.parse_args()
    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    bench = Bench(given.work)
    for axis in given.axes or [*SIZES, "other"]:
        if axis in SIZES:
            print_heading("Command", *(f"{units:,} units × {days:,} days" for units, days in SIZES[axis]))
            usual, large = (commands(bench, *size) for size in SIZES[axis])
            rows = ((name, usual[name], large[name]) for name in usual)
        else:
            print_heading("Job", "usual", "large")
            rows = other_axes(bench)
        for name, *jobs in rows:
            if any(word in name for word in given.only):
                bench.compare(name, *jobs)


if __name__ == "__main__":
    main()
