"""A proof of optimality that does not trust the steps of the simplex method."""

from collections.abc import Sequence

from vigente.procedures.linear.arithmetic import Number, Terms, add_multiple, in_whole_numbers
from vigente.procedures.linear.simplex import Simplex


def is_optimal(as_built: Simplex, cost: Terms, point: Sequence[Number], slopes: Terms) -> bool:
    """Whether `point` is feasible, and `slopes` show that no feasible point costs less.

    They do if they are the cost written another way, and every variable that has a slope stands at the
    bound that makes its term least.
    """
    at_point = Simplex(as_built.lower, as_built.upper, list(point))
    difference: dict[int, Number] = {}
    add_multiple(difference, 1, in_whole_numbers(cost))
    add_multiple(difference, -1, slopes)
    for constraint, terms in as_built.rows.items():
        add_multiple(difference, difference.pop(constraint, 0), terms)
    return (
        not difference
        and not any(at_point.excess(variable) for variable in range(len(point)))
        and all(point[constraint] == at_point.evaluate(terms) for constraint, terms in as_built.rows.items())
        and all(
            point[variable] == (as_built.lower if slope > 0 else as_built.upper)[variable]
            for variable, slope in slopes.items()
        )
    )
