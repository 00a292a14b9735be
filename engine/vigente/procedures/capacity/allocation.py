"""The cheapest way to meet every demand, and the one choice among ways that cost the same."""

from collections.abc import Set
from dataclasses import dataclass

from vigente.diagnostics import join_words
from vigente.procedures.capacity.model import Model
from vigente.procedures.linear.highs import jump_near_optimum
from vigente.procedures.linear.proof import is_optimal
from vigente.procedures.linear.simplex import Infeasible, Simplex
from vigente.procedures.refusals import confirm, figure
from vigente.procedures.signature import Unsolvable
from vigente.procedures.ties import settle_ties


@dataclass(frozen=True)
class Allocation:
    """`chosen` stands at the result. The others are the programme of the small changes to it, as built
    and as solved: the first to prove a marginal value, the second to find it quickly.
    """

    chosen: Simplex
    changes_as_built: Simplex
    changes_as_solved: Simplex


def allocate(model: Model) -> Allocation:
    cheapest = model.programme.copy()
    jump_near_optimum(cheapest, model.cost)
    try:
        slopes = cheapest.minimise(model.cost)
    except Infeasible as infeasible:
        raise Unsolvable(_why_infeasible(model, infeasible.conflict)) from None

    chosen = cheapest.copy()
    uses, shortfalls = model.uses.values(), [cover.shortfall for cover in model.covers.values()]
    chosen.settle(model.cost)
    chosen.settle({use.allocated: 1 for use in uses})
    chosen.settle(dict.fromkeys(shortfalls, 1))
    chosen.settle({use.shared: 1 for use in uses})
    settle_ties(chosen, model.steps)
    chosen.settle_each([*shortfalls, *(use.allocated for use in uses), *(use.shared for use in uses)])

    proved = is_optimal(model.programme, model.cost, chosen.values, slopes)
    confirm(proved, "every demand and limit is met at the least cost")
    return Allocation(
        chosen, model.programme.directions_from(chosen.values), cheapest.directions_from(chosen.values)
    )


def _why_infeasible(model: Model, conflict: Set[int]) -> str:
    needs, limits = [], []
    for demand, cover in model.covers.items():
        if cover.balance in conflict and demand.quantity:
            needs.append(f"the demand for {demand.reserve} ({figure(demand.quantity)})")
        if cover.procured in conflict and demand.local_minimum:
            needs.append(f"the local minimum of {demand.reserve} ({figure(demand.local_minimum)})")
        if cover.relief in conflict and demand.tolerance_band:
            limits.append(f"the tolerance band of {demand.reserve} ({figure(demand.tolerance_band)})")
    for border, total in model.totals.items():
        if total in conflict:
            limits.append(f"the cap of {border} ({figure(border.cap)})")
    return f"the bids cannot meet {join_words(needs)}" + (f" within {join_words(limits)}" if limits else "")
