"""A stored run with its checked inputs, as first written. Three trucks drive 1, 2 and 3 km an hour."""

from pathlib import Path

import vigente

RUN = Path(__file__).parent / "checked-1"


def test_it_replays_and_explains_whether_or_not_its_copy_can_be_used():
    assert vigente.replay(RUN).same
    assert vigente.explain(RUN, at="2024-03-01T10:00", where={"truck": "C"}).root.exact == 3
