"""The root of an explanation is the figure in the table."""

import csv
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from vigente.commands.explain.api import explain, explain_computation
from vigente.pipeline import Session, load_inputs
from vigente.settlement.computation import Computation


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_sound(root):
    """Every repeat points back to a step with its value, and every leaf that was read says where."""
    shown = {}
    for step in root.walk():
        if step.kind == "repeat":
            assert (shown[step.number].label, shown[step.number].value) == (step.label, step.value)
        else:
            shown[step.number] = step
        if step.kind in ("input", "published") and step.known:
            assert step.sources[0].rows
        if step.kind == "rule":
            assert step.basis.evidence in ("text", "reported", "assumed")


@pytest.mark.parametrize("share", range(4))
@pytest.mark.thorough(keep=1)
def test_a_sample_of_every_reference_case(reference, share):
    folder = reference / "cases"
    cases = rows_of(folder / "index.csv")[share::4]
    assert cases
    for case in cases:
        options = {}
        if case["options"]:
            option, value = case["options"].removeprefix("--").split()
            options = {"with_": folder / value} if option == "with" else {option.replace("-", "_"): value}
        timeline = Session(None, options).timeline
        loaded = load_inputs(folder / case["data"], timeline.rulebook, {})
        computation = Computation(
            timeline, loaded.data, loaded.data.fact_table.days(timeline.rulebook.timezone)
        )
        expected, random = folder / "expected" / case["case"], Random(case["case"])
        for line in random.sample(rows_of(expected / "lines.csv"), 1):
            root = explain_computation(computation, unit=line["unit"], at=line["start"]).root
            assert (root.label, root.exact) == ("total", Fraction(line["total_eur"])), case["case"]
            assert_sound(root)
        line = random.choice(rows_of(expected / "prices.csv"))
        where, minutes = {"zone": line["zone"]}, int(line["minutes"])
        root = explain_computation(computation, where=where, at=line["start"], minutes=minutes).root
        assert (root.label, root.exact) == ("single_price", Fraction(line["single_price_eur_mwh"]))


@pytest.mark.thorough
def test_a_price_from_the_auction_names_what_set_it_and_folds_the_orders(reference):
    folder = reference / "data" / "day-ahead-april-2025"
    day = {"rules": "it-day-ahead", "from_": "2025-04-01", "to": "2025-04-01"}
    explained = explain(folder, where={"zone": "SICI"}, at=datetime(2025, 4, 1, 19), rule="price", **day)
    assert explained.root.exact == Decimal("157.44")
    assert_sound(explained.root)
    text = explained.text()
    assert "price set by: a sell order" in text
    assert "other rows of orders" in text
    assert text.count("\n") < 80
