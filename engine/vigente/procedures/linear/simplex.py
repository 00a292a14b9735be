"""The simplex method in exact arithmetic, on bounded variables."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction

from vigente.procedures.linear.arithmetic import (
    Number,
    Terms,
    add_multiple,
    in_whole_numbers,
    quotient,
    weighted_sum,
)
from vigente.procedures.refusals import confirm

Bound = Number | None

STEEPEST_STEPS = 200
"""The steepest slope is the quicker guide but can cycle; after this many steps Bland's rule takes over."""


class Infeasible(Exception):
    """The bounds of the variables in `conflict` cannot all hold."""

    def __init__(self, conflict: Set[int]) -> None:
        super().__init__(conflict)
        self.conflict = conflict


@dataclass
class Simplex:
    """A linear programme, and a point that moves through it.

    Variables are numbered from 0, and a constraint is a bounded variable that equals a sum of others.
    `rows` says how each basic variable changes with the nonbasic ones, which always keep within bounds.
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
        self.rows[variable] = self._restated(terms)
        self.values[variable] = self.evaluate(terms)
        return variable

    def restrict(self, variable: int, lower: Bound, upper: Bound) -> None:
        """Replace the bounds of a variable that `settle` has not fixed."""
        self.lower[variable], self.upper[variable] = lower, upper
        if variable not in self.rows and (excess := self.excess(variable)):
            self._shift(variable, -excess)

    def copy(self) -> "Simplex":
        rows = {basic: dict(row) for basic, row in self.rows.items()}
        return Simplex(list(self.lower), list(self.upper), list(self.values), rows)

    def directions_from(self, point: Sequence[Number]) -> "Simplex":
        """The programme of the small changes that can be made to a feasible point."""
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
        """How far a variable lies above its bounds; negative if below."""
        value, lower, upper = self.values[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return value - lower
        return value - upper if upper is not None and value > upper else 0

    def is_settled(self, variable: int) -> bool:
        """True only if the variable can take no other value."""
        lower, upper = self.lower[variable], self.upper[variable]
        return (lower is not None and (lower is upper or lower == upper)) or self.rows.get(variable) == {}

    def jump_to(self, basis: Set[int], at_upper: Set[int]) -> None:
        """Go to a suggested vertex, or near it. A poor suggestion costs time, never correctness."""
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
        while strays := [basic for basic in self.rows if self.excess(basic)]:
            stray = min(strays)
            excess, row = self.excess(stray), self.rows[stray]
            too_low = excess < 0
            helpers = [
                other for other, weight in row.items() if self._can_move(other, (weight > 0) == too_low)
            ]
            if not helpers:
                raise Infeasible({stray, *row})
            entering = min(helpers)
            self._shift(entering, quotient(-excess, row[entering]))
            self._pivot(stray, entering)

    def minimise(self, cost: Terms) -> Terms:
        """Move to a point of least cost. Returns the slopes there of `in_whole_numbers(cost)`."""
        self.make_feasible()
        cost, steps = in_whole_numbers(cost), 0
        while True:
            slopes = self._restated(cost)
            downhill = [variable for variable, slope in slopes.items() if self._can_move(variable, slope < 0)]
            if not downhill:
                return slopes
            steps += 1
            if steps > STEEPEST_STEPS:
                entering = min(downhill)
            else:
                _, entering = max((abs(slopes[variable]), variable) for variable in downhill)
            self._advance(entering, 1 if slopes[entering] < 0 else -1)

    def settle(self, cost: Terms) -> None:
        """Minimise, and from now on allow only the points that are as cheap."""
        slopes = self.minimise(cost)
        for variable in slopes:
            self.lower[variable] = self.upper[variable] = self.values[variable]
        for basic, row in self.rows.items():
            self.rows[basic] = {other: weight for other, weight in row.items() if other not in slopes}

    def settle_each(self, variables: Iterable[int], sign: int = 1) -> None:
        """Minimise the variables one after another, or maximise them if `sign` is -1."""
        for variable in variables:
            if not self.is_settled(variable):
                self.settle({variable: sign})

    def _restated(self, terms: Terms) -> dict[int, Number]:
        restated = {other: weight for other, weight in terms.items() if weight and other not in self.rows}
        for basic in self.rows.keys() & terms.keys():
            add_multiple(restated, terms[basic], self.rows[basic])
        return restated

    def _can_move(self, variable: int, upward: bool) -> bool:
        value, bound = self.values[variable], (self.upper if upward else self.lower)[variable]
        return value is not bound and value != bound

    def _advance(self, entering: int, sign: int) -> None:
        """Move a nonbasic variable until it, or a basic one, meets a bound."""
        rates = {basic: sign * row[entering] for basic, row in self.rows.items() if entering in row}
        stops = [
            (quotient(bound - self.values[variable], rate), variable)
            for variable, rate in (rates | {entering: sign}).items()
            if (bound := (self.upper if rate > 0 else self.lower)[variable]) is not None
        ]
        confirm(bool(stops), "the optimum is finite")
        distance, leaving = min(stops)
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
