"""Law, Edit, Settle and Compare as they are used. Three trucks each drive 10 km in each of 24 hours."""

import threading
from decimal import Decimal

import pytest

pytest.importorskip("nicegui")

from nicegui import ui

import vigente
from support.tolls import RULEBOOK, Tolls
from vigente.commands.test.runner import CaseRunner
from vigente.runtime.progress import no_progress
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.kept_runs import keep_run
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.trial import Trial
from workbench.simulating import jargon, page_texts, simulate

DAY = "2024-01-31"
RATES = """act: rates
title: The rates
adopted: 2023-02-01
provisions:
  - {rule: km_rate, title: The price of a km for an HGV, unit: EUR/km, value: 1 EUR/km}
  - {rule: night_rate, title: The price at night, unit: EUR/km, value: 0 EUR/km, subject_to: bridge_open}
  - {rule: road_toll, title: What a trip costs, per: [truck, period], unit: EUR, evidence: assumed,
     value: distance * km_rate}
  - {rule: hgv, title: The fleet of an HGV, per: [truck], value: fleet}
"""
DRAFT = """act: dearer
adopted: 2023-06-01
from: 2024-01-01
provisions:
  - {rule: km_rate, value: 2 EUR/km}
  - {rule: fleet_permit, title: The permit, per: [fleet, month], unit: EUR, billed: true, value: 5 EUR}
"""
CASE = f"cases:\n- {{case: Four km, on: {DAY}, given: {{distance: 4 km}}, expect: {{road_toll: 4 EUR}}}}\n"


@pytest.fixture
def tolls(tmp_path):
    tolls, rules = Tolls(tmp_path), tmp_path / "rules"
    book = RULEBOOK.replace("toll]", "road_toll]").replace("[fleet, road_toll]", "[fleet, hgv, road_toll]")
    (rules / "rulebook.yaml").write_text(
        book + "payments: {counterparty: the road, member: the fleet, positive: paid}"
    )
    (rules / "acts" / "rates.yaml").write_text(RATES)
    (rules / "cases").mkdir()
    (rules / "cases" / "toll.yaml").write_text(CASE)
    (tmp_path / "draft.yaml").write_text(DRAFT)
    tolls.trips(DAY, DAY, A=10, B=10, C=10)
    return tolls


@pytest.fixture
def session(tolls):
    return WorkbenchSession([tolls.data], tolls.folder, rules=tolls.folder / "rules")


def type_draft(tab, text):
    tab.set(*tab.all(ui.codemirror), text)


def values(tab):
    """The figures at the top of the two explanations."""
    sides = (side for side in tab.all() if "side" in side.classes)
    texts = [[each.text for each in side.descendants() if "value" in each.classes] for side in sides]
    return [Decimal(found[0].removesuffix(" EUR")) for found in texts]


def test_no_page_shows_a_flag_or_a_bare_name(session):
    async def journey(tab):
        await tab.open("law", on=DAY, rule="night_rate")
        await tab.see("bridge open")
        await tab.open("settle")
        await tab.pick("summary", "road_toll_eur")
        await tab.pick("largest", "amount")
        await tab.see("The price of a km for an HGV", "step")
        await tab.press("Make it a worked case…")
        await tab.see("Expected")

        await tab.open("edit", file="draft.yaml")
        await tab.see("1 failed")
        await tab.press("Review and adopt…")
        await tab.see("Fleet permit", "review")
        await tab.press("Close")
        type_draft(tab, DRAFT.rpartition("  - ")[0].replace("2 EUR", "1 EUR"))
        await tab.see("only road toll in lines was compared")
        await tab.press("Another scenario…")
        await tab.press("Set a rule's value")
        await tab.see("rates: The rates")

        session.keep(["road_toll"])
        await tab.open("compare", scenario=session.define(set=["km_rate=3 EUR/km"], assume=["bridge_open"]))
        await tab.see("it undoes km rate")
        session.release("road_toll")
        await tab.open("compare", scenario=session.define(with_=["draft.yaml"]))
        await tab.pick("lines", "change_eur")
        await tab.see("The sides part here")
        await tab.press("Close")
        await tab.pick("causes", "title")
        await tab.see("The largest lines")
        await tab.open("compare", view="sweep", rule="night_rate", listed="1 EUR/km, 2 EUR/km")
        await tab.see("reads night rate")
        await tab.open("compare", view="sweep", rule="km_rate", listed="0 EUR/km, 2 EUR/km")
        await tab.see("Changing only km rate")

    seen = simulate(session, journey)
    assert jargon(seen) == []


