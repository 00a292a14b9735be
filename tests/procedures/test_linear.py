"""The exact solver's proof, and the cost of importing the procedures."""

import subprocess
import sys
from fractions import Fraction

from vigente.procedures.linear.proof import is_optimal
from vigente.procedures.linear.simplex import Simplex


def test_the_proof_accepts_only_the_optimum():
    """With x + y = 3 and both from 0 to 2, x + 2y is least at x = 2. It equals 2(x + y) - x."""
    programme = Simplex()
    x, y = programme.variable(0, 2), programme.variable(0, 2)
    total = programme.constraint({x: 1, y: 1}, 3, 3)
    cost, slopes = {x: 1, y: 2}, {total: 2, x: -1}
    assert is_optimal(programme, cost, [2, 1, 3], slopes)
    assert not is_optimal(programme, cost, [1, 2, 3], slopes)
    assert not is_optimal(programme, cost, [2, 0, 3], slopes)
    assert not is_optimal(programme, cost, [1, 2, 3], {total: 2})


def test_the_simplex_method_does_not_cycle_on_beales_example():
    programme = Simplex()
    a, b, c, d = (programme.variable(0, upper) for upper in (None, None, 1, None))
    programme.constraint({a: Fraction(1, 4), b: -8, c: -1, d: 9}, upper=0)
    programme.constraint({a: Fraction(1, 2), b: -12, c: Fraction(-1, 2), d: 3}, upper=0)
    cost = {a: Fraction(-3, 4), b: 20, c: Fraction(-1, 2), d: 6}
    programme.minimise(cost)
    assert programme.evaluate(cost) == Fraction(-5, 4)


def test_importing_the_procedures_loads_no_solver():
    script = "import sys, vigente.procedures; assert not {'highspy', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
