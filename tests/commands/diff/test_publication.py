"""A published value keeps the law that it was made under, on the day that the fixture `small` describes.

The published price is 90, where the formula gives 80. An act of 1 June 2025 caps it at 70 from January.
"""

import pickle
from decimal import Decimal
from pathlib import Path

import pytest

import vigente
from vigente import diff
from vigente.pipeline import Session

CAP = '{rule: imbalance_price, from: 2025-01-01, value: "min(earlier, 70 EUR/MWh)"}'
PUBLISHED, CAPPED = -192 * 90, -192 * 70
BEFORE, AFTER = "2025-05-31", "2025-06-01"


def total(result):
    return result.table("statement")["total_eur"].sum()


@pytest.fixture
def data(small, team):
    """`billed` was stored before the cap."""
    folder = small(published={"imbalance_price_eur_mwh": 90})
    vigente.run(folder, rules="team", out="billed")
    team("cap", CAP)
    return folder


@pytest.mark.parametrize(
    ("day", "expected", "warnings"), [(None, PUBLISHED, 1), (BEFORE, CAPPED, 0), (AFTER, PUBLISHED, 0)]
)
@pytest.mark.thorough(keep=1)
def test_the_date_decides_and_its_absence_is_warned_of(data, said, day, expected, warnings):
    result = vigente.run(data, rules="team", published_on=day)
    assert (total(result), len(said(result, "published-undated"))) == (expected, warnings)


@pytest.mark.parametrize(
    ("provision", "adopted", "warned"),
    [
        (CAP, "2025-02-03", False),
        (CAP, "2025-02-04", True),
        (CAP.replace("2025-01-01", "2025-02-04"), AFTER, False),
        ("{rule: incentive, value: 1 EUR/MWh}", AFTER, True),
        ("{rule: macrozonal_fee, value: 1.00 EUR}", AFTER, False),
    ],
)
def test_only_a_later_act_that_changes_the_rule_on_that_day_is_warned_of(
    small, team, said, provision, adopted, warned
):
    team("act", provision, adopted=adopted)
    result = vigente.run(small(published={"imbalance_price_eur_mwh": 90}), rules="team")
    assert bool(said(result, "published-undated")) == warned


def test_a_later_repeal_is_a_change_too(data, team, write, said):
    team("cap", CAP, adopted="2024-12-01")
    write(
        "team/acts/repeal.yaml", "act: repeal", f"adopted: {AFTER}", "repeals: [{act: cap, from: 2025-01-01}]"
    )
    assert "repeal changed" in said(vigente.run(data, rules="team"), "published-undated")[0].message
    assert total(vigente.run(data, rules="team", published_on=BEFORE)) == -192 * 80


@pytest.mark.thorough
def test_a_stored_runs_values_keep_its_law(data, causes, said):
    for result in diff(base="billed", rules="team"), diff(data, base="billed"):
        assert causes(result) == [("published → recomputed", 1920), ("imbalance_price", 1920)]
        assert not said(result, "published-undated")


def test_a_value_published_again_under_the_new_law_is_the_laws_doing(data, small, causes, said):
    again = small(published={"imbalance_price_eur_mwh": 70})
    result = diff(again, base="billed", published_on=AFTER)
    assert causes(result) == [("changed data", 1920), ("imbalance_price", 1920)]
    assert not said(result, "published-undated")


@pytest.mark.thorough
def test_other_undated_values_are_warned_of_even_under_a_backdated_act(data, team, said):
    team("cap", CAP, adopted="2024-12-01")
    file = data / "published.csv"
    file.write_text(file.read_text().replace(",90", ",90.0"))
    assert "billed did not have" in said(diff(data, base="billed"), "published-undated")[0].message


@pytest.mark.thorough
def test_a_dated_run_keeps_its_date(data, cli):
    assert cli("run", data, "--rules", "team", "--published-on", BEFORE, "--out", "dated").status == 0
    assert set(vigente.replay("dated").verdicts.values()) == {"same bytes"}
    assert "total [UC] = -140.00 EUR" in vigente.explain("dated", unit="UC", at="2025-02-03T10:00").text()
    for result in diff(base="dated"), diff(base="dated", rules="team"), diff(data, base="dated"):
        assert (result.total, result.moved) == (CAPPED, 0)
    assert diff("dated", base="billed").change == CAPPED - PUBLISHED
    with pytest.raises(vigente.VigenteError, match=f"records that its values were published on {BEFORE}"):
        diff(base="dated", published_on=AFTER)


