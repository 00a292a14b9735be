"""February 2024 has 696 hours. The toll doubles on the 20th, after 456 of them."""

import json
from fractions import Fraction

import pytest

import vigente
from support.tolls import Tolls

DOUBLED = "  - {rule: toll, from: 2024-02-20, cite: Art. 2, value: distance * 2 EUR/km}\n"


def rule(name, per, value, unit="EUR", billed="false"):
    return f"  - {{rule: {name}, title: T, per: [{per}], unit: {unit}, billed: {billed}, value: '{value}'}}\n"


FEES = (
    rule("paid", "fleet, month", "sum(toll for truck, period)")
    + rule("volume_fee", "fleet, month", "tiers(paid, 10% above 1000 EUR, 50% above 2000 EUR)", billed="true")
    + rule("stamp", "truck, period", "0.25 EUR", billed="true")
)


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=2, C=1)
    return tolls


def explain(tolls, provisions, at, rule=None, full=False, table=None, **where):
    tolls.draft("provisions:\n" + DOUBLED + provisions)
    return vigente.explain(tolls.data, at=at, rule=rule, full=full, table=table, where=where, **tolls.options)


def steps(answer, kind):
    return [step for step in answer.root.walk() if step.kind == kind]


def test_a_monthly_fee_shows_its_tiers_and_a_term_of_each_law(tolls):
    """RED pays 3 x 456 + 6 x 240 = 2,808 EUR in tolls."""
    answer = explain(tolls, FEES, "2024-02", "volume_fee", fleet="RED")
    assert answer.root.exact == 504
    assert [(tier.worked, tier.exact) for tier in steps(answer, "tier")] == [
        ("1000 EUR * 10%", 100),
        ("808 EUR * 50%", 404),
    ]
    (total,) = steps(answer, "aggregate")
    first, *later, rest = total.parts
    assert (rest.label, rest.exact) == ("1,386 more terms", 2808 - 2 - 5 * 4)
    assert first.label == "B, 2024-02-01 at 00:00 (+00:00)"
    assert [term.parts[0].basis.citation for term in (first, later[0])] == ["base", "draft, Art. 2"]
    assert first.parts[0].parts[0].sources[0].rows == (698,)
    assert "1,386 more terms" in answer.html()
    assert json.loads(answer.json())["explanation"]["exact"] == "504"
    assert not answer.diagnostics


def test_full_opens_every_term(tolls):
    days = rule("days", "fleet, month", "sum(2 EUR for truck, day)")
    (total,) = steps(explain(tolls, days, "2024-02", "days", full=True, fleet="RED"), "aggregate")
    assert [term.exact for term in total.parts] == [2] * 58


def test_a_row_of_a_fee_table_is_found_on_its_booking_day(tolls):
    tolls.trucks("A,RED,n,false,,", "B,RED,n,false,,", "C,BLUE,n,false,,2024-02-10")
    tolls.trips("2024-02-01", "2024-02-29", A=1, B=2, C=lambda at: 1 if at.day <= 10 else None)
    fees = rule("daily", "truck, month", "count(for day) * 1 EUR", billed="true")
    fees += rule("flat", "truck, month", "3 EUR", billed="true")
    answer = explain(tolls, fees, "2024-02", table="truck_month_fees", truck="C")
    assert (answer.subject, answer.root.label, answer.root.exact) == ("for C on 2024-02-10", "total", 13)


@pytest.mark.parametrize("name", [None, "total", "total_eur"])
def test_the_total_of_a_line_has_its_fee(tolls, name):
    answer = explain(tolls, FEES, "2024-02-20T10:00", name, truck="B")
    assert (answer.root.formula, answer.root.exact) == ("toll + stamp", Fraction("4.25"))
    assert not answer.diagnostics


def test_an_earlier_value_has_its_own_time_and_law(tolls):
    change = rule("change", "truck, period", "toll - toll[1 period earlier]")
    answer = explain(tolls, change, "2024-02-20T00:00", "change", truck="A")
    (earlier,) = steps(answer, "shift")[0].parts
    assert answer.root.worked == "2 EUR - 1 EUR"
    assert (earlier.subject, earlier.basis.citation) == ("A, 2024-02-19 at 23:00 (+00:00)", "base")


