"""The prices at which a matching is what every order and every link would choose."""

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
class Bracket:
    """The prices that a zone's own orders and bounds allow, and the orders that stand at each end."""

    low: Fraction
    high: Fraction
    at_low: list[Order]
    at_high: list[Order]

    def hold_up(self, order: Order) -> None:
        if at_most(self.low, order.price):
            if not at_most(order.price, self.low):
                self.low, self.at_low = order.price, []
            self.at_low.append(order)

    def hold_down(self, order: Order) -> None:
        if at_most(order.price, self.high):
            if not at_most(self.high, order.price):
                self.high, self.at_high = order.price, []
            self.at_high.append(order)


@dataclass(frozen=True)
class Prices:
    """Prices that clear all zones together, with the shadow price of each full branch."""

    zones: Mapping[str, Fraction]
    branches: Mapping[str, Fraction]


@dataclass(frozen=True)
class PriceRanges:
    """`alone` is the least and the most that each zone's price can be, whatever that does to the others."""

    lowest: Prices
    highest: Prices
    alone: Mapping[str, tuple[Fraction, Fraction]]
    brackets: Mapping[str, Bracket]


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

    lowest = _extreme(programme.copy(), prices, shadows, sign=1)
    above_lowest = programme.copy()
    for zone, price in prices.items():
        above_lowest.restrict(price, lowest.zones[zone], brackets[zone].high)
    highest = _extreme(above_lowest, prices, shadows, sign=-1)
    alone = {
        zone: _span(programme, price) if shadows else (lowest.zones[zone], highest.zones[zone])
        for zone, price in prices.items()
    }
    return PriceRanges(lowest, highest, alone, brackets)


def _brackets(market: EnergyMarket, accepted: Sequence[Fraction]) -> dict[str, Bracket]:
    brackets = {name: Bracket(zone.floor, zone.cap, [], []) for name, zone in market.zones.items()}
    for order, part in zip(market.orders, accepted, strict=True):
        bracket = brackets[order.zone]
        if part:
            (bracket.hold_up if order.sells else bracket.hold_down)(order)
        if part is not order.quantity and not at_most(order.quantity, part):
            (bracket.hold_down if order.sells else bracket.hold_up)(order)
    return brackets


def _add_grid(
    programme: Simplex, market: EnergyMarket, matching: Matching, prices: Mapping[str, int]
) -> dict[str, int]:
    """Tie the zones' prices together as the flows demand. Returns the shadow prices of the full branches."""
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


def _extreme(programme: Simplex, prices: Mapping[str, int], shadows: Mapping[str, int], sign: int) -> Prices:
    programme.settle(dict.fromkeys(prices.values(), sign))
    programme.settle_each(prices.values(), sign)
    programme.settle_each(shadows.values())
    return Prices(
        {zone: programme.value(price) for zone, price in prices.items()},
        {name: programme.value(shadow) for name, shadow in shadows.items()},
    )


def _span(programme: Simplex, price: int) -> tuple[Fraction, Fraction]:
    programme.minimise({price: 1})
    least = programme.value(price)
    programme.minimise({price: -1})
    return least, programme.value(price)
