"""A what-if never misleads: not by a stale published price, and not by doing nothing."""

from pathlib import Path

import pytest

import vigente
from support.small_day import save, starts, tables
from vigente.commands.rules.api import rules


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = tables()
    day["published"] = ["macrozone,start,minutes,base_price_eur_mwh"]
    day["published"] += [f"NORD,{at},60,100" for at in starts("2016-10-30")]
    return save(Path("data"), day)


def draft(*provisions, path="draft.yaml"):
    lines = "".join(f"  - {{cite: art. 1, {provision}}}\n" for provision in provisions)
    Path(path).write_text(f"act: draft\nadopted: 2026-12-01\nprovisions:\n{lines}")
    return path


def hourly_total(result):
    return result.table("lines")["total_eur"][0]


def said(result, code):
    return [diagnostic.message for diagnostic in result.diagnostics if diagnostic.code == code]


def test_a_published_price_counts_while_its_rule_is_untouched(data):
    result = vigente.run(data, with_=draft("rule: standard_band, value: 10%"))
    assert (hourly_total(result), result.published) == (-210, ["base_price"])


@pytest.mark.parametrize("rule", ["service_counts", "counts_in_aggregate"])
def test_it_is_worked_out_again_when_anything_under_it_changes(data, rule):
    result = vigente.run(data, with_=draft(f"rule: {rule}, value: energy > 1 MWh"))
    assert (hourly_total(result), result.published) == (-170, [])
    assert said(result, "published-stale") == [
        "the published base_price came from other rules, and was worked out anew"
    ]


def test_the_same_formula_in_a_new_act_leaves_it_good(data):
    assert (
        hourly_total(vigente.run(data, with_=draft("rule: service_counts, value: service = manual"))) == -210
    )


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.thorough(keep=1)
def test_an_edited_rulebook_is_not_masked_by_published_prices(data, copy):
    vigente.init("mine", copy=copy)
    assert hourly_total(vigente.run(data, rules="mine")) == -210
    draft("rule: service_counts, value: true", path="mine/acts/ours.yaml")
    assert hourly_total(vigente.run(data, rules="mine")) == -170
    head = Path("mine/rulebook.yaml")
    head.write_text(head.read_text().replace("published_under: it-imbalance", ""))
    assert hourly_total(vigente.run(data, rules="mine")) == -210


@pytest.mark.parametrize("path", ["acts/ours.yaml.txt", "acts/2026/ours.yaml", "act/ours.yaml"])
def test_an_act_saved_in_the_wrong_place_is_not_passed_over(data, path):
    file = vigente.init("mine") / path
    file.parent.mkdir(exist_ok=True)
    draft("rule: standard_band, value: 10%", path=file)
    with pytest.raises(vigente.VigenteError, match=f"mine/{path} holds an act, and would not be read"):
        vigente.run(data, rules="mine")


def test_an_act_beside_the_rulebook_s_head_is_said_unless_it_is_the_draft(data):
    file = draft("rule: standard_band, value: 10%", path=vigente.init("mine") / "ours.yaml")
    assert said(vigente.run(data, rules="mine"), "stray-file") == [
        "ours.yaml holds an act that is no part of mine"
    ]
    assert said(vigente.run(data, rules="mine", with_=file), "stray-file") == []


def test_check_finds_a_draft_that_is_dated_too_early(data):
    file = Path(draft("rule: scheme, from: 2025-01-01, value: mixed"))
    file.write_text(file.read_text().replace("2026-12-01", "2020-12-01"))
    [fault] = [found for found in vigente.check_rules(with_=file) if found.severity != "note"]
    assert fault.message == "draft, art. 1 never applies: 523/2021 ranks above it"


def test_an_act_of_the_same_number_replaces_the_shipped_one(data):
    vigente.init("mine")
    Path("mine/acts/a.yaml").write_text("act: 525/2014\nadopted: 2014-10-29\n")
    assert len(rules("macrozone", on="2016-01-01", rules="mine")[0].provisions) == 2