def test_a_run_with_no_date_can_be_given_one(data, causes):
    vigente.run(data, rules="team", out="undated")
    assert causes(diff(base="undated", published_on=BEFORE)) == [("published → recomputed", 3840)]


def test_keep_restores_the_actual_law_and_not_that_of_publication(data, draft):
    acts = draft("{rule: incentive, value: -30 EUR/MWh}", "{rule: macrozonal_fee, value: 1.00 EUR}")
    result = vigente.run(data, rules="team", with_=acts, keep="imbalance_price", published_on=BEFORE)
    assert total(result) == CAPPED + 96


def test_the_date_applies_to_both_sides(data):
    result = diff(data, rules="team", without="cap", published_on=BEFORE)
    assert (result.base_total, result.total) == (CAPPED, PUBLISHED)


def test_a_value_that_cannot_be_worked_out_anew_is_refused(data):
    (data / "balancing.csv").unlink()
    (data / "system_imbalances.csv").unlink()
    with pytest.raises(vigente.VigenteError, match=f"came from the law as known on {BEFORE}"):
        vigente.run(data, rules="team", published_on=BEFORE)


@pytest.mark.parametrize(
    "command",
    [
        ["inspect"],
        ["audit"],
        ["diff", "--without", "522/2014"],
        ["report", "--out", "report.html"],
        ["explain", "--unit", "UC", "--at", "2025-02-03T10:00"],
    ],
    ids=lambda command: command[0],
)
@pytest.mark.thorough(keep=2)
def test_every_command_warns_and_takes_the_date(data, cli, command):
    undated = cli(command[0], data, *command[1:], "--rules", "team")
    assert "published-undated" in undated.out + undated.err
    dated = cli(
        command[0],
        data,
        *(part.replace("report.", "dated.") for part in command[1:]),
        "--rules",
        "team",
        "--published-on",
        BEFORE,
    )
    assert dated.status in (0, 1)
    assert "published-undated" not in dated.out + dated.err


def test_reconcile_says_that_the_rules_are_not_those_of_publication(data, said):
    result = vigente.reconcile(data, rules="team", published_on=BEFORE)
    assert f"as known on {BEFORE}" in said(result, "other-rules")[0].message


def test_the_law_of_publication_reaches_a_clusters_workers(data):
    timeline = Session(None, {"rules": "team", "published_on": BEFORE}).timeline
    day = timeline.published_on
    assert not timeline.trusts("imbalance_price", day)
    assert not pickle.loads(pickle.dumps(timeline)).trusts("imbalance_price", day)


@pytest.mark.thorough
def test_a_cap_on_the_real_day(reference, team):
    names = "real-day", "terna/Prezzi_Giornalieri_Quarto_Orario_20250805.xlsx", "gme/Anno 2025_12.xlsx"
    files = [Path(reference, "data", name) for name in names]
    vigente.run(files, out="billed")
    team("cap", CAP.replace("70", "100"), adopted="2026-01-10")
    assert diff(base="billed", rules="team").change == Decimal("-839.49")
    assert diff(files, base="billed", rules="team").change == Decimal("-839.49")


@pytest.mark.thorough
def test_a_date_after_an_act_that_the_run_lacked_is_never_silent(data, causes, said):
    kept, dated = (diff(given, base="billed", rules="team", published_on=AFTER) for given in (None, data))
    assert (kept.total, dated.total) == (CAPPED, PUBLISHED)
    assert "has no effect on imbalance_price" in said(kept, "published-date-conflict")[0].message
    assert "rules that billed lacked" in said(dated, "published-date-conflict")[0].message
    for given in (None, data):
        result = diff(given, base="billed", rules="team", published_on=BEFORE)
        assert (result.total, said(result, "published-date-conflict")) == (CAPPED, [])


@pytest.mark.thorough
def test_the_same_data_are_never_a_cause(data):
    vigente.run(data, rules="team", out="again")
    for result in diff(data, base="billed", published_on=AFTER), diff("again", base="billed"):
        assert [cause.name for cause in result.causes] == [
            "published → recomputed",
            "imbalance_price",
            "recomputed → published",
        ]


def test_no_stored_run_is_blamed_when_there_is_none(data):
    (data / "balancing.csv").unlink()
    with pytest.raises(vigente.VigenteError, match="imbalance_price came from the actual law"):
        diff(data, rules="team", without="cap")
