import random
from collections import Counter
from fractions import Fraction

import pytest

from properties.generator import TIMED_RULES, generate, seeds
from properties.optimisations import stress
from vigente import VigenteError
from vigente.compiler.timeline import build_timeline
from vigente.execute.long_sums import folding_evaluator
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Unknown
from vigente.execute.table_slice import TableSlice
from vigente.execute.vector import arithmetic
from vigente.execute.vector import values as vector
from vigente.ingest.tables import encoding, spill
from vigente.loader.rulebooks import load_rulebook
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.scenario import Scenario
from vigente.model.text import SourceStr
from vigente.pipeline import load_inputs
from vigente.settlement.computation import Computation


def invent(seed, folder, **options):
    world = generate(seed, folder, **{"sound": False} | options)
    book = load_rulebook(world.book)
    loaded = load_inputs(world.data, book, world.options)
    return loaded, Computation(build_timeline(book, Scenario()), loaded.data, world.days)


def sample(chance, space, shape):
    """Some places anywhere, and some in the small hours, when the clocks change."""
    length, times = space.length(shape), space.time_grid.count(shape.time)
    night = [min(times - 1, hour * 60 // space.time_grid.minutes) for hour in (1, 2, 25, 26)]
    places = [chance.randrange(space.size) * times + time for time in night] if length else []
    return places + chance.sample(range(length), min(length, 5))


def compare(chance, evaluator, rule, outcomes, scalar=None, points=None):
    scalar, space = scalar or ScalarEvaluator(evaluator.context), evaluator.space(rule.level)
    shape = space.full(vector.TimeAxis.of(rule.time))
    column = space.broadcast(evaluator.rule(rule), shape)
    values, unknown = column.items(), column.unknown()
    places = sample(chance, space, shape)
    for place in chance.sample(places, min(points, len(places))) if points else places:
        point = TableSlice.point(space, shape, place, scalar)
        expected = scalar.rule(rule, point).value
        expected = "unknown" if isinstance(expected, Unknown) else expected
        assert ("unknown" if unknown[place] else values[place]) == expected, (rule.name, point)
        outcomes[expected if expected in ("unknown", None) else "known"] += 1


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.thorough(keep=3)
def test_columns_and_fractions_give_the_same_values(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(spill, "BLOCK_ROWS", 50)
    monkeypatch.setattr(spill, "MEMORY_BYTES", 0 if seed % 2 else 10**9)
    if seed % 3 == 0:
        for module in (encoding, vector, arithmetic):
            monkeypatch.setattr(module, "INT64_MAX", 100)
    if seed % 4 < 2:
        monkeypatch.setattr("vigente.execute.vector.space._LONG", 2)
    chance, (_loaded_inputs, computation) = random.Random(seed), invent(seed, tmp_path)
    book, outcomes = computation.timeline.rulebook, Counter()
    for name in [name for name, declaration in book.declarations.items() if not declaration.takes]:
        try:
            for evaluator in computation.evaluators:
                compare(
                    chance,
                    evaluator,
                    computation.timeline.program(evaluator.context.days.first).rule(name),
                    outcomes,
                )
            if book.declarations[name].level == "unit" and book.declarations[name].time == "period":
                compare_table(chance, computation, name)
        except VigenteError as refusal:
            assert refusal.diagnostics[0].code == "overflow", refusal
    assert outcomes["known"]


@pytest.mark.parametrize("seed", seeds(2, first=6))
def test_they_agree_across_time_and_members_whether_or_not_sums_are_folded(seed, tmp_path, monkeypatch):
    if seed % 2:
        stress(monkeypatch)
    chance, (_, computation) = random.Random(seed), invent(seed, tmp_path, timed=True, sound=seed % 3 == 0)
    outcomes = Counter()
    for evaluator in chance.sample(computation.evaluators, min(2, len(computation.evaluators))):
        program = computation.timeline.program(evaluator.context.days.first)
        scalars = ScalarEvaluator(evaluator.context), folding_evaluator(evaluator.context)
        for rule in (program.rule(f"t{index}") for index in range(TIMED_RULES)):
            try:
                computation.stages.prepare(evaluator, Dependencies.of(rule))
                compare(chance, evaluator, rule, outcomes, scalars[0], points=4)
                if chance.random() < 0.3:
                    compare(chance, evaluator, rule, outcomes, scalars[1], points=2)
            except VigenteError as refusal:
                assert refusal.diagnostics[0].code == "overflow", refusal
    assert outcomes["known"]


def compare_table(chance, computation, name):
    """The same through blocks, and the layout of an output table."""
    column = OutputColumn("figure", SourceStr(name), required=False)
    output = Output("table", (column,), computation.timeline.rulebook.levels["unit"], "period")
    table = computation.table(output)
    assert table.equals(table.sort("unit", "start"))
    for unit, start, minutes, figure in chance.sample(table.rows(), min(table.height, 6)):
        scalar, point = computation.scalar((unit,), start, minutes)
        expected = scalar.rule(computation.timeline.program(point.day).rule(name), point).value
        assert (figure and Fraction(figure)) == (None if isinstance(expected, Unknown) else expected)
