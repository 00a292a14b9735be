"""Invents the example data of the Dutch, Danish and Belgian rulebooks. Run it from the project's root.

The prices are in the TSOs' own layouts, less the columns that no mapping reads. They are worked out here
without vigente, so that `reconcile` has something independent to agree with.
"""

import gzip
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

from demo_data import demand

CET = ZoneInfo("Europe/Brussels")
ZERO = Decimal(0)


def cents(value):
    return Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP)


def quarters(day):
    midnight = datetime.fromisoformat(day).replace(tzinfo=CET)
    return [midnight + timedelta(minutes=15 * index) for index in range(96)]


def spot_price(start):
    return cents(95 * demand(start.hour))


def near(chance, price, factor):
    return cents(float(price) * chance.gauss(factor, 0.15))


def add_portfolio(files, chance, days, units):
    """Add `units`, which maps each name to its BRP and area, with positions and day-ahead prices."""
    files["units"] = [{"unit": unit, "brp": brp, "area": area} for unit, (brp, area) in units.items()]
    for start in (start for day in days for start in quarters(day)):
        at = {"start": start.isoformat(), "minutes": 15}
        for area in sorted({area for _, area in units.values()}):
            files["day_ahead"].append({"area": area, **at, "price_eur_mwh": spot_price(start)})
        for unit, (brp, _) in units.items():
            position = -30 if brp == "AURORA" else 20
            energies = {"allocated_mwh": f"{chance.gauss(position, 1.5):.3f}", "position_mwh": position}
            files["positions"].append({"unit": unit, **at, **energies})


def netherlands(files, chance):
    for number, start in enumerate(quarters("2024-06-12"), 1):
        spot, state = spot_price(start), chance.choice([0, 1, 1, -1, -1, 2])
        up_bid, down_bid, up, down = (near(chance, spot, factor) for factor in (1.2, 0.7, 1.3, 0.6))
        mid = cents((up_bid + down_bid) / 2)
        prices = {0: (mid, mid), 1: (up, up), -1: (down, down), 2: (max(up, mid), min(down, mid))}
        at = {"Date": f"{start:%m/%d/%Y}", "PTE": number}
        files["bidpriceladder"].append({**at, "minmin": down_bid, "posmin": up_bid})
        files["tennet_prices"].append(
            {
                **at,
                "upward": up if state in (1, 2) else "",
                "downward": down if state in (-1, 2) else "",
                "take_from_system": prices[state][0],
                "feed_into_system": prices[state][1],
                "Regulation_state": state,
            }
        )
    add_portfolio(files, chance, ["2024-06-12"], {"AURORA": ("AURORA", "NL"), "BOREALE": ("BOREALE", "NL")})


def danish_quarter(chance, area, start, direction, mfrr_up, mfrr_down):
    spot, up_mw, down_mw = spot_price(start), chance.choice([0, 8, 21]), chance.choice([0, -6, -17])
    afrr_up = near(chance, spot, 1.6) if up_mw else ZERO
    afrr_down = near(chance, spot, 0.4) if down_mw else ZERO
    up = max(mfrr_up, afrr_up) if up_mw else mfrr_up
    down = min(mfrr_down, afrr_down) if down_mw else mfrr_down
    return {
        "TimeUTC": f"{start.astimezone(UTC):%Y-%m-%d %H:%M:%S}",
        "PriceArea": area,
        "ImbalancePriceEUR": {1: up, -1: down, 0: spot}[direction],
        "SpotPriceEUR": spot,
        "DominatingDirection": direction,
        "aFRRUpMW": up_mw,
        "aFRRVWAUpEUR": afrr_up,
        "aFRRDownMW": down_mw,
        "aFRRVWADownEUR": afrr_down,
        "mFRRMarginalPriceUpEUR": mfrr_up,
        "mFRRMarginalPriceDownEUR": mfrr_down,
    }


