"""The optimisation procedures, by the names that rules call them."""

from collections.abc import Mapping

from vigente.procedures.auction.procedure import CLEAR_AUCTION
from vigente.procedures.capacity.procedure import ALLOCATE_CAPACITY
from vigente.procedures.signature import Procedure

PROCEDURES: Mapping[str, Procedure] = {"clear_auction": CLEAR_AUCTION, "allocate_capacity": ALLOCATE_CAPACITY}
