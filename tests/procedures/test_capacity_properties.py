"""The allocation against a search of every whole-numbered one."""

from fractions import Fraction
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procedures.calling import assert_row_order_is_irrelevant, call
from vigente.procedures.signature import Unsolvable


@st.composite
def markets(draw, zones, directions, sharing):
    demands, bids = [], []
    for zone, direction in product(zones, directions):
        quantity = draw(st.integers(0, 3))
        band = draw(st.integers(0, 2)) if sharing else 0
        demands.append((zone, "FRR", direction, quantity, draw(st.integers(0, quantity // 2)), band))
        offers = st.lists(st.tuples(st.integers(1, 3), st.integers(0, 9)), min_size=1, max_size=3)
        bids += [(zone, "FRR", direction, *offer) for offer in draw(offers)]
    cap = st.integers(0, 2)
    borders = [(*pair, draw(cap), draw(st.integers(0, 3))) for pair in permutations(zones, 2)]
    exchanges = [(*border[:2], "FRR", direction) for border in borders for direction in directions]
    return {"demands": demands, "bids": bids, "borders": borders, "exchanges": exchanges}


two_zones = markets("AB", ["up", "down"], sharing=True)
three_zones = markets("ABC", ["up"], sharing=False)


def procurement_cost(market, uses):
    """What the bids cost, given how much each exchange trades and shares; None if that cannot work."""
    cost = 0
    for zone, _, direction, quantity, minimum, band in market["demands"]:
        imported = relief = lent = 0
        for (source, target, _, way), (traded, shared) in zip(market["exchanges"], uses, strict=True):
            provider, receiver = (source, target) if way == "up" else (target, source)
            if (receiver, way) == (zone, direction):
                imported, relief = imported + traded, relief + shared
            if (provider, way) == (zone, direction):
                imported, lent = imported - traded, lent + shared
        local = quantity - relief - imported
        units = sorted(
            bid[4] for bid in market["bids"] if bid[:3] == (zone, "FRR", direction) for _ in range(bid[3])
        )
        if relief > band or lent > quantity - relief or not minimum <= local <= len(units):
            return None
        cost += sum(units[:local])
    return cost


def brute_force(market):
    """The least cost, and the least capacity at that cost; None if no allocation works."""
    ways = len(market["exchanges"]) // len(market["borders"])
    most_shared = max(demand[5] for demand in market["demands"])
    pairs = list(product(range(3), range(most_shared + 1)))
    choices = [
        [uses for uses in product(pairs, repeat=ways) if sum(map(sum, uses)) <= border[2]]
        for border in market["borders"]
    ]
    outcomes = []
    for choice in product(*choices):
        if (cost := procurement_cost(market, [use for uses in choice for use in uses])) is not None:
            totals = [sum(map(sum, uses)) for uses in choice]
            outcomes.append((cost + energy_cost(market, totals), sum(totals)))
    return min(outcomes, default=None)


def energy_cost(market, totals):
    return sum(border[3] * total for border, total in zip(market["borders"], totals, strict=True))


def total_cost(market, result):
    bids = sum(bid[4] * part for bid, part in zip(market["bids"], result["accepted"], strict=True))
    return bids + energy_cost(market, result["total_allocated"])


@settings(max_examples=200)
@given(two_zones | three_zones)
@pytest.mark.thorough
def test_the_allocation_equals_brute_force(market):
    if (best := brute_force(market)) is None:
        with pytest.raises(Unsolvable, match="the bids cannot meet the"):
            call("allocate_capacity", **market)
    else:
        result = call("allocate_capacity", **market)
        assert (total_cost(market, result), sum(result["allocated"])) == best


def with_ample_bids(market):
    return market | {"bids": market["bids"] + [(*demand[:3], 9, 12) for demand in market["demands"]]}


@settings(max_examples=40)
@given((two_zones | three_zones).map(with_ample_bids))
@pytest.mark.thorough
def test_the_value_of_a_cap_is_the_saving_from_raising_it(market):
    result, nudge = call("allocate_capacity", **market), Fraction(1, 1000)
    for border, value in zip(market["borders"], result["cap_value"], strict=True):
        raised = [(*other[:2], other[2] + nudge * (other == border), other[3]) for other in market["borders"]]
        cheaper = call("allocate_capacity", **market | {"borders": raised})
        assert total_cost(market, result) - total_cost(market, cheaper) == value * nudge
        prices = zip(market["exchanges"], result["capacity_price"], strict=True)
        assert value == max(0, max(price for row, price in prices if row[:2] == border[:2]) - border[3])


@settings(max_examples=50)
@given((two_zones | three_zones).map(with_ample_bids), st.randoms())
def test_the_order_of_rows_is_irrelevant(market, random):
    assert_row_order_is_irrelevant("allocate_capacity", market, random)
