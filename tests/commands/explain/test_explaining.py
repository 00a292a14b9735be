"""One day of one consumer, small enough to work by hand."""

import json
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest

from vigente.commands.explain.api import explain
from vigente.diagnostics import VigenteError

UNIT = "<script>U"
TOY = Path(__file__).parents[2] / "toy"


def write(folder, name, header, rows):
    (folder / f"{name}.csv").write_text("\n".join([header, *rows]) + "\n")


@pytest.fixture
def data(tmp_path):
    """2016-10-30, of 25 hours: 10 MWh programmed and 12.001 withdrawn, and offers of 1 to 12 MWh at 100."""
    folder = tmp_path / "data"
    folder.mkdir()
    first = datetime(2016, 10, 29, 22, tzinfo=UTC)
    hours = [f"{(first + timedelta(hours=hour)).isoformat()},60" for hour in range(25)]
    write(folder, "units", "unit,brp,zone,kind,qualified", [f"{UNIT},B,NORD,consumption,false"])
    header = "unit,start,minutes,programme_mwh,metered_mwh"
    write(folder, "positions", header, [f"{UNIT},{hour},-10,-12.001" for hour in hours])
    write(folder, "day_ahead", "zone,start,minutes,price_eur_mwh", [f"NORD,{hour},45" for hour in hours])
    write(folder, "pun", "start,minutes,price_eur_mwh", [f"{hour},50" for hour in hours])
    offers = [f"NORD,{hour},up,{energy},100" for hour in hours for energy in range(1, 13)]
    write(folder, "balancing", "zone,start,minutes,direction,energy_mwh,price_eur_mwh", offers)
    return folder


def ask(data, **more):
    return explain(data, **{"unit": UNIT, "at": "2016-10-30T00:20"} | more)


def step(explained, label):
    return next(part for part in explained.root.walk() if part.label == label)


def refusal(data, **more):
    with pytest.raises(VigenteError) as caught:
        ask(data, **more)
    return caught.value.diagnostics[0]


def test_the_formula_has_its_numbers_and_the_rounding_its_two_sides(data):
    root = ask(data, rule="non_arbitrage_fee").root
    assert root.formula == "rounded_fee(imbalance * (pun.price - zonal_price))"
    assert root.worked == "rounded_fee(-2.001 MWh * (50 EUR/MWh - 45 EUR/MWh))"
    assert [(r.before, r.after, r.step) for r in root.roundings] == [
        ("-10.005 EUR", "-10.01 EUR", "0.01 EUR")
    ]
    assert (root.basis.act, root.basis.cite, root.basis.evidence) == ("111/06", "111/06 art. 41", "assumed")


def test_a_leaf_gives_its_file_and_row_and_a_time_inside_a_period_means_that_period(data):
    (source,) = step(ask(data, at="2016-10-30T02:59+01:00"), "positions.metered").sources
    assert (Path(source.file).name, source.rows) == ("positions.csv", (5,))


def test_it_says_why_the_other_provisions_lost(data):
    basis = ask(data, rule="scheme", at="2016-10-30").root.basis
    assert basis.act == "444/2016"
    rivals = {(rival.citation.split(",")[0], rival.standing, rival.reason) for rival in basis.rivals}
    assert ("523/2021", "not in force", "it begins on 2022-04-01") in rivals
    assert ("111/06 art. 40", "outranked", "adopted earlier") in rivals


def test_a_long_sum_folds_into_parts_that_still_add_up(data):
    folded, full = (
        step(ask(data, rule="aggregate_imbalance", full=full), "sum over balancing") for full in (False, True)
    )
    assert [part.exact for part in folded.parts] == [-8, -9, -10, -11, -12, -28]
    assert (folded.parts[-1].label, folded.parts[-1].sources[0].rows) == ("7 more terms", tuple(range(2, 9)))
    assert [part.exact for part in full.parts] == [-energy for energy in range(1, 13)]


def test_a_weighted_mean_shows_its_numerator_and_denominator(data):
    mean = step(
        ask(data, unit=None, where={"macrozone": "NORD"}, rule="base_price", minutes=60),
        "mean over balancing",
    )
    assert mean.worked == "7800 EUR / 78 MWh"


def test_a_rule_is_shown_once_and_then_referred_to(data):
    kinds = [part.kind for part in ask(data).root.walk() if part.label == "imbalance"]
    assert kinds[0] == "rule"
    assert set(kinds[1:]) == {"repeat"}


def test_a_row_of_an_input_is_named_by_its_number_or_by_a_value(data):
    for where in ({"row": 4}, {"energy_mwh": "3.0"}):
        root = ask(data, unit=None, where=where, rule="counts", minutes=60).root
        assert root.exact is True
        assert root.subject.endswith("balancing.csv:4")
    assert (
        refusal(data, unit=None, where={"zone": "NORD"}, rule="counts", minutes=60).code == "ambiguous-figure"
    )


