"""Check a result exactly against the optimality conditions, which proves that welfare is maximal."""

from vigente.procedures.auction.market import EnergyMarket
from vigente.procedures.auction.matching import Matching
from vigente.procedures.auction.prices import ClearingPrices
from vigente.procedures.linear.arithmetic import at_most, weighted_sum
from vigente.procedures.refusals import confirm


def verify(market: EnergyMarket, matching: Matching, lowest: ClearingPrices, highest: ClearingPrices) -> None:
    _verify_balance(market, matching)
    _verify_limits(market, matching)
    for name, zone in market.zones.items():
        in_bounds = zone.floor <= lowest.zones[name] <= highest.zones[name] <= zone.cap
        confirm(in_bounds, "prices keep within their bounds")
    _verify_orders(market, matching, lowest, highest)
    _verify_spreads(market, matching, lowest)
    _verify_spreads(market, matching, highest)


def _verify_balance(market: EnergyMarket, matching: Matching) -> None:
    entries = {name: [(-1, zone.fixed_export)] for name, zone in market.zones.items()}
    for order, accepted in zip(market.orders, matching.accepted, strict=True):
        entries[order.zone].append((1 if order.sells else -1, accepted))
    for link, flow in matching.flows.items():
        entries[link.source].append((-1, flow))
        entries[link.target].append((1, flow))
    for zone, injection in matching.injections.items():
        entries[zone].append((-1, injection))
    confirm(not any(map(weighted_sum, entries.values())), "every zone balances")
    confirm(sum(matching.injections.values()) == 0, "the flow-based grid balances")


def _verify_limits(market: EnergyMarket, matching: Matching) -> None:
    confirm(all(0 <= matching.flows[link] <= link.limit for link in market.links), "no link is overloaded")
    for name, branch in market.branches.items():
        load = sum(factor * matching.injections[zone] for zone, factor in branch.factors.items())
        confirm(load == matching.branch_flows[name] <= branch.margin, "no branch is overloaded")


def _verify_orders(
    market: EnergyMarket, matching: Matching, lowest: ClearingPrices, highest: ClearingPrices
) -> None:
    for order, accepted in zip(market.orders, matching.accepted, strict=True):
        low, high = lowest.zones[order.zone], highest.zones[order.zone]
        if traded := bool(accepted):
            no_loss = at_most(order.price, low) if order.sells else at_most(high, order.price)
            confirm(no_loss, "no order trades at a loss")
        if (
            accepted is not order.quantity
            and accepted.as_integer_ratio() != order.quantity.as_integer_ratio()
        ):
            confirm(not traded or 0 < accepted < order.quantity, "every order keeps within its quantity")
            no_profit = at_most(high, order.price) if order.sells else at_most(order.price, low)
            confirm(no_profit, "no order is rejected at a profit")


def _verify_spreads(market: EnergyMarket, matching: Matching, prices: ClearingPrices) -> None:
    for link, flow in matching.flows.items():
        spread = prices.zones[link.target] - prices.zones[link.source]
        confirm(spread >= 0 or flow == 0, "energy flows toward the higher price")
        confirm(spread <= 0 or flow == link.limit, "prices differ only across full links")
    for name, shadow in prices.branches.items():
        is_full = matching.branch_flows[name] == market.branches[name].margin
        confirm(shadow >= 0 and is_full, "only full branches have a shadow price")
    without_congestion = {
        prices.zones[zone]
        + sum(shadow * market.branches[name].factors[zone] for name, shadow in prices.branches.items())
        for zone in market.meshed
    }
    confirm(len(without_congestion) <= 1, "full branches account for every difference in price")
