"""Invents the example data of `it-imbalance`. Run it from the project's root to write them again.

The week has a change of clock and a change of month. Every table is there, so every regime can be tried.
"""

import csv
import gzip
import io
import math
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

ROME = ZoneInfo("Europe/Rome")
FIRST, END = datetime(2025, 3, 27, tzinfo=ROME), datetime(2025, 4, 3, tzinfo=ROME)
LOAD_MW = {"NORD": 17000, "CNOR": 2700, "CSUD": 5500, "SUD": 2100, "CALA": 650, "SICI": 1900, "SARD": 950}
BORDERS = {
    ("NORD", "CNOR"): 3600,
    ("CNOR", "CSUD"): 2600,
    ("CNOR", "SARD"): 300,
    ("SARD", "CSUD"): 800,
    ("CSUD", "SUD"): 2400,
    ("SUD", "CALA"): 1100,
    ("CALA", "SICI"): 1400,
}
# unit, brp, zone, kind, qualified, source, relevant, equalisation; then its size in MW
UNITS = [
    ("UC_NORD", "AURORA", "NORD", "consumption", "false", "", "", "", 120),
    ("UC_CSUD", "AURORA", "CSUD", "consumption", "false", "", "", "", 60),
    ("UC_SICI", "AURORA", "SICI", "consumption", "false", "", "", "", 25),
    ("UP_CHP_CNOR", "AURORA", "CNOR", "production", "false", "programmable", "true", "false", 30),
    ("UP_GAS_NORD", "BOREALE", "NORD", "production", "true", "programmable", "true", "false", 380),
    ("UP_RIVER_NORD", "BOREALE", "NORD", "production", "false", "run_of_river", "true", "true", 18),
    ("UP_SOLAR_SUD", "BOREALE", "SUD", "production", "false", "solar", "true", "true", 45),
    ("UP_WIND_CALA", "BOREALE", "CALA", "production", "false", "wind", "true", "true", 50),
    ("UP_WIND_SARD", "BOREALE", "SARD", "production", "false", "wind", "true", "false", 70),
    ("UP_ROOFS_SICI", "BOREALE", "SICI", "production", "false", "solar", "false", "true", 6),
]
HEADERS = {
    "units": "unit brp zone kind qualified source relevant equalisation",
    "positions": "unit start minutes programme_mwh metered_mwh",
    "day_ahead": "zone start minutes price_eur_mwh purchases_mw",
    "pun": "start minutes price_eur_mwh",
    "balancing": "zone start minutes direction energy_mwh price_eur_mwh phase service",
    "system_imbalances": "zone start minutes imbalance_mwh",
    "avoided_activations": "zone start minutes price_eur_mwh",
    "equalisation": "zone start minutes component_eur_mwh",
    "borders": "from_zone to_zone start minutes limit_mw scheduled_mw",
    "system_months": "month fees_eur withdrawal_mwh",
}


def demand(hour):
    return 0.8 + 0.14 * math.exp(-((hour - 9) ** 2) / 8) + 0.2 * math.exp(-((hour - 19.5) ** 2) / 6)


def sun(hour):
    return max(0.0, math.sin((hour - 6.5) / 13 * math.pi)) if 6.5 < hour < 19.5 else 0.0


def day_ahead(tables, chance, start, hour):
    north = 125 * demand(hour) ** 1.5 - 25 * sun(hour) + chance.gauss(0, 4)
    south = north - (45 * sun(hour) if chance.random() < 0.5 else 0)
    prices = {zone: round(north if zone in ("NORD", "CNOR") else south, 2) for zone in LOAD_MW}
    prices["SICI"] += 12 if chance.random() < 0.15 else 0
    for zone, price in prices.items():
        tables["day_ahead"].append((zone, start, 60, f"{price:.2f}", round(LOAD_MW[zone] * demand(hour))))
        tables["avoided_activations"].append((zone, start, 60, f"{price + chance.gauss(0, 6):.2f}"))
        tables["equalisation"].append((zone, start, 60, f"{-abs(chance.gauss(1.5, 1)):.3f}"))
    pun = sum(prices[zone] * load for zone, load in LOAD_MW.items()) / sum(LOAD_MW.values())
    tables["pun"].append((start, 60, f"{pun:.5f}"))
    for (one, other), limit in BORDERS.items():
        scheduled = round(limit * max(-1.0, min(1.0, chance.gauss(0.2, 0.5))))
        tables["borders"] += [
            (one, other, start, 60, limit, scheduled),
            (other, one, start, 60, limit, -scheduled),
        ]
    return prices


def real_time(tables, chance, start, prices, drift):
    for zone, load in LOAD_MW.items():
        drift[zone] = 0.9 * drift[zone] + chance.gauss(0, load**0.5 / 4)
        tables["system_imbalances"].append((zone, start, 15, f"{drift[zone]:.3f}"))
        for direction, factor in (("up", 1.6), ("down", 0.45)):
            called_for = (direction == "up") == (drift[zone] < 0)
            if chance.random() < (0.8 if called_for else 0.1):
                energy, price = (
                    abs(drift[zone]) * chance.uniform(0.3, 1),
                    prices[zone] * chance.gauss(factor, 0.15),
                )
                phase = "scheduling" if chance.random() < 0.1 else "real_time"
                service = "secondary" if chance.random() < 0.3 else "manual"
                row = (zone, start, 15, direction, f"{energy:.3f}", f"{max(0, price):.2f}", phase, service)
                tables["balancing"].append(row)


def positions(tables, chance, start, hour, drift):
    for unit, _, zone, kind, qualified, source, _, _, size in UNITS:
        shape = {"": demand(hour), "solar": 0.8 * sun(hour), "wind": 0.35 + 0.2 * math.sin(hour / 4)}.get(
            source, 0.7
        )
        spread = 0.01 if qualified == "true" else {"solar": 0.09, "wind": 0.14}.get(source, 0.045)
        # A unit tends to err with its zone, as one weather drives both.
        push = drift[zone] / LOAD_MW[zone] ** 0.5 * (-1 if kind == "consumption" else 1)
        drift[unit] = 0.85 * drift[unit] + chance.gauss(0.4 * push, 1) * spread
        programme = size * shape / 4 * (-1 if kind == "consumption" else 1)
        metered = programme * max(0.0, 1 + drift[unit])
        tables["positions"].append((unit, start, 15, f"{programme:.3f}", f"{metered:.3f}"))


def invent():
    chance, tables, drift = random.Random(2025), defaultdict(list), defaultdict(float)
    tables["units"] = [unit[:-1] for unit in UNITS]
    for month in ("2024-11", "2024-12", "2025-01", "2025-02"):
        tables["system_months"].append(
            (month, chance.randrange(8_000_000, 20_000_000), chance.randrange(23, 27) * 10**6)
        )
    moment = FIRST.astimezone(UTC)
    while moment < END:
        local = moment.astimezone(ROME)
        if local.minute == 0:
            prices = day_ahead(tables, chance, local.isoformat(), local.hour + 0.5)
        real_time(tables, chance, local.isoformat(), prices, drift)
        positions(tables, chance, local.isoformat(), local.hour + local.minute / 60, drift)
        moment += timedelta(minutes=15)
    return tables


if __name__ == "__main__":
    for name, rows in invent().items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([HEADERS[name].split(), *rows])
        path = Path("rulesets/it-imbalance/demo/data") / f"{name}.csv.gz"
        path.write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))