def test_a_published_value_is_a_leaf_unless_the_scenario_changes_it(data):
    starts = [line.split(",", 1)[0] for line in (data / "pun.csv").read_text().splitlines()[1:]]
    write(
        data, "published", "macrozone,start,minutes,base_price_eur_mwh", [f"NORD,{s},60,77" for s in starts]
    )
    given = step(ask(data), "base_price")
    assert (given.published, given.exact, given.sources[0].rows) == (True, 77, (2,))
    draft = data.parent / "draft.yaml"
    provision = "{rule: service_counts, from: 2016-01-01, value: true}"
    draft.write_text(f"act: draft\ntitle: t\nadopted: 2026-01-01\nprovisions:\n  - {provision}\n")
    computed = step(ask(data, with_=draft), "base_price")
    assert (computed.published, computed.exact) == (False, 100)
    assert "set aside" in computed.notes[0]


def test_an_unknown_is_explained_and_the_status_is_that_of_run(data, cli):
    (data / "pun.csv").unlink()
    status, out, err = cli("explain", data, "--unit", UNIT, "--at", "2016-10-30T00:00")
    assert status == 2
    assert "pun.price = unknown" in out
    assert "no pun table was given" in out
    assert "error[missing-input]" in err


def test_no_figure_is_given_from_data_that_run_refuses(data):
    lines = (data / "pun.csv").read_text().splitlines()
    write(data, "pun", lines[0], lines[1:-1])
    assert refusal(data).code == "missing-input"


@pytest.mark.parametrize(
    ("question", "code", "words"),
    [
        ({"at": "2016-10-30T02:30"}, "bad-at", "2016-10-30T02:30+01:00 for the second"),
        ({"at": "2016-03-27T02:30"}, "bad-at", "clocks went forward"),
        ({"at": "30/10/2016 10:00"}, "bad-at", "cannot read"),
        ({"at": "2016-10-30"}, "bad-at", "no time of day"),
        ({"at": "2016-11-02T10:00"}, "no-figure", "it covers 2016-10-30"),
        ({"unit": "<script>V"}, "unknown-member", f"did you mean {UNIT}?"),
        ({"rule": "totl"}, "unknown-rule", "did you mean total?"),
        ({"minutes": 15}, "no-figure", "--minutes 60"),
        ({"table": "statement"}, "no-figure", "--table lines"),
        ({"unit": None}, "no-figure", "--where unit="),
        ({"unit": None, "rule": "total"}, "no-figure", "--where unit="),
        ({"unit": None, "where": {"macrozone": "NORD"}, "rule": "sign"}, "ambiguous-figure", "--minutes 15"),
        ({"rule": "rounded_fee"}, "bad-call", "takes arguments"),
    ],
)
def test_a_question_that_names_no_one_figure_is_refused_with_a_hint(data, question, code, words):
    said = refusal(data, **question)
    assert said.code == code
    assert words in str(said)


def test_json_has_a_version_and_numbers_as_exact_text(data, cli):
    status, out, _ = cli(
        "explain", data, "--unit", UNIT, "--at", "2016-10-30 0:00", "--rule", "imbalance", "--json"
    )
    document = json.loads(out)
    assert (status, document["format"]) == (0, 1)
    assert (document["explanation"]["exact"], document["explanation"]["unit"]) == ("-2.001", "MWh")


def test_the_page_is_self_contained_and_names_stay_text(data, tmp_path):
    ask(data).write(tmp_path / "why.html")
    page = (tmp_path / "why.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;U" in page
    assert "<script" not in page
    assert "http" not in page
    with pytest.raises(VigenteError, match=r"\.html"):
        ask(data).write(data / "units.csv")


def test_a_stored_run_is_explained_under_its_own_options(data, cli, tmp_path):
    assert cli("run", data, "--rules-of", "2016-07-01", "--out", tmp_path / "run").status == 0
    assert ask(tmp_path / "run", rule="imbalance_fee").root.exact == Fraction("-200.10")
    assert ask(tmp_path / "run", rule="scheme").root.exact == "single"
    assert refusal(tmp_path / "run", rules_of="2016-08-01").code == "bad-option"


@pytest.mark.thorough
def test_an_inlined_rule_shows_its_flow_its_headroom_and_its_act(demo_data):
    question = {"where": {"zone": "SICI"}, "rule": "macrozone", "assume": "mari_trial_completed"}
    root = explain(demo_data, at="2025-03-28T10:00", **question).root
    free = next(part for part in root.parts if part.label.startswith("free(NORD, CNOR"))
    flow, headroom = free.parts
    assert (flow.label, headroom.label, free.basis.act) == (
        "flow_nord_cnor",
        "headroom(NORD, CNOR)",
        "462/2023",
    )
    assert free.worked == f"{flow.value} < {headroom.value}"
    limit, scheduled = headroom.parts
    assert headroom.exact == (limit.exact - scheduled.exact) / 4


def test_a_rule_per_month_and_a_rulebook_of_days(demo_data):
    monthly = explain(demo_data, at="2025-03")
    assert (monthly.root.label, monthly.subject) == ("imbalance_uplift", "in 2025-03")
    reader, day = (TOY / "data" / "overdue.csv").read_text().splitlines()[1].split(",")[:2]
    daily = explain(TOY / "data", rules=TOY / "library", where={"reader": reader}, at=day)
    assert (daily.root.label, daily.subject) == ("fine", f"for {reader} on {day}")
