"""Prints a total in cents: the exact one (`exact.py DIR WORKLOAD`), or a contender's (`exact.py FILE`).

The exact total is worked out from the files in integers, and shares no code with vigente or any peer.
Under the law of 2016, a third argument gives another band, in percent.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl

PRICE_PLACES = 7
CENT = 10 ** (PRICE_PLACES + 3 - 2)
Prices = dict[str, np.ndarray]


def rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="") as file:
        yield from csv.DictReader(file)


def whole(text: str, places: int = PRICE_PLACES) -> int:
    return int(Decimal(text).scaleb(places))


def half_away(numerator, denominator):
    return np.sign(numerator) * ((2 * abs(numerator) + denominator) // (2 * denominator))


def series(path: Path, key: str, column: str) -> Prices:
    """The generator writes each key's rows in order of time."""
    values = defaultdict(list)
    for row in rows(path):
        values[row.get(key, "")].append(whole(row[column]))
    return {member: np.array(found) for member, found in values.items()}


def macrozone(zone: str) -> str:
    return "NORD" if zone == "NORD" else "SUD"


def hourly(quarters: np.ndarray) -> np.ndarray:
    return quarters.reshape(-1, 4).sum(axis=1)


def positions(folder: Path, periods: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each unit's programme and imbalance, in kWh."""
    table = pl.scan_parquet(folder / "by-unit" / "positions.parquet")
    kwh = pl.col("programme_mwh", "metered_mwh").to_physical().cast(pl.Int64)
    for first in range(0, table.select(pl.len()).collect().item(), 50 * periods):
        for unit in table.slice(first, 50 * periods).select(kwh).collect().iter_slices(periods):
            programme, metered = (column.to_numpy() for column in unit)
            yield programme, metered - programme


def today(folder: Path) -> int:
    market, total = folder / "today", 0
    zonal, pun = (series(market / name, "zone", "price_eur_mwh") for name in ("day_ahead.csv", "pun.csv"))
    single = series(market / "published.csv", "macrozone", "imbalance_price_eur_mwh")
    macrozonal = series(market / "published.csv", "macrozone", "macrozonal_price_eur_mwh")
    for unit, (_, imbalance) in zip(rows(market / "units.csv"), positions(folder, len(pun[""])), strict=True):
        own, group = zonal[unit["zone"]], macrozone(unit["zone"])
        rates = [single[group], own - macrozonal[group], (pun[""] - own) * (unit["kind"] == "consumption")]
        total += sum(int(half_away(imbalance * rate, CENT).sum()) for rate in rates)
    return total


def signs_and_base_prices(market: Path) -> tuple[Prices, Prices]:
    """By macrozone and hour. A base price of -1 stands for none."""
    hours = {row["start"]: number // 4 for number, row in enumerate(rows(market / "pun.csv"))}
    sums = defaultdict(lambda: np.zeros(len(hours) // 4, np.int64))
    for offer in rows(market / "balancing.csv"):
        group, way, hour = macrozone(offer["zone"]), offer["direction"], hours[offer["start"]]
        energy = whole(offer["energy_mwh"], 3)
        sums[group, way, "all"][hour] += energy
        if (offer["phase"], offer["service"]) == ("real_time", "manual"):
            sums[group, way, "energy"][hour] += energy
            sums[group, way, "cost"][hour] += energy * whole(offer["price_eur_mwh"], 3)
    signs, bases = {}, {}
    for group in ("NORD", "SUD"):
        signs[group] = sign = np.sign(sums[group, "down", "all"] - sums[group, "up", "all"])
        cost, weight = (
            (sign > 0) * sums[group, "down", part] + (sign < 0) * sums[group, "up", part]
            for part in ("cost", "energy")
        )
        bases[group] = np.where(weight > 0, half_away(cost, weight.clip(1)) * 10 ** (PRICE_PLACES - 3), -1)
    return signs, bases


def mixed(folder: Path, band_percent: str = "15") -> int:
    market, total = folder / "2016", 0
    zonal, pun = (series(market / name, "zone", "price_eur_mwh") for name in ("day_ahead.csv", "pun.csv"))
    signs, bases = signs_and_base_prices(market)
    for unit, energies in zip(rows(market / "units.csv"), positions(folder, len(pun[""])), strict=True):
        programme, imbalance = map(hourly, energies)
        own, group = hourly(zonal[unit["zone"]]) // 4, macrozone(unit["zone"])
        sign, base = signs[group], bases[group]
        single = np.select([base < 0, sign > 0], [own, np.minimum(own, base)], np.maximum(own, base))
        in_band = np.sign(imbalance) * np.minimum(100 * abs(imbalance), int(band_percent) * abs(programme))
        excess_price = np.where(np.sign(imbalance) == sign, single, own)
        amount = in_band * single + (100 * imbalance - in_band) * excess_price
        total += int(half_away(amount, 100 * CENT).sum())
        if unit["kind"] == "consumption":
            total += int(half_away(imbalance * (hourly(pun[""]) // 4 - own), CENT).sum())
    return total


def reported(path: Path) -> int:
    """Each figure is taken to the cent, as whoever reads the file would take it."""
    if path.suffix == ".csv":
        return sum(whole(row["total_eur"], 2) for row in rows(path))
    cents = (pl.col("total_eur").cast(pl.Float64) * 100).round().cast(pl.Int64)
    return pl.scan_parquet(path).select(cents.sum()).collect().item()


if __name__ == "__main__":
    path, *workload = sys.argv[1:]
    print(
        {"today": today, "2016": mixed}[workload[0]](Path(path), *workload[1:])
        if workload
        else reported(Path(path))
    )
