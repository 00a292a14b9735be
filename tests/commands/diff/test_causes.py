"""Causes worked out by hand, on the day that the fixture `small` describes."""

from datetime import date
from decimal import Decimal

import pytest

import vigente
from vigente.commands.diff.api import diff
from vigente.settlement import inputs
from vigente.settlement.computation import Computation

RECOMPUTED, REPUBLISHED = "published → recomputed", "recomputed → published"
SURCHARGE = "{rule: incentive, cite: art. 4, value: 1 EUR/MWh}"
CHEAP_EXCESS = "{rule: excess_price, value: zonal_price}"


def codes(result):
    return [said.code for said in result.diagnostics]


def test_a_draft_that_changes_one_band_gives_one_cause(small, draft, write, causes):
    """In each hour, 8 MWh short of 40. The band falls from 6 to 4 MWh, so 2 MWh cost 50 and not 80."""
    base = write("base.yaml", "rules_of: 2016-08-01", f"with: {draft(CHEAP_EXCESS, name='cheap').name}")
    tighter = draft("{rule: standard_band, cite: art. 1, value: 10%}")
    result = diff(small(), base=base, scenario=base, with_=tighter)
    assert causes(result) == [("standard_band", 24 * 2 * 30)]
    assert result.table("causes").loc[0, ["acts", "articles"]].tolist() == ["draft", "draft, art. 1"]


def test_unlike_periods_are_compared_by_the_hour(small, draft):
    result = diff(small(), with_=draft("{rule: settlement_period, value: 60 min}", SURCHARGE))
    lines = result.table("changes")[["minutes", "base_total_eur", "total_eur", "change_eur"]]
    assert lines.to_numpy().tolist() == [[60, -640, -648, -8]] * 24


def test_a_new_rule_is_counted_under_the_rule_that_reads_it(small, draft, causes):
    levy = "{rule: levy, title: A levy, cite: art. 1, unit: EUR, value: 0.50 EUR}"
    result = diff(small(), with_=draft(levy, "{rule: total, cite: art. 2, value: earlier - levy}"))
    assert causes(result) == [("total", -48)]
    assert result.causes[0].articles == ["draft, art. 2", "draft, art. 1"]


def test_a_step_that_fails_check_merges_with_the_next(small, draft, causes):
    scheme = "{rule: scheme, choices: [flat], value: flat}"
    fee = "{rule: imbalance_fee, when: scheme = flat, value: -100 EUR}"
    result = diff(small(), with_=draft(scheme, fee))
    assert causes(result) == [("scheme + imbalance_fee", 96 * 60)]
    assert "no case of imbalance_fee" in result.causes[0].obstacle


def test_a_band_that_the_base_leaves_idle_moves_nothing(small, draft, causes):
    """The actual law's 30% prices nothing, so no step may use it. 1 MWh a line costs 50 and not 80."""
    mixed = draft("{rule: scheme, value: mixed}", "{rule: standard_band, value: 10%}", CHEAP_EXCESS)
    assert dict(causes(diff(small(), with_=mixed))) == {
        "standard_band": 0,
        "excess_price": 96 * 30,
        "scheme": 0,
    }


def test_the_gap_to_a_published_price_is_a_step_of_its_own(small, draft, causes):
    result = diff(small(published={"imbalance_price_eur_mwh": 83}), with_=draft(SURCHARGE))
    assert causes(result) == [(RECOMPUTED, 96 * 2 * 3), ("incentive", -96 * 2)]
    assert [cause.by_rules for cause in result.causes] == [False, True]


def test_the_gap_comes_last_when_the_scenario_is_given_the_price(small, draft, write, causes):
    base = write("base.yaml", f"with: {draft(SURCHARGE).name}")
    result = diff(small(published={"imbalance_price_eur_mwh": 83}), base=base)
    assert causes(result) == [("incentive", 96 * 2), (REPUBLISHED, -96 * 2 * 3)]


def test_another_length_of_period_does_not_hide_the_gap(small, draft, causes):
    hourly = draft("{rule: settlement_period, value: 60 min}")
    result = diff(small(published={"imbalance_price_eur_mwh": 83}), with_=hourly)
    assert causes(result) == [(RECOMPUTED, 96 * 2 * 3), ("settlement_period", 0)]


@pytest.mark.parametrize("when", ["", "when: zone = NORD, "])
def test_going_round_a_published_price_does_not_hide_the_gap(small, draft, causes, when):
    direct = draft(f"{{rule: single_price, {when}value: required(base_price)}}")
    result = diff(small(published={"imbalance_price_eur_mwh": 83}), with_=direct)
    assert causes(result)[:2] == [(RECOMPUTED, 96 * 2 * 3), ("single_price", 0)]


