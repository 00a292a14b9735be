"""Runs that rest on published values, with no complete table: a ferry's fare is twice its fuel cost."""

from datetime import datetime, timedelta

import pytest

import vigente
from support.downloads import counts

RULEBOOK = """
format: 1
timezone: UTC
first_day: 2024-01-02
last_day: 2024-01-05
period: slot
units: {EUR: base}
levels:
  route: {members: [EAST, WEST], omit_absent: true}
inputs:
  fuel: {keys: [route], time: period, columns: {cost: {unit: EUR, over_time: holds}}}
  posted:
    shape: published
    fill_gaps: true
    keys: [route]
    time: period
    columns: {fare: {over_time: holds}, markup: {reconcile_only: true}}
outputs:
  fares: {per: [route, period], columns: [fare]}
"""
ACT = """
act: fares
adopted: 2023-01-01
provisions:
  - {rule: slot, title: Slot, unit: min, value: 30 min}
  - {rule: markup, per: [route, period], unit: EUR, value: cost}
  - {rule: fare, per: [route, period], unit: EUR, value: cost + markup}
"""
DAY = 48


class Ferry:
    def __init__(self, folder):
        self.rules, self.data = folder / "rules", folder / "data"
        (self.rules / "acts").mkdir(parents=True)
        self.data.mkdir()
        (self.rules / "acts/fares.yaml").write_text(ACT)
        (self.rules / "rulebook.yaml").write_text(RULEBOOK)

    def amend(self, old, new):
        (self.rules / "rulebook.yaml").write_text(RULEBOOK.replace(old, new))

    def table(self, name, column, values, start="2024-01-02", minutes=30):
        """Give EAST these values, one period after another."""
        first, step = datetime.fromisoformat(start), timedelta(minutes=minutes)
        rows = (f"EAST,{first + step * index},{minutes},{value}\n" for index, value in enumerate(values))
        (self.data / f"{name}.csv").write_text(f"route,start,minutes,{column}_eur\n{''.join(rows)}")

    def run(self):
        return vigente.run(self.data, rules=self.rules)

    def fares(self):
        return list(self.run().table("fares")["fare_eur"])

    def reconcile(self, **options):
        return vigente.reconcile(self.data, rules=self.rules, **options)


@pytest.fixture
def ferry(tmp_path):
    return Ferry(tmp_path)


def test_a_gap_is_computed_only_if_the_table_says_so(ferry):
    ferry.table("fuel", "cost", [5] * DAY)
    ferry.table("posted", "fare", [""] + [11] * (DAY - 1))
    assert ferry.fares() == [10] + [11] * (DAY - 1)
    assert [notice.code for notice in ferry.run().diagnostics] == ["published-unused"]
    ferry.amend("fill_gaps: true", "fill_gaps: false")
    with pytest.raises(vigente.VigenteError, match="posted has no fare_eur for EAST"):
        ferry.run()


def test_a_run_covers_the_whole_days_of_either_source(ferry):
    ferry.table("posted", "fare", [11] * (2 + DAY), start="2024-01-02T23:00")
    ferry.table("fuel", "cost", [5] * (DAY + 2), start="2024-01-04")
    assert ferry.fares() == [11] * DAY + [10] * DAY
    notices = {notice.code: notice.message for notice in ferry.run().diagnostics}
    assert notices["days-narrowed"] == "only 2024-01-03 to 2024-01-04 can be worked out"


def test_a_table_of_empty_cells_adds_no_day(ferry):
    ferry.table("posted", "fare", [""] * 3 * DAY)
    ferry.table("fuel", "cost", [5] * (DAY + 2))
    assert ferry.fares() == [10] * DAY


def test_a_value_for_reconciling_is_compared_and_never_used(ferry):
    ferry.table("fuel", "cost", [5] * DAY)
    ferry.table("posted", "markup", [7] + [5] * (DAY - 1))
    assert ferry.fares() == [10] * DAY
    assert counts(ferry.reconcile()) == {"markup": (DAY - 1, 1, 0)}


def test_a_member_that_no_table_mentions_is_left_out_only_if_the_level_says_so(ferry):
    ferry.table("fuel", "cost", [5] * DAY)
    assert set(ferry.run().table("fares")["route"]) == {"EAST"}
    ferry.amend(", omit_absent: true", "")
    with pytest.raises(vigente.VigenteError, match="fuel has no cost_eur for WEST"):
        ferry.run()


def test_an_hours_value_must_agree_with_each_period_that_it_serves(ferry):
    ferry.table("fuel", "cost", [5, 5, 5, 6, 5])
    ferry.table("posted", "fare", [10, 10, 10], minutes=60)
    compared = ferry.reconcile().table("compared_fare")
    assert list(compared["outcome"]) == ["agrees", "differs", "not computed"]
    assert list(compared["computed_eur"][:2]) == [10, 12]


def test_days_that_are_not_covered_are_named_unless_they_were_asked_for(ferry):
    ferry.table("fuel", "cost", [5] * 7 * DAY, start="2024-01-01")
    ferry.table("posted", "fare", [10] * 7 * DAY, start="2024-01-01")
    checked = ferry.reconcile()
    assert counts(checked) == {"fare": (4 * DAY, 0, 0)}
    assert [line.partition(":")[0] for line in checked.not_checked] == [
        "the values of 2024-01-01",
        "the values of 2024-01-06 to 2024-01-07",
    ]
    assert ferry.reconcile(from_="2024-01-03", to="2024-01-04").not_checked == ()
    with pytest.raises(vigente.VigenteError, match="this asks for 2024-01-06"):
        ferry.reconcile(to="2024-01-06")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fuel: {", "fuel: {fill_gaps: true, ", "`fill_gaps` goes with `shape: published`"),
        ("cost: {", "cost: {reconcile_only: true, ", "`reconcile_only` goes with `shape: published`"),
        ("members: [EAST, WEST]", "from: fuel", "`omit_absent` goes with `members`"),
    ],
)
def test_a_key_out_of_place_is_refused(ferry, old, new, message):
    ferry.amend(old, new)
    with pytest.raises(vigente.VigenteError, match=message):
        ferry.run()
