"""Wherever a provision's dates are told, they are those on which it really applied."""

from datetime import date

import pytest
import yaml

import vigente
from support.small_day import save, tables
from vigente.commands.rules.api import history
from vigente.pipeline import Session
from vigente.workbench.state.amending import copy_provision
from vigente.workbench.state.law_view import build_law_view

NARROW, WIDE = "444/2016, 111/06 art. 40.3ter", "800/2016, 111/06 art. 72.7(i)"
DISPLACED = "it is wholly displaced, as 800/2016, 111/06 art. 72.6 ranks above it"


@pytest.fixture
def band(tmp_path):
    def explain(day, **options):
        data = save(tmp_path / day, tables(day))
        return vigente.explain(data, unit="UC", at=day, rule="standard_band", **options).root.basis

    return explain


@pytest.fixture
def act(tmp_path):
    def write(number, adopted, body):
        path = tmp_path / f"{number}.yaml"
        path.write_text(f"act: {number}\nadopted: {adopted}\n{body}\n")
        return path

    return write


def reasons(basis):
    return {rival.citation: rival.reason for rival in basis.rivals}


@pytest.mark.parametrize(("day", "options"), [("2016-10-03", {}), ("2015-03-02", {"rules_of": "2016-08-01"})])
def test_the_narrow_band_never_applies_and_the_wide_one_begins_in_september(band, day, options):
    assert reasons(band(day, **options)) == {
        NARROW: f"it never applies: {DISPLACED}",
        "800/2016, 111/06 art. 72.6": "it begins on 2017-01-01",
        WIDE: "it begins on 2017-09-01; until then it waits for sign_estimate_approved",
    }


def test_a_displaced_provision_is_called_so_on_its_own_days_too(band):
    found = [rival.reason for rival in band("2017-02-01").rivals if rival.citation == NARROW]
    assert found == ["adopted earlier; wholly displaced, so it never applies", "adopted earlier"]


def test_the_dates_follow_the_scenario(band):
    known = reasons(band("2016-10-03", known_on="2016-11-30"))
    assert (known[NARROW], known[WIDE]) == ("it begins on 2017-01-01", "its act was adopted after 2016-11-30")
    assert reasons(band("2016-10-03", assume=["sign_estimate_approved"]))[WIDE] == "it begins on 2017-05-01"
    waiting = reasons(band("2016-10-03", without=["419/2017"]))
    assert waiting[WIDE] == "it never applies: it waits for sign_estimate_approved"


def test_the_provision_that_decides_is_dated_from_its_event(band):
    basis = band("2017-06-01", rules_of="2017-10-01", keep=["single_price"])
    assert (basis.citation, basis.since) == (WIDE, date(2017, 9, 1))


def test_the_rules_command_tells_no_date_that_never_held(cli):
    told = cli("rules", "standard_band").out
    assert f"never applied: {DISPLACED}\n  {NARROW} (reported)\n    7.5%" in told
    on_a_day = cli("rules", "standard_band", "--on", "2018-01-01").out
    assert f"{WIDE}, from 2017-09-01" in on_a_day
    compared = cli("rules", "standard_band", "--on", "2017-08-31", "--vs", "2017-09-01").out
    assert "from 2017-09-01" in compared
    assert "2017-05-01" not in told + on_a_day + compared


def test_a_draft_is_told_the_effective_dates_of_what_it_displaces(act, cli):
    draft = act("draft", "2026-01-01", "provisions: [{rule: standard_band, from: 2016-08-01, value: 10%}]")
    said = cli("check", "--with", draft).err
    assert f"{WIDE}, from 2017-09-01: 30%" in said
    assert "7.5%" not in said


def test_an_amendment_in_the_workbench_starts_on_the_effective_day():
    timeline, day = Session(None, {}).timeline, date(2018, 1, 1)
    provision = build_law_view(timeline, day).rules["standard_band"].provisions[0]
    assert yaml.safe_load(copy_provision(timeline, provision, day))[0]["from"] == date(2017, 9, 1)


def test_a_later_provision_with_the_same_condition_displaces_too(act):
    provision = "{rule: standard_band, from: 2017-08-01, when: kind = consumption, value: 20%}"
    draft = act("draft", "2026-01-01", f"provisions: [{provision}]")
    [wide] = [c for c in history("standard_band", with_=draft) if str(c.provision.citation) == WIDE]
    assert (wide.spans, wide.never) == ((), "it is wholly displaced, as draft ranks above it")


def test_a_provision_repealed_before_its_event_is_not_said_to_wait(act):
    draft = act("draft", "2026-01-01", "repeals: [{act: 800/2016, from: 2017-07-01}]")
    [wide] = [c for c in history("standard_band", with_=draft) if str(c.provision.citation) == WIDE]
    assert wide.never == "draft repeals it"


def test_a_provision_ends_on_the_last_day_that_it_decided(band, act):
    acts = [
        act(name, adopted, f"provisions: [{{rule: standard_band, {days}, value: 5%}}]")
        for name, adopted, days in (
            ("one", "2026-01-01", "from: 2016-08-01, until: 2016-09-20"),
            ("two", "2026-01-02", "from: 2016-09-01, until: 2016-09-30"),
        )
    ]
    found = reasons(band("2016-10-03", with_=acts))
    assert (found["one"], found["two"]) == ("it ended on 2016-08-31", "it ended on 2016-09-30")