def test_one_input_on_several_days_is_no_repeat(tolls):
    tolls.table("rates", "day,rate_eur", "2024-02-02,1", "2024-02-03,5")
    interest = rule("interest", "truck, day", "sum(rate for day from 2024-02-02 to day)")
    interest += "inputs: {rates: {time: day, columns: {rate: {unit: EUR}}}}\n"
    answer = explain(tolls, interest, "2024-02-03", "interest", truck="A")
    assert [(cell.subject, cell.exact) for cell in steps(answer, "input")] == [
        ("2024-02-02", 1),
        ("2024-02-03", 5),
    ]


def test_a_window_shows_the_periods_that_do_not_count_and_why_it_is_short(tolls):
    tolls.trucks(*(f"{truck},RED,n,false,2024-02-01," for truck in "ABC"))
    fee = rule("fee", "truck, period", "count(for last 3 periods where distance > 1 km) * 1 EUR")
    text = explain(tolls, fee, "2024-02-01T01:00", "fee", truck="A").text()
    assert "2 terms left out by `distance > 1 km`" in text
    assert "the window has only 2 periods" in text


def test_a_month_that_lacks_days_is_traced_to_the_missing_row(tolls):
    tolls.trips("2024-02-05", "2024-02-29", A=1, B=2, C=1)
    answer = explain(tolls, FEES, "2024-02", "volume_fee", fleet="RED")
    assert not answer.root.known
    assert "trips has no distance_km for A on 2024-02-01 at 00:00" in answer.text()
    assert "2024-02-01 to 2024-02-04" in answer.diagnostics[-1].message


@pytest.mark.parametrize(("truck", "amount", "gets"), [("A", "33.33", "none"), ("B", "66.67", "one")])
def test_a_share_says_who_gets_the_cent_left_over(tolls, truck, amount, gets):
    shares = rule("pool", "fleet, month", "100 EUR")
    shares += rule("part", "truck, month", "share(pool, sum(distance for period), 0.01 EUR)")
    answer = explain(tolls, shares, "2024-02", "part", truck=truck)
    share = answer.root.parts[0]
    assert share.exact == Fraction(amount)
    assert share.worked.endswith(" km / 2088 km")
    assert share.notes[0].endswith(f"this share gets {gets}")
    assert [(peer.label, peer.exact) for peer in share.parts[-1].parts] == [("A", 696), ("B", 1392)]


def test_a_running_sum_lists_the_peers_up_to_the_member(tolls):
    rules = rule("daily", "truck, day", "sum(distance for period)", "km")
    rules += rule("ahead", "truck, day", "running_sum(daily, -daily)", "km")
    total = explain(tolls, rules, "2024-02-03", "ahead", truck="A").root.parts[0]
    assert [(peer.label, peer.exact) for peer in total.parts[1:]] == [("B", 48), ("A", 24)]


def test_exp_is_shown_before_it_is_rounded(tolls):
    grown = rule("grown", "truck, period", "round(1 EUR * exp(distance / 1 km), 0.01 EUR)")
    answer = explain(tolls, grown, "2024-02-03T10:00", "grown", truck="A")
    assert answer.root.notes[0].startswith("exp(1 km / 1 km) is 2.71828182845904523536028747135")


def test_a_merit_order_over_the_rows_of_an_acts_own_table(tolls):
    start = "2024-02-03T10:00:00+00:00,60"
    tolls.table("bids", "start,minutes,price_eur,reach_km", f"{start},5,1", f"{start},3,2", f"{start},9,4")
    columns = "price: {unit: EUR, over_time: holds}, reach: {unit: km, over_time: holds}"
    act = rule("ahead", "bids, period", "running_sum(reach, price)", "km")
    act += f"inputs: {{bids: {{shape: rows, time: period, columns: {{{columns}}}}}}}\n"
    tolls.draft("provisions:\n" + act)
    answer = vigente.explain(
        tolls.data, at="2024-02-03T10:00", rule="ahead", where={"row": 2}, minutes=60, **tolls.options
    )
    assert [(bid.sources[0].rows, bid.exact) for bid in steps(answer, "term")] == [((3,), 2), ((2,), 1)]
    assert answer.root.exact == 3
