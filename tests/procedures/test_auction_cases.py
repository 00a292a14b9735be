"""Auctions small enough to clear by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

from procedures.calling import both_ways, clear
from vigente.procedures.auction import procedure
from vigente.procedures.signature import Unsolvable

CHEAP_AND_DEAR = [("A", "sell", 100, 10, "hydro"), ("B", "sell", 100, 40, "gas"), ("B", "buy", 50)]


def test_a_link_with_room_leaves_one_price():
    result = clear("AB", CHEAP_AND_DEAR, both_ways("A", "B", 60))
    assert result["lowest_price"] == result["highest_price"] == [10, 10]
    assert result["flow"] == [50, 0]
    assert result["market_area"] == ["A+B", "A+B"]
    assert result["price_set_by"] == ["sell order hydro in A for 100 at 10, marginal with 50 accepted"] * 2
    assert result["binding_limits"] == ["none", "none"]


def test_a_full_link_splits_the_market():
    result = clear("AB", CHEAP_AND_DEAR, both_ways("A", "B", "30.5"))
    assert result["lowest_price"] == result["highest_price"] == [10, 40]
    assert result["accepted"] == [Fraction("30.5"), Fraction("19.5"), 50]
    assert result["market_area"] == ["A", "B"]
    assert result["price_set_by"][1] == "sell order gas in B for 100 at 40, marginal with 19.5 accepted"
    assert result["binding_limits"] == ["A → B is full at 30.5"] * 2


def test_a_link_that_is_just_full_leaves_a_range():
    result = clear("AB", CHEAP_AND_DEAR, both_ways("A", "B", 50))
    assert (result["lowest_price"], result["highest_price"]) == ([10, 10], [10, 40])
    assert result["price_set_by"][1] == (
        "no lower because of sell order hydro in A for 100 at 10, marginal with 50 accepted; "
        "no higher because of sell order gas in B for 100 at 40, rejected"
    )


def test_a_zone_with_no_orders_may_have_any_price():
    result = clear("A", [])
    assert (result["lowest_price"], result["highest_price"]) == ([0], [100])
    assert result["price_set_by"] == [
        "no lower because of the price floor of A; no higher because of the price cap of A"
    ]


def test_no_zones_give_no_results():
    assert clear("", [])["lowest_price"] == []


def test_orders_at_one_price_trade_as_much_as_they_can():
    assert clear("A", [("A", "sell", 30, 20), ("A", "buy", 50, 20)])["accepted"] == [30, 30]


def test_prices_that_floats_cannot_tell_apart_are_told_apart():
    cheaper, dearer = "100000000000.000000001", "100000000000.000000002"
    for first, second in ["AB", "BA"]:
        orders = [(first, "sell", 5, dearer), (second, "sell", 5, cheaper), ("A", "buy", "5.000000001")]
        result = clear([("A", 0, 10**12), ("B", 0, 10**12)], orders, both_ways("A", "B", 9))
        assert result["accepted"][:2] == [Fraction("0.000000001"), 5]
        assert result["lowest_price"] == [Fraction(dearer)] * 2


def test_eighteen_zones_with_slovenia():
    """Five poles each export their limit of 10 and six borders their 20; Slovenia fills its 50.

    The mainland and Sardinia buy 500. With 170 from poles and borders, 50 from Slovenia and 30 sent to
    Sicily, less the 10 of Priolo that stay there, 320 fall to NORD. Sicily makes 100 - 30 - 10 = 60.
    """
    physical = ["NORD", "CNOR", "CSUD", "SUD", "SARD", "SICI"]
    poles = {"MFTV": "NORD", "FOGN": "SUD", "BRNN": "SUD", "ROSN": "SUD", "PRGP": "SICI"}
    foreign = {"FRAN": "NORD", "SVIZ": "NORD", "AUST": "NORD", "SLOV": "NORD", "CORS": "CNOR", "GREC": "SUD"}
    spine = [("NORD", "CNOR"), ("CNOR", "CSUD"), ("CSUD", "SUD"), ("CSUD", "SARD"), ("CNOR", "SARD")]
    borders = [("BSP", "NORD", 50), ("SUD", "SICI", 30), *[(*pair, 1000) for pair in spine]]
    borders += [(*pair, 10) for pair in poles.items()] + [(*pair, 20) for pair in foreign.items()]
    orders = [
        ("NORD", "sell", 999, 60),
        ("SICI", "sell", 999, 90),
        ("BSP", "sell", 999, 45),
        ("BSP", "buy", 70),
    ]
    orders += [(zone, "buy", 100) for zone in physical]
    orders += [(zone, "sell", 99, 5) for zone in poles] + [(zone, "sell", 99, 30) for zone in foreign]
    result = clear(
        [*physical, *poles, *foreign, "BSP"], orders, [link for row in borders for link in both_ways(*row)]
    )
    assert result["lowest_price"] == result["highest_price"] == [60] * 5 + [90] + [5] * 5 + [30] * 6 + [45]
    assert result["accepted"][:3] == [320, 60, 120]
    assert result["market_area"][0] == "CNOR+CSUD+NORD+SARD+SUD"


@pytest.mark.parametrize(("gme", "bsp", "accepted"), [(1, 2, [40, 10]), (2, 1, [10, 40]), (1, 1, [25, 25])])
def test_the_exchange_of_the_month_goes_first(gme, bsp, accepted):
    orders = [("NORD", "sell", 40, 30, None, gme), ("BSP", "sell", 40, 30, None, bsp), ("NORD", "buy", 50)]
    assert clear(["NORD", "BSP"], orders, both_ways("NORD", "BSP", 99))["accepted"][:2] == accepted


def test_rank_gives_way_to_a_limit():
    orders = [("A", "sell", 40, 30, None, 2), ("B", "sell", 40, 30, None, 1), ("A", "buy", 50)]
    assert clear("AB", orders, both_ways("A", "B", 15))["accepted"] == [35, 15, 50]


def test_submission_ranks_within_an_exchange_and_the_rest_is_pro_rata():
    ranks = [(10, 1, 9), (10, 2, 1), (10, 2, None), (20, 2, None), (10, None, 0)]
    orders = [("A", "buy", quantity, 30, None, *rank) for quantity, *rank in ranks]
    accepted = clear("A", [*orders, ("A", "sell", 30)])["accepted"]
    assert accepted == [10, 10, Fraction(10, 3), Fraction(20, 3), 0, 30]


def test_pro_rata_crosses_zones_as_far_as_the_limits_allow():
    """A half each would need 20 from C, which can send 5. A and B share the other 55 as 20 to 60."""
    orders = [("A", "sell", 20, 7), ("B", "sell", 60, 7), ("C", "sell", 40, 7), ("A", "buy", 60)]
    result = clear("ABC", orders, both_ways("A", "B", 99) + both_ways("A", "C", 5))
    assert result["accepted"][:3] == [Fraction(55, 4), Fraction(165, 4), 5]


def test_a_loop_carries_energy_the_short_way_first():
    links = [("A", "B", 30), ("A", "C", 99), ("C", "B", 99), ("B", "A", 99), ("C", "A", 99), ("B", "C", 99)]
    result = clear("ABC", CHEAP_AND_DEAR, links)
    assert result["flow"] == [30, 20, 20, 0, 0, 0]
    assert result["market_area"] == ["A+B+C"] * 3


def test_the_most_overloaded_link_need_not_end_up_full():
    """At one price the trunk would be 75 over its limit and each spur 40. Yet only the spurs fill."""
    orders = [("A", "sell", 50, 1), ("B", "sell", 50, 2), ("C", "sell", 100, 9), ("C", "buy", 100)]
    result = clear("ABCH", orders, [("A", "H", 10), ("B", "H", 10), ("H", "C", 25)])
    assert (result["flow"], result["lowest_price"]) == ([10, 10, 20], [1, 2, 9, 9])


def triangle(margin):
    """Three equal lines. C is the reference, and the line from A to C is the one that fills."""
    factors = [("AC", "A", Fraction(2, 3)), ("AC", "B", Fraction(1, 3)), ("AC", "C", 0)]
    return {"branches": [("AC", margin)], "factors": factors}


def test_a_flow_based_grid():
    """a + b = 90 and 2a/3 + b/3 = 40 give a = 30. One more unit in C takes two from B and one less from A."""
    orders = [("A", "sell", 200, 10), ("B", "sell", 200, 30), ("C", "buy", 90)]
    result = clear("ABC", orders, **triangle(40))
    assert result["accepted"] == [30, 60, 90]
    assert result["lowest_price"] == result["highest_price"] == [10, 30, 50]
    assert result["branch_flow"] == [40]
    assert result["binding_limits"][2] == "branch AC is full at 40"
    assert result["price_set_by"][2] == "the prices of the other zones, through the full branch AC"


def test_flow_based_prices_that_move_against_each_other_stay_consistent():
    """B's price is 30 and the mean of the other two. A may have 10 to 20, which leaves C 50 to 40."""
    orders = [("A", "sell", 30, 10), ("A", "sell", 99, 20), ("B", "sell", 200, 30), ("C", "buy", 90)]
    result = clear("ABC", orders, **triangle(40))
    assert result["lowest_price"] == result["highest_price"] == [10, 30, 50]
    assert (result["lowest_price_alone"], result["highest_price_alone"]) == ([10, 30, 40], [20, 30, 50])


