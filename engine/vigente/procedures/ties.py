"""Break ties among offers at one price: by rank, then pro rata, as far as the limits allow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, Protocol, TypeVar

from vigente.procedures.linear.arithmetic import ZERO
from vigente.procedures.linear.simplex import Simplex

Rank = tuple[tuple[bool, Fraction], ...]


def rank_by(*cells: Fraction | None) -> Rank:
    """Build a sort key that compares the cells in turn, lowest first and empty last."""
    return tuple((cell is None, cell or ZERO) for cell in cells)


class Offer(Protocol):
    @property
    def quantity(self) -> Fraction: ...

    @property
    def rank(self) -> Rank: ...


OfferT = TypeVar("OfferT", bound=Offer)


class PriceStep(NamedTuple, Generic[OfferT]):
    """Offers that an optimisation cannot tell apart, and the variable that is their accepted total."""

    variable: int
    offers: Sequence[OfferT]
    quantity: Fraction


class Claim(NamedTuple):
    """The quantity that one rank offers in a step, and the quantity of the ranks `ahead` of it."""

    ahead: Fraction
    quantity: Fraction

    def total_at(self, share: Fraction | int) -> Fraction:
        return self.ahead + share * self.quantity


def add_step(programme: Simplex, offers: Sequence[OfferT]) -> PriceStep[OfferT]:
    quantity = offers[0].quantity
    for offer in offers[1:]:
        quantity += offer.quantity
    return PriceStep(programme.variable(0, quantity), offers, quantity)


def break_ties(programme: Simplex, steps: Iterable[PriceStep[OfferT]]) -> None:
    """Fix the total of every step that is still free, serving the ranks in order across all steps."""
    claims: defaultdict[Rank, dict[int, Claim]] = defaultdict(dict)
    for step in steps:
        if not programme.is_fixed(step.variable):
            for rank, claim in _claims(step).items():
                claims[rank][step.variable] = claim
    for rank in sorted(claims):
        _share_pro_rata(programme, claims[rank])


def accepted_quantities(
    programme: Simplex, steps: Iterable[PriceStep[OfferT]]
) -> Iterator[tuple[OfferT, Fraction]]:
    """Yield each offer with its share of its step's accepted total."""
    for step in steps:
        total = programme.values[step.variable]
        if not total:
            for offer in step.offers:
                yield offer, ZERO
        elif total is step.quantity:
            for offer in step.offers:
                yield offer, offer.quantity
        else:
            claims = _claims(step)
            for offer in step.offers:
                ahead, quantity = claims[offer.rank]
                yield offer, offer.quantity * min(max(total - ahead, ZERO), quantity) / quantity


def _claims(step: PriceStep[OfferT]) -> dict[Rank, Claim]:
    quantities: defaultdict[Rank, Fraction] = defaultdict(Fraction)
    for offer in step.offers:
        quantities[offer.rank] += offer.quantity
    claims, ahead = {}, ZERO
    for rank in sorted(quantities):
        claims[rank] = Claim(ahead, quantities[rank])
        ahead += quantities[rank]
    return claims


def _share_pro_rata(programme: Simplex, claims: Mapping[int, Claim]) -> None:
    """Share out max-min fairly: raise all claims' shares together, and fix each that is blocked."""
    while claims := {step: claim for step, claim in claims.items() if not programme.is_fixed(step)}:
        share, blocked = _greatest_common_share(programme, claims)
        for step, claim in claims.items():
            total = claim.total_at(share)
            programme.restrict(step, total, total if step in blocked else programme.upper[step])
        programme.make_feasible()
        if share == 1:
            return


def _greatest_common_share(programme: Simplex, claims: Mapping[int, Claim]) -> tuple[Fraction, set[int]]:
    """Return the greatest share that all claims can have at once, and the steps that limit it."""
    if all(programme.values[step] >= claim.total_at(1) for step, claim in claims.items()):
        return Fraction(1), set()
    trial = programme.copy()
    share = trial.variable(0, 1)
    served = {
        step: trial.constraint({step: 1, share: -claim.quantity}, lower=claim.ahead)
        for step, claim in claims.items()
    }
    reduced_costs = trial.minimise({share: -1})
    return trial.value(share), {step for step, constraint in served.items() if constraint in reduced_costs}
