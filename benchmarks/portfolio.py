"""Invents the benchmark's data: `python benchmarks/portfolio.py DIR --units N [--days N]`.

    DIR/today/                    the units, day-ahead prices and Terna's published prices
    DIR/2016/                     the units, day-ahead prices and raw balancing rows
    DIR/by-unit/positions.csv     the positions, and the same in positions.parquet
    DIR/by-time/positions.csv     the same rows in the other order, and in positions.parquet

A run takes one of the first two folders and one file of positions. No unit is qualified or renewable,
so under the rules of 2016-08-01 every unit is on the mixed scheme.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pyarrow.parquet as pq

SEED = 2025
ROME = ZoneInfo("Europe/Rome")
FIRST = datetime(2025, 1, 1, tzinfo=ROME)
ZONES = ["NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"]
MACROZONES = ["NORD", "SUD"]
BRPS = 5
ROWS_AT_ONCE = 1_000_000
OFFERS_A_PERIOD = 1.5


@dataclass(frozen=True)
class Portfolio:
    """Every figure is an integer: energies in kWh, and prices in the last decimal that their file shows."""

    units: int
    days: int

    def starts(self) -> pl.Series:
        first, end = FIRST.astimezone(UTC), (FIRST + timedelta(days=self.days)).astimezone(UTC)
        moments = pl.datetime_range(first, end, "15m", closed="left", eager=True)
        return moments.dt.convert_time_zone(ROME.key).alias("start")

    def register(self) -> pl.DataFrame:
        numbers = range(self.units)
        consumes = [number % 5 < 3 for number in numbers]
        return pl.DataFrame(
            {
                "unit": [f"U{number:05}" for number in numbers],
                "brp": [f"BRP{number // 3 % BRPS + 1}" for number in numbers],
                "zone": [ZONES[number % len(ZONES)] for number in numbers],
                "kind": ["consumption" if yes else "production" for yes in consumes],
                "qualified": [False] * self.units,
                "source": [None if yes else "programmable" for yes in consumes],
            }
        )

    def positions(self, order: str) -> Iterator[pl.DataFrame]:
        """The rows in chunks. A row's energies depend only on its unit and period, whatever the order."""
        register, starts = self.register(), self.starts()
        signs = np.where(register["kind"].to_numpy() == "consumption", -1, 1)
        rows = self.units * len(starts)
        for first in range(0, rows, ROWS_AT_ONCE):
            row = np.arange(first, min(first + ROWS_AT_ONCE, rows))
            if order == "by-unit":
                unit, period = np.divmod(row, len(starts))
            else:
                period, unit = np.divmod(row, self.units)
            size = 500 + _scatter(unit, 20_000)
            hour = unit * 1_000_003 + period // 4
            cell = (unit * 1_000_003 + period) << 8
            programme = size * (600 + _scatter(cell, 400)) // 1000
            error = _scatter(hour, 501) - 250 + _scatter(cell + 1, 201) - 100
            yield pl.DataFrame(
                {
                    "unit": register["unit"].gather(unit),
                    "start": starts.gather(period),
                    "minutes": np.full(len(row), 15, dtype=np.int32),
                    "programme_mwh": _decimal(signs[unit] * programme, 3),
                    "metered_mwh": _decimal(signs[unit] * (programme * (1000 + error) // 1000), 3),
                }
            )


def market(starts: pl.Series) -> dict[str, pl.DataFrame]:
    chance, periods = np.random.default_rng(SEED), len(starts)
    national = 11_000 + 3_000 * np.sin(np.arange(periods) * np.pi / 48) + chance.normal(0, 800, periods)
    congested = chance.random((len(ZONES), periods)) < 0.2
    zonal = (national + congested * chance.normal(0, 1_500, congested.shape)).astype(np.int64)
    macrozonal = np.stack([zonal[0] * 1000, zonal[1:].sum(axis=0) * 1000 // (len(ZONES) - 1)])
    long = chance.random(macrozonal.shape) < 0.55
    imbalance_price = macrozonal * (np.where(long, 0.5, 1.6) + chance.normal(0, 0.12, long.shape)) / 100
    return {
        "day_ahead": _grid("zone", ZONES, starts).with_columns(price_eur_mwh=_decimal(zonal.ravel(), 2)),
        "pun": starts.to_frame().with_columns(
            minutes=15, price_eur_mwh=_decimal(zonal.sum(axis=0) * 1000 // len(ZONES), 5)
        ),
        "published": _grid("macrozone", MACROZONES, starts).with_columns(
            sign=pl.Series(np.where(long.ravel(), "positive", "negative")),
            imbalance_price_eur_mwh=_decimal(imbalance_price.ravel().astype(np.int64), 3),
            macrozonal_price_eur_mwh=_decimal(macrozonal.ravel(), 5),
        ),
        "balancing": _offers(chance, starts, zonal.ravel()),
    }


def _offers(chance: np.random.Generator, starts: pl.Series, zonal: np.ndarray) -> pl.DataFrame:
    cell = np.repeat(np.arange(len(zonal)), chance.poisson(OFFERS_A_PERIOD, len(zonal)))
    up = chance.random(len(cell)) < 0.47
    price = zonal[cell] * (np.where(up, 1.6, 0.5) + chance.normal(0, 0.3, len(cell)))
    return _grid("zone", ZONES, starts)[cell].with_columns(
        direction=pl.Series(np.where(up, "up", "down")),
        energy_mwh=_decimal(chance.integers(1, 60_000, len(cell)), 3),
        price_eur_mwh=_decimal(price.clip(0).astype(np.int64), 2),
        phase=pl.Series(np.where(chance.random(len(cell)) < 0.2, "scheduling", "real_time")),
        service=pl.Series(np.where(chance.random(len(cell)) < 0.3, "secondary", "manual")),
    )


def _grid(key: str, members: list[str], starts: pl.Series) -> pl.DataFrame:
    grid = pl.DataFrame({key: members}).join(starts.to_frame(), how="cross", maintain_order="left_right")
    return grid.with_columns(minutes=15)


def _scatter(keys: np.ndarray, below: int) -> np.ndarray:
    """A seeded number under `below` for each key, by the mixing step of SplitMix64."""
    bits = (keys + SEED).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ bits >> np.uint64(31)) % np.uint64(below)).astype(np.int64)


def _decimal(integers: np.ndarray, places: int) -> pl.Series:
    return pl.Series(integers).cast(pl.Decimal(18, places)) / 10**places


def _as_text(frame: pl.DataFrame, starts: pl.Series) -> pl.DataFrame:
    """Formats each distinct time once, which is far quicker than formatting each row's."""
    texts = starts.dt.to_string("%Y-%m-%dT%H:%M:%S%:z")
    return frame.with_columns(start=texts.gather(starts.search_sorted(frame["start"])))


def write(portfolio: Portfolio, folder: Path) -> None:
    """Writes every file, unless the folder already holds this very portfolio."""
    stamp, described = folder / "portfolio.txt", f"{portfolio}, seed {SEED}\n"
    if stamp.is_file() and stamp.read_text() == described:
        return
    stamp.unlink(missing_ok=True)
    starts = portfolio.starts()
    tables = market(starts)
    for workload, own in (("today", "published"), ("2016", "balancing")):
        (folder / workload).mkdir(parents=True, exist_ok=True)
        portfolio.register().write_csv(folder / workload / "units.csv")
        for name in ("day_ahead", "pun", own):
            _as_text(tables[name], starts).write_csv(folder / workload / f"{name}.csv")
    for order in ("by-unit", "by-time"):
        (folder / order).mkdir(exist_ok=True)
        _write_positions(portfolio.positions(order), starts, folder / order / "positions")
    stamp.write_text(described)


def _write_positions(chunks: Iterator[pl.DataFrame], starts: pl.Series, stem: Path) -> None:
    first = next(chunks)
    with (
        stem.with_suffix(".csv").open("wb") as text,
        pq.ParquetWriter(stem.with_suffix(".parquet"), first.to_arrow().schema) as parquet,
    ):
        for chunk in chain([first], chunks):
            _as_text(chunk, starts).write_csv(text, include_header=chunk is first)
            parquet.write_table(chunk.to_arrow(), row_group_size=250_000)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Invent the benchmark's data.")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--units", type=int, default=300)
    parser.add_argument("--days", type=int, default=365)
    arguments = parser.parse_args()
    write(Portfolio(arguments.units, arguments.days), arguments.folder)
