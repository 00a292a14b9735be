from decimal import Decimal

import pytest

import vigente
from support.tolls import Tolls, rows

TIERS = """
provisions:
  - {rule: driven, title: Driven, per: [fleet, month], unit: km, value: "sum(distance for truck, period)"}
  - rule: volume_fee
    title: Volume fee
    per: [fleet, month]
    unit: EUR
    billed: true
    value: tiers(driven, 2 EUR/km above 1000 km, 5 EUR/km above 2000 km)
"""


@pytest.fixture
def tolls(tmp_path):
    return Tolls(tmp_path)


def fee(per, value, name="fee"):
    return f"  - {{rule: {name}, title: Fee, per: [{per}], unit: EUR, billed: true, value: '{value}'}}\n"


def refusal(tolls, **options):
    with pytest.raises(vigente.VigenteError) as caught:
        tolls.run(**options)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize("table", [None, "statement"])
def test_a_monthly_fee_joins_the_statement_and_its_total(tolls, table):
    """March 2024 has 743 hours. RED drives 3 x 743 = 2,229 km: 2 x 1,000 + 5 x 229."""
    tolls.trips("2024-03-01", "2024-03-31", A=1, B=2, C=1)
    tolls.draft(TIERS)
    result = tolls.run(table=table)
    assert list(result.table("statement")) == ["fleet", "month", "toll_eur", "volume_fee_eur", "total_eur"]
    assert rows(result, "statement") == [
        ("BLUE", "2024-03", 743, 0, 743),
        ("RED", "2024-03", 2229, 3145, 5374),
    ]
    assert not result.diagnostics


def test_a_truck_counts_toward_the_fleet_that_it_had_on_each_day(tolls):
    """B spends 240 hours in RED, and 456 in BLUE. Each has another truck for all of February's 696."""
    tolls.trucks(
        "A,RED,n,false,,", "B,RED,n,false,,2024-02-10", "B,BLUE,n,false,2024-02-11,", "C,BLUE,n,false,,"
    )
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=2, C=1)
    tolls.draft(TIERS)
    assert rows(tolls.run(), "statement", "toll_eur", "volume_fee_eur") == [(1608, 1216), (1176, 352)]


def test_a_monthly_fee_is_booked_on_the_last_day_to_that_days_fleet(tolls):
    tolls.trucks("A,RED,n,false,,2024-02-10", "A,BLUE,n,false,2024-02-11,2024-02-20", "B,RED,n,false,,")
    tolls.trips("2024-02-01", "2024-02-29", A=lambda at: 0 if at.day <= 20 else None, B=0)
    tolls.draft("provisions:\n" + fee("truck, month", "count(for day) * 1 EUR"))
    assert rows(tolls.run(), "truck_month_fees", "truck", "day", "fleet", "fee_eur") == [
        ("A", "2024-02-20", "BLUE", 20),
        ("B", "2024-02-29", "RED", 29),
    ]


def test_a_run_that_ends_before_the_month_leaves_the_fee_out_and_warns(tolls):
    tolls.trips("2024-02-01", "2024-03-02", A=1, B=1, C=1)
    tolls.draft(TIERS)
    result = tolls.run()
    assert rows(result, "statement", "month", "volume_fee_eur")[2:] == [("2024-02", 784), ("2024-03", 0)]
    assert "2024-03 is without volume_fee, since the run ends on 2024-03-02" in [
        diagnostic.message for diagnostic in result.diagnostics
    ]


def test_a_month_that_lacks_days_is_refused_unless_gaps_are_allowed(tolls):
    tolls.trips("2024-02-05", "2024-02-29", A=1, B=1, C=1)
    tolls.draft(TIERS)
    cause = refusal(tolls)
    assert cause.code == "missing-days"
    assert "2024-02-01 to 2024-02-04" in cause.message
    result = tolls.run(allow_gaps=True)
    assert rows(result, "statement", "volume_fee_eur") == [(0,), (400,)]
    assert "partial-sum" in [diagnostic.code for diagnostic in result.diagnostics]


def test_a_month_that_lacks_days_at_both_ends_names_them_all(tolls):
    tolls.trips("2024-02-05", "2024-02-20", A=1, B=1, C=1)
    tolls.draft(TIERS + fee("truck, day", "if driven > 0 km then 1 EUR else 0 EUR"))
    assert "for 2024-02-01 to 2024-02-04 and 2024-02-21 to 2024-02-29" in refusal(tolls).message


