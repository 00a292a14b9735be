"""Explain what sets each zone's price."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import product

from vigente.procedures.auction.market import EnergyMarket, Order
from vigente.procedures.auction.matching import Matching
from vigente.procedures.auction.prices import PriceRanges
from vigente.procedures.refusals import format_number


@dataclass(frozen=True)
class AuctionOutcome:
    """A cleared market. `no_dearer[zone]` holds the zones whose price cannot exceed that zone's."""

    market: EnergyMarket
    matching: Matching
    ranges: PriceRanges
    no_dearer: Mapping[str, Set[str]]

    def market_area(self, zone: str) -> list[str]:
        """List the zones that no congestion separates from this one."""
        return sorted(other for other in self.no_dearer[zone] if zone in self.no_dearer[other])

    def binding_limits(self, zone: str) -> str:
        """Describe the congested links around the zone's market area, and the branches of its grid."""
        area, flows = self.market_area(zone), self.matching.flows
        in_use = {(link.source, link.target) for link, flow in flows.items() if flow}
        limits = [
            f"{link} is full at {format_number(flow)}" if flow else f"{link} is closed"
            for link, flow in flows.items()
            if (link.source in area) != (link.target in area)
            and flow == link.limit
            and (link.target, link.source) not in in_use
        ]
        if any(member in self.market.meshed for member in area):
            limits += [
                f"branch {name} is full at {format_number(self.market.branches[name].margin)}"
                for name in self.ranges.lowest.branches
            ]
        return "; ".join(limits) or "none"

    def price_set_by(self, zone: str) -> str:
        below, above = self._price_setter(zone, up=True), self._price_setter(zone, up=False)
        return below if below == above else f"no lower because of {below}; no higher because of {above}"

    def _price_setter(self, zone: str, up: bool) -> str:
        """Describe the order or bound that sets the zone's lowest price if `up`, or else its highest."""
        price = (self.ranges.lowest if up else self.ranges.highest).zones[zone]
        area = self.market_area(zone)
        setters = {
            other: bracket.at_low if up else bracket.at_high
            for other, bracket in self.ranges.brackets.items()
            if (other in self.no_dearer[zone] if up else zone in self.no_dearer[other])
            and (bracket.low if up else bracket.high) == price
        }
        if orders := [order for orders in setters.values() for order in orders]:
            *_, description = min(
                (not self._is_marginal(order), order.zone not in area, self._describe_order(order))
                for order in orders
            )
            return description
        if setters:
            return f"the price {'floor' if up else 'cap'} of {zone if zone in setters else min(setters)}"
        return f"the prices of the other zones, through {self._full_branches()}"

    def _full_branches(self) -> str:
        names = list(self.ranges.lowest.branches)
        return f"the full {'branch' if len(names) == 1 else 'branches'} {', '.join(names)}"

    def _is_marginal(self, order: Order) -> bool:
        return 0 < self.matching.accepted[order.row] < order.quantity

    def _describe_order(self, order: Order) -> str:
        accepted = self.matching.accepted[order.row]
        if self._is_marginal(order):
            return f"{order}, marginal with {format_number(accepted)} accepted"
        return f"{order}, {'accepted in full' if accepted else 'rejected'}"


def build_outcome(market: EnergyMarket, matching: Matching, ranges: PriceRanges) -> AuctionOutcome:
    no_dearer = {zone: {zone} for zone in market.zones}
    for link, flow in matching.flows.items():
        if flow:
            no_dearer[link.target].add(link.source)
        if flow < link.limit:
            no_dearer[link.source].add(link.target)
    full = [market.branches[name] for name in ranges.lowest.branches]
    for zone, other in product(market.meshed, repeat=2):
        if all(branch.factors[other] >= branch.factors[zone] for branch in full):
            no_dearer[zone].add(other)
    for via, zone in product(market.zones, repeat=2):
        if via in no_dearer[zone]:
            no_dearer[zone] |= no_dearer[via]
    return AuctionOutcome(market, matching, ranges, no_dearer)
