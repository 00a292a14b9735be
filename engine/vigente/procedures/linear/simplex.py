"""The simplex method in exact arithmetic, on bounded variables."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction

from vigente.procedures.linear.arithmetic import (
    Number,
    Terms,
    add_multiple,
    clear_denominators,
    quotient,
    weighted_sum,
)
from vigente.procedures.refusals import confirm

Bound = Number | None

DANTZIG_ITERATIONS = 200
"""Dantzig's pivot rule is faster but can cycle, so Bland's rule takes over after this many iterations."""


class Infeasible(Exception):
    """The bounds of the variables in `conflict` cannot all hold."""

    def __init__(self, conflict: Set[int]) -> None:
        super().__init__(conflict)
        self.conflict = conflict


@dataclass
class Simplex:
    """A linear programme as a simplex tableau, with its current point.

    Variables are numbered from 0, and a constraint is a bounded variable that equals a sum of others.
    `rows` gives each basic variable in terms of the nonbasic ones, which are always within their bounds.
    """

    lower: list[Bound] = field(default_factory=list)
    upper: list[Bound] = field(default_factory=list)
    values: list[Number] = field(default_factory=list)
    rows: dict[int, dict[int, Number]] = field(default_factory=dict)

    def variable(self, lower: Bound = None, upper: Bound = None) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.values.append((upper or 0) if lower is None else lower)
        return len(self.values) - 1

    def constraint(self, terms: Terms, lower: Bound = None, upper: Bound = None) -> int:
        variable = self.variable(lower, upper)
        self.rows[variable] = self._in_nonbasic_terms(terms)
        self.values[variable] = self.evaluate(terms)
        return variable

    def restrict(self, variable: int, lower: Bound, upper: Bound) -> None:
        """Replace the bounds of a variable that `fix_optimum` has not fixed."""
        self.lower[variable], self.upper[variable] = lower, upper
        if variable not in self.rows and (excess := self.excess(variable)):
            self._shift(variable, -excess)

    def copy(self) -> "Simplex":
        rows = {basic: dict(row) for basic, row in self.rows.items()}
        return Simplex(list(self.lower), list(self.upper), list(self.values), rows)

    def directions_from(self, point: Sequence[Number]) -> "Simplex":
        """Return the programme of the feasible directions from a feasible point."""
        changes = self.copy()
        changes.lower = [
            0 if value == bound else None for value, bound in zip(point, self.lower, strict=True)
        ]
        changes.upper = [
            0 if value == bound else None for value, bound in zip(point, self.upper, strict=True)
        ]
        changes.values = [0] * len(point)
        return changes

    def value(self, variable: int) -> Fraction:
        value = self.values[variable]
        return Fraction(value) if isinstance(value, int) else value

    def evaluate(self, terms: Terms) -> Fraction:
        return weighted_sum((weight, self.values[variable]) for variable, weight in terms.items())

    def excess(self, variable: int) -> Number:
        """Return how far a variable is above its upper bound, or a negative distance below its lower."""
        value, lower, upper = self.values[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return value - lower
        return value - upper if upper is not None and value > upper else 0

    def is_fixed(self, variable: int) -> bool:
        """Return True only if the variable can take no other value."""
        lower, upper = self.lower[variable], self.upper[variable]
        return (lower is not None and (lower is upper or lower == upper)) or self.rows.get(variable) == {}

    def set_basis(self, basis: Set[int], at_upper: Set[int]) -> None:
        """Pivot to a suggested basis, or near it. A poor suggestion costs time, never correctness."""
        for entering in sorted(basis - self.rows.keys()):
            leaving = [basic for basic, row in self.rows.items() if basic not in basis and entering in row]
            if leaving:
                self._pivot(leaving[0], entering)
        for variable, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            self.values[variable] = (upper or 0) if lower is None else lower
            if upper is not None and variable in at_upper:
                self.values[variable] = upper
        for basic, row in self.rows.items():
            self.values[basic] = self.evaluate(row)

    def make_feasible(self) -> None:
        while violated := [basic for basic in self.rows if self.excess(basic)]:
            leaving = min(violated)
            excess, row = self.excess(leaving), self.rows[leaving]
            too_low = excess < 0
            candidates = [
                other for other, weight in row.items() if self._can_move(other, (weight > 0) == too_low)
            ]
            if not candidates:
                raise Infeasible({leaving, *row})
            entering = min(candidates)
            self._shift(entering, quotient(-excess, row[entering]))
            self._pivot(leaving, entering)

    def minimise(self, cost: Terms) -> Terms:
        """Move to an optimum, and return the reduced costs of `clear_denominators(cost)` there."""
        self.make_feasible()
        cost, iterations = clear_denominators(cost), 0
        while True:
            reduced_costs = self._in_nonbasic_terms(cost)
            improving = [
                variable
                for variable, reduced_cost in reduced_costs.items()
                if self._can_move(variable, reduced_cost < 0)
            ]
            if not improving:
                return reduced_costs
            iterations += 1
            if iterations > DANTZIG_ITERATIONS:
                entering = min(improving)
            else:
                _, entering = max((abs(reduced_costs[variable]), variable) for variable in improving)
            self._advance(entering, 1 if reduced_costs[entering] < 0 else -1)

    def fix_optimum(self, cost: Terms) -> None:
        """Minimise, then restrict the programme to the optimal face. Repeat for lexicographic objectives."""
        reduced_costs = self.minimise(cost)
        for variable in reduced_costs:
            self.lower[variable] = self.upper[variable] = self.values[variable]
        for basic, row in self.rows.items():
            self.rows[basic] = {other: weight for other, weight in row.items() if other not in reduced_costs}

    def fix_each(self, variables: Iterable[int], sign: int = 1) -> None:
        """Minimise the variables one after another, or maximise them if `sign` is -1."""
        for variable in variables:
            if not self.is_fixed(variable):
                self.fix_optimum({variable: sign})

    def _in_nonbasic_terms(self, terms: Terms) -> dict[int, Number]:
        nonbasic = {other: weight for other, weight in terms.items() if weight and other not in self.rows}
        for basic in self.rows.keys() & terms.keys():
            add_multiple(nonbasic, terms[basic], self.rows[basic])
        return nonbasic

    def _can_move(self, variable: int, upward: bool) -> bool:
        value, bound = self.values[variable], (self.upper if upward else self.lower)[variable]
        return value is not bound and value != bound

    def _advance(self, entering: int, sign: int) -> None:
        """Move a nonbasic variable until it, or a basic one, meets a bound."""
        rates = {basic: sign * row[entering] for basic, row in self.rows.items() if entering in row}
        ratios = [
            (quotient(bound - self.values[variable], rate), variable)
            for variable, rate in (rates | {entering: sign}).items()
            if (bound := (self.upper if rate > 0 else self.lower)[variable]) is not None
        ]
        confirm(bool(ratios), "the optimum is finite")
        distance, leaving = min(ratios)
        self._shift(entering, sign * distance)
        if leaving != entering:
            self._pivot(leaving, entering)

    def _shift(self, variable: int, change: Number) -> None:
        self.values[variable] += change
        for basic, row in self.rows.items():
            if variable in row:
                self.values[basic] += row[variable] * change

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self.rows.pop(leaving)
        pivot = old.pop(entering)
        inverse = quotient(-1, pivot)
        new = {other: weight * inverse for other, weight in old.items()} | {leaving: -inverse}
        for row in self.rows.values():
            if entering in row:
                add_multiple(row, row.pop(entering), new)
        self.rows[entering] = new