def test_a_fee_for_each_row_of_a_table_that_the_act_adds(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=0, B=0, C=0)
    tolls.table(
        "fines", "truck,start,minutes,sum_eur", "A,2024-02-01T09:00,60,30", "B,2024-02-01T10:00,60,50.10"
    )
    tolls.draft(
        "inputs:\n  fines: {shape: rows, keys: [truck], time: period,"
        " columns: {sum: {unit: EUR, over_time: adds}}}\nprovisions:\n" + fee("fines", "10% * fines.sum")
    )
    assert rows(tolls.run(), "statement", "fleet", "total_eur") == [("BLUE", 0), ("RED", Decimal("8.01"))]
    assert vigente.diff(tolls.data, **tolls.options).change == Decimal("8.01")


def test_from_chooses_what_is_shown_and_earlier_days_are_still_read(tolls):
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1, C=1)
    tolls.draft(TIERS)
    assert rows(tolls.run(from_="2024-02-29"), "statement")[1] == ("RED", "2024-02", 48, 784, 832)


def test_a_fee_is_zero_where_it_is_not_in_force(tolls):
    tolls.trips("2024-01-31", "2024-02-01", A=1, B=1, C=1)
    tolls.draft(
        "provisions:\n" + fee("truck, period", "0.5 EUR") + fee("fleet, day", "7 EUR", "daily"), "2024-02-01"
    )
    result = tolls.run()
    assert rows(result, "statement", "fee_eur", "daily_eur", "total_eur")[:2] == [(0, 0, 24), (12, 7, 43)]
    assert rows(result, "lines", "toll_eur", "fee_eur", "total_eur")[23:25] == [(1, 0, 1), (1, 0.5, 1.5)]


def test_a_monthly_fee_follows_the_law_of_the_first_day(tolls):
    tolls.trips("2024-01-01", "2024-02-29", A=0, B=0, C=0)
    tolls.draft("provisions:\n" + fee("fleet, month", "7 EUR"), "2024-01-15")
    result = tolls.run()
    assert rows(result, "statement", "fee_eur")[:2] == [(0,), (7,)]
    assert "mid-month" in [diagnostic.code for diagnostic in result.diagnostics]
    assert "mid-month" in [diagnostic.code for diagnostic in vigente.check_rules(**tolls.options)]


def test_a_group_has_the_longest_period_of_its_members(tolls):
    """A drives 1 km in each half-hour, and B -1 km, which is -2 an hour: they net to nothing."""
    tolls.trucks("A,RED,n,true,,", "B,RED,n,false,,", "C,BLUE,n,true,,")
    tolls.trips("2024-10-27", "2024-10-27", 30, A=1, B=-1, C=1)
    tolls.draft(
        "levels: {branch: {from: trucks, keys: [fleet, region]}}\nprovisions:\n"
        + fee("branch, period", "abs(sum(distance for truck)) * 1 EUR/km + 1 EUR")
    )
    result = tolls.run()
    assert rows(result, "statement", "fleet", "fee_eur") == [("BLUE", 100), ("RED", 25)]


@pytest.mark.parametrize(
    "fees",
    [
        fee("fleet, month", "sum(toll for truck, period)"),
        fee("truck, period", "1 EUR") + fee("truck, day", "2 EUR + sum(fee for period)", "daily"),
    ],
)
def test_a_fee_that_would_count_twice_is_refused(tolls, fees):
    tolls.draft("provisions:\n" + fees)
    assert [diagnostic.code for diagnostic in vigente.check_rules(**tolls.options)] == ["billed-twice"]


def test_a_rebate_or_a_surcharge_on_a_fee_does_not_count_it_twice(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=1, B=1, C=1)
    tolls.draft(
        "provisions:\n"
        + fee("truck, period", "50% * toll")
        + fee("truck, day", "-sum(toll for period)", "rebate")
    )
    assert rows(tolls.run(), "statement")[0] == ("BLUE", "2024-02", 24, 12, -24, 12)


def test_an_act_adds_a_table_and_a_column(tolls):
    tolls.table("trucks", "truck,fleet,region,fast,axles", "A,RED,n,false,3")
    tolls.table("levies", "month,levy_eur", "2024-02,1.25")
    tolls.trips("2024-02-01", "2024-02-29", A=0)
    tolls.draft(
        "inputs:\n  trucks: {columns: {axles: {type: number}}}\n"
        "  levies: {time: month, columns: {levy: {unit: EUR}}}\n"
        "outputs: {lines: {columns: [axles]}}\nprovisions:\n" + fee("truck, month", "axles * levy")
    )
    result = tolls.run()
    assert rows(result, "statement", "total_eur") == [(3.75,)]
    assert rows(result, "lines", "axles")[0] == (3,)


