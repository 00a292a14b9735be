"""Invents the example data of `eu-imbalance`. Run it from the project's root to write them again.

Two areas over three days, with a change of clock. One has mean prices and a scarcity component. The other
has marginal prices, and dual pricing in the evening.
"""

import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from demo_data import demand
from study_portfolio import write_tables

BRUSSELS = ZoneInfo("Europe/Brussels")
FIRST, END = datetime(2025, 3, 30, tzinfo=BRUSSELS), datetime(2025, 4, 2, tzinfo=BRUSSELS)
AREAS = [("COAST", "COAST", "mean", "true"), ("HILLS", "HILLS", "marginal", "false")]
# unit, brp, area; then its position in each period, and whether it provides balancing energy
UNITS = [
    ("AURORA_COAST", "AURORA", "COAST", -30, False),
    ("AURORA_HILLS", "AURORA", "HILLS", -12, False),
    ("BOREALE_COAST", "BOREALE", "COAST", 20, False),
    ("BOREALE_HILLS", "BOREALE", "HILLS", 45, True),
]
HEADERS = {
    "areas": "area bidding_zone pricing with_scarcity",
    "units": "unit brp area",
    "positions": "unit start minutes allocated_mwh position_mwh adjustment_mwh",
    "activations": "area start minutes direction energy_mwh price_eur_mwh",
    "avoided_activations": "area start minutes price_eur_mwh",
    "components": "area start minutes scarcity_eur_mwh",
    "dual_pricing": "area start minutes approved",
    "day_ahead": "area start minutes price_eur_mwh",
}


def market(tables, chance, area, local, surplus):
    at, price = (area, local.isoformat(), 15), 110 * demand(local.hour) + chance.gauss(0, 5)
    tables["day_ahead"].append((*at, f"{price:.2f}"))
    tables["avoided_activations"].append((*at, f"{price + chance.gauss(0, 3):.2f}"))
    for direction, factor in (("up", 1.5), ("down", 0.5)):
        called_for = (direction == "up") == (surplus < 0) and abs(surplus) > 3
        for _ in range(2 if called_for else int(chance.random() < 0.1)):
            energy = abs(surplus) * chance.uniform(0.3, 0.6) if called_for else chance.uniform(0.1, 1)
            bid = price * chance.gauss(factor, 0.1)
            tables["activations"].append((*at, direction, f"{energy:.3f}", f"{bid:.2f}"))
    if area == "COAST":
        tables["components"].append((*at, f"{max(0, -surplus - 30) * 2:.2f}"))
    elif 18 <= local.hour < 20:
        tables["dual_pricing"].append((*at, "true"))


def invent():
    chance, tables, surplus = random.Random(2195), defaultdict(list), defaultdict(float)
    tables["areas"], tables["units"] = AREAS, [unit[:3] for unit in UNITS]
    moment = FIRST.astimezone(UTC)
    while moment < END:
        local = moment.astimezone(BRUSSELS)
        for area, *_ in AREAS:
            surplus[area] = 0.8 * surplus[area] + chance.gauss(0, 14)
            market(tables, chance, area, local, surplus[area])
        for unit, _, area, position, provider in UNITS:
            adjustment = -surplus[area] / 10 if provider else 0
            allocated = position + adjustment + chance.gauss(surplus[area] / 40, 1)
            energies = (f"{energy:.3f}" for energy in (allocated, position, adjustment))
            tables["positions"].append((unit, local.isoformat(), 15, *energies))
        moment += timedelta(minutes=15)
    return tables


if __name__ == "__main__":
    headed = {name: [HEADERS[name].split(), *rows] for name, rows in invent().items()}
    write_tables(Path("rulesets/eu-imbalance/demo/data"), headed)
