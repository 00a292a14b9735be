"""Figures by hand, on the road of `conftest.py`, and each point against a plain run."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import vigente
from support.tolls import rows
from vigente.commands.sweep.curves import Crossing
from vigente.execute.vector.evaluator import VectorEvaluator

RATES = "rate=-0.5 EUR/km..1.5 EUR/km:0.5 EUR/km"
TOY = Path(__file__).parents[2] / "toy"
FEES = """
act: fees
adopted: 2023-07-01
from: 2024-01-01
provisions:
  - {rule: licence, title: Licence, per: [fleet, month], unit: EUR, billed: true, value: rate * 100 km}
  - rule: wear
    title: Wear
    per: [truck, month]
    unit: EUR
    billed: true
    value: round(sum(toll for period) * 10%, 0.01 EUR)
"""


def sweep(road, vary=RATES, **options):
    return vigente.sweep(road.data, vary=vary, **road.options | options)


def changes(curve):
    return list(curve.changes.values())


def test_totals_and_groups_follow_a_register_that_changes(road):
    result = sweep(road, by=["region", "fleet", "fast"])
    assert result.base_total == 4464
    for shown in (repr(result), result._repr_html_()):
        assert "alters sign between 0.5 EUR/km (-1,236.0) and 1 EUR/km (+996.0)" in shown
    # 4,464 x rate + 1,992 x 0.5.
    assert list(result.totals.values()) == [-1236, 996, 3228, 5460, 7692]
    assert changes(result.groups["region"]["north"]) == [-3708, -2472, -1236, 0, 1236]
    assert changes(result.groups["region"]["south"]) == [-1992, -996, 0, 996, 1992]
    assert changes(result.groups["fleet"]["BLUE"]) == [-3348, -2232, -1116, 0, 1116]
    assert result.groups["fast"]["false"].totals == result.totals
    assert result.crossings == (Crossing("0.5 EUR/km", "1 EUR/km"),)
    assert result.groups["region"]["south"].crossings == (Crossing("0 EUR/km", "1 EUR/km", ("0.5 EUR/km",)),)


def test_every_crossing_is_found_in_order_of_size_however_the_values_are_given(road):
    road.draft("""
        provisions:
          - {rule: x, title: X, value: 0}
          - {rule: toll, value: distance * 1 EUR/km * (1 + (x - 1.5) * (x - 3.5))}
    """)
    result = sweep(road, "x=4,1,3,2")
    assert result.crossings == (Crossing("1", "2"), Crossing("3", "4"))
    assert rows(result, "sweep", "value", "change_eur") == [
        ("4", 5580),
        ("1", 5580),
        ("3", -3348),
        ("2", -3348),
    ]


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("side=northern,nobody,southern", {"northern": 1236, "nobody": 0, "southern": 996}),
        ("surcharged=true,false", {"true": 996, "false": 0}),
    ],
)
def test_choices_and_booleans(road, vary, expected):
    assert sweep(road, vary).changes == expected


def test_every_billed_rule_counts_and_each_point_is_a_plain_run(road, monkeypatch):
    monkeypatch.setattr("vigente.commands.sweep.evaluation.VALUES_IN_A_PASS", 2)
    options = road.options | {"with_": [*road.options["with_"], FEES]}
    result = sweep(road, "rate=0 EUR/km..2 EUR/km:1 EUR/km", by=["fleet", "region"], **options)
    # The tolls and a tenth of them, and two licences.
    assert list(result.totals.values()) == [Decimal("1095.6"), 6206, Decimal("11316.4")]
    assert changes(result.groups["region"]["(fleet_month_fees)"]) == [0, 200, 400]
    for value in result.totals:
        billed = rows(
            vigente.run(road.data, set={"rate": value}, **options), "statement", "fleet", "total_eur"
        )
        assert billed == [(fleet, curve.totals[value]) for fleet, curve in result.groups["fleet"].items()]


def test_a_value_may_change_the_length_of_the_periods(road):
    road.trips("2024-01-01", "2024-01-01", minutes=30, A=1, B=2, C=3)
    road.draft("provisions: [{rule: toll, value: 1 EUR}]")
    assert sweep(road, "slot=30 min,60 min").totals == {"30 min": 144, "60 min": 72}


def test_it_goes_on_top_of_a_scenario_whose_own_value_it_replaces(road):
    scenario = road.folder / "variant.yaml"
    scenario.write_text("format: 1\nwith: draft.yaml\nset: {rate: 7 EUR/km, side: northern}\n")
    result = sweep(road, "rate=1 EUR/km,2 EUR/km", with_=[], scenario=scenario, base=scenario)
    assert result.base_total == 7 * 4464 + 1236
    assert list(result.changes.values()) == [-6 * 4464, -5 * 4464]


def test_a_stored_run_is_the_base_and_may_give_the_data(road):
    road.run(out=road.folder / "billed", set="rate=2 EUR/km", archive=True)
    given = sweep(road, "rate=1 EUR/km,3 EUR/km", by="region", base=road.folder / "billed")
    alone = vigente.sweep(vary="rate=1 EUR/km,3 EUR/km", by="region", base=road.folder / "billed")
    for result in (given, alone):
        assert changes(result.groups["region"]["north"]) == [-2472, 2472]
        assert changes(result.groups["region"]["south"]) == [-1992, 1992]


def test_a_requirement_names_the_values_that_breach_it(road):
    cap = "{requirement: cap, title: The rate is at most 1, holds: rate <= 1 EUR/km, on_breach: %s}"
    act = f"act: cap\nadopted: 2023-07-01\nfrom: 2024-01-01\nprovisions: [{cap}]"
    result = sweep(road, with_=[*road.options["with_"], act % "warn"])
    (breach,) = (d for d in result.diagnostics if d.code == "requirement")
    assert breach.notes[-1] == "this is with rate at 1.5 EUR/km"
    with pytest.raises(vigente.VigenteError, match=r"this is with rate=1\.5 EUR/km"):
        sweep(road, with_=[*road.options["with_"], act % "stop"])


def test_a_rulebook_by_day():
    options = {"rules": TOY / "library"}
    result = vigente.sweep(TOY / "data", vary="fine=1 NZD,2 NZD", by=["card", "month"], **options)
    days = len(rows(vigente.run(TOY / "data", **options), "fines"))
    assert list(result.totals.values()) == [days, 2 * days]
    assert sum(curve.totals["2 NZD"] for curve in result.groups["card"].values()) == 2 * days


def test_freeing_values_within_a_block_changes_no_figure_and_keeps_the_cache_flat(road, monkeypatch):
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 1000)
    release = VectorEvaluator.release

    def observe(count, freeing):
        sizes = []

        def record(evaluator, digests):
            sizes.append(len(evaluator._cache))
            if freeing:
                release(evaluator, digests)

        monkeypatch.setattr(VectorEvaluator, "release", record)
        return sweep(road, f"rate=1 EUR/km..{count} EUR/km:1 EUR/km").totals, max(sizes)

    (_, few), (totals, many), (unfreed_totals, unfreed) = (
        observe(2, True),
        observe(9, True),
        observe(9, False),
    )
    assert totals == unfreed_totals
    assert few == many < unfreed


def test_a_published_value_hides_no_change_and_its_gap_is_measured(demo_data, tmp_path):
    data, day = shutil.copytree(demo_data, tmp_path / "data"), {"from_": "2025-03-28", "to": "2025-03-28"}
    starts = (f"2025-03-28T{hour:02}:{minute:02}+01:00" for hour in range(24) for minute in range(0, 60, 15))
    lines = (f"{macrozone},{start},15,77" for start in starts for macrozone in ("NORD", "SUD"))
    (data / "published.csv").write_text(
        "\n".join(["macrozone,start,minutes,imbalance_price_eur_mwh", *lines])
    )

    def billed(folder, **options):
        return vigente.run(folder, table="statement", **day, **options).table("statement")["total_eur"].sum()

    result = vigente.sweep(data, vary="base_price=50 EUR/MWh,60 EUR/MWh", **day)
    assert result.base_total == billed(data)
    assert result.totals["50 EUR/MWh"] != result.totals["60 EUR/MWh"]
    assert result.totals["60 EUR/MWh"] == billed(demo_data, set="base_price=60 EUR/MWh")
    (gap,) = (d for d in result.diagnostics if d.code == "published-gap")
    assert gap.notes[-1].endswith(f"by {billed(demo_data) - billed(data):+,f}")
