"""Find the least-cost allocation, and break ties among those of equal cost."""

from collections.abc import Set
from dataclasses import dataclass

from vigente.diagnostics import join_words
from vigente.procedures.capacity.model import ReserveModel
from vigente.procedures.linear.highs import warm_start
from vigente.procedures.linear.proof import is_optimal
from vigente.procedures.linear.simplex import Infeasible, Simplex
from vigente.procedures.refusals import confirm, format_number
from vigente.procedures.signature import Unsolvable
from vigente.procedures.ties import break_ties


@dataclass(frozen=True)
class Allocation:
    """`chosen` is the programme at the optimum.

    The other two describe the feasible directions from it: in the original basis, to prove a marginal
    value, and in the optimal basis, to find it quickly.
    """

    chosen: Simplex
    changes_as_built: Simplex
    changes_as_solved: Simplex


def allocate(model: ReserveModel) -> Allocation:
    cheapest = model.programme.copy()
    warm_start(cheapest, model.cost)
    try:
        reduced_costs = cheapest.minimise(model.cost)
    except Infeasible as infeasible:
        raise Unsolvable(_why_infeasible(model, infeasible.conflict)) from None

    chosen = cheapest.copy()
    exchanges, shortfalls = (model.exchanges.values(), [var.shortfall for var in model.demands.values()])
    chosen.fix_optimum(model.cost)
    chosen.fix_optimum({var.allocated: 1 for var in exchanges})
    chosen.fix_optimum(dict.fromkeys(shortfalls, 1))
    chosen.fix_optimum({var.shared: 1 for var in exchanges})
    break_ties(chosen, model.steps)
    chosen.fix_each([*shortfalls, *(var.allocated for var in exchanges), *(var.shared for var in exchanges)])

    proved = is_optimal(model.programme, model.cost, chosen.values, reduced_costs)
    confirm(proved, "every demand and limit is met at the least cost")
    return Allocation(
        chosen, model.programme.directions_from(chosen.values), cheapest.directions_from(chosen.values)
    )


def _why_infeasible(model: ReserveModel, conflict: Set[int]) -> str:
    needs, limits = [], []
    for demand, var in model.demands.items():
        if var.balance in conflict and demand.quantity:
            needs.append(f"the demand for {demand.reserve} ({format_number(demand.quantity)})")
        if var.procured in conflict and demand.local_minimum:
            needs.append(f"the local minimum of {demand.reserve} ({format_number(demand.local_minimum)})")
        if var.relief in conflict and demand.tolerance_band:
            limits.append(f"the tolerance band of {demand.reserve} ({format_number(demand.tolerance_band)})")
    for border, total in model.totals.items():
        if total in conflict:
            limits.append(f"the cap of {border} ({format_number(border.cap)})")
    return f"the bids cannot meet {join_words(needs)}" + (f" within {join_words(limits)}" if limits else "")
