"""The market for reserves as a linear programme."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from vigente.procedures.capacity.market import Bid, Border, Demand, Exchange, Reserve, ReserveMarket
from vigente.procedures.linear.arithmetic import Number, Terms
from vigente.procedures.linear.simplex import Simplex
from vigente.procedures.ties import PriceStep, add_step


class ExchangeVariables(NamedTuple):
    """The variables of an exchange. `allocated` is the sum of the other two."""

    exchanged: int
    shared: int
    allocated: int


class DemandVariables(NamedTuple):
    """The variables of a demand."""

    procured: int
    relief: int
    shortfall: int
    balance: int


@dataclass(frozen=True)
class ReserveModel:
    """The programme as built, to be copied before it is solved. The mappings are sorted by name."""

    programme: Simplex
    cost: Terms
    steps: Sequence[PriceStep[Bid]]
    exchanges: Mapping[Exchange, ExchangeVariables]
    demands: Mapping[Demand, DemandVariables]
    totals: Mapping[Border, int]


def build_model(market: ReserveMarket) -> ReserveModel:
    programme = Simplex()
    steps = [add_step(programme, bids) for bids in _bids_by_step(market.bids)]
    exchanges = {exchange: _add_exchange(programme, exchange) for exchange in sorted(market.exchanges)}
    demands = {demand: _add_demand(programme, demand, steps, exchanges) for demand in sorted(market.demands)}
    totals = {
        border: programme.constraint(
            {var.allocated: 1 for exchange, var in exchanges.items() if exchange.border == border},
            upper=border.cap,
        )
        for border in sorted(market.borders)
    }
    cost: dict[int, Number] = {step.variable: step.offers[0].price for step in steps}
    for exchange, var in exchanges.items():
        cost[var.exchanged] = cost[var.shared] = exchange.border.energy_value
    for demand, demand_var in demands.items():
        cost[demand_var.shortfall] = demand.shortfall_price or 0
    return ReserveModel(programme, cost, steps, exchanges, demands, totals)


def _bids_by_step(bids: Sequence[Bid]) -> list[list[Bid]]:
    steps: defaultdict[tuple[Reserve, Fraction], list[Bid]] = defaultdict(list)
    for bid in bids:
        if bid.quantity:
            steps[bid.reserve, bid.price].append(bid)
    return [steps[key] for key in sorted(steps)]


def _add_exchange(programme: Simplex, exchange: Exchange) -> ExchangeVariables:
    exchanged, shared = programme.variable(lower=0), programme.variable(0, exchange.sharing_limit)
    return ExchangeVariables(exchanged, shared, programme.constraint({exchanged: 1, shared: 1}))


def _add_demand(
    programme: Simplex,
    demand: Demand,
    steps: Sequence[PriceStep[Bid]],
    exchanges: Mapping[Exchange, ExchangeVariables],
) -> DemandVariables:
    inward = [var for exchange, var in exchanges.items() if exchange.receiver == demand.reserve]
    outward = [var for exchange, var in exchanges.items() if exchange.provider == demand.reserve]
    local = {step.variable: 1 for step in steps if step.offers[0].reserve == demand.reserve}

    procured = programme.constraint(local, lower=demand.local_minimum)
    relief = programme.constraint({var.shared: 1 for var in inward}, upper=demand.tolerance_band)
    shortfall = programme.variable(0, 0 if demand.shortfall_price is None else demand.quantity)
    held = {procured: 1} | {var.exchanged: 1 for var in inward} | {var.exchanged: -1 for var in outward}
    # A zone can share only what it holds for itself.
    programme.constraint(held | {var.shared: -1 for var in outward}, lower=0)
    balance = programme.constraint(held | {relief: 1, shortfall: 1}, demand.quantity, demand.quantity)
    return DemandVariables(procured, relief, shortfall, balance)
