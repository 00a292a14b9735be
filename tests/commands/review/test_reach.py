"""What differs, and the days and figures that it reaches. All the days are worked out by hand."""

import pytest

import vigente
from support.teams import act, edit, write

RATE = "rule: rate, title: Rate, unit: EUR/km, value: 1 EUR/km"
ON_10_MARCH = "rule: rate, from: 2024-03-10, until: 2024-03-10, value: 2 EUR/km"
FEE = "title: A fee, unit: EUR, billed: true"


def reached(found):
    return {f"{f.table}.{f.column}": [str(days) for days in f.days] for f in found.figures}


def listed(review):
    return [(each.change, each.kind, each.name) for each in review.differences]


@pytest.mark.parametrize(
    ("per", "value", "days"),
    [
        ("day", "rate", "2024-03-10"),
        ("day", "rate[2 days earlier]", "2024-03-12"),
        ("day", "rate[1 month earlier]", "2024-04-10"),
        ("day", "sum(rate for last 3 days)", "2024-03-10 to 2024-03-12"),
        ("day", "sum(rate[2 days earlier] for last 2 days)", "2024-03-12 to 2024-03-13"),
        ("month", "sum(rate for day)", "2024-03-01 to 2024-03-31"),
        ("month", "sum(sum(rate for day) for last 2 months)", "2024-03-01 to 2024-04-30"),
    ],
)
def test_a_change_on_one_day_reaches_the_days_that_read_it(team, per, value, days):
    reader = f"rule: seen, title: Seen, per: [truck, {per}], unit: EUR/km, value: '{value}'"
    act(team.base, "one", RATE, reader, more=f"outputs: {{own: {{per: [truck, {per}], columns: [seen]}}}}")
    before = team.copy()
    act(team.ours, "two", ON_10_MARCH, adopted="2023-07-01")
    review = vigente.review(before, team.ours)
    assert listed(review) == [("added", "act", "two"), ("added", "provision", "rate")]
    assert reached(review) == reached(review.differences[1]) == {"own.seen": [days]}
    assert review.differences[1].outranks == ("one: 1 EUR/km",)


def test_each_provision_has_its_own_days_and_a_new_fee_reaches_none_before_it_begins(team):
    before = team.copy()
    act(
        team.ours,
        "two",
        "rule: toll, from: 2024-02-10, until: 2024-02-12, value: 2 * earlier",
        f"rule: badge, per: [fleet, month], {FEE}, from: 2024-05-01, until: 2024-06-30, value: 5 EUR",
    )
    toll, badge = (each for each in vigente.review(before, team.ours).differences if each.kind == "provision")
    days, month, months = (
        ["2024-02-10 to 2024-02-12"],
        ["2024-02-01 to 2024-02-29"],
        ["2024-05-01 to 2024-06-30"],
    )
    assert reached(toll) == {
        "lines.toll": days,
        "lines.total": days,
        "statement.toll": month,
        "statement.total": month,
    }
    tables = "fleet_month_fees", "statement"
    assert reached(badge) == {f"{table}.{name}": months for table in tables for name in ("badge", "total")}


def test_moving_a_date_reaches_only_the_days_between(team):
    path = act(team.ours, "two", "rule: toll, value: 2 * earlier", more="from: 2024-03-05")
    before = team.copy()
    edit(path, "2024-03-05", "2024-03-08")
    (moved,) = vigente.review(before, team.ours).differences
    assert (moved.before[0], moved.after[0]) == ("from: 2024-03-05", "from: 2024-03-08")
    assert reached(moved)["lines.toll"] == ["2024-03-05 to 2024-03-07"]


@pytest.mark.parametrize(
    ("more", "entry", "days"),
    [
        ("repeals: [{act: two, from: 2024-12-20}]", ("repeal", "two"), "2024-12-20 to 2024-12-31"),
        ("records: [{event: opening, on: 2024-03-02}]", ("event", "opening"), "2024-03-02 to 2024-03-31"),
    ],
)
def test_repeals_and_events_reach_what_they_end_or_start(team, more, entry, days):
    waiting = "rule: toll, subject_to: opening, until: 2024-03-31, value: 3 * earlier"
    act(team.ours, "two", waiting, "rule: toll, from: 2024-12-01, until: 2024-12-31, value: 2 * earlier")
    before = team.copy()
    act(team.ours, "three", adopted="2023-07-01", more=more)
    found = vigente.review(before, team.ours).differences[1]
    assert ((found.kind, found.name), reached(found)["lines.toll"]) == (entry, [days])


