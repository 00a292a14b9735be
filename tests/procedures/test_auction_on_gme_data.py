"""GME's order book of 1 to 10 April 2025 against its published prices and flows."""

import csv
import gzip
from collections import defaultdict
from fractions import Fraction

import pytest

from procedures.calling import clear


def by_period(path):
    periods = defaultdict(list)
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        for row in csv.DictReader(file):
            periods[row["start"]].append(row)
    return periods


@pytest.mark.thorough
def test_gme_prices_and_flows_are_reproduced(reference):
    names = [
        "orders.csv.gz",
        "limits.csv",
        "fixed_exports.csv",
        "expected/zonal_prices.csv",
        "expected/flows.csv",
    ]
    orders, limits, exports, prices, flows = (
        by_period(reference / "data/day-ahead-april-2025" / name) for name in names
    )
    in_range = one_point = close_flows = 0
    for start, published in prices.items():
        fixed = defaultdict(Fraction)
        for row in exports[start]:
            fixed[row["zone"]] += Fraction(row["energy_mwh"])
        links = [(row["from_zone"], row["to_zone"], row["limit_mw"]) for row in limits[start]]
        result = clear(
            [(row["zone"], -500, 4000, fixed[row["zone"]]) for row in published],
            [(row["zone"], row["side"], row["energy_mwh"], row["price_eur_mwh"]) for row in orders[start]],
            links,
        )
        for row, low, high in zip(published, result["lowest_price"], result["highest_price"], strict=True):
            in_range += low <= Fraction(row["price_eur_mwh"]) <= high
            one_point += low == Fraction(row["price_eur_mwh"]) == high
        flow = {link[:2]: energy for link, energy in zip(links, result["flow"], strict=True)}
        for row in flows[start]:
            net = flow[row["from_zone"], row["to_zone"]] - flow[row["to_zone"], row["from_zone"]]
            close_flows += abs(net - Fraction(row["flow_mwh"])) <= Fraction("0.1")
    assert (in_range, one_point, close_flows) == (1680, 1347, 1440)