def test_demand_that_cannot_be_met_is_curtailed_at_the_cap():
    orders = [("A", "sell", 99, 10), ("B", "buy", 30), ("B", "buy", 10), ("B", "buy", 10, 100, None, 1)]
    result = clear("AB", orders, both_ways("A", "B", 20))
    assert result["accepted"] == [20, 15, 5, 0]
    assert result["lowest_price"] == result["highest_price"] == [10, 100]
    assert result["unserved_demand"] == [0, 20]


def test_supply_that_cannot_be_sold_is_curtailed_at_the_floor():
    result = clear([("A", -500, 4000, 5)], [("A", "sell", 30), ("A", "buy", 10, 50)])
    assert (result["highest_price"], result["unsold_supply"]) == ([-500], [15])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (
            {
                "zones": ["A", ("B", 0, 100, 50)],
                "orders": [("A", "sell", 99, 1)],
                "links": both_ways("A", "B", 20),
            },
            r"cannot balance the fixed net export of 50 from B within the limit of A → B \(20\)$",
        ),
        ({"zones": [("A", 0, 100, -5)]}, "cannot balance the fixed net import of 5 into A"),
        ({"zones": "ABC", **triangle(-1)}, r"within the margin of AC \(-1\)"),
        (
            {"zones": [("A", 0, 9), ("B", 20, 30)], "links": both_ways("A", "B", 1)},
            "floors and caps of A and B",
        ),
        ({"zones": "AA"}, "A is given more than once among the zones"),
        ({"zones": [("A", 5, 1)]}, "floor of A, 5, is above its cap"),
        ({"orders": [("X", "buy", 1)]}, "an order names X"),
        ({"orders": [("A", "bid", 1)]}, "an order names bid"),
        ({"orders": [("A", "buy", -1)]}, "negative quantity"),
        (
            {"orders": [("A", "buy", 1, 101, "x7")]},
            "buy order x7 in A for 1 at 101 is outside the price bounds",
        ),
        ({"links": [("A", "B", -1)]}, "limit of A → B is -1"),
        ({"links": [("A", "B", 1), ("A", "B", 2)]}, "A → B is given more than once"),
        ({"links": [("A", "A", 1)]}, "joins a zone to itself"),
        ({"links": [("A", "X", 1)]}, "names X"),
        ({"branches": [("L", 1)]}, "no zone has a factor"),
        ({"factors": [("L", "A", 1)]}, "a factor names L"),
        ({"branches": [("L", 1), ("M", 1)], "factors": [("L", "A", 1)]}, "A has no factor on the branch M"),
        (
            {"orders": [("B", "buy", 1)], "branches": [("L", 1)], "factors": [("L", "A", 1)]},
            "B has orders but",
        ),
    ],
)
def test_a_refusal_names_its_cause(given, cause):
    with pytest.raises(Unsolvable, match=cause):
        clear(**{"zones": "AB", "orders": []} | given)


@pytest.mark.parametrize("accepted", [(51, 0, 50), (30, 20, 50)])
def test_a_wrong_matching_is_withheld(monkeypatch, accepted):
    match_orders = procedure.match_orders
    wrong = [Fraction(part) for part in accepted]
    monkeypatch.setattr(
        procedure, "match_orders", lambda market: replace(match_orders(market), accepted=wrong)
    )
    with pytest.raises(Unsolvable):
        clear("AB", CHEAP_AND_DEAR, both_ways("A", "B", 60))
