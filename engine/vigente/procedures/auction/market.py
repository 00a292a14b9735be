"""One period's zones, orders and grid, read from the tables and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from vigente.procedures.linear.arithmetic import ZERO, at_most
from vigente.procedures.refusals import format_number, refuse_duplicates, refuse_negative, refuse_unknown
from vigente.procedures.signature import Tables, Unsolvable
from vigente.procedures.ties import Rank, rank_by

_MarketRows = Sequence[Mapping[str, Any]]


class Zone(NamedTuple):
    floor: Fraction
    cap: Fraction
    fixed_export: Fraction


class Order(NamedTuple):
    """An order. A price-taking one has its zone's floor or cap as its `price`."""

    row: int
    zone: str
    sells: bool
    quantity: Fraction
    price: Fraction
    any_price: bool
    label: str | None
    exchange_rank: Fraction | None
    submission_rank: Fraction | None

    @property
    def rank(self) -> Rank:
        return rank_by(ZERO if self.any_price else None, self.exchange_rank, self.submission_rank)

    def __str__(self) -> str:
        side = "sell" if self.sells else "buy"
        name = f"{side} order {self.label}" if self.label else f"a {side} order"
        price = "any price" if self.any_price else format_number(self.price)
        return f"{name} in {self.zone} for {format_number(self.quantity)} at {price}"


class Link(NamedTuple):
    source: str
    target: str
    limit: Fraction

    def __str__(self) -> str:
        return f"{self.source} → {self.target}"


class NetworkBranch(NamedTuple):
    margin: Fraction
    factors: Mapping[str, Fraction]


@dataclass(frozen=True)
class EnergyMarket:
    """All but the orders are sorted by name. `meshed` lists the zones of the flow-based grid."""

    zones: Mapping[str, Zone]
    orders: Sequence[Order]
    links: Sequence[Link]
    branches: Mapping[str, NetworkBranch]
    meshed: Sequence[str]


def read_market(tables: Tables) -> EnergyMarket:
    zones = _read_zones(tables["zones"])
    factors: _MarketRows = tables.get("factors", ())
    meshed = sorted({row["zone"] for row in factors})
    refuse_unknown(meshed, zones, "a factor", "zones")
    market = EnergyMarket(
        zones,
        _read_orders(tables["orders"], zones),
        _read_links(tables.get("links", ()), zones),
        _read_branches(tables.get("branches", ()), factors, meshed),
        meshed,
    )
    if market.branches:
        _refuse_isolated_zones(market)
    return market


def _read_zones(rows: _MarketRows) -> dict[str, Zone]:
    refuse_duplicates((row["zone"] for row in rows), "zones")
    zones = {
        row["zone"]: Zone(row["price_floor"], row["price_cap"], row["fixed_export"] or ZERO) for row in rows
    }
    for name, zone in zones.items():
        if zone.floor > zone.cap:
            raise Unsolvable(
                f"the price floor of {name}, {format_number(zone.floor)}, "
                f"is above its cap, {format_number(zone.cap)}"
            )
    return dict(sorted(zones.items()))


def _read_orders(rows: _MarketRows, zones: Mapping[str, Zone]) -> list[Order]:
    refuse_unknown({row["zone"] for row in rows}, zones, "an order", "zones")
    refuse_unknown({row["side"] for row in rows}, ("buy", "sell"), "an order", "sides, buy and sell")
    orders = []
    for number, row in enumerate(rows):
        floor, cap, _ = zones[row["zone"]]
        sells, price = row["side"] == "sell", row["price"]
        order = Order(
            number,
            row["zone"],
            sells,
            row["quantity"],
            (floor if sells else cap) if price is None else price,
            price is None,
            row["label"],
            row["exchange_rank"],
            row["submission_rank"],
        )
        if order.quantity.numerator < 0:
            raise Unsolvable(f"{order} has a negative quantity")
        if not (at_most(floor, order.price) and at_most(order.price, cap)):
            raise Unsolvable(
                f"{order} is outside the price bounds, {format_number(floor)} to {format_number(cap)}"
            )
        orders.append(order)
    return orders


def _read_links(rows: _MarketRows, zones: Mapping[str, Zone]) -> list[Link]:
    links = sorted(Link(row["from_zone"], row["to_zone"], row["limit"]) for row in rows)
    refuse_duplicates(map(str, links), "links")
    for link in links:
        refuse_unknown((link.source, link.target), zones, f"the link {link}", "zones")
        refuse_negative(link.limit, f"the limit of {link}")
        if link.source == link.target:
            raise Unsolvable(f"the link {link} joins a zone to itself")
    return links


def _read_branches(
    rows: _MarketRows, factors: _MarketRows, meshed: Sequence[str]
) -> dict[str, NetworkBranch]:
    refuse_duplicates((row["branch"] for row in rows), "branches")
    refuse_duplicates((f"{row['zone']} on {row['branch']}" for row in factors), "factors")
    margins = {row["branch"]: row["margin"] for row in rows}
    refuse_unknown((row["branch"] for row in factors), margins, "a factor", "branches")
    factor_by_key = {(row["branch"], row["zone"]): row["factor"] for row in factors}
    if missing := [(name, zone) for name in margins for zone in meshed if (name, zone) not in factor_by_key]:
        name, zone = min(missing)
        raise Unsolvable(f"{zone} has no factor on the branch {name}; give 0 if it does not load it")
    return {
        name: NetworkBranch(margins[name], {zone: factor_by_key[name, zone] for zone in meshed})
        for name in sorted(margins)
    }


def _refuse_isolated_zones(market: EnergyMarket) -> None:
    """Tables of factors often omit the reference zone, which would then clear as an island."""
    if not market.meshed:
        raise Unsolvable("there are branches, but no zone has a factor on them")
    connected = {*market.meshed, *(zone for link in market.links for zone in (link.source, link.target))}
    if isolated := {order.zone for order in market.orders} - connected:
        raise Unsolvable(
            f"{min(isolated)} has orders but neither factors nor links; "
            "give it factors of 0 if it is the reference zone, or a link with a limit of 0 if it is an island"
        )
