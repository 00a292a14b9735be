"""A diff works out once whatever its changes do not reach."""

from collections import Counter

import pytest

import vigente
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.ingest.tables import spill
from vigente.settlement import requirements

CHANGES = (
    "{rule: incentive, value: 1 EUR/MWh}",
    "{rule: macrozonal_fee, value: 1 EUR}",
    "{rule: total, value: earlier - 2 EUR}",
)


def test_an_unchanged_fee_is_computed_once_in_a_pass(small, draft, causes, monkeypatch):
    worked, compute, test = Counter(), VectorEvaluator._compute, requirements._tested

    def counting(self, node, space):
        worked[getattr(node, "rule", None), space.time_grid.minutes, space.size] += 1
        return compute(self, node, space)

    def testing(group, *rest):
        worked[group[0].name] += 1
        return test(group, *rest)

    monkeypatch.setattr(VectorEvaluator, "_compute", counting)
    monkeypatch.setattr(requirements, "_tested", testing)
    result = vigente.diff(small(), with_=draft(*CHANGES))
    # Each of 96 lines: 2 MWh short at 1 EUR more, a fee of 1 EUR in place of none, and a levy of 2 EUR.
    assert dict(causes(result)) == {"incentive": -192, "macrozonal_fee": 96, "total": -192}
    # There are four regimes, in two passes: one for both sides, and one for the steps between them.
    assert worked["non_arbitrage_fee", 15, 1] == 2
    assert worked["consumption_is_negative"] == 1


def test_a_requirement_that_a_change_reaches_is_tested_again(small, draft):
    with pytest.raises(vigente.VigenteError, match="must not add up to more than zero"):
        vigente.diff(
            small(), with_=draft("{requirement: consumption_is_negative, total_not_positive: -metered}")
        )


@pytest.mark.thorough
def test_small_blocks_give_the_same_causes_and_lines(demo_data, causes, monkeypatch):
    whole = vigente.diff(demo_data, rules_of="2016-08-01")
    monkeypatch.setattr(spill, "BLOCK_ROWS", 3000)
    split = vigente.diff(demo_data, rules_of="2016-08-01")
    assert causes(split) == causes(whole)
    assert all(split.table(name).equals(whole.table(name)) for name in ("changes", "totals"))
