"""Find the clearing prices that support a matching: the dual solutions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from vigente.diagnostics import join_words
from vigente.procedures.auction.market import EnergyMarket, Order
from vigente.procedures.auction.matching import Matching
from vigente.procedures.linear.arithmetic import Number, at_most
from vigente.procedures.linear.simplex import Infeasible, Simplex
from vigente.procedures.signature import Unsolvable


@dataclass
class PriceBracket:
    """The price interval that a zone's orders, floor and cap allow, and the orders that set each end."""

    low: Fraction
    high: Fraction
    at_low: list[Order]
    at_high: list[Order]

    def raise_low(self, order: Order) -> None:
        if at_most(self.low, order.price):
            if not at_most(order.price, self.low):
                self.low, self.at_low = order.price, []
            self.at_low.append(order)

    def lower_high(self, order: Order) -> None:
        if at_most(order.price, self.high):
            if not at_most(self.high, order.price):
                self.high, self.at_high = order.price, []
            self.at_high.append(order)


@dataclass(frozen=True)
class ClearingPrices:
    """Prices that clear all zones together, with the shadow price of each congested branch."""

    zones: Mapping[str, Fraction]
    branches: Mapping[str, Fraction]


@dataclass(frozen=True)
class PriceRanges:
    """`alone` is the range of each zone's price when the other zones' prices are free."""

    lowest: ClearingPrices
    highest: ClearingPrices
    alone: Mapping[str, tuple[Fraction, Fraction]]
    brackets: Mapping[str, PriceBracket]


def price_ranges(market: EnergyMarket, matching: Matching) -> PriceRanges:
    brackets = _brackets(market, matching.accepted)
    programme = Simplex()
    prices = {zone: programme.variable(bracket.low, bracket.high) for zone, bracket in brackets.items()}
    shadows = _add_grid(programme, market, matching, prices)
    try:
        programme.make_feasible()
    except Infeasible as infeasible:
        zones = join_words(zone for zone, price in prices.items() if price in infeasible.conflict)
        raise Unsolvable(f"no prices within the floors and caps of {zones} clear the market") from None

    lowest = _extreme_prices(programme.copy(), prices, shadows, sign=1)
    above_lowest = programme.copy()
    for zone, price in prices.items():
        above_lowest.restrict(price, lowest.zones[zone], brackets[zone].high)
    highest = _extreme_prices(above_lowest, prices, shadows, sign=-1)
    alone = {
        zone: _price_range(programme, price) if shadows else (lowest.zones[zone], highest.zones[zone])
        for zone, price in prices.items()
    }
    return PriceRanges(lowest, highest, alone, brackets)


def _brackets(market: EnergyMarket, accepted: Sequence[Fraction]) -> dict[str, PriceBracket]:
    brackets = {name: PriceBracket(zone.floor, zone.cap, [], []) for name, zone in market.zones.items()}
    for order, quantity in zip(market.orders, accepted, strict=True):
        bracket = brackets[order.zone]
        if quantity:
            (bracket.raise_low if order.sells else bracket.lower_high)(order)
        if quantity is not order.quantity and not at_most(order.quantity, quantity):
            (bracket.lower_high if order.sells else bracket.raise_low)(order)
    return brackets


def _add_grid(
    programme: Simplex, market: EnergyMarket, matching: Matching, prices: Mapping[str, int]
) -> dict[str, int]:
    """Constrain the price spreads by the flows. Return the shadow-price variable of each congested branch."""
    for link, flow in matching.flows.items():
        spread = {prices[link.target]: 1, prices[link.source]: -1}
        programme.constraint(spread, lower=0 if flow else None, upper=0 if flow < link.limit else None)
    shadows = {
        name: programme.variable(lower=0)
        for name, branch in market.branches.items()
        if matching.branch_flows[name] == branch.margin
    }
    reference_price = programme.variable()
    for zone in market.meshed:
        congestion: dict[int, Number] = {
            shadow: market.branches[name].factors[zone] for name, shadow in shadows.items()
        }
        programme.constraint(congestion | {prices[zone]: 1, reference_price: -1}, 0, 0)
    return shadows


def _extreme_prices(
    programme: Simplex, prices: Mapping[str, int], shadows: Mapping[str, int], sign: int
) -> ClearingPrices:
    programme.fix_optimum(dict.fromkeys(prices.values(), sign))
    programme.fix_each(prices.values(), sign)
    programme.fix_each(shadows.values())
    return ClearingPrices(
        {zone: programme.value(price) for zone, price in prices.items()},
        {name: programme.value(shadow) for name, shadow in shadows.items()},
    )


def _price_range(programme: Simplex, price: int) -> tuple[Fraction, Fraction]:
    programme.minimise({price: 1})
    least = programme.value(price)
    programme.minimise({price: -1})
    return least, programme.value(price)
