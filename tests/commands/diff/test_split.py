"""Causes by fleet and month. Trucks A and B of RED and C of BLUE drive 24, 48 and 96 km a day."""

import pytest

import vigente
from support.tolls import Tolls, rows
from vigente.commands.diff.fees import statement_subject
from vigente.commands.diff.joint_totals import total_together
from vigente.model.calendar import DayRange
from vigente.pipeline import Session
from vigente.settlement.computation import Computation

DRAFT = """
provisions:
  - {rule: toll, when: region = "south", value: distance * 2 EUR/km}
  - {rule: fee, title: Fee, per: [fleet, day], unit: EUR, billed: true, from: 2024-02-01, value: 5 EUR}
"""


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-01-31", "2024-02-02", A=1, B=2, C=4)
    tolls.draft(DRAFT)
    return tolls


def test_each_cause_is_split_as_the_statement_is(tolls):
    assert rows(vigente.diff(tolls.data, **tolls.options), "causes_split") == [
        ("BLUE", "2024-02", "fee", 10),
        ("RED", "2024-01", "toll", 48),
        ("RED", "2024-02", "fee", 10),
        ("RED", "2024-02", "toll", 96),
    ]


def test_a_truck_that_changes_fleet_is_a_cause_though_the_whole_stays(tolls):
    vigente.run(tolls.data, rules=tolls.folder / "rules", out=tolls.folder / "billed")
    tolls.trucks("A,BLUE,north,false,,", "B,RED,south,false,,", "C,BLUE,north,false,,")
    result = vigente.diff(
        tolls.data, base=tolls.folder / "billed", causes="acts", to="2024-01-31", **tolls.options
    )
    assert rows(result, "causes_split", "fleet", "cause", "change_eur") == [
        ("BLUE", "changed data", 24),
        ("RED", "changed data", -24),
        ("RED", "draft", 48),
    ]


def test_several_laws_are_totalled_together(tolls):
    session = Session.start(tolls.data, tolls.options)
    laws, data = [session.resolve({}), session.timeline], session.inputs.data
    days = DayRange(*[vigente.run(tolls.data, **tolls.options).last_day] * 2, data.rulebook.timezone)
    subject = statement_subject(*laws, data, days)
    before, after = total_together(subject, [Computation(law, data, days) for law in laws])
    assert before.groups.rows() == [("BLUE", "2024-02", 96), ("RED", "2024-02", 72)]
    assert (after.whole, after.groups["total_eur"].to_list()) == (226, [101, 125])