def test_a_price_that_the_scenario_has_no_use_for_is_not_recomputed(small, draft, causes):
    data = small(published={"imbalance_price_eur_mwh": 83}, leave_out=["balancing"])
    result = diff(data, with_=draft("{rule: single_price, value: zonal_price}"))
    assert causes(result) == [("single_price", 96 * 2 * 33)]


def test_a_gap_that_cannot_be_measured_is_not_called_a_rules_effect(small, draft, causes):
    data = small(published={"imbalance_price_eur_mwh": 83}, leave_out=["balancing"])
    result = diff(data, with_=draft("{rule: base_price, value: 70 EUR/MWh}"))
    assert causes(result) == [(f"{RECOMPUTED} + base_price", 96 * 2 * 13)]
    assert not result.causes[0].by_rules
    assert "causes-merged" in codes(result)


def test_an_edited_rulebook_is_compared_with_the_one_it_was_published_under(small, draft, tmp_path, causes):
    book = vigente.init(tmp_path / "mine")
    draft(SURCHARGE).rename(book / "acts" / "draft.yaml")
    result = diff(small(published={"imbalance_price_eur_mwh": 83}), rules=book)
    assert causes(result) == [(RECOMPUTED, 96 * 2 * 3), ("incentive", -96 * 2)]


def test_an_edit_outside_the_acts_is_a_step_of_its_own(small, tmp_path, causes):
    head = vigente.init(tmp_path / "mine", copy=True) / "rulebook.yaml"
    text = head.read_text().replace(
        "    needs: [positions]\n", "    needs: [positions]\n    where: zone != NORD\n"
    )
    head.write_text(text)
    result = diff(small(), rules=head.parent)
    assert causes(result) == [("rulebook.yaml", 15_360)]
    assert result.table("changes")["total_eur"].isna().all()


def test_a_draft_that_decides_no_row_says_so(small, draft, cli):
    outcome = cli("diff", small(), "--with", draft("{rule: standard_band, cite: art. 1, value: 10%}"))
    assert outcome.status == 0
    assert "draft, art. 1 decides no row" in outcome.err


def test_keep_applies_to_both_sides_and_says_what_it_cancels(small, causes):
    result = diff(small(), base=date(2016, 8, 1), rules_of="2017-09-01", keep="settlement_period")
    cancelled = [said.message for said in result.diagnostics if said.code == "keep-cancels"]
    assert "settlement_period" not in dict(causes(result))
    assert [message.startswith("in the base") for message in cancelled] == [False, True]


def test_keep_that_cancels_everything_is_refused(small, draft, cli):
    outcome = cli("diff", small(), "--with", draft(SURCHARGE), "--keep", "incentive")
    assert outcome.status == 2
    assert "cancels every change" in outcome.err


@pytest.mark.thorough
def test_a_side_that_lacks_data_gets_checked_advice(small, cli):
    data = small(published={"sign": "negative", "base_price_eur_mwh": 80}, leave_out=["balancing"])
    outcome = cli("diff", data, "--base", "2016-08-01")
    assert outcome.status == 2
    assert "this is in the base" in outcome.err
    advice = outcome.err.partition("run with ")[2].split()
    assert cli("diff", data, "--base", "2016-08-01", *advice).status == 0


def test_k_causes_cost_at_most_k_plus_two_runs_and_one_reading(demo_data, monkeypatch):
    runs, loads, frames, load = [], [], Computation.frames, inputs.load_tables

    def counted_frames(computation, output, **options):
        runs.extend([output] * (output.name == "lines"))
        return frames(computation, output, **options)

    monkeypatch.setattr(Computation, "frames", counted_frames)
    monkeypatch.setattr(inputs, "load_tables", lambda *given: loads.append(given) or load(*given))
    result = diff(demo_data, base="four-macrozones", to="2025-03-27")
    assert len(result.causes) > 5
    assert len(runs) <= len(result.causes) + 2
    assert len(loads) == 1


def test_any_column_can_be_compared(small, draft):
    result = diff(small(), with_=draft("{rule: imbalance, value: earlier + 0.5 MWh}"), column="imbalance")
    assert (result.base_total, result.change) == (-192, Decimal(48))
    assert list(result.table("changes"))[-3:] == ["base_imbalance_mwh", "imbalance_mwh", "change_mwh"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--column", "scheme"], "not-comparable"),
        (["--table", "line"], "unknown-table"),
        (["--base", "nowhere"], "unreadable-file"),
        (["--base", "2016-13-01"], "bad-"),
        (["--base", "1999-01-01"], "day-not-covered"),
        (["--base", "."], "not-a-run"),
    ],
)
def test_bad_arguments_are_refused(small, cli, arguments, code):
    outcome = cli("diff", small(), *arguments)
    assert outcome.status == 2
    assert outcome.err.startswith(f"error[{code}")
