"""One table of expressions and their values, worked by hand, through both evaluators."""

from datetime import date
from fractions import Fraction
from pathlib import Path

import pytest

from vigente.compiler.timeline import build_timeline
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Unknown
from vigente.execute.table_slice import TableSlice
from vigente.execute.vector.values import PERIODIC
from vigente.ingest.inline import read_inline_csv
from vigente.ingest.tables.dataset import DataOptions
from vigente.ingest.tables.loading import load_tables
from vigente.loader.rulebooks import load_rulebook
from vigente.model.calendar import DayRange, date_value
from vigente.model.scenario import Scenario
from vigente.settlement.computation import Computation

HEAD = """
format: 1
timezone: Europe/Paris
first_day: 2024-01-01
units: {EUR: base, kg: base, t: 1000 kg}
levels:
  farm: {members: [NO, B, C]}
inputs:
  crops:
    keys: [farm]
    time: period
    columns:
      weight: {unit: t, over_time: adds}
      price: {unit: EUR/t, over_time: holds}
      lost: {unit: t, over_time: adds, optional: true}
"""
CROPS = """farm,start,minutes,weight_t,price_eur_t
NO,2024-04-01T02:00+02:00,30,1,10
NO,2024-04-01T02:30+02:00,30,2,15
B,2024-04-01T02:00+02:00,60,1,20
C,2024-04-01T02:00+02:00,60,0,99
NO,2024-03-31T01:00+01:00,60,7,1
"""
UNKNOWN = "unknown"

# Each is worked out for the farm NO on 2024-04-01, Easter Monday, from 02:00 to 03:00. Weights are in kg.
EXPRESSIONS = [
    ("0.1 + 0.2 = 0.3", True),
    ("2 + 3 * -4", -10),
    ("10 - 3 - 2", 5),
    ("15% * 200 EUR", 30),
    ("weight", 3000),
    ("weight * price", "37.5"),
    ("weight[B] = 1000 kg", True),
    ("weight[1 day earlier]", 7000),
    ("round(2.5, 1)", 3),
    ("round(-2.5, 1)", -3),
    ("round(-2.4999, 1)", -2),
    ("round(2.5, 1, half_even)", 2),
    ("round(-3.5, 1, half_even)", -4),
    ("round(-2.1, 1, floor)", -3),
    ("round(2.1, 1, ceiling)", 3),
    ("round(-2.9, 1, toward_zero)", -2),
    ("round(-2.1, 1, away_from_zero)", -3),
    ("round(1.125, 0.25)", "1.25"),
    ("round(2 / 3, 0.001)", "0.667"),
    ("round(1 / -8, 0.01)", "-0.13"),
    ("round(1 / 3 + 1 / 6, 1)", 1),
    ("round(999999999999.999999 * 999999999999.999999, 1)", 999999999999999998000000),
    ("round(1 / 0, 1)", UNKNOWN),
    ("clamp(7, -2, 2)", 2),
    ("max(first_of(if false then 0 h else none, 1 h), time_of_day(period_start))", 2),
    ("min(weight, lost)", UNKNOWN),
    ("false and lost > 0", False),
    ("lost > 0 and false", False),
    ("lost > 0 or true", True),
    ("true and lost > 0", UNKNOWN),
    ("if lost > 0 then 1 else 1", UNKNOWN),
    ("if weight > 0 then 1 t else lost", 1000),
    ("lost is given", False),
    ("farm not in [B, C]", True),
    ("sum(weight for all farm)", 4000),
    ("sum(lost for all farm)", UNKNOWN),
    ("sum(lost for all farm where weight > 9 t)", 0),
    ("sum(weight for all farm where lost > 0)", UNKNOWN),
    ("count(for all farm where weight > 0)", 2),
    ("required(round(mean(price weighted by weight for all farm), 0.01 EUR/t)) * 1 t", "14.38"),
    ("max(price for all farm where weight > 9 t)", None),
    ("first_of(max(weight for all farm where weight > 9 t), 5 kg)", 5),
    ("required(min(price for all farm where false))", UNKNOWN),
    ("round(mean(price weighted by weight for all farm where farm = C), 1 EUR/t)", UNKNOWN),
    ("period_length = 60 min", True),
    ("weekday(day)", "monday"),
    ('holiday("FR", day) and not holiday("FR", day + 1 day)', True),
    ("date_of(period_start) - 1 day", date_value(date(2024, 3, 31))),
    ("local_time(day, 00:00) - local_time(day - 1 day, 00:00)", 23),
    ("time_of_day(period_start) = 02:00", True),
    ("remainder(year(day) * 12 + month(day), 5)", 2),
    ("connected(farm, C to B if true, NO to C if weight > 0)", "NO+B+C"),
    ("connected(farm, C to B if true, NO to C if false)", "NO"),
]


@pytest.fixture(scope="module")
def computation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (folder / "rulebook.yaml").write_text(HEAD)
    book = load_rulebook(folder)
    data = load_tables(
        book, [read_inline_csv(CROPS, "crops", book.inputs["crops"], book.timezone, {})], Path, DataOptions()
    )
    day = date(2024, 4, 1)
    return Computation(build_timeline(book, Scenario()), data, DayRange(day, day, book.timezone))


@pytest.mark.parametrize(("text", "expected"), EXPRESSIONS)
def test_value(computation, text, expected):
    if isinstance(expected, str) and expected.lstrip("-")[0].isdigit():
        expected = Fraction(expected)
    program, evaluator = computation.validity_intervals[0].program, computation.evaluators[0]
    rule = program.expression(text, program.rulebook.levels["farm"], "period")
    space, scalar = evaluator.space(rule.level), ScalarEvaluator(evaluator.context)
    shape, place = space.full(PERIODIC), 2 * 24 + 2
    column = space.broadcast(evaluator.rule(rule), shape)
    single = scalar.rule(rule, TableSlice.point(space, shape, place, scalar)).value
    assert (UNKNOWN if column.unknown()[place] else column.items()[place]) == expected
    assert (UNKNOWN if isinstance(single, Unknown) else single) == expected
