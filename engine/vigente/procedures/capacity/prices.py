"""What one more unit of capacity would save, and words for what stops it from being allocated."""

from collections.abc import Callable
from fractions import Fraction

from vigente.procedures.capacity.allocation import Allocation
from vigente.procedures.capacity.market import Border, Exchange
from vigente.procedures.capacity.model import Model
from vigente.procedures.linear.arithmetic import Terms
from vigente.procedures.linear.proof import is_optimal
from vigente.procedures.linear.simplex import Simplex
from vigente.procedures.refusals import confirm, figure


def capacity_price(model: Model, allocation: Allocation, exchange: Exchange) -> Fraction:
    """The saving from one more unit for this exchange, free of charge and outside the cap."""
    border, use = exchange.border, model.uses[exchange]
    total = model.totals[border]

    def grant_a_unit(changes: Simplex) -> None:
        changes.constraint({total: 1, use.allocated: -1}, upper=changes.upper[total])
        changes.restrict(total, None, None)
        changes.restrict(use.allocated, 0, 1)

    price = _greatest_saving(allocation, grant_a_unit, {**model.cost, use.exchanged: 0, use.shared: 0})
    is_full = allocation.chosen.value(total) == border.cap
    confirm(
        is_full or price <= border.energy_value, "only a full border is worth more to reserves than to energy"
    )
    return price


def cap_value(model: Model, allocation: Allocation, border: Border) -> Fraction:
    """The saving from raising the cap by one unit, net of that unit's value for energy."""
    total = model.totals[border]
    return _greatest_saving(allocation, lambda changes: changes.restrict(total, None, 1), model.cost)


def price_set_by(model: Model, allocation: Allocation, exchange: Exchange, price: Fraction) -> str:
    border, chosen = exchange.border, allocation.chosen
    saving = f"one more unit would save {figure(price)}"
    if price > border.energy_value:
        return f"the cap of {border}, {figure(border.cap)}: {saving}"
    if price:
        return f"the value for energy of {border}, {figure(border.energy_value)}: {saving}, which is no more"
    words = "nothing: one more unit on this border alone would save nothing"
    if chosen.value(model.totals[border]) == border.cap:
        words += f"; the cap of {border} is just reached"
    for demand, cover in model.covers.items():
        if demand.reserve == exchange.receiver and 0 < demand.local_minimum == chosen.value(cover.procured):
            words += f"; {demand.reserve} is at its local minimum"
    return words


def _greatest_saving(allocation: Allocation, loosen: Callable[[Simplex], None], cost: Terms) -> Fraction:
    as_built, changes = allocation.changes_as_built.copy(), allocation.changes_as_solved.copy()
    loosen(as_built)
    loosen(changes)
    slopes = changes.minimise(cost)
    confirm(is_optimal(as_built, cost, changes.values, slopes), "a price of capacity is its marginal value")
    return -changes.evaluate(cost)