def test_the_pages_that_are_sent_on_show_no_flag_or_bare_name(tolls, tmp_path):
    sweep = vigente.sweep(tolls.data, vary="km_rate=1 EUR/km,3 EUR/km", by="region", **tolls.options)
    (ours := tmp_path / "ours" / "acts").mkdir(parents=True)
    (ours.parent / "rulebook.yaml").write_text("format: 1\nextends: ../rules\n")
    (ours / "dearer.yaml").write_text(DRAFT)
    for page in (sweep.html(), vigente.review(tmp_path / "rules", ours.parent, tolls.data).html()):
        texts = page_texts(page)
        assert any("km rate" in text or "road toll" in text for text in texts)
        assert jargon(texts) == []


def test_a_kept_run_is_a_base_and_is_explained_from_its_own_data(session, tolls):
    """A now drives 15 km an hour, at 2 EUR: (15 + 10 + 10) x 24 x 2 + 2 permits of 5, less 720."""
    keep_run(session, session.choice(), "billed", no_progress)
    tolls.trips(DAY, DAY, A=15, B=10, C=10)
    scenario = session.define(with_=["draft.yaml"])

    async def journey(tab):
        await tab.open("compare", base="vigente-runs/billed", scenario=scenario)
        await tab.see("+970.00 EUR")
        await tab.see("Changed data", "causes")
        await tab.pick("lines", "change_eur")
        await tab.see("Base: the kept run billed")
        assert values(tab) == [10, 30]
        await tab.press("Close")

        for cause, wanted in enumerate([[10, 15], [15, 30], [0, 5]]):
            await tab.pick("causes", "title", cause)
            await tab.pick("largest", "amount")
            await tab.see("After this cause")
            assert values(tab) == wanted
            await tab.press("Close")
            await tab.press("Close")

        await tab.open("compare", base="vigente-runs/billed", view="sweep", rule="km_rate", listed="2 EUR/km")
        await tab.see("+960", "values")

    simulate(session, journey)


def test_a_line_on_compare_becomes_a_worked_case(session, tolls):
    async def journey(tab):
        await tab.open("compare", scenario=session.define(set=["km_rate=3 EUR/km"]))
        await tab.pick("lines", "change_eur")
        await tab.see("Make it a worked case…")
        tab.trigger(tab.all(ui.button, "side")[0], "click")
        await tab.fill("What the case shows", "Ten km")
        tab.set(tab.all(ui.checkbox)[0], True)
        await tab.press("Save the case")
        await tab.see("It passes.")

    simulate(session, journey)
    assert "road_toll: 10 EUR" in (tolls.folder / "rules" / "cases" / "ten-km.yaml").read_text()


def test_the_curve_puts_uneven_values_to_scale(session):
    async def journey(tab):
        await tab.open("compare", view="sweep", rule="km_rate", listed="10 EUR/km, 0.5 EUR/km, 2 EUR/km")
        await tab.see("Each value")
        chart = tab.all(ui.echart)[0].options
        (curve,) = chart["series"]
        assert chart["xAxis"]["type"] == "value"
        assert [(x, float(y)) for x, y in curve["data"]] == [(0.5, -360), (2, 720), (10, 6480)]
        assert curve["markArea"]["data"] == [[{"xAxis": 0.5}, {"xAxis": 2}]]

    simulate(session, journey)


def test_a_scenario_leaves_out_an_act_by_its_title_and_is_removed_by_its_button(session):
    async def journey(tab):
        await tab.open("settle")
        await tab.press("Another scenario…")
        assert (await tab.field("Leave out acts")).options["rates"] == "rates: The rates"
        await tab.fill("Add drafts", ["draft.yaml"])
        await tab.press("Use it")
        await tab.see("1,450", "summary")
        await tab.press("Another scenario…")
        await tab.press("Remove")
        await tab.see("720", "summary")

    simulate(session, journey)
    assert list(session.scenarios()) == ["the actual law"]


def test_a_draft_is_reverted_closed_and_told_from_another_tabs_version(session, tolls):
    drafts = Drafts(session)

    async def journey(tab):
        await tab.open("edit", file="draft.yaml")
        type_draft(tab, "typed")
        await tab.press("Revert")
        await tab.see("Saved as draft.yaml")
        assert [box.value for box in tab.all(ui.codemirror)] == [DRAFT]

        drafts.update(*drafts.all(), text="theirs")
        type_draft(tab, "ours")
        assert tab.words("drafts") == ["draft.yaml", "draft.yaml (2)"]
        await tab.press("Close")
        await tab.press("Keep it open")
        assert [draft.text for draft in drafts.all()] == ["theirs", "ours"]
        await tab.press("Close")
        await tab.press("Discard the text")
        assert [box.value for box in tab.all(ui.codemirror)] == ["theirs"]

    simulate(session, journey)
    assert ([d.text for d in drafts.all()], (tolls.folder / "draft.yaml").read_text()) == (["theirs"], DRAFT)


