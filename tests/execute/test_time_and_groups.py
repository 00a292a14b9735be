from decimal import Decimal

import pytest

import vigente
from support.tolls import Tolls, rows


@pytest.fixture
def tolls(tmp_path):
    return Tolls(tmp_path)


def values(tolls, per, value, unit="", more="", **options):
    """The values of one rule, in the order of member and time."""
    tolls.draft(
        f"outputs: {{shown: {{per: [{per}], columns: [x]}}}}\nprovisions:\n"
        f"  - {{rule: x, title: X, per: [{per}], {unit and f'unit: {unit}, '}value: '{value}'}}\n{more}"
    )
    return [row[-1] for row in rows(tolls.run(table="shown", **options), "shown")]


def test_the_earlier_period_is_in_elapsed_time_across_a_clock_change(tolls):
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-10-26", "2024-10-27", A=lambda at: at.hour + 100 * at.fold)
    earlier = values(tolls, "truck, period", "toll[1 period earlier]", "EUR", from_="2024-10-27")
    assert earlier[:5] == [23, 0, 1, 101, 2]


def test_the_earlier_period_keeps_its_own_length(tolls):
    tolls.trucks("A,RED,n,false,,2024-02-01", "A,RED,n,true,2024-02-02,")
    tolls.trips("2024-02-01", "2024-02-02", 30, A=1)
    assert values(tolls, "truck, period", "toll[1 period earlier]", "EUR", from_="2024-02-02")[:2] == [2, 1]


def test_each_term_follows_the_law_of_its_own_day(tolls):
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-02-29", A=1)
    doubled = "  - {rule: toll, from: 2024-02-21, value: 2 * earlier}"
    assert values(tolls, "truck, month", "sum(toll for period)", "EUR", doubled) == [20 * 24 + 9 * 48]


def test_a_day_that_the_earlier_month_lacks_reads_its_last(tolls):
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-02-28", "2024-03-31", A=lambda at: at.day * (at.hour == 5))
    daily = "  - {rule: daily, title: Daily, per: [truck], unit: km, value: sum(distance for period)}"
    assert values(tolls, "truck, day", "daily[1 month earlier]", "km", daily, from_="2024-03-28") == [
        28,
        29,
        29,
        29,
    ]


def test_a_window_is_shorter_only_where_the_member_did_not_exist(tolls):
    tolls.trucks("A,RED,n,false,2024-02-01,")
    tolls.trips("2024-02-01", "2024-02-01", A=1)
    assert values(tolls, "truck, period", "sum(distance for last 3 periods)", "km")[:4] == [1, 2, 3, 3]
    given = values(tolls, "truck, period", "if toll[1 period earlier] is given then 1 else 0")
    assert given[:2] == [0, 1]


def test_a_window_that_lacks_data_names_the_days_and_the_way_on(tolls):
    tolls.trips("2024-02-01", "2024-02-02", A=1, B=1, C=1)
    with pytest.raises(vigente.VigenteError) as caught:
        values(tolls, "truck, period", "sum(distance for last 3 periods)", "km")
    cause = caught.value.diagnostics[0]
    assert (cause.code, cause.hint) == (
        "missing-days",
        "add 2024-01-31 to trips or run with --from 2024-02-02",
    )


def test_a_rolling_count_of_months(tolls):
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-01-01", "2024-04-30", A=lambda at: int(at.month != 2))
    busy = (
        "  - {rule: busy, title: Busy, per: [fleet, month], value: 'sum(distance for truck, period) > 0 km'}"
    )
    assert values(tolls, "fleet, month", "count(for last 3 months where busy)", more=busy) == [1, 1, 2, 2]


