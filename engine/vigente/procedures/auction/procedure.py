"""`clear_auction`: its signature and its driver."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from vigente.procedures.auction.market import read_market
from vigente.procedures.auction.matching import match_orders
from vigente.procedures.auction.prices import price_ranges
from vigente.procedures.auction.reasons import AuctionOutcome, build_outcome
from vigente.procedures.auction.verification import verify
from vigente.procedures.signature import (
    LABEL,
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

TABLES = {
    "zones": TableSignature(
        takes={"zone": TEXT, "price_floor": PRICE, "price_cap": PRICE, "fixed_export": OPTIONAL_QUANTITY},
        gives={
            "lowest_price": PRICE,
            "highest_price": PRICE,
            "lowest_price_alone": PRICE,
            "highest_price_alone": PRICE,
            "unserved_demand": QUANTITY,
            "unsold_supply": QUANTITY,
            "market_area": TEXT,
            "price_set_by": TEXT,
            "binding_limits": TEXT,
        },
    ),
    "orders": TableSignature(
        takes={
            "zone": TEXT,
            "side": FieldSignature("text", choices=("buy", "sell")),
            "quantity": QUANTITY,
            "price": OPTIONAL_PRICE,
            "label": LABEL,
            "exchange_rank": RANK,
            "submission_rank": RANK,
        },
        gives={"accepted": QUANTITY},
    ),
    "links": TableSignature(
        takes={"from_zone": TEXT, "to_zone": TEXT, "limit": QUANTITY}, gives={"flow": QUANTITY}, optional=True
    ),
    "branches": TableSignature(
        takes={"branch": TEXT, "margin": QUANTITY}, gives={"branch_flow": QUANTITY}, optional=True
    ),
    "factors": TableSignature(
        takes={"branch": TEXT, "zone": TEXT, "factor": FieldSignature("number")}, gives={}, optional=True
    ),
}


def clear_auction(tables: Tables) -> Tables:
    market = read_market(tables)
    matching = match_orders(market)
    ranges = price_ranges(market, matching)
    verify(market, matching, ranges.lowest, ranges.highest)

    zones = _zone_results(build_outcome(market, matching, ranges))
    flows: Mapping[object, Fraction] = {
        (link.source, link.target): flow for link, flow in matching.flows.items()
    }
    return {
        "zones": [zones[str(row["zone"])] for row in tables["zones"]],
        "orders": [{"accepted": quantity} for quantity in matching.accepted],
        "links": [{"flow": flows[row["from_zone"], row["to_zone"]]} for row in tables.get("links", ())],
        "branches": [
            {"branch_flow": matching.branch_flows[str(row["branch"])]} for row in tables.get("branches", ())
        ],
    }


def _zone_results(outcome: AuctionOutcome) -> dict[str, ProcedureRow]:
    curtailed: defaultdict[tuple[str, bool], Fraction] = defaultdict(Fraction)
    for order in outcome.market.orders:
        if order.any_price:
            curtailed[order.zone, order.sells] += order.quantity - outcome.matching.accepted[order.row]
    return {
        zone: {
            "lowest_price": outcome.ranges.lowest.zones[zone],
            "highest_price": outcome.ranges.highest.zones[zone],
            "lowest_price_alone": lowest,
            "highest_price_alone": highest,
            "unserved_demand": curtailed[zone, False],
            "unsold_supply": curtailed[zone, True],
            "market_area": "+".join(outcome.market_area(zone)),
            "price_set_by": outcome.price_set_by(zone),
            "binding_limits": outcome.binding_limits(zone),
        }
        for zone, (lowest, highest) in outcome.ranges.alone.items()
    }


CLEAR_AUCTION = Procedure(TABLES, clear_auction)
