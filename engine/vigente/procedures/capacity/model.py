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


class Use(NamedTuple):
    """The variables of an exchange. `allocated` is the sum of the other two."""

    exchanged: int
    shared: int
    allocated: int


class Cover(NamedTuple):
    """The variables of a demand."""

    procured: int
    relief: int
    shortfall: int
    balance: int


@dataclass(frozen=True)
class Model:
    """The programme as built, to be copied before it is solved. The mappings are sorted by name."""

    programme: Simplex
    cost: Terms
    steps: Sequence[PriceStep[Bid]]
    uses: Mapping[Exchange, Use]
    covers: Mapping[Demand, Cover]
    totals: Mapping[Border, int]


def build_model(market: ReserveMarket) -> Model:
    programme = Simplex()
    steps = [add_step(programme, bids) for bids in _bids_by_step(market.bids)]
    uses = {exchange: _add_use(programme, exchange) for exchange in sorted(market.exchanges)}
    covers = {demand: _add_cover(programme, demand, steps, uses) for demand in sorted(market.demands)}
    totals = {
        border: programme.constraint(
            {use.allocated: 1 for exchange, use in uses.items() if exchange.border == border},
            upper=border.cap,
        )
        for border in sorted(market.borders)
    }
    cost: dict[int, Number] = {step.variable: step.offers[0].price for step in steps}
    for exchange, use in uses.items():
        cost[use.exchanged] = cost[use.shared] = exchange.border.energy_value
    for demand, cover in covers.items():
        cost[cover.shortfall] = demand.shortfall_price or 0
    return Model(programme, cost, steps, uses, covers, totals)


def _bids_by_step(bids: Sequence[Bid]) -> list[list[Bid]]:
    steps: defaultdict[tuple[Reserve, Fraction], list[Bid]] = defaultdict(list)
    for bid in bids:
        if bid.quantity:
            steps[bid.reserve, bid.price].append(bid)
    return [steps[key] for key in sorted(steps)]


def _add_use(programme: Simplex, exchange: Exchange) -> Use:
    exchanged, shared = programme.variable(lower=0), programme.variable(0, exchange.sharing_limit)
    return Use(exchanged, shared, programme.constraint({exchanged: 1, shared: 1}))


def _add_cover(
    programme: Simplex, demand: Demand, steps: Sequence[PriceStep[Bid]], uses: Mapping[Exchange, Use]
) -> Cover:
    inward = [use for exchange, use in uses.items() if exchange.receiver == demand.reserve]
    outward = [use for exchange, use in uses.items() if exchange.provider == demand.reserve]
    local = {step.variable: 1 for step in steps if step.offers[0].reserve == demand.reserve}

    procured = programme.constraint(local, lower=demand.local_minimum)
    relief = programme.constraint({use.shared: 1 for use in inward}, upper=demand.tolerance_band)
    shortfall = programme.variable(0, 0 if demand.shortfall_price is None else demand.quantity)
    held = {procured: 1} | {use.exchanged: 1 for use in inward} | {use.exchanged: -1 for use in outward}
    # A zone can share only what it holds for itself.
    programme.constraint(held | {use.shared: -1 for use in outward}, lower=0)
    balance = programme.constraint(held | {relief: 1, shortfall: 1}, demand.quantity, demand.quantity)
    return Cover(procured, relief, shortfall, balance)
