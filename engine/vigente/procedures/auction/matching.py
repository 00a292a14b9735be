"""Find the accepted quantities and the flows that maximise welfare."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from vigente.diagnostics import join_words
from vigente.procedures.auction.market import EnergyMarket, Link, Order
from vigente.procedures.linear.arithmetic import ZERO, Number
from vigente.procedures.linear.highs import warm_start
from vigente.procedures.linear.simplex import Infeasible, Simplex
from vigente.procedures.refusals import format_number
from vigente.procedures.signature import Unsolvable
from vigente.procedures.ties import PriceStep, accepted_quantities, add_step, break_ties


@dataclass(frozen=True)
class Matching:
    """`accepted` follows the order of the rows; `injections` are net exports into the flow-based grid."""

    accepted: Sequence[Fraction]
    flows: Mapping[Link, Fraction]
    injections: Mapping[str, Fraction]
    branch_flows: Mapping[str, Fraction]


def match_orders(market: EnergyMarket) -> Matching:
    """Maximise welfare, then volume; break ties by rank; then minimise the flows on links."""
    programme = Simplex()
    steps = [add_step(programme, orders) for orders in _orders_by_step(market.orders)]
    flows = {link: programme.variable(0, link.limit) for link in market.links}
    injections = {zone: programme.variable() for zone in market.meshed}
    balances = _add_balances(programme, market, steps, flows, injections)
    loads = {
        name: programme.constraint(
            {injections[zone]: factor for zone, factor in factors.items()}, upper=margin
        )
        for name, (margin, factors) in market.branches.items()
    }

    prices = {step.variable: step.offers[0].price for step in steps}
    sales = {step.variable for step in steps if step.offers[0].sells}
    cost = {step: price if step in sales else -price for step, price in prices.items()}
    warm_start(programme, cost)
    try:
        programme.fix_optimum(cost)
    except Infeasible as infeasible:
        zones = [zone for zone, balance in balances.items() if balance in infeasible.conflict]
        links = [
            link for link, flow in flows.items() if flow in infeasible.conflict and programme.values[flow]
        ]
        branches = [name for name, load in loads.items() if load in infeasible.conflict]
        raise Unsolvable(_why_infeasible(market, zones, links, branches)) from None
    programme.fix_optimum({step: -1 for step in sales if not programme.is_fixed(step)})
    break_ties(programme, steps)
    programme.fix_optimum(dict.fromkeys(flows.values(), 1))
    programme.fix_each(flows.values())

    accepted = [ZERO] * len(market.orders)
    for order, quantity in accepted_quantities(programme, steps):
        accepted[order.row] = quantity
    return Matching(
        accepted,
        {link: programme.value(flow) for link, flow in flows.items()},
        {zone: programme.value(injection) for zone, injection in injections.items()},
        {name: programme.value(load) for name, load in loads.items()},
    )


def _orders_by_step(orders: Sequence[Order]) -> list[list[Order]]:
    steps: defaultdict[tuple[str, bool, tuple[int, int]], list[Order]] = defaultdict(list)
    for order in orders:
        if order.quantity:
            steps[order.zone, order.sells, order.price.as_integer_ratio()].append(order)
    return [steps[key] for key in sorted(steps)]


def _add_balances(
    programme: Simplex,
    market: EnergyMarket,
    steps: Sequence[PriceStep[Order]],
    flows: Mapping[Link, int],
    injections: Mapping[str, int],
) -> dict[str, int]:
    surpluses: dict[str, dict[int, Number]] = {zone: {} for zone in market.zones}
    for variable, orders, _ in steps:
        surpluses[orders[0].zone][variable] = 1 if orders[0].sells else -1
    for link, flow in flows.items():
        surpluses[link.source][flow], surpluses[link.target][flow] = -1, 1
    for zone, injection in injections.items():
        surpluses[zone][injection] = -1
    if injections:
        programme.constraint(dict.fromkeys(injections.values(), 1), 0, 0)
    return {
        name: programme.constraint(surpluses[name], zone.fixed_export, zone.fixed_export)
        for name, zone in market.zones.items()
    }


def _why_infeasible(
    market: EnergyMarket, zones: Sequence[str], links: Sequence[Link], branches: Sequence[str]
) -> str:
    limits = [f"the limit of {link} ({format_number(link.limit)})" for link in links]
    limits += [f"the margin of {name} ({format_number(market.branches[name].margin)})" for name in branches]
    export = sum((market.zones[zone].fixed_export for zone in zones), ZERO)
    if not export:
        return f"no choice of orders balances every zone within {join_words(limits) or 'the limits'}"
    exchange = (
        f"export of {format_number(export)} from"
        if export > 0
        else f"import of {format_number(-export)} into"
    )
    within = f" within {join_words(limits)}" if limits else ""
    return f"the orders cannot balance the fixed net {exchange} {join_words(zones)}{within}"
