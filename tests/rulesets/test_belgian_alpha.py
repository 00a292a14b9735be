"""Elia's price of early 2023, with its logistic term, against the figures that Elia published."""

import csv
from collections import Counter
from datetime import datetime
from decimal import Decimal

import vigente

RULEBOOK = """
format: 1
timezone: Europe/Brussels
first_day: 2023-01-01
period: quarter_hour
units: {EUR: base, MW: base, MWh: 1 MW*h}
inputs:
  system:
    time: period
    columns:
      si: {unit: MW, over_time: holds}
      mip: {unit: EUR/MWh, over_time: holds}
      mdp: {unit: EUR/MWh, over_time: holds}
outputs:
  prices: {needs: [system], per: [period], columns: [alpha, price], may_be_empty: [alpha, price]}
"""
ACT = """
act: alpha
adopted: 2022-12-01
provisions:
  - {rule: quarter_hour, title: The period, unit: min, value: 15 min}
  - rule: mean_size
    title: The mean size of this imbalance and the one before
    per: [period]
    unit: MW
    value: (abs(si) + abs(si[1 period earlier])) * 0.5
  - rule: damping
    title: Alpha fades as the price becomes extreme
    per: [period]
    value: max(0, min(1, (if si <= 0 MW then 400 EUR/MWh - mip else mdp + 200 EUR/MWh) * 0.005 MWh/EUR))
  - rule: alpha
    title: The incentive
    per: [period]
    unit: EUR/MWh
    cases:
      - {when: abs(si) <= 150 MW, then: 0 EUR/MWh}
      - otherwise: round(200 EUR/MWh / (1 + exp((450 MW - mean_size) / 65 MW)) * damping, 0.01 EUR/MWh)
  - rule: price
    title: The imbalance price
    per: [period]
    unit: EUR/MWh
    value: if si <= 0 MW then mip + alpha else mdp - alpha
"""


def test_alpha_and_the_price_agree_with_elias_to_within_a_cent(reference, folder, tmp_path):
    with (reference / "data/elia/ods047.csv").open(encoding="utf-8-sig") as file:
        rows = {
            datetime.fromisoformat(row["DateTime"]).timestamp(): row
            for row in csv.DictReader(file, delimiter=";")
        }
    headers = ("DateTime", "System imbalance", "Marginal incremental price", "Marginal decremental price")
    lines = [",".join(["15", *(row[header] for header in headers)]) for row in rows.values()]
    data = folder(system=" ".join(["minutes,start,si_mw,mip_eur_mwh,mdp_eur_mwh", *lines]))
    (tmp_path / "be/acts").mkdir(parents=True)
    (tmp_path / "be/rulebook.yaml").write_text(RULEBOOK)
    (tmp_path / "be/acts/alpha.yaml").write_text(ACT)
    prices = vigente.run(data, rules=tmp_path / "be").table("prices").iloc[1:]
    for column, header, equal in (
        ("alpha_eur_mwh", "Alpha", 5659),
        ("price_eur_mwh", "Positive imbalance price", 5459),
    ):
        pairs = zip(prices["start"], prices[column], strict=True)
        errors = Counter(abs(ours - Decimal(rows[start.timestamp()][header])) for start, ours in pairs)
        assert errors == {0: equal, Decimal("0.01"): 5663 - equal}
