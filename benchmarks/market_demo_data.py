"""Invents the example data of the three market rulebooks. Run it from the project's root to write them again.

The auction's days lie within the week of `it-imbalance`'s example, so that one can feed the other.
"""

import csv
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

ROME = ZoneInfo("Europe/Rome")
Row = Sequence[object]

# Each zone's mean load, and the price of its cheapest gas plant.
ZONES = {
    "NORD": (17000, 105),
    "CNOR": (2700, 112),
    "CSUD": (5500, 108),
    "SUD": (2100, 92),
    "CALA": (650, 95),
    "SICI": (1900, 125),
    "SARD": (950, 100),
    "BSP": (1500, 70),
}
LIMITS = {
    ("NORD", "CNOR"): 2500,
    ("CNOR", "CSUD"): 2000,
    ("CNOR", "SARD"): 300,
    ("CSUD", "SARD"): 700,
    ("CSUD", "SUD"): 1200,
    ("SUD", "CALA"): 1100,
    ("CALA", "SICI"): 400,
    ("NORD", "BSP"): 600,
}


def hours(year: int, month: int, day: int, days: int) -> list[datetime]:
    """None of the examples crosses a change of clock."""
    return [datetime(year, month, day, tzinfo=ROME) + timedelta(hours=n) for n in range(24 * days)]


def daytime(start: datetime) -> float:
    """0 at night, rising to 1 at 13:00."""
    return max(0.0, math.sin((start.hour - 6) / 14 * math.pi))


