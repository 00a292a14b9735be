"""The causes, and the lines that moved, each add up to the difference between two plain runs."""

from datetime import date
from functools import cache
from itertools import pairwise

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vigente.commands.diff.comparison import compare
from vigente.commands.diff.report import DiffReport, ScenarioColumn
from vigente.commands.diff.result import Diff
from vigente.commands.diff.sides import Side
from vigente.compiler.timeline import build_timeline
from vigente.loader.acts import read_act
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.pipeline import load_inputs
from vigente.runtime.progress import no_progress
from vigente.settlement.options import rulebook_of, scenario_file
from vigente.settlement.settle import settle
from vigente.shipped import RULESETS

BOOK = rulebook_of({})
SHIPPED = sorted(path.stem for path in (RULESETS / "it-imbalance" / "scenarios").glob("*.yaml"))
REGIMES = [name for name in SHIPPED if name != "base-for-marginal"]
PAIRS = [pair[::-1] if n % 2 else pair for n, pair in enumerate(pairwise([*REGIMES, REGIMES[0]]))]
PROVISIONS = [
    "rule: standard_band, value: #%",
    "rule: renewable_band, when: source = wind, value: #%",
    "rule: scheme, when: not qualified and not renewable, value: mixed",
    "rule: scheme, when: qualified, value: dual",
    "rule: settlement_period, value: 60 min",
    "rule: settlement_period, when: zone = NORD, value: 30 min",
    "rule: incentive, value: # EUR/MWh",
    "rule: single_price, when: zone = SICI, value: 'min(earlier, #0 EUR/MWh)'",
    "rule: macrozone, value: if zone = SARD then SARD else NORD",
    "rule: rounded_fee, value: 'round(amount, 0.001 EUR)'",
    "rule: macrozonal_fee, value: 0 EUR",
    "rule: total, from: 2025-03-30, value: earlier - 0.# EUR",
]


def diff_regimes(data, base, scenario):
    sides = [Side(str(timeline.scenario), timeline, data) for timeline in (base, scenario)]
    comparison = compare(*sides, None, None, no_progress)
    return Diff(DiffReport([ScenarioColumn("scenario", sides[1].title, (), comparison)]))


@pytest.fixture(scope="module")
def loaded(demo_data):
    """The day of 23 hours."""
    return load_inputs(demo_data, BOOK, {"from_": "2025-03-30", "to": "2025-03-30"})


@cache
def shipped(name):
    return build_timeline(BOOK, scenario_file(name, BOOK))


@cache
def plain_run(timeline, data):
    """Each unit's total."""
    parts = []
    settle(timeline, data, lambda _, part: parts.append(part.frame()), only="lines")
    return dict(pl.concat(parts).group_by("unit").agg(pl.col("total_eur").sum()).rows())


def assert_adds_up(data, base, scenario):
    result = diff_regimes(data, base, scenario)
    before, after = plain_run(base, data), plain_run(scenario, data)
    by_unit = {unit: after[unit] - before[unit] for unit in before}
    whole = sum(by_unit.values())
    lines = pl.concat(result.frames("changes"))
    assert (result.base_total, result.change) == (sum(before.values()), whole)
    assert next(result.frames("causes"))["change_eur"].sum() == whole
    assert {unit: lines.filter(unit=unit)["change_eur"].sum() for unit in before} == by_unit
    assert not lines.select(pl.any_horizontal(pl.all().is_null()).any()).item()
    assert dict(next(result.frames("totals_by_unit")).select("unit", "change_eur").rows()) == by_unit
    for name in ("totals", "totals_by_brp", "totals_by_month"):
        assert next(result.frames(name))["change_eur"].sum() == whole
    assert all(cause.by_rules and cause.acts for cause in result.causes)


@pytest.mark.parametrize(("base", "scenario"), PAIRS)
@pytest.mark.thorough(keep=3)
def test_each_regime_against_its_neighbours(loaded, base, scenario):
    assert_adds_up(loaded.data, shipped(base), shipped(scenario))


@st.composite
def drafts(draw):
    chosen = draw(st.lists(st.sampled_from(PROVISIONS), min_size=1, max_size=4, unique_by=lambda p: p[:14]))
    number = str(draw(st.integers(1, 40)))
    lines = [f"  - {{{text.replace('#', number)}}}" for text in chosen]
    text = "\n".join(["act: draft", "title: Generated", "adopted: 2026-12-01", "provisions:", *lines])
    return read_act(Document("draft.yaml", text))


@settings(max_examples=8)
@given(drafts(), st.sampled_from(REGIMES), st.sampled_from([None, date(2016, 8, 1), date(2022, 4, 1)]))
@pytest.mark.thorough
def test_generated_drafts(loaded, act, base, rules_of):
    scenario = build_timeline(BOOK, Scenario(rules_of=rules_of, added=(act,)))
    assert_adds_up(loaded.data, shipped(base), scenario)


@pytest.mark.parametrize("name", SHIPPED)
@pytest.mark.thorough(keep=3)
def test_a_scenario_against_itself_has_no_cause(loaded, name):
    result = diff_regimes(loaded.data, shipped(name), build_timeline(BOOK, scenario_file(name, BOOK)))
    assert (result.causes, result.moved) == ((), 0)
    assert "no-effect" in [said.code for said in result.diagnostics]
