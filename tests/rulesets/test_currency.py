"""`eu-imbalance` extended in another currency."""

import csv
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

import vigente

KRONER = "format: 1\nextends: eu-imbalance\ntimezone: Europe/Copenhagen\ncurrency: DKK\n"
DAY = "2025-01-15"


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "dk/acts").mkdir(parents=True)
    (tmp_path / "dk/rulebook.yaml").write_text(KRONER)
    return tmp_path / "dk"


@pytest.fixture
def data(folder, all_day):
    folder(areas="area,bidding_zone,pricing DK1,DK1,mean", units="unit,brp,area U,B,DK1")
    return all_day(
        DAY,
        positions="unit,allocated_mwh,position_mwh U,6,10",
        activations="area,direction,energy_mwh,price_dkk_mwh DK1,up,8,745.5",
    )


def amend(rules, value, units=""):
    (rules / "rulebook.yaml").write_text(KRONER + units)
    (rules / "acts/cap.yaml").write_text(
        "act: cap\nadopted: 2024-01-01\nfrom: 2024-01-01\nprovisions:\n"
        f"  - rule: single_price\n    value: {value}\n"
    )


def quarters(data):
    """Cut each hourly row to four rows with the same figures."""
    for name in ("positions", "activations"):
        header, *rows = (data / f"{name}.csv").read_text().split()
        cut = [row.replace(":00+01:00,60", f":{m:02}+01:00,15") for row in rows for m in (0, 15, 30, 45)]
        (data / f"{name}.csv").write_text("\n".join([header, *cut, ""]))
    return data


def test_results_explanations_and_stored_runs_are_in_kroner(rules, data, cli, tmp_path):
    out = tmp_path / "out"
    outcome = cli("run", quarters(data), "--rules", rules, "--out", out, "--archive", "--require-approved")
    assert outcome.status == 0, outcome.err
    # 96 × −4 MWh × 745.5 DKK/MWh
    assert (out / "statement.csv").read_text().split() == [
        "brp,month,imbalance_fee_dkk",
        "B,2025-01,-286272.00",
    ]
    explanation = cli("explain", out, "--unit", "U", "--at", f"{DAY}T10:00").out
    assert "DKK/MWh" in explanation
    assert "EUR" not in explanation
    assert cli("replay", out).status == 0


def test_a_column_in_euros_is_refused(rules, data):
    path = quarters(data) / "activations.csv"
    path.write_text(path.read_text().replace("_dkk", "_eur"))
    with pytest.raises(vigente.VigenteError, match="price_dkk_mwh"):
        vigente.run(data, rules=rules)


@pytest.mark.parametrize(("units", "code"), [("", "unknown-unit"), ("units: {EUR: base}", "unit-mismatch")])
def test_mixing_the_two_is_a_unit_error(rules, cli, units, code):
    amend(rules, "min(earlier, 150 EUR/MWh)", units)
    assert f"error[{code}]" in cli("check", "--rules", rules).err


def test_a_rate_converts(rules, data):
    amend(rules, "min(earlier, 10 EUR/MWh * 7.5 DKK/EUR)", "units: {EUR: base}")
    assert list(vigente.run(quarters(data), rules=rules).table("statement")["imbalance_fee_dkk"]) == [
        96 * -4 * 75
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KRONER.replace("eu-imbalance", "it-day-ahead"), "currency of it-day-ahead cannot be changed"),
        (KRONER.replace("DKK", "kr"), "kr is not a currency"),
        (KRONER + "units: {DKK: 0.134 EUR}", "DKK is already defined"),
    ],
)
def test_a_currency_that_cannot_be_had(rules, cli, text, message):
    (rules / "rulebook.yaml").write_text(text)
    assert message in cli("check", "--rules", rules).err


def test_energinets_prices_in_kroner(rules, reference, folder):
    """The price is the dearest up or cheapest down price of the two reserves: the scheme's marginal price."""
    with (reference / "data/energinet/ImbalancePrice.csv").open(encoding="utf-8-sig") as file:
        rows = [
            {name: cell.replace(",", ".") for name, cell in row.items()}
            for row in csv.DictReader(file, delimiter=";")
            if "2025-03-19" <= row["TimeDK"] < "2025-04-07" and row["PriceArea"] == "DK1"
        ]
    activations, avoided, published = [], [], {}
    for row in rows:
        start = row["TimeUTC"].replace(" ", "T") + "+00:00"
        avoided.append(f"DK1,{start},15,0")
        if side := {"1": "Up", "-1": "Down"}.get(row["DominatingDirection"]):
            prices = [row[f"mFRRMarginalPrice{side}DKK"]]
            if Decimal(row[f"aFRR{side}MW"] or 0) or Decimal(row[f"aFRRVWA{side}DKK"] or 0):
                prices.append(row[f"aFRRVWA{side}DKK"])
            activations += [f"DK1,{start},15,{side.lower()},1,{price}" for price in prices]
            published[datetime.fromisoformat(start)] = Decimal(row["ImbalancePriceDKK"])
    first = min(published).astimezone(ZoneInfo("Europe/Copenhagen")).date()
    data = folder(
        areas="area,bidding_zone,pricing DK1,DK1,marginal",
        activations=" ".join(["area,start,minutes,direction,energy_mwh,price_dkk_mwh", *activations]),
        avoided_activations=" ".join(["area,start,minutes,price_dkk_mwh", *avoided]),
    )
    prices = vigente.run(data, rules=rules, from_=first).table("prices")
    ours = {
        start.timestamp(): price
        for start, price in zip(prices["start"], prices["single_price_dkk_mwh"], strict=True)
    }
    assert len(published) > 1000
    assert {start: ours[start.timestamp()] for start in published} == published
