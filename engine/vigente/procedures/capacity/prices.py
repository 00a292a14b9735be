"""The marginal values of capacity, and explanations of what sets them."""

from collections.abc import Callable
from fractions import Fraction

from vigente.procedures.capacity.allocation import Allocation
from vigente.procedures.capacity.market import Border, Exchange
from vigente.procedures.capacity.model import ReserveModel
from vigente.procedures.linear.arithmetic import Terms
from vigente.procedures.linear.proof import is_optimal
from vigente.procedures.linear.simplex import Simplex
from vigente.procedures.refusals import confirm, format_number


def capacity_price(model: ReserveModel, allocation: Allocation, exchange: Exchange) -> Fraction:
    """Return the saving from one more unit for this exchange, free of charge and outside the cap."""
    border, var = exchange.border, model.exchanges[exchange]
    total = model.totals[border]

    def grant_a_unit(changes: Simplex) -> None:
        changes.constraint({total: 1, var.allocated: -1}, upper=changes.upper[total])
        changes.restrict(total, None, None)
        changes.restrict(var.allocated, 0, 1)

    price = _greatest_saving(allocation, grant_a_unit, {**model.cost, var.exchanged: 0, var.shared: 0})
    is_full = allocation.chosen.value(total) == border.cap
    confirm(
        is_full or price <= border.energy_value, "only a full border is worth more to reserves than to energy"
    )
    return price


def cap_value(model: ReserveModel, allocation: Allocation, border: Border) -> Fraction:
    """Return the saving from raising the cap by one unit, net of that unit's value for energy."""
    total = model.totals[border]
    return _greatest_saving(allocation, lambda changes: changes.restrict(total, None, 1), model.cost)


def price_set_by(model: ReserveModel, allocation: Allocation, exchange: Exchange, price: Fraction) -> str:
    border, chosen = exchange.border, allocation.chosen
    saving = f"one more unit would save {format_number(price)}"
    if price > border.energy_value:
        return f"the cap of {border}, {format_number(border.cap)}: {saving}"
    if price:
        value = format_number(border.energy_value)
        return f"the value for energy of {border}, {value}: {saving}, which is no more"
    reason = "nothing: one more unit on this border alone would save nothing"
    if chosen.value(model.totals[border]) == border.cap:
        reason += f"; the cap of {border} is just reached"
    for demand, var in model.demands.items():
        if demand.reserve == exchange.receiver and 0 < demand.local_minimum == chosen.value(var.procured):
            reason += f"; {demand.reserve} is at its local minimum"
    return reason


def _greatest_saving(allocation: Allocation, relax: Callable[[Simplex], None], cost: Terms) -> Fraction:
    as_built, changes = allocation.changes_as_built.copy(), allocation.changes_as_solved.copy()
    relax(as_built)
    relax(changes)
    reduced_costs = changes.minimise(cost)
    confirm(
        is_optimal(as_built, cost, changes.values, reduced_costs), "a price of capacity is its marginal value"
    )
    return -changes.evaluate(cost)
