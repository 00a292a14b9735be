"""Plants faults in seeded statements, and counts how often `reconcile --diagnose` names them.

Each statement is an ordinary run on a faulty copy of the rules or the data, and is then perhaps misprinted.
`--cost` instead sets a diagnosis of a month of 100 units beside a run of that month.
"""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import Any

import polars as pl
import portfolio

import vigente
from vigente.cli.process import tune
from vigente.commands.reconcile.api import Reconciliation

HERE = Path(__file__).resolve().parent


@dataclass
class Case:
    """The other side's rules, data and options, which the faults change. `expected` are words for each."""

    world: "World"
    chance: Random
    folder: Path
    options: dict[str, Any]
    misprints: list[Callable[[pl.DataFrame], pl.DataFrame]] = field(default_factory=list)
    expected: list[Sequence[str]] = field(default_factory=list)
    needs_volume: bool = False

    def edit(self, table: str, change: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
        path = self.folder / "data" / f"{table}.csv"
        change(pl.read_csv(path, infer_schema=False)).write_csv(path)

    def draft(self, *provisions: str) -> None:
        drafts = self.options.setdefault("with_", [])
        head = f"act: fault {len(drafts)}\nadopted: 2030-01-0{len(drafts) + 1}\nprovisions:\n"
        drafts.append(head + "".join(f"  - {provision}\n" for provision in provisions))


Choice = tuple[str, Sequence[str], str]
"""A provision with {} for a value, the values to choose from, and the words that name the fault."""


@dataclass(frozen=True)
class World:
    """A rulebook with its data, and the faults that suit it. In `days`, an option comes with its words."""

    name: str
    write: Callable[[Path], None]
    options: dict[str, Any]
    register: str
    facts: str
    reading: str
    volume: str
    constants: Sequence[Choice]
    group_constants: Sequence[Choice]
    rounding: str
    days: Sequence[str]
    acts: Sequence[str]
    entries: Sequence[tuple[str, Sequence[str]]]


def write_haulage(folder: Path) -> None:
    chance, trucks = Random(7), [f"T{number}" for number in range(6)]
    starts = [f"{datetime(2024, 2, 5) + timedelta(hours=hour):%Y-%m-%dT%H:%M}" for hour in range(48)]
    trips = [(truck, start, chance.uniform(20, 90)) for truck in trucks for start in starts]
    tables = {
        "trucks": ["truck,fleet,region,electric,axles"]
        + [
            f"T{n},F{n // 3},{('north', 'south')[n % 2]},{n % 3 == 0},{2 + n % 4}" for n in range(len(trucks))
        ],
        "tariffs": [
            "start,minutes,price_eur_km",
            *(f"{at},60,{chance.uniform(0.3, 1.5):.3f}" for at in starts),
        ],
        "trips": ["truck,start,minutes,booked_km,driven_km"]
        + [f"{truck},{at},60,{km:.2f},{km * chance.uniform(0.7, 1.5):.2f}" for truck, at, km in trips],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")


def write_italy(folder: Path, units: int = 6, days: int = 1) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        portfolio.write(portfolio.Portfolio(units, days), Path(scratch))
        shutil.copytree(Path(scratch, "2016"), folder, dirs_exist_ok=True)
        shutil.copy(Path(scratch, "by-unit", "positions.csv"), folder)
    prices = pl.read_csv(folder / "day_ahead.csv", infer_schema=False)
    prices.with_columns(purchases_mw=1000).write_csv(folder / "day_ahead.csv")


_TOLL = "{{rule: toll, value: 'round(-price * (overrun + {} * excess), 0.01 EUR, half_away)'}}"
_MARGIN = "{{rule: excess, when: region = south, value: 'max(0 km, overrun - {} * booked)'}}"
_FINE = "{{rule: fine, value: if overrun > {} then -8 EUR else 0 EUR}}"
HAULAGE = World(
    "tolls",
    write_haulage,
    {"rules": HERE / "haulage"},
    *("trucks", "trips", "driven_km", "overrun_km"),
    constants=[
        ("{{rule: margin, value: {}}}", ["5%", "8.5%", "11%", "13.25%", "17%", "30%"], "margin is {}, not"),
        ("{{rule: wear, value: {}}}", ["0.035 EUR/km", "0.0412 EUR/km", "0.4 EUR/km"], "wear is {}, not"),
        (_TOLL, ["0.25", "0.55", "0.7", "1.5"], "toll uses {} in"),
        (_FINE, ["10 km", "12 km", "20 km", "25 km"], "fine uses {} in"),
        (
            "{{rule: fine, value: if overrun > 15 km then -{} else 0 EUR}}",
            ["7.5 EUR", "12 EUR"],
            "fine uses {} in",
        ),
    ],
    group_constants=[
        (_MARGIN, ["4%", "9.5%", "16%", "25%"], "margin is {}, not 12%, for each truck whose region is south")
    ],
    rounding="{{rule: toll, value: 'round(-price * (overrun + 0.5 * excess), {} EUR, {})'}}",
    days=["2022-01-01", "2023-01-01"],
    acts=["2/2023", "3/2024"],
    entries=[
        ("region", ["north", "south"]),
        ("electric", ["True", "False"]),
        ("axles", ["2", "3", "6", "9"]),
    ],
)
_BANDS = ["2.5%", "6%", "10%", "12.3%", "14%", "20%", "27%"]
ITALY = World(
    "it-imbalance",
    write_italy,
    {"rules_of": "2016-08-01"},
    *("units", "positions", "metered_mwh", "imbalance_mwh"),
    constants=[("{{rule: standard_band, value: {}}}", _BANDS, "standard_band is {}, not")],
    group_constants=[
        (
            "{{rule: standard_band, when: kind = consumption, value: {}}}",
            _BANDS,
            "standard_band is {}, not 15%, for each unit whose kind is consumption",
        )
    ],
    rounding="{{rule: rounded_fee, value: 'round(amount, {} EUR, {})'}}",
    days=["2017-07-01"],
    acts=["444/2016"],
    entries=[("zone", ["NORD", "CNOR", "SICI", "SARD"]), ("qualified", ["true", "false"])],
)


def constant(case: Case, choices: Sequence[Choice] = ()) -> None:
    provision, values, words = case.chance.choice(choices or case.world.constants)
    case.draft(provision.format(value := case.chance.choice(values)))
    case.expected.append([words.format(value)])


def group_constant(case: Case) -> None:
    constant(case, case.world.group_constants)


def rounding(case: Case) -> None:
    modes = [("0.01", mode) for mode in ("floor", "ceiling", "toward_zero", "away_from_zero")]
    step, mode = case.chance.choice([*modes, ("0.1", "half_away"), ("1", "half_away")])
    case.draft(case.world.rounding.format(step, mode))
    case.expected.append([f"rounds by {mode}" if step == "0.01" else f"rounds to {step} EUR"])


def other_day(case: Case) -> None:
    case.options["rules_of"] = case.chance.choice(case.world.days)
    case.expected.append([f"law in force from {case.options['rules_of']}"])


def act_left_out(case: Case) -> None:
    case.options["without"] = case.chance.choice(case.world.acts)
    case.expected.append([f"act {case.options['without']}", "left out"])


def register(case: Case) -> None:
    name, values = case.chance.choice(case.world.entries)

    def change(rows: pl.DataFrame) -> pl.DataFrame:
        index = case.chance.randrange(rows.height)
        rows[index, name] = new = case.chance.choice(
            [value for value in values if value != rows[index, name]]
        )
        case.expected.append([f"{rows[index, 0]} has {name} {new}"])
        return rows

    case.edit(case.world.register, change)


def shift(case: Case) -> None:
    hours = case.chance.choice([1, -1])
    case.expected.append([f"shifted 60 minutes {'later' if hours > 0 else 'earlier'}"])
    if case.chance.random() < 0.5:
        case.misprints.append(lambda lines: lines.with_columns(pl.col("start") + pl.duration(hours=hours)))
        return

    def change(rows: pl.DataFrame) -> pl.DataFrame:
        count, values = hours * 60 // int(rows["minutes"][0]), rows.columns[3:]
        return rows.with_columns(
            pl.col(v).shift(count).over(rows.columns[0]).fill_null(pl.col(v)) for v in values
        )

    case.edit(case.world.facts, change)


def sign(case: Case) -> None:
    case.expected.append(["sign", "reversed"])
    if case.chance.random() < 0.5:
        case.misprints.append(lambda lines: lines.with_columns(-pl.col("^.*_eur$")))
    else:
        _multiply_one_member(case, -1)


def thousandfold(case: Case) -> None:
    case.expected.append(["times 1000"])
    if case.chance.random() < 0.5:
        case.needs_volume = True
        case.misprints.append(lambda lines: lines.with_columns(pl.col(case.world.volume) * 1000))
    else:
        _multiply_one_member(case, 1000)


def _multiply_one_member(case: Case, factor: int) -> None:
    def change(rows: pl.DataFrame) -> pl.DataFrame:
        theirs = pl.nth(0) == case.chance.choice(rows[:, 0].to_list())
        values = pl.col(rows.columns[3:]).cast(pl.Decimal(18, 3))
        return rows.with_columns(values * pl.when(theirs).then(factor).otherwise(1))

    case.edit(case.world.facts, change)


def readings(case: Case) -> None:
    def change(rows: pl.DataFrame) -> pl.DataFrame:
        for index in case.chance.sample(range(rows.height), case.chance.choice([1, 4, 20])):
            error = Decimal(case.chance.choice([1, -1]) * case.chance.randint(20, 400)) / 100
            rows[index, case.world.reading] = str(Decimal(rows[index, case.world.reading]) + error)
        return rows

    case.needs_volume = True
    case.expected.append(["other readings"])
    case.edit(case.world.facts, change)


def noise(case: Case) -> None:
    """Move some or all totals at random: by a cent, by whole euros, or by any amount."""
    share, (most, step) = (
        case.chance.choice([0.01, 0.1, 1]),
        case.chance.choice([(1, 1), (3, 100), (5000, 1)]),
    )

    def change(lines: pl.DataFrame) -> pl.DataFrame:
        sizes = (
            case.chance.choice([1, -1]) * case.chance.randint(1, most) * step for _ in lines["total_eur"]
        )
        errors = [
            Decimal(size * (not n or case.chance.random() < share)).scaleb(-2) for n, size in enumerate(sizes)
        ]
        return lines.with_columns(pl.col("total_eur") + pl.Series(errors))

    case.misprints.append(change)


Fault = Callable[[Case], None]
OF_RULES: list[Fault] = [constant, group_constant, rounding, other_day, act_left_out]
FAULTS: list[Fault] = [*OF_RULES, register, shift, sign, thousandfold, readings]


def plant(world: World, faults: Sequence[Fault], seed: int, work: Path, *, monthly: bool = False) -> Case:
    """Write `statement.csv` in the case's folder. Our own data are in `work`, under the world's name."""
    if not (ours := work / world.name).exists():
        ours.mkdir()
        world.write(ours)
    case = Case(world, Random(seed), Path(tempfile.mkdtemp(dir=work)), dict(world.options))
    shutil.copytree(ours, case.folder / "data")
    for fault in faults:
        fault(case)
    lines = pl.concat(vigente.run(case.folder / "data", table="lines", **case.options).frames("lines"))
    for misprint in case.misprints:
        lines = misprint(lines)
    if monthly:
        month = pl.col("start").dt.strftime("%Y-%m").alias("month")
        lines = lines.group_by(lines.columns[0], month, maintain_order=True).agg(pl.col("total_eur").sum())
    elif not case.needs_volume and case.chance.random() < 0.5:
        lines = lines.select(*lines.columns[:3], "total_eur")
    lines.write_csv(case.folder / "statement.csv", datetime_format="%Y-%m-%dT%H:%M%:z")
    return case


def diagnosed(case: Case) -> Reconciliation:
    data, statement = case.folder.parent / case.world.name, case.folder / "statement.csv"
    return vigente.reconcile(data, statement=statement, diagnose=True, **case.world.options)


def is_right(case: Case, result: Reconciliation) -> bool:
    """One fault must be named first, two must both be named, and noise must get no reason at all."""
    reasons = [words.lower() for words in result.frame("diagnosis")["hypothesis"][:-1]]
    named = reasons[: len(case.expected)]
    found = (any(all(w.lower() in reason for w in words) for reason in named) for words in case.expected)
    return all(found) if case.expected else not reasons


def measure(world: World, rounds: int, work: Path) -> None:
    chance = Random(world.name)
    pairs = [[chance.choice(OF_RULES), chance.choice(FAULTS[len(OF_RULES) :])] for _ in range(rounds)]
    plans = [
        *(("one fault", [fault]) for _ in range(rounds) for fault in FAULTS),
        *(("two faults", pair) for pair in pairs),
        *(("monthly totals", [chance.choice([*OF_RULES, register])]) for _ in range(0, rounds, 2)),
        *(("noise", [noise]) for _ in range(0, rounds, 2)),
    ]
    right, tried, began = Counter[str](), Counter[str](), time.process_time()
    for seed, (label, faults) in enumerate(plans):
        case = plant(world, faults, seed, work, monthly=label == "monthly totals")
        result = diagnosed(case)
        tried[label] += 1
        right[label] += (is_found := is_right(case, result))
        if not is_found:
            found = result.frame("diagnosis").select("hypothesis", "lines").rows()
            print(f"seed {seed}, {label}: planted {case.expected}, found {found}", file=sys.stderr)
    scores = " | ".join(f"{right[label]} of {tried[label]}" for label in tried)
    print(f"| {world.name} | {scores} | {time.process_time() - began:.0f} |", flush=True)


def cost(work: Path) -> None:
    """Time a month of 100 units by the quarter-hour, in this process. Noise makes it try everything."""
    (work / ITALY.name).mkdir()
    write_italy(data := work / ITALY.name, units=100, days=31)
    units = pl.read_csv(data / "units.csv")
    units.with_columns(qualified=pl.int_range(pl.len()) % 2 == 0).write_csv(data / "units.csv")
    print("| Statement | Run, CPU s | Diagnosis, CPU s | Times the run | Right |\n|---|---:|---:|---:|---|")
    for faults in ([constant], [group_constant, register], [noise]):
        case = plant(ITALY, faults, 0, work)
        began = time.process_time()
        vigente.run(data, out=case.folder / "run", **ITALY.options)
        run = time.process_time() - began
        found = is_right(case, diagnosed(case))
        spent = time.process_time() - began - run
        names = " and ".join(fault.__name__.replace("_", " ") for fault in faults)
        print(f"| {names} | {run:.2f} | {spent:.1f} | {spent / run:.0f} | {'yes' if found else 'no'} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure `reconcile --diagnose`.")
    parser.add_argument("--tolls", type=int, default=20, help="statements of each kind under the road tolls")
    parser.add_argument("--italy", type=int, default=1, help="and under it-imbalance")
    parser.add_argument("--cost", action="store_true", help="time a month of 100 units instead")
    arguments = parser.parse_args()
    tune()
    with tempfile.TemporaryDirectory(prefix="vigente-") as scratch:
        if arguments.cost:
            cost(Path(scratch))
            sys.exit()
        print(
            "| Rulebook | One fault | Two faults | Monthly totals | Noise | CPU s |"
            "\n|---|---|---|---|---|---:|"
        )
        for world, rounds in ((HAULAGE, arguments.tolls), (ITALY, arguments.italy)):
            if rounds:
                measure(world, rounds, Path(scratch))