@pytest.mark.parametrize(
    ("provision", "reason"),
    [
        ("rule: standard_band, from: 2030-01-01, value: 10%", "it begins on 2030-01-01"),
        ("rule: renewable_band, value: 10%", "no figure needs renewable_band"),
        ("rule: standard_band, when: kind = production, value: 10%", "`kind = production` never holds"),
    ],
)
def test_a_draft_that_decides_no_row_says_why(data, provision, reason):
    [message] = said(vigente.run(data, with_=draft(provision)), "no-effect")
    assert message.startswith("draft, art. 1 decides no row: ")
    assert reason in message


def test_check_lists_what_a_draft_displaces(data, cli):
    done = cli("check", "--with", draft("rule: standard_band, from: 2016-08-01, value: 10%"))
    assert done.status == 0
    assert "800/2016, 111/06 art. 72.6, from 2017-01-01: 15%" in done.err


def test_keeping_all_that_a_scenario_changes_is_refused(data):
    with pytest.raises(vigente.VigenteError, match="cancels every change"):
        vigente.run(data, with_=draft("rule: service_counts, value: true"), keep="base_price")


def test_keeping_some_of_it_is_said(data):
    both = draft("rule: service_counts, value: true", "rule: standard_band, value: 10%")
    result = vigente.run(data, with_=both, keep="base_price")
    assert said(result, "keep-cancels") == [
        "--keep base_price cancels the scenario's change to service_counts"
    ]


def test_a_scenario_that_is_the_actual_law_says_so(data):
    assert "changes nothing" in said(vigente.run(data, without="523/2021"), "no-effect")[0]


def test_so_does_one_that_changes_only_what_nothing_can_reach(demo_data):
    assert (
        "changes nothing" in said(vigente.run(demo_data, without="522/2014", to="2025-03-27"), "no-effect")[0]
    )


@pytest.mark.parametrize(("old", "new"), [("NORD", "NROD"), (",60,", ",15,")])
def test_published_values_that_serve_nothing_are_said(data, old, new):
    (data / "published.csv").write_text((data / "published.csv").read_text().replace(old, new))
    result = vigente.run(data)
    assert hourly_total(result) == -170
    assert said(result, "published-unused")[0].startswith("base_price is published, but not for all")


def test_keeping_a_procedure_keeps_what_it_reads(tmp_path):
    demo = vigente.demo(tmp_path / "auction", rules="it-day-ahead")
    with pytest.raises(vigente.VigenteError, match="cancels every change"):
        vigente.run(demo.data, rules="it-day-ahead", with_=tmp_path / "auction/draft.yaml", keep="auction")


def test_so_does_a_draft_that_only_repeals_from_a_later_day(data):
    Path("draft.yaml").write_text("act: d\nadopted: 2026-12-01\nrepeals: [{act: 444/2016, from: 2030-01-01}]")
    assert "changes nothing" in said(vigente.run(data, with_="draft.yaml"), "no-effect")[0]


@pytest.mark.parametrize(
    ("provision", "refusal"),
    [
        ("rule: metered, per: [unit, period], unit: MWh, value: 0", "a rule cannot be called metered"),
        ("rule: standard_band, fact: true, value: 10%", "already declared with another `fact`"),
    ],
)
def test_a_draft_cannot_change_what_earlier_acts_mean(data, provision, refusal):
    with pytest.raises(vigente.VigenteError, match=refusal):
        vigente.run(data, with_=draft(provision))


def test_a_requirement_on_totals_can_be_lifted(data):
    (data / "positions.csv").write_text((data / "positions.csv").read_text().replace("-10,-12", "12,10"))
    lifted = draft("requirement: consumption_is_negative, value: exempt")
    assert hourly_total(vigente.run(data, with_=lifted)) == -210


def test_a_needed_rule_with_no_provision_names_the_act_that_needs_it(data):
    with pytest.raises(
        vigente.VigenteError, match=r"(?s)standard_band has no provision.*needed by draft, art. 1"
    ):
        vigente.run(
            data, without="444/2016", with_=draft("rule: total, value: standard_band * imbalance_fee")
        )


@pytest.mark.parametrize("option", ["without", "assume", "keep"])
def test_an_option_that_names_nothing_is_refused(data, option):
    with pytest.raises(vigente.VigenteError, match="the rulebook has no"):
        vigente.run(data, **{option: "nonesuch"})
