"""Warm-start the exact simplex method from HiGHS."""

from collections.abc import Iterable
from itertools import accumulate
from math import inf
from operator import truediv

from vigente.procedures.linear.arithmetic import Terms
from vigente.procedures.linear.simplex import Bound, Simplex


def warm_start(programme: Simplex, cost: Terms) -> None:
    """Move a newly built programme to the optimal basis that HiGHS finds, if it finds one.

    Only the basis is used, so no float reaches a value.
    """
    import highspy

    rows, count = programme.rows, len(programme.values)
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = count, len(rows)
    model.col_cost_ = _floats((cost.get(variable) for variable in range(count)), 0.0)
    model.col_lower_ = lower = _floats(programme.lower, -inf)
    model.col_upper_ = upper = _floats(programme.upper, inf)
    model.row_lower_ = [lower[basic] for basic in rows]
    model.row_upper_ = [upper[basic] for basic in rows]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = [0, *accumulate(len(row) for row in rows.values())]
    model.a_matrix_.index_ = [variable for row in rows.values() for variable in row]
    model.a_matrix_.value_ = [float(weight) for row in rows.values() for weight in row.values()]

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("solver", "simplex")
    if solver.passModel(model) == highspy.HighsStatus.kError:
        return
    solver.run()
    basis = solver.getBasis()
    if not basis.valid:
        return

    # A constraint keeps its number as an empty column, so its true status is that of its row.
    statuses = dict(enumerate(basis.col_status)) | dict(zip(rows, basis.row_status, strict=True))
    basic, at_upper = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
    codes = [(variable, int(status)) for variable, status in statuses.items()]
    programme.set_basis(
        basis={variable for variable, code in codes if code == basic},
        at_upper={variable for variable, code in codes if code == at_upper},
    )


def _floats(numbers: Iterable[Bound], default: float) -> list[float]:
    return [default if number is None else truediv(*number.as_integer_ratio()) for number in numbers]
