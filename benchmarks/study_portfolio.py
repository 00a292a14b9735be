"""Invents the portfolio of the impact study: 1 MW of solar, wind and load in each zone, by the hour.

Run it from the project's root, after demo_data.py. The forecast errors lean toward the demo's zonal
imbalances, as real ones would, so that the study has something to find.
"""

import csv
import gzip
import io
import math
import random
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from demo_data import LOAD_MW, demand, sun

DEMO = Path("rulesets/it-imbalance/demo")
# kind, source, the usual error as a share of the forecast, and how far it follows the zone
ASSETS = {
    "SOLAR": ("production", "solar", 0.12, 0.5),
    "WIND": ("production", "wind", 0.2, 0.3),
    "LOAD": ("consumption", "", 0.03, 0.6),
}


def zonal_imbalances():
    """Each zone's imbalance in each hour, scaled to be about one in size."""
    hours = defaultdict(dict)
    with gzip.open(DEMO / "data/system_imbalances.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            zone, hour = row["zone"], datetime.fromisoformat(row["start"]).replace(minute=0)
            hours[zone][hour] = (
                hours[zone].get(hour, 0) + float(row["imbalance_mwh"]) / LOAD_MW[zone] ** 0.5 / 2
            )
    return hours


def forecast(asset, hour):
    return {"SOLAR": 0.7 * sun(hour), "WIND": 0.35 + 0.15 * math.sin(hour / 4), "LOAD": -0.9 * demand(hour)}[
        asset
    ]


def invent():
    chance = random.Random(462)
    units = [["unit", "brp", "zone", "kind", "qualified", "source", "relevant", "equalisation"]]
    positions = [["unit", "start", "minutes", "programme_mwh", "metered_mwh"]]
    for zone, hours in zonal_imbalances().items():
        for asset, (kind, source, spread, pull) in ASSETS.items():
            units.append([f"{asset}_{zone}", asset, zone, kind, "false", source, "false", "false"])
            for start, lean in hours.items():
                programme = forecast(asset, start.hour + 0.5)
                error = abs(programme) * spread * chance.gauss(pull * lean, 1)
                figures = (f"{energy:.3f}" for energy in (programme, programme + error))
                positions.append([f"{asset}_{zone}", start.isoformat(), 60, *figures])
    return {"units": units, "positions": positions}


def write_tables(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        (folder / f"{name}.csv.gz").write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))


if __name__ == "__main__":
    write_tables(DEMO / "study", invent())