def test_days_before_the_act_need_neither_its_table_nor_its_column(tolls):
    tolls.trips("2024-01-31", "2024-01-31", A=1, B=1, C=1)
    tolls.draft(
        "inputs:\n  trucks: {columns: {axles: {type: number}}}\n"
        "  levies: {time: month, columns: {levy: {unit: EUR}}}\n"
        "outputs: {lines: {columns: [rate]}, statement: {columns: [rate]}}\nprovisions:\n"
        "  - {rule: rate, title: Rate, per: [truck], unit: EUR, value: axles * levy}\n"
        + fee("truck, month", "rate"),
        "2024-02-01",
    )
    assert rows(tolls.run(), "statement", "fee_eur", "toll_eur") == [(0, 24), (0, 48)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("inputs: {trucks: {columns: {fleet: {}}}}", "redeclared"),
        ("inputs: {trips: {time: day}}", "redeclared"),
        ("inputs: {trucks: {columns: {toll: {}}}}", "ambiguous-name"),
        ("levels: {depot: {from: trucks, keys: [depot]}}", "unknown-name"),
        ("levels: {a: {of: [b]}, b: {of: [a]}}", "bad-value"),
        ("provisions:\n" + fee("month", "1 EUR"), "cannot-bill"),
        ("provisions:\n" + fee("truck", "1 km").replace("unit: EUR", "unit: km"), "cannot-bill"),
    ],
)
def test_an_act_that_cannot_stand_is_refused_at_its_place(tolls, text, code):
    tolls.trips("2024-01-31", "2024-01-31", A=1, B=1, C=1)
    tolls.draft(text)
    cause = refusal(tolls)
    assert (cause.code, cause.places[0].file.endswith("draft.yaml")) == (code, True)


MOVING = "A,RED,n,false,,", "B,RED,n,false,,2024-02-10", "B,BLUE,n,false,2024-02-11,"
COST = "provisions:\n  - {rule: cost, title: Cost, per: [fleet, month], unit: EUR, value: 100 EUR}\n"


def test_a_monthly_share_over_a_move_is_refused_with_a_way_that_adds_up(tolls):
    """RED's cost is shared over A's 29 days and B's 10: 74.36 and 25.64. BLUE has only B's other 19."""
    tolls.trucks(*MOVING)
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1)
    tolls.draft(COST + fee("truck, month", "share(cost, sum(distance for period), 0.01 EUR)"))
    cause = refusal(tolls)
    assert cause.message.endswith("and B changes its fleet on 2024-02-11")
    assert "{of: [truck, fleet]}" in cause.hint
    shared = fee("lease, month", "share(cost, sum(distance for truck, period), 0.01 EUR)")
    tolls.draft("levels: {lease: {of: [truck, fleet]}}\n" + COST + shared)
    result = tolls.run()
    assert rows(result, "lease_month_fees", "truck", "fleet", "fee_eur") == [
        ("A", "RED", Decimal("74.36")),
        ("B", "BLUE", 100),
        ("B", "RED", Decimal("25.64")),
    ]
    assert not result.diagnostics


@pytest.mark.parametrize(
    ("per", "value", "codes"),
    [
        ("truck, month", "10% * cost", ["moved-in-month"]),
        ("fleet, month", "sum(sum(toll for period) * 10% for truck)", ["moved-in-month"]),
        ("fleet, month", "sum(toll * 10% for truck, period)", []),
    ],
)
def test_a_monthly_figure_that_rests_on_a_moving_members_group_is_warned_of(tolls, per, value, codes):
    tolls.trucks(*MOVING)
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=1)
    tolls.draft(COST + fee(per, value))
    assert [d.code for d in tolls.run().diagnostics if d.code != "no-effect"] == codes


def test_a_fee_in_whole_euros_is_shown_in_cents(tolls):
    tolls.trips("2024-02-01", "2024-02-01", A=0, B=0, C=0)
    tolls.draft("provisions:\n" + fee("fleet, day", "7 EUR"))
    assert str(rows(tolls.run(), "statement", "fee_eur")[0][0]) == "7.00"


def test_a_billed_cost_cannot_also_be_billed_in_shares(tolls):
    tolls.draft(
        "provisions:\n" + fee("fleet, day", "7 EUR", "cost") + fee("truck, day", "share(cost, 1, 1 EUR)")
    )
    assert [diagnostic.code for diagnostic in vigente.check_rules(**tolls.options)] == ["billed-twice"]
