"""A default behind `is given` never hides a value that the data give for a part of the period."""

import pytest

import vigente
from support.tolls import Tolls, rows

DRAFT = """
inputs:
  extras:
    keys: [truck]
    time: period
    columns:
      detour: {unit: km, over_time: adds, optional: true}
      road: {choices: [old, new], optional: true}
provisions:
  - {rule: toll, value: '%s'}
"""
DETOUR = "(if detour is given then detour else 0 km) * 1 EUR/km"
ROAD = "if road is given and road = new then 2 EUR else 0 EUR"


def run(folder, formula, *extras, fast="false"):
    tolls = Tolls(folder)
    tolls.trucks(f"A,RED,north,{fast},,")
    tolls.trips("2024-03-01", "2024-03-01", minutes=30, A=1)
    tolls.table("extras", "truck,start,minutes,detour_km,road", *(f"A,2024-03-01T{row}" for row in extras))
    tolls.draft(DRAFT % formula)
    return tolls.run()


def test_a_period_that_is_wholly_given_or_wholly_empty(tmp_path):
    result = run(tmp_path, DETOUR, "10:00Z,30,3,", "10:30Z,30,4,", "11:00Z,30,,old", "11:30Z,30,,old")
    assert rows(result, "statement", "toll_eur") == [(7,)]


@pytest.mark.parametrize(
    ("formula", "extras", "fast", "code"),
    [
        (DETOUR, ["10:00Z,30,3,", "10:30Z,30,,"], "false", "missing-input"),
        (DETOUR, ["10:30Z,30,3,"], "false", "missing-input"),
        (ROAD, ["10:00Z,30,,old", "10:30Z,30,,new"], "false", "missing-input"),
        (DETOUR, ["10:00Z,60,3,"], "true", "needs-spread"),
    ],
    ids=["an empty half", "a missing half", "two choices", "a longer row"],
)
def test_a_value_that_does_not_fit_the_period_stops_the_run(tmp_path, formula, extras, fast, code):
    with pytest.raises(vigente.VigenteError, match=r"extras\.csv") as raised:
        run(tmp_path, formula, *extras, fast=fast)
    assert raised.value.diagnostics[0].code == code


EARLIER = "(if detour[1 period earlier] is given then detour[1 period earlier] else 0 km) * 1 EUR/km"


def test_an_earlier_input_is_given_where_it_has_rows(tmp_path):
    result = run(tmp_path, EARLIER, "10:00Z,30,3,", "10:30Z,30,4,")
    assert [toll for (toll,) in rows(result, "lines", "toll_eur")] == [0] * 11 + [7] + [0] * 12


@pytest.mark.parametrize(
    ("extra", "fast", "code"),
    [("10:00Z,30,3,", "false", "missing-input"), ("10:00Z,60,3,", "true", "needs-spread")],
)
def test_an_earlier_input_that_does_not_fit_stops_the_run(tmp_path, extra, fast, code):
    with pytest.raises(vigente.VigenteError) as raised:
        run(tmp_path, EARLIER, extra, fast=fast)
    assert raised.value.diagnostics[0].code == code


@pytest.mark.parametrize(
    ("since", "km", "code"), [("", 1, "missing-days"), ("2024-03-01", 0, "division-by-zero")]
)
def test_an_earlier_rule_that_cannot_be_worked_out_stops_the_run(tmp_path, since, km, code):
    tolls = Tolls(tmp_path)
    tolls.trucks(f"A,RED,north,false,{since},")
    tolls.trips("2024-03-01", "2024-03-01", A=km)
    tolls.draft("""
        provisions:
          - {rule: rate, title: Rate, per: [truck, period], unit: EUR,
             value: 'round(1 EUR * 1 km / distance, 0.01 EUR)'}
          - {rule: toll, value: 'if rate[1 period earlier] is given then rate[1 period earlier] else 0 EUR'}
    """)
    with pytest.raises(vigente.VigenteError) as raised:
        tolls.run()
    assert raised.value.diagnostics[0].code == code


def test_a_groups_earlier_period_is_given_once_the_group_exists(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,2024-03-01,", "B,RED,north,false,2024-03-01,")
    tolls.trips("2024-03-01", "2024-03-01", A=1, B=lambda at: at.hour)
    tolls.draft("""
        provisions:
          - {rule: driven, title: Driven, per: [fleet, period], unit: km, value: sum(distance for truck)}
          - {rule: before, title: Before, per: [fleet, period], unit: km,
             value: 'if driven[1 period earlier] is given then driven[1 period earlier] else 99 km'}
          - {rule: toll, value: before * 1 EUR/km}
    """)
    assert [toll for (toll,) in rows(tolls.run(), "lines", "toll_eur")] == [99, *range(1, 24)] * 2
