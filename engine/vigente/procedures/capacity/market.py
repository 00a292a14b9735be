"""One period's demands for reserve, bids and borders, read from the tables and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from vigente.procedures.linear.arithmetic import ZERO
from vigente.procedures.refusals import format_number, refuse_duplicates, refuse_negative, refuse_unknown
from vigente.procedures.signature import Tables, Unsolvable
from vigente.procedures.ties import Rank, rank_by

DIRECTIONS = ("up", "down")

_MarketRow = Mapping[str, Any]


class Reserve(NamedTuple):
    """One product in one direction in one zone."""

    zone: str
    product: str
    direction: str

    def __str__(self) -> str:
        return f"{self.direction}ward {self.product} in {self.zone}"


class Demand(NamedTuple):
    reserve: Reserve
    quantity: Fraction
    local_minimum: Fraction
    tolerance_band: Fraction
    shortfall_price: Fraction | None


class Bid(NamedTuple):
    row: int
    reserve: Reserve
    quantity: Fraction
    price: Fraction
    rank: Rank


class Border(NamedTuple):
    """One direction of a border, in the direction of the energy flow."""

    source: str
    target: str
    cap: Fraction
    energy_value: Fraction

    def __str__(self) -> str:
        return f"{self.source} → {self.target}"


class Exchange(NamedTuple):
    """A use of a border's capacity, by which `provider` holds reserve for `receiver`."""

    border: Border
    provider: Reserve
    receiver: Reserve
    sharing_limit: Fraction | None

    def __str__(self) -> str:
        return f"{self.provider.direction}ward {self.provider.product} on {self.border}"


@dataclass(frozen=True)
class ReserveMarket:
    """Each sequence is in the order of its input rows."""

    demands: Sequence[Demand]
    bids: Sequence[Bid]
    borders: Sequence[Border]
    exchanges: Sequence[Exchange]


def read_market(tables: Tables) -> ReserveMarket:
    demands = [_read_demand(row) for row in tables["demands"]]
    refuse_duplicates((str(demand.reserve) for demand in demands), "demands")
    bids = [_read_bid(number, row) for number, row in enumerate(tables["bids"])]
    borders = [_read_border(row) for row in tables["borders"]]
    refuse_duplicates(map(str, borders), "borders")
    by_name = {str(border): border for border in borders}
    exchanges = [_read_exchange(row, by_name) for row in tables["exchanges"]]
    refuse_duplicates(map(str, exchanges), "exchanges")

    demanded = {str(demand.reserve) for demand in demands}
    table = "demands; give a demand of 0 if none is wanted"
    refuse_unknown((str(bid.reserve) for bid in bids), demanded, "a bid", table)
    for exchange in exchanges:
        refuse_unknown((str(exchange.provider), str(exchange.receiver)), demanded, "an exchange", table)
    return ReserveMarket(demands, bids, borders, exchanges)


def _read_reserve(row: _MarketRow, zone: str) -> Reserve:
    refuse_unknown([row["direction"]], DIRECTIONS, f"a row for {zone}", "directions, up and down")
    return Reserve(zone, row["product"], row["direction"])


def _read_demand(row: _MarketRow) -> Demand:
    reserve = _read_reserve(row, row["zone"])
    demand = Demand(
        reserve,
        row["quantity"],
        row["local_minimum"] or ZERO,
        row["tolerance_band"] or ZERO,
        row["shortfall_price"],
    )
    refuse_negative(demand.quantity, f"the demand for {reserve}")
    refuse_negative(demand.local_minimum, f"the local minimum of {reserve}")
    refuse_negative(demand.tolerance_band, f"the tolerance band of {reserve}")
    refuse_negative(demand.shortfall_price or ZERO, f"the shortfall price of {reserve}")
    if demand.local_minimum > demand.quantity:
        raise Unsolvable(
            f"the local minimum of {reserve}, {format_number(demand.local_minimum)}, "
            f"is above its demand, {format_number(demand.quantity)}"
        )
    return demand


def _read_bid(number: int, row: _MarketRow) -> Bid:
    bid = Bid(number, _read_reserve(row, row["zone"]), row["quantity"], row["price"], rank_by(row["rank"]))
    refuse_negative(bid.quantity, f"the quantity of a bid for {bid.reserve}")
    return bid


def _read_border(row: _MarketRow) -> Border:
    border = Border(row["from_zone"], row["to_zone"], row["cap"], row["energy_value"])
    refuse_negative(border.cap, f"the cap of {border}")
    refuse_negative(border.energy_value, f"the value for energy of {border}")
    if border.source == border.target:
        raise Unsolvable(f"the border {border} joins a zone to itself")
    return border


def _read_exchange(row: _MarketRow, borders: Mapping[str, Border]) -> Exchange:
    name = f"{row['from_zone']} → {row['to_zone']}"
    refuse_unknown([name], borders, "an exchange", "borders")
    source, target = _read_reserve(row, row["from_zone"]), _read_reserve(row, row["to_zone"])
    # Downward reserve absorbs the receiver's surplus, so the energy flows toward the provider.
    provider, receiver = (source, target) if row["direction"] == "up" else (target, source)
    exchange = Exchange(borders[name], provider, receiver, row["sharing_limit"])
    refuse_negative(exchange.sharing_limit or ZERO, f"the sharing limit of {exchange}")
    return exchange