def danish_hour(files, chance, area, start):
    """Add the hour's own ingredients, and the prices that Energinet would publish for it."""
    spot, direction = spot_price(start), chance.choice([0, 1, 1, -1, -1])
    up, down = max(spot, near(chance, spot, 1.4)), min(spot, near(chance, spot, 0.6))
    name, price = {1: ("up", up), -1: ("down", down), 0: ("neither", spot)}[direction]
    prices = {"spot_price_eur_mwh": spot, "mfrr_up_price_eur_mwh": up, "mfrr_down_price_eur_mwh": down}
    files["hourly_regulation"].append(
        {"area": area, "start": start.isoformat(), "minutes": 60, "direction": name, **prices}
    )
    if start < datetime(2025, 3, 19, tzinfo=CET):
        hour = f"{start.astimezone(UTC):%Y-%m-%d %H:%M:%S}"
        files["RegulatingBalancePowerdata"].append(
            {"HourUTC": hour, "PriceArea": area, "ImbalancePriceEUR": price}
        )
        return
    for minute in range(0, 60, 15):
        own = direction if chance.random() < 0.7 else chance.choice([0, 1, -1])
        quarter = danish_quarter(chance, area, start.replace(minute=minute), own, up, down)
        files["ImbalancePrice"].append(quarter)


def denmark(files, chance):
    days = ["2025-03-18", "2025-03-19"]
    for start in (start for day in days for start in quarters(day)[::4]):
        for area in ("DK1", "DK2"):
            danish_hour(files, chance, area, start)
    units = {"AURORA_DK1": ("AURORA", "DK1"), "BOREALE_DK2": ("BOREALE", "DK2")}
    add_portfolio(files, chance, days, units)


def belgian_alpha(imbalance, before, mip, mdp):
    if abs(imbalance) <= 150:
        return cents(0)
    mean = (abs(imbalance) + abs(before)) / 2
    kept = (400 - mip if imbalance <= 0 else mdp + 200) / 200
    return cents(200 / (1 + ((450 - mean) / 65).exp()) * max(0, min(1, kept)))


def belgium(files, chance):
    before = ZERO
    for start in quarters("2023-04-12"):
        evening_shortage = 130 * (17 <= start.hour < 19)
        imbalance = cents(0.75 * float(before) + chance.gauss(10 - evening_shortage, 20 + 5 * start.hour))
        mip = near(chance, spot_price(start), 1.3 + max(0, -float(imbalance)) / 400)
        mdp = near(chance, spot_price(start), 0.7 - max(0, float(imbalance)) / 300)
        alpha = belgian_alpha(imbalance, before, mip, mdp)
        price = mip + alpha if imbalance <= 0 else mdp - alpha
        files["ods047"].append(
            {
                "DateTime": start.isoformat(),
                "Resolution code": "PT15M",
                "System imbalance": imbalance,
                "Alpha": alpha,
                "Marginal incremental price": mip,
                "Marginal decremental price": mdp,
                "Positive imbalance price": price,
                "Negative imbalance price": price,
            }
        )
        before = imbalance
    add_portfolio(files, chance, ["2023-04-12"], {"AURORA": ("AURORA", "BE"), "BOREALE": ("BOREALE", "BE")})


def as_csv(rows):
    """Our own tables have commas. The TSOs' have semicolons, and Energinet's a decimal comma."""
    separator = "," if {"unit", "area"} & set(rows[0]) else ";"
    text = "".join(separator.join(map(str, cells)) + "\n" for cells in [rows[0], *map(dict.values, rows)])
    return text.replace(".", ",") if "PriceArea" in rows[0] else text


if __name__ == "__main__":
    for country, invent in {"nl": netherlands, "dk": denmark, "be": belgium}.items():
        invented = defaultdict(list)
        invent(invented, random.Random(2195))
        for file, records in invented.items():
            path = Path(f"rulesets/{country}-imbalance/demo/data/{file}.csv.gz")
            path.write_bytes(gzip.compress(as_csv(records).encode(), mtime=0))