def test_shares_add_up_to_the_cent(tolls):
    tolls.trucks("A,RED,n,false,,", "B,RED,n,false,,", "C,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1, C=1)
    cost = "  - {rule: cost, title: Cost, per: [fleet, month], unit: EUR, value: 100 EUR}"
    shares = values(tolls, "truck, month", "share(cost, sum(distance for period), 0.01 EUR)", "EUR", cost)
    assert shares == [Decimal("33.34"), Decimal("33.33"), Decimal("33.33")]


def test_a_running_sum_goes_in_order(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=3, B=1, C=2)
    daily = "  - {rule: daily, title: Daily, per: [truck], unit: km, value: sum(distance for period)}"
    assert values(tolls, "truck, day", "running_sum(daily, daily)", "km", daily) == [144, 24, 72]


def test_a_sum_over_dates_follows_a_changing_rate(tolls):
    tolls.trips("2024-03-01", "2024-03-01", A=0, B=0, C=0)
    rates = "  - {rule: rate, title: Rate, value: 2}\n  - {rule: rate, from: 2024-02-11, value: 3}"
    assert values(tolls, "day", "sum(rate for day from 2024-02-01 to 2024-02-20)", more=rates) == [50]
    assert values(tolls, "day", "days_between(2024-02-01, day)") == [29]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("round(exp(1), 0.000000001)", "2.718281828"),
        ("round(power(2, 0.5), 0.000001)", "1.414214"),
        ("round(power(1.05, 10), 0.0001)", "1.6289"),
    ],
)
def test_exp_and_power(tolls, formula, expected):
    tolls.trips("2024-03-01", "2024-03-01", A=0, B=0, C=0)
    assert values(tolls, "day", formula) == [Decimal(expected)]


@pytest.mark.parametrize(
    ("per", "value", "code", "message"),
    [
        ("truck, period", "x[1 period earlier]", "cycle", "x depends on itself: x -> x"),
        ("truck, period", "exp(1)", "unrounded-quotient", "must be rounded"),
        ("truck, day", "sum(1 for last 3 periods)", "level-mismatch", "has a value for each period"),
        ("truck, day", "count(for day)", "level-mismatch", "this is worked out for one day already"),
        ("truck, day", "tiers(5, 1 above 3, 2 above 1)", "bad-call", "tiers"),
        ("truck, period", "tiers(distance, 1 above 3 EUR)", "unit-mismatch", "km"),
    ],
)
def test_check_refuses(tolls, per, value, code, message):
    tolls.draft(f"provisions:\n  - {{rule: x, title: X, per: [{per}], value: '{value}'}}")
    first = vigente.check_rules(**tolls.options)[0]
    assert first.code == code
    assert message in first.message


def test_days_missing_from_the_middle_of_a_month_are_named(tolls):
    tolls.trucks("A,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-03-31", A=lambda at: None if (at.month, at.day // 10) == (2, 1) else 1)
    with pytest.raises(vigente.VigenteError) as caught:
        values(tolls, "truck, month", "sum(distance for period)", "km", from_="2024-02-20")
    cause = caught.value.diagnostics[0]
    assert (cause.code, cause.hint) == (
        "missing-days",
        "add 2024-02-10 to 2024-02-19 to trips, run with --from 2024-03-01 "
        "or sum what there is with --allow-gaps",
    )


def test_days_that_one_member_of_a_group_lacks_are_named(tolls):
    tolls.trucks("A,RED,n,false,,", "B,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=lambda at: None if at.day < 10 else 1)
    with pytest.raises(vigente.VigenteError) as caught:
        values(tolls, "fleet, month", "sum(distance for truck, period)", "km", from_="2024-02-20")
    cause = caught.value.diagnostics[0]
    assert (cause.code, cause.hint) == (
        "missing-days",
        "add 2024-02-01 to 2024-02-09 of B to trips or sum what there is with --allow-gaps",
    )


def test_the_from_that_is_suggested_is_the_first_that_would_do(tolls):
    tolls.trips("2024-02-01", "2024-02-06", A=1, B=1, C=1)
    daily = (
        "  - {rule: daily, title: Daily, per: [fleet], unit: km, value: 'sum(distance for truck, period)'}"
    )
    with pytest.raises(vigente.VigenteError, match="--from 2024-02-03"):
        values(tolls, "fleet, day", "daily[2 days earlier]", "km", daily)
