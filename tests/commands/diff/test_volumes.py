"""A figure in the unit of an input that adds up over time is an amount."""

import vigente
from support.tolls import RULEBOOK, Tolls


def test_shorter_periods_move_no_distance(tmp_path):
    tolls = Tolls(tmp_path)
    (tmp_path / "rules" / "rulebook.yaml").write_text(
        RULEBOOK.replace("[fleet, toll]", "[fleet, distance, toll]")
    )
    tolls.trips("2024-03-01", "2024-03-01", 30, A=1, B=2, C=lambda at: at.minute // 30)
    tolls.draft("provisions: [{rule: slot, value: 30 min}]")
    diff = vigente.diff(tolls.data, column="distance", **tolls.options)
    assert (diff.base_total, diff.total, diff.moved) == (48 * 3 + 24, 48 * 3 + 24, 0)
