"""The cause that leaves an act out cites that act only as it was before."""

import vigente
from support.tolls import Tolls

ACT = """
act: 7/2023
adopted: 2023-02-01
provisions:
  - {rule: wear, title: Wear, per: [truck, period], unit: EUR, billed: true, value: 2 EUR}
"""


def test_a_fee_that_falls_back_on_its_default(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-10", "2024-01-10", A=1)
    (tmp_path / "rules/acts/wear.yaml").write_text(ACT)
    answer = vigente.explain_cause(tolls.data, rules=tmp_path / "rules", without="7/2023", cause="7/2023")
    (change,) = answer.changes
    assert answer.amount == -24 * 2
    assert [wording.citation for wording in change.before] == ["7/2023"]
    assert [(wording.citation, wording.formula) for wording in change.after] == [
        ("the default", ("0.00 EUR",))
    ]
