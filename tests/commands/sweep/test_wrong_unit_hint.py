"""The hint for a value in the wrong unit is itself a value."""

import pytest

import vigente
from support.tolls import Tolls


def test_a_percentage_for_an_amount_is_told_the_unit_in_its_place(tmp_path):
    tolls = Tolls(tmp_path)
    with pytest.raises(vigente.VigenteError) as refusal:
        vigente.sweep(tolls.data, rules=tmp_path / "rules", vary={"toll": ["3%"]})
    assert refusal.value.diagnostics[0].hint == "write 3 EUR"