@pytest.mark.parametrize("button", ["Cancel", "Close"])
def test_a_review_stops_when_it_is_cancelled_or_closed(session, monkeypatch, button):
    (session.rules / "cases" / "more.yaml").write_text(CASE.replace("Four km", "Again"))
    started, go_on, stopped, cases = threading.Event(), threading.Event(), threading.Event(), set()
    run_case, review = CaseRunner.run, Trial.review

    def held(runner, run):
        cases.add(run.case.title)
        started.set()
        go_on.wait(30)
        return run_case(runner, run)

    def watched(*arguments, **options):
        try:
            return review(*arguments, **options)
        finally:
            stopped.set()

    async def journey(tab):
        await tab.open("edit", file="draft.yaml")
        await tab.see("2 failed")
        monkeypatch.setattr(CaseRunner, "run", held)
        monkeypatch.setattr(Trial, "review", watched)
        await tab.press("Review and adopt…")
        await tab.until(started.is_set)
        await tab.press(button)
        go_on.set()
        await tab.until(stopped.is_set)

    simulate(session, journey)
    assert len(cases) == 1


def test_an_act_just_adopted_is_not_said_to_have_no_effect(session):
    async def journey(tab):
        await tab.open("edit", file="draft.yaml")
        await tab.press("Review and adopt…")
        await tab.press("Adopt it into rules")
        await tab.see("There are no edits yet", within="effect")
        await tab.see("No fault on any day")

    assert [text for text in simulate(session, journey) if "no line moved" in text.lower()] == []


def test_an_act_is_adopted_without_data_approved_and_withdrawn(session, tolls):
    session.define("with a bridge", with_=["draft.yaml"], assume=["bridge_open"])
    session.scenario = session.define(with_=["draft.yaml"])
    tolls.table("trips", "truck,start,minutes,distance_km", "A,never,60,1")

    async def journey(tab):
        await tab.open("edit", file="draft.yaml")
        await tab.press("Review and adopt…")
        await tab.press("Review it without the data")
        await tab.see("No data were given")
        await tab.see("That takes it out of “with a bridge” and “the law, with draft.yaml”")
        await tab.press("Adopt it into rules")
        await tab.see("Saved as rules/acts/draft.yaml")
        picker, left = (
            await tab.field("The draft on top of"),
            ["the actual law", "the law, assuming bridge open"],
        )
        await tab.until(lambda: (picker.value, list(picker.options)) == (left[0], left))

        await tab.press("Approvals…")
        await tab.see("dearer has not been approved")
        await tab.fill("Approved by", "Compliance")
        await tab.press("Approve the whole rulebook")
        await tab.see("Compliance approved the rulebook")
        await tab.press("Close")
        await tab.press("Withdraw…")
        await tab.press("Withdraw it")
        await tab.see("Saved as drafts/draft.yaml")
        await tab.press("Approvals…")
        await tab.see("changed since")

    simulate(session, journey)
    with pytest.raises(vigente.VigenteError, match="approv"):
        vigente.run(tolls.data, rules=session.rules, require_approved=True)


def test_a_pinned_rulebook_keeps_its_figures_until_it_is_upgraded(session, tmp_path):
    (tmp_path / "ours").mkdir()
    (tmp_path / "ours" / "rulebook.yaml").write_text("format: 1\nextends: ../rules\n")
    session.choose_rules(tmp_path / "ours")

    def bill():
        return vigente.run(session.sources, rules=session.rules).table("statement")["road_toll_eur"].sum()

    async def journey(tab):
        await tab.open("edit")
        await tab.press("Approvals…")
        await tab.press("Pin it")
        await tab.see("Pinned on")
        (tmp_path / "rules" / "acts" / "rates.yaml").write_text(RATES.replace("1 EUR/km", "3 EUR/km"))
        await tab.press("Review an upgrade")
        await tab.see("1,440 EUR in favour of the road")
        assert bill() == 720
        await tab.press("Upgrade")
        await tab.see("Pinned on")

    simulate(session, journey)
    assert bill() == 2160
