import os
import random
from collections import Counter
from fractions import Fraction
from itertools import count

import pytest

from engine.invented import FIRST_DAYS, ZONE, invent_tables, write_rulebook
from vigente import VigenteError
from vigente.check.regime import regime_of
from vigente.data import encoding, spill
from vigente.data.loading import load
from vigente.data.table import Handling
from vigente.evaluate.columns import arithmetic, vector
from vigente.evaluate.computation import Computation
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Unknown
from vigente.evaluate.sheet import Sheet
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.scenario import Scenario
from vigente.model.text import Text
from vigente.readers import read_text
from vigente.source.rulebooks import load_rulebook

FIRST_SEED, SEEDS = (int(n) for n in os.environ.get("VIGENTE_SEEDS", "0 24").split())


def invent(seed, folder):
    chance, numbers = random.Random(seed), count()
    first = chance.choice(FIRST_DAYS)
    write_rulebook(folder / "book", chance, first)
    book = load_rulebook(folder / "book")
    texts = invent_tables(chance, first)
    pieces = [read_text(text, name, book.inputs[name], ZONE, {}) for name, text in texts.items()]
    handling = Handling(spread=chance.random() < 0.7, allow_gaps=True, fill_gaps=chance.random() < 0.5)
    data = load(book, pieces, lambda: folder / f"{next(numbers)}.arrow", handling)
    return chance, Computation(regime_of(book, Scenario()), data, data.leading.days(ZONE))


def sample(chance, space, shape):
    """Some places anywhere, and some in the small hours, when the clocks change."""
    length, times = space.length(shape), space.timeline.count(shape.time)
    night = [min(times - 1, hour * 60 // space.timeline.minutes) for hour in (1, 2, 25, 26)]
    places = [chance.randrange(space.size) * times + time for time in night] if length else []
    return places + chance.sample(range(length), min(length, 5))


def compare(chance, evaluator, rule, outcomes):
    scalar, space = Scalar(evaluator.segment), evaluator.space(rule.level)
    shape = space.full(vector.AXES[rule.time])
    column = space.spread(evaluator.rule(rule), shape)
    values, unknown = column.items(), column.unknown()
    for place in sample(chance, space, shape):
        point = Sheet.point(space, shape, place, scalar)
        expected = scalar.rule(rule, point).value
        expected = "unknown" if isinstance(expected, Unknown) else expected
        assert ("unknown" if unknown[place] else values[place]) == expected, (rule.name, point)
        outcomes[expected if expected in ("unknown", None) else "known"] += 1


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_columns_and_fractions_give_the_same_values(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(spill, "BLOCK_ROWS", 50)
    monkeypatch.setattr(spill, "MEMORY_BYTES", 0 if seed % 2 else 10**9)
    if seed % 3 == 0:
        for module in (encoding, vector, arithmetic):
            monkeypatch.setattr(module, "INT64_MAX", 100)
    if seed % 4 < 2:
        monkeypatch.setattr("vigente.evaluate.columns.space._LONG", 2)
    chance, computation = invent(seed, tmp_path)
    book, outcomes = computation.regime.rulebook, Counter()
    for name in [name for name, declaration in book.declarations.items() if not declaration.takes]:
        try:
            for evaluator in computation.evaluators:
                compare(chance, evaluator, evaluator.segment.stretch.plan.rule(name), outcomes)
            if book.declarations[name].level == "meter" and book.declarations[name].time == "period":
                compare_table(chance, computation, name)
        except VigenteError as refusal:
            assert refusal.diagnostics[0].code == "overflow", refusal
    assert outcomes["known"]


def compare_table(chance, computation, name):
    """The same through blocks, and the layout of an output table."""
    column = OutputColumn("figure", Text(name), required=False)
    output = Output("table", (column,), computation.regime.rulebook.levels["meter"], "period")
    table = computation.table(output)
    assert table.equals(table.sort("meter", "start"))
    for meter, start, minutes, figure in chance.sample(table.rows(), min(table.height, 6)):
        scalar, point = computation.scalar((meter,), start, minutes)
        expected = scalar.rule(scalar.segment.stretch.plan.rule(name), point).value
        assert (figure and Fraction(figure)) == (None if isinstance(expected, Unknown) else expected)
