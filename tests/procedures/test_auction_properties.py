"""What must hold of every auction, judged without the procedure's own checks."""

from fractions import Fraction
from itertools import combinations, permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procedures.calling import assert_row_order_is_irrelevant, clear
from vigente.procedures.auction import matching

ZONES = "ABCD"
ranks = st.none() | st.integers(1, 2)
quantities = st.integers(0, 12).map(lambda thirds: Fraction(thirds, 3))
prices = st.sampled_from([None, 0, 10, 20, 30, 100])
sides = st.sampled_from(["buy", "sell"])
books = st.lists(
    st.tuples(st.sampled_from(ZONES), sides, quantities, prices, st.none(), ranks, ranks),
    min_size=6,
    max_size=16,
)
grids = st.dictionaries(st.sampled_from(list(permutations(ZONES, 2))), quantities, min_size=3).map(
    lambda limits: [(*pair, limit) for pair, limit in limits.items()]
)


def price_of(order):
    return {"buy": 100, "sell": 0}[order[1]] if order[3] is None else order[3]


def net_sales(zone, orders, accepted):
    parts = zip(orders, accepted, strict=True)
    return sum(part if order[1] == "sell" else -part for order, part in parts if order[0] == zone)


def points_of(result):
    """The lowest, the highest and the middle price of every zone."""
    low, high = result["lowest_price"], result["highest_price"]
    middle = [(one + other) / 2 for one, other in zip(low, high, strict=True)]
    return [dict(zip(ZONES, point, strict=False)) for point in (low, high, middle)]


def assert_orders_are_content(orders, accepted, price):
    for order, part in zip(orders, accepted, strict=True):
        profit = (price[order[0]] - price_of(order)) * (1 if order[1] == "sell" else -1)
        assert 0 <= part <= order[2]
        assert profit >= 0 or part == 0
        assert profit <= 0 or part == order[2]


@settings(max_examples=200)
@given(books, grids)
@pytest.mark.thorough
def test_energy_balances_and_prices_support_the_result(orders, links):
    result = clear(ZONES, orders, links)
    flows = list(zip(links, result["flow"], strict=True))
    for zone in ZONES:
        exports = sum(flow * ((source == zone) - (target == zone)) for (source, target, _), flow in flows)
        assert net_sales(zone, orders, result["accepted"]) == exports
    for price in points_of(result):
        assert_orders_are_content(orders, result["accepted"], price)
        for (source, target, limit), flow in flows:
            assert 0 <= flow <= limit
            assert flow == 0 or price[target] >= price[source]
            assert flow == limit or price[target] <= price[source]


@st.composite
def flow_based_markets(draw):
    """Wide bounds and no orders at any price, so that the prices always fit."""
    factors = st.sampled_from([Fraction(-1, 2), 0, Fraction(1, 4), 1])
    return {
        "zones": [(zone, -(10**6), 10**6) for zone in ZONES],
        "orders": [(*order[:3], price_of(order), *order[4:]) for order in draw(books)],
        "branches": [(name, draw(quantities) / 4) for name in "LM"],
        "factors": [(name, zone, draw(factors)) for name in "LM" for zone in ZONES],
    }


@given(flow_based_markets())
@pytest.mark.thorough
def test_flow_based_prices_leave_no_better_use_of_the_grid(market):
    result = clear(**market)
    exports = {zone: net_sales(zone, market["orders"], result["accepted"]) for zone in ZONES}

    def fits(exports):
        return sum(exports.values()) == 0 and all(
            sum(factor * exports[zone] for branch, zone, factor in market["factors"] if branch == name)
            <= margin
            for name, margin in market["branches"]
        )

    assert fits(exports)
    moves = [dict(zip(ZONES, (*move, -sum(move)), strict=True)) for move in product(range(-2, 3), repeat=3)]
    moves = [
        move for move in moves if fits({zone: exports[zone] + Fraction(move[zone], 999) for zone in ZONES})
    ]
    for price in points_of(result):
        assert_orders_are_content(market["orders"], result["accepted"], price)
        assert all(sum(move[zone] * price[zone] for zone in ZONES) >= 0 for move in moves)


@given(st.fixed_dictionaries({"orders": books, "links": grids}) | flow_based_markets(), st.randoms())
@pytest.mark.thorough
def test_the_order_of_rows_is_irrelevant(market, random):
    assert_row_order_is_irrelevant(
        "clear_auction", {"zones": [(zone, 0, 100) for zone in ZONES]} | market, random
    )


@given(books, grids)
def test_the_vertex_that_highs_suggests_is_irrelevant(orders, links):
    with_highs, suggest = clear(ZONES, orders, links), matching.warm_start
    try:
        matching.warm_start = lambda programme, cost: None
        assert clear(ZONES, orders, links) == with_highs
    finally:
        matching.warm_start = suggest


def cross_curves(orders, export):
    """Serve every bid and take no offer, then walk up the merit order until the area balances."""
    missing = export + sum(order[2] for order in orders if order[1] == "buy")
    accepted = {}
    for order in sorted(orders, key=price_of):
        moved = min(order[2], missing)
        accepted[order] = moved if order[1] == "sell" else order[2] - moved
        missing -= moved
    return accepted


def split_market(zones, orders, limits, exports):
    """Clear an area at one price. If a part exports more than its links carry, split off the worst."""
    accepted = cross_curves([order for order in orders if order[0] in zones], sum(map(exports.get, zones)))
    sent = {zone: net_sales(zone, accepted, accepted.values()) - exports[zone] for zone in zones}

    def links_out_of(part):
        return [(source, target) for source, target in limits if source in part and target in zones - part]

    def overload(part):
        return sum(map(sent.get, part)) - sum(map(limits.get, links_out_of(part)))

    parts = [set(part) for size in range(len(zones)) for part in combinations(sorted(zones), size)]
    worst = max(parts, key=overload)
    if overload(worst) <= 0:
        return accepted
    exports = dict(exports)
    for source, target in links_out_of(worst):
        exports[source] += limits[source, target]
        exports[target] -= limits[source, target]
    return split_market(worst, orders, limits, exports) | split_market(zones - worst, orders, limits, exports)


@settings(max_examples=200)
@given(st.data())
@pytest.mark.thorough
def test_on_a_tree_the_result_is_that_of_repeated_market_splitting(data):
    zones, limits = "ABCDEF", {}
    for number, zone in enumerate(zones[1:], 1):
        parent = data.draw(st.sampled_from(zones[:number]))
        limits[zone, parent], limits[parent, zone] = data.draw(quantities), data.draw(quantities)
    order = st.tuples(st.sampled_from(zones), sides, st.integers(1, 9), st.integers(1, 99))
    orders = data.draw(st.lists(order, min_size=8, max_size=20, unique_by=price_of))
    expected = split_market(set(zones), orders, limits, dict.fromkeys(zones, 0))
    result = clear(zones, orders, [(*link, limit) for link, limit in limits.items()])
    assert result["accepted"] == [expected[order] for order in orders]
