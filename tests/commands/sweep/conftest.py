"""January 2024 on the toll road, whose 744 hours cost 1 EUR a km in the base.

A drives 1 km an hour, B 2 and C 3: 4,464 km. A moves from north to south on the 11th, after 240 hours, so
the north has 240 + 2,232 = 2,472 km, and the south 504 + 1,488 = 1,992.
"""

import pytest

from support.tolls import Tolls

DRAFT = """
title: A rate, and <b>more</b> in the south
provisions:
  - {rule: rate, title: The toll for a km, unit: EUR/km, value: 1 EUR/km}
  - {rule: surcharged, title: The south pays more, value: true}
  - {rule: side, title: Who pays more, choices: [southern, northern, nobody], value: southern}
  - {rule: spare, title: Read by nothing, unit: EUR, value: 1 EUR}
  - {rule: express, title: Read only for fast trucks, unit: EUR/km, value: 9 EUR/km}
  - rule: toll
    cases:
      - {when: fast, then: distance * express}
      - when: surcharged and (side = southern and region = "south" or side = northern and region = "north")
        then: distance * (rate + 0.5 EUR/km)
      - otherwise: distance * rate
"""


@pytest.fixture
def road(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trucks(
        "A,RED,north,false,,2024-01-10",
        "A,RED,south,false,2024-01-11,",
        "B,RED,south,false,,",
        "C,BLUE,north,false,,",
    )
    tolls.trips("2024-01-01", "2024-01-31", A=1, B=2, C=3)
    tolls.draft(DRAFT)
    with (tmp_path / "rules" / "rulebook.yaml").open("a") as file:
        file.write("payments: {counterparty: the road, member: the fleet, positive: paid}\n")
    return tolls
