"""The law of a day, under a long history of provisions."""

from datetime import date, timedelta

import pytest

from support.tolls import Tolls, rows
from vigente.compiler.law import LawResolver
from vigente.loader.rulebooks import load_rulebook
from vigente.model.scenario import Scenario


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(),
        Scenario(known_on=date(2016, 9, 1)),
        Scenario(without=("800/2016",)),
        Scenario(rules_of=date(2017, 6, 1)),
    ],
    ids=str,
)
def test_cached_chains_equal_a_test_of_every_provision(scenario):
    book = load_rulebook("it-imbalance")
    resolver = LawResolver(book, scenario)
    for day in (edge - timedelta(before) for edge in sorted(resolver.breaks) for before in (1, 0)):
        in_force = {provision for provision in book.provisions() if not resolver.obstacle(provision, day)}
        assert {provision for chain in resolver.law(day).values() for provision in chain} == in_force


def test_a_table_of_dated_values_earns_one_warning(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-10", "2024-01-11", A=1)
    values = (f"{{rule: toll, from: 2024-01-{day:02}, value: {day} EUR}}" for day in range(1, 32))
    tolls.draft(f"provisions: [{', '.join(values)}]")
    result = tolls.run()
    assert rows(result, "statement")[0][-1] == 24 * 10 + 24 * 11
    (idle,) = (diagnostic for diagnostic in result.diagnostics if diagnostic.code == "no-effect")
    assert "nor do 28 other provisions" in idle.notes[0]