@pytest.mark.parametrize(
    ("file", "old", "new", "entry"),
    [
        ("rulebook.yaml", "Europe/Lisbon", "Europe/Rome", ("setting", "timezone")),
        ("rulebook.yaml", "over_time: adds", "over_time: holds", ("input", "trips")),
        ("rulebook.yaml", "per: [truck, period],", "per: [truck, period], where: fast,", ("output", "lines")),
        ("rulebook.yaml", "by: [fleet, month]", "by: [fleet, day]", ("output", "statement")),
        ("rulebook.yaml", "{from: trucks}", "{from: trucks, exists: fast}", ("level", "truck")),
        (
            "acts/base.yaml",
            "period], unit: EUR,",
            "period], unit: EUR, optional: true,",
            ("declaration", "toll"),
        ),
        ("mappings/gps.yaml", "unit: km", "unit: km, sign: reversed", ("mapping", "mappings/gps.yaml")),
    ],
)
def test_a_change_outside_the_provisions_reaches_the_bill_on_every_day(team, file, old, new, entry):
    write(team.base / "mappings/gps.yaml", "{format: 1, table: trips, columns: {distance_km: {unit: km}}}")
    before = team.copy()
    edit(team.base / file, old, new)
    review = vigente.review(before, team.ours)
    assert listed(review) == [("changed", *entry)]
    assert reached(review.differences[0])["statement.toll"] == ["2024-01-01 to 2999-12-31"]


def test_a_new_column_is_reached_by_its_table_from_the_day_that_its_rule_begins(team):
    act(team.base, "one", f"{RATE}, from: 2024-03-01")
    before = team.copy()
    act(team.ours, "two", more="outputs: {lines: {columns: [rate]}}")
    table = vigente.review(before, team.ours).differences[1]
    assert (table.kind, reached(table)) == ("output", {"lines.rate": ["2024-03-01 to 2999-12-31"]})


def test_a_requirement_is_reached_through_its_amount(team):
    limit = "requirement: short, title: Short, per: [truck, period], holds: fast, amount: rate"
    act(team.base, "one", RATE, limit)
    before = team.copy()
    act(team.ours, "two", ON_10_MARCH, adopted="2023-07-01")
    assert reached(vigente.review(before, team.ours)) == {"audit.short": ["2024-03-10"]}


def test_a_change_of_group_reaches_a_value_that_is_published_for_each_group(team):
    more = """
levels: {area: {groups: truck}}
inputs: {posted: {shape: published, keys: [area], time: period, columns: {toll: {}}}}
"""
    act(team.base, "one", "rule: area, title: Area, per: [truck], choices: [X, Y], value: X", more=more)
    before = team.copy()
    act(team.ours, "two", "rule: area, from: 2024-03-10, until: 2024-03-10, value: Y", adopted="2023-07-01")
    assert reached(vigente.review(before, team.ours).differences[1])["lines.toll"] == ["2024-03-10"]


def test_comments_layout_and_file_names_change_nothing(team):
    path = act(team.ours, "two", "rule: toll, value: sum(distance*2 EUR/km for last 2 periods)")
    before = team.copy()
    path.unlink()
    text = """
        # The same act.
        adopted: '2023-06-01'
        act: two
        provisions:
          - value: |
              sum( distance * 2   EUR/km
                for last 2 periods )
            rule: toll
    """
    write(team.ours / "acts/renamed.yml", text)
    review = vigente.review(before, team.ours)
    assert not review.changed
    assert "Nothing changed" in review.text()
    assert "2024-01-01 onwards" in review.markdown()


def test_a_new_title_is_a_change_that_reaches_no_figure(team):
    before = team.copy()
    edit(team.base / "acts/base.yaml", "title: Toll", "title: Road toll")
    review = vigente.review(before, team.ours)
    assert (listed(review), review.figures) == ([("reworded", "declaration", "toll")], ())
    assert "Nothing changed" not in review.text()


def test_inherited_cases_are_run_under_both_sides(team):
    case = "{case: %s, on: %s, given: {distance: 3 km}, expect: {toll: 3 EUR}}"
    write(
        team.base / "cases/toll.yaml",
        f"cases: [{case % ('Early', '2024-01-05')}, {case % ('Late', '2024-03-05')}]",
    )
    before = team.copy()
    act(team.ours, "two", "rule: toll, from: 2024-03-01, value: 2 * earlier")
    review = vigente.review(before, team.ours)
    (change,) = review.cases
    assert (review.cases_run, change.title, change.before) == (2, "Late", ())
    assert "toll is 6 EUR" in change.after[0]


def test_a_fault_that_the_change_brings_fails_the_review(team, cli):
    before = team.copy()
    act(team.ours, "two", "rule: toll, from: 2024-03-01, value: distance")
    done = cli("review", before, team.ours)
    assert done.status == 1
    assert "error[unit-mismatch]" in done.out
    assert "ours/acts/two.yaml:3" in done.out
    assert str(team.folder) not in done.out
