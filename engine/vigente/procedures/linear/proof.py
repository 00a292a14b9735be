"""Check a certificate of optimality, independently of the simplex iterations."""

from collections.abc import Sequence

from vigente.procedures.linear.arithmetic import Number, Terms, add_multiple, clear_denominators
from vigente.procedures.linear.simplex import Simplex


def is_optimal(as_built: Simplex, cost: Terms, point: Sequence[Number], reduced_costs: Terms) -> bool:
    """Check that `point` is feasible, and that `reduced_costs` prove it optimal.

    They must equal the cost modulo the constraints, and each variable with a reduced cost must be at the
    bound that minimises its term (complementary slackness).
    """
    at_point = Simplex(as_built.lower, as_built.upper, list(point))
    difference: dict[int, Number] = {}
    add_multiple(difference, 1, clear_denominators(cost))
    add_multiple(difference, -1, reduced_costs)
    for constraint, terms in as_built.rows.items():
        add_multiple(difference, difference.pop(constraint, 0), terms)
    return (
        not difference
        and not any(at_point.excess(variable) for variable in range(len(point)))
        and all(point[constraint] == at_point.evaluate(terms) for constraint, terms in as_built.rows.items())
        and all(
            point[variable] == (as_built.lower if reduced_cost > 0 else as_built.upper)[variable]
            for variable, reduced_cost in reduced_costs.items()
        )
    )
