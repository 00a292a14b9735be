"""`allocate_capacity`: its signature and its driver."""

from vigente.procedures.capacity.allocation import Allocation, allocate
from vigente.procedures.capacity.market import DIRECTIONS, Border, Demand, Exchange, read_market
from vigente.procedures.capacity.model import ReserveModel, build_model
from vigente.procedures.capacity.prices import cap_value, capacity_price, price_set_by
from vigente.procedures.linear.arithmetic import ZERO
from vigente.procedures.signature import (
    OPTIONAL_PRICE,
    OPTIONAL_QUANTITY,
    PRICE,
    QUANTITY,
    RANK,
    TEXT,
    FieldSignature,
    Procedure,
    ProcedureRow,
    Tables,
    TableSignature,
)
from vigente.procedures.ties import accepted_quantities

PRODUCT = {"product": TEXT, "direction": FieldSignature("text", choices=DIRECTIONS)}
BORDER = {"from_zone": TEXT, "to_zone": TEXT}

TABLES = {
    "demands": TableSignature(
        takes={
            "zone": TEXT,
            **PRODUCT,
            "quantity": QUANTITY,
            "local_minimum": OPTIONAL_QUANTITY,
            "tolerance_band": OPTIONAL_QUANTITY,
            "shortfall_price": OPTIONAL_PRICE,
        },
        gives={"procured_locally": QUANTITY, "met_by_sharing": QUANTITY, "shortfall": QUANTITY},
    ),
    "bids": TableSignature(
        takes={"zone": TEXT, **PRODUCT, "quantity": QUANTITY, "price": PRICE, "rank": RANK},
        gives={"accepted": QUANTITY},
    ),
    "borders": TableSignature(
        takes={**BORDER, "cap": QUANTITY, "energy_value": PRICE},
        gives={"total_allocated": QUANTITY, "cap_value": PRICE},
    ),
    "exchanges": TableSignature(
        takes={**BORDER, **PRODUCT, "sharing_limit": OPTIONAL_QUANTITY},
        gives={
            "allocated": QUANTITY,
            "exchanged": QUANTITY,
            "shared": QUANTITY,
            "capacity_price": PRICE,
            "price_set_by": TEXT,
        },
    ),
}


def allocate_capacity(tables: Tables) -> Tables:
    market = read_market(tables)
    model = build_model(market)
    allocation = allocate(model)
    accepted = {bid.row: quantity for bid, quantity in accepted_quantities(allocation.chosen, model.steps)}
    return {
        "demands": [_demand_results(model, allocation, demand) for demand in market.demands],
        "bids": [{"accepted": accepted.get(bid.row, ZERO)} for bid in market.bids],
        "borders": [_border_results(model, allocation, border) for border in market.borders],
        "exchanges": [_exchange_results(model, allocation, exchange) for exchange in market.exchanges],
    }


def _demand_results(model: ReserveModel, allocation: Allocation, demand: Demand) -> ProcedureRow:
    var = model.demands[demand]
    return {
        "procured_locally": allocation.chosen.value(var.procured),
        "met_by_sharing": allocation.chosen.value(var.relief),
        "shortfall": allocation.chosen.value(var.shortfall),
    }


def _border_results(model: ReserveModel, allocation: Allocation, border: Border) -> ProcedureRow:
    return {
        "total_allocated": allocation.chosen.value(model.totals[border]),
        "cap_value": cap_value(model, allocation, border),
    }


def _exchange_results(model: ReserveModel, allocation: Allocation, exchange: Exchange) -> ProcedureRow:
    var, price = model.exchanges[exchange], capacity_price(model, allocation, exchange)
    return {
        "allocated": allocation.chosen.value(var.allocated),
        "exchanged": allocation.chosen.value(var.exchanged),
        "shared": allocation.chosen.value(var.shared),
        "capacity_price": price,
        "price_set_by": price_set_by(model, allocation, exchange, price),
    }


ALLOCATE_CAPACITY = Procedure(TABLES, allocate_capacity)