def write(rulebook: str, table: str, header: str, rows: Iterable[Row]) -> None:
    path = Path("rulesets", rulebook, "demo", "data", f"{table}.csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header.split())
        for row in rows:
            writer.writerow(cell.isoformat() if isinstance(cell, datetime) else cell for cell in row)


def orders(start: datetime, chance: random.Random) -> Iterator[Row]:
    for zone, (load, gas) in ZONES.items():
        demand = load * (0.8 + 0.35 * daytime(start)) * chance.uniform(0.97, 1.03)
        sunshine = (0.8 if zone in ("SUD", "CALA", "SARD") else 0.25) * daytime(start)
        yield zone, start, 60, "buy", round(demand), "", f"{zone}_load"
        yield zone, start, 60, "buy", round(load * 0.05), 90, f"{zone}_industry"
        yield zone, start, 60, "sell", round(load * (0.2 + sunshine)), 0, f"{zone}_renewables"
        for number, markup in enumerate((0, 18, 55), start=1):
            price = f"{gas + markup + chance.uniform(-3, 3):.2f}"
            yield zone, start, 60, "sell", round(load * 0.6), price, f"{zone}_gas_{number}"


def auction(chance: random.Random) -> None:
    name, starts = "it-day-ahead", hours(2025, 3, 27, 2)
    book = [order for start in starts for order in orders(start, chance)]
    write(name, "orders", "zone start minutes side energy_mwh price_eur_mwh order", book)
    limits = [
        (*ends, start, 60, limit)
        for pair, limit in LIMITS.items()
        for ends in (pair, pair[::-1])
        for start in starts
    ]
    write(name, "limits", "from_zone to_zone start minutes limit_mw", limits)
    exports = [("NORD", "SVIZ", start, 60, -chance.randrange(2000, 3000)) for start in starts]
    write(name, "fixed_exports", "zone to_zone start minutes energy_mwh", exports)


def trades(start: datetime, chance: random.Random) -> Iterator[Row]:
    def eve(hour: int) -> datetime:
        return start.replace(hour=hour) - timedelta(days=1)

    yield "UC_NORD", start, 60, "MGP", "buy", round(60 + 40 * daytime(start)), "", "", eve(9)
    yield "UC_NORD", start, 60, "bilateral", "buy", 50, "", "", eve(8)
    side = chance.choice(("buy", "sell"))
    yield "UC_NORD", start, 60, "MI1", side, chance.randrange(1, 9), "", "", eve(14)
    yield "UP_GAS_SICI", start, 60, "MGP", "sell", 120, "", "", eve(11)
    yield "UP_WIND_SUD", start, 60, "bilateral", "sell", 50, "", "", eve(8)
    yield "UP_WIND_SUD", start, 60, "CCC", "buy", 30, "", "", ""
    if start.hour in (19, 20):
        # The second offer misses its gate, for `audit` to find.
        submitted = eve(17 if start.hour == 19 else 18)
        yield "UP_GAS_SICI", start, 60, "MSD1", "sell", 25, 140, 40, submitted


def charges(chance: random.Random) -> None:
    name, starts = "it-market-charges", hours(2015, 6, 10, 1)
    header = (
        "unit participant zone kind rating_mva capacity_mw source on_transmission_grid response_time_min"
        " quarter_hour_ramp_mw always_available remote_control"
    )
    units = [
        "UC_NORD,AURORA,NORD,consumption,,,,,,,,",
        "UP_GAS_SICI,BOREALE,SICI,production,240,200,thermal,true,2,60,true,true",
        "UP_WIND_SUD,BOREALE,SUD,production,90,80,intermittent,true,,,,",
    ]
    write(name, "units", header, (unit.split(",") for unit in units))
    header = "unit start minutes market side energy_mwh bid_price_eur_mwh offered_mw submitted"
    write(name, "trades", header, (trade for start in starts for trade in trades(start, chance)))
    pun = {start: 45 + 15 * daytime(start) + chance.uniform(-2, 2) for start in starts}
    write(name, "pun", "start minutes price_eur_mwh", ((start, 60, f"{pun[start]:.2f}") for start in starts))
    zonal = [
        (zone, start, 60, f"{pun[start] + gap * chance.uniform(0.5, 1.5):.2f}")
        for zone, gap in {"NORD": 1, "SUD": -6, "SICI": 9}.items()
        for start in starts
    ]
    write(name, "day_ahead", "zone start minutes price_eur_mwh", zonal)
    intraday = [("NORD", "MI1", start, 60, f"{pun[start] + chance.uniform(-5, 5):.2f}") for start in starts]
    write(name, "intraday", "zone session start minutes price_eur_mwh", intraday)


def capacity(chance: random.Random) -> None:
    name, starts = "italy-north-capacity", hours(2024, 4, 24, 2)
    prices = [
        (zone, start, 60, f"{level + swing * daytime(start) + chance.uniform(-4, 4):.2f}")
        for zone, level, swing in (("NORD", 85, 25), ("BSP", 82, 10))
        for start in hours(2024, 4, 17, 9)
    ]
    write(name, "day_ahead", "zone start minutes price_eur_mwh", prices)
    # Demand, local minimum, tolerance band, and the price of the cheapest bid.
    reserves = {
        ("NORD", "aFRR", "up"): (300, 150, 20, 24),
        ("BSP", "aFRR", "up"): (60, 30, 0, 8),
        ("NORD", "aFRR", "down"): (250, 125, 0, 6),
        ("BSP", "aFRR", "down"): (60, 30, 0, 11),
    }
    demands = [(*key, start, 60, *terms[:3]) for key, terms in reserves.items() for start in starts]
    header = "zone product direction start minutes demand_mw local_minimum_mw tolerance_band_mw"
    write(name, "demands", header, demands)
    bids = [
        (*key, start, 60, demand, f"{price + 3 * step + chance.uniform(-1, 1):.2f}")
        for key, (demand, _, _, price) in reserves.items()
        for start in starts
        for step in range(3)
    ]
    write(name, "bids", "zone product direction start minutes quantity_mw bid_price_eur_mwh", bids)
    available = [("BSP", "NORD", 2023, 700), ("NORD", "BSP", 2023, 650)]
    write(name, "capacities", "from_zone to_zone year available_mw", available)
    write(name, "border_terms", "from_zone to_zone days_ahead", [("BSP", "NORD", 3), ("NORD", "BSP", 3)])


if __name__ == "__main__":
    for invent in (auction, charges, capacity):
        invent(random.Random(8))
