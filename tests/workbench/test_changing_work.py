"""The rules and the files change under a running workbench. Three trucks drive 10 km in each of 24 hours."""

import pytest

pytest.importorskip("nicegui")

import vigente
from support.tolls import BASE, Tolls
from vigente.runtime.progress import no_progress
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.kept_runs import keep_run
from vigente.workbench.state.own_mappings import read_as
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.sweeping import SweepQuestion
from vigente.workbench.state.team_rulebook import TeamRulebook
from workbench.simulating import simulate

DAY = "2024-01-31"
HEADER = "truck,start,minutes,distance_km\n"
LEVY = """
provisions:
  - {rule: levy, title: The levy, per: [truck, period], unit: EUR, billed: true, value: toll * 10%}
"""


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips(DAY, DAY, A=10, B=10, C=10)
    return tolls


@pytest.fixture
def session(tolls):
    """The data are loaded already, under the rulebook as it first was."""
    session = WorkbenchSession([tolls.data], tolls.folder, rules=tolls.folder / "rules")
    settle(session)
    return session


def settle(session, name=None):
    return session.settle(session.choice(name))


def explain(view, header):
    row = next(view.result.frames("lines")).row(0, named=True)
    return view.explain("lines", row, header, no_progress)[0].root


def correction(session, name, rows=""):
    (path := session.workspace.folder / name).write_text(HEADER + rows)
    read_as(session, path, "trips", "correction")
    return path


def listed(session):
    return [path.name for path in session.files.roles()]


def test_a_fee_that_is_newer_than_the_loaded_data_is_explained(session, tolls):
    tolls.draft(LEVY)
    root = explain(settle(session, session.define(with_=["draft.yaml"])), "levy_eur")
    assert (root.title, root.value) == ("The levy", "1.0 EUR")


def test_an_explanation_has_the_title_that_the_rule_has_now(session, tolls):
    (tolls.folder / "rules/acts/base.yaml").write_text(BASE.replace("title: Toll", "title: Road charge"))
    assert explain(settle(session), "toll_eur").title == "Road charge"


def test_a_share_over_a_new_level_is_refused_for_a_truck_that_moves(session, tolls):
    """As on the command line: A's part of the north's amount would be booked to the south."""
    tolls.trucks(
        "A,RED,north,false,,2024-01-15",
        "A,RED,south,false,2024-01-16,",
        "B,RED,south,false,,",
        "C,BLUE,north,false,,",
    )
    tolls.trips("2024-01-01", DAY, A=1, B=1, C=1)
    settle(session)
    tolls.draft("""
        levels:
          region: {from: trucks, keys: [region]}
        provisions:
          - {rule: upkeep, title: Upkeep, per: [region, month], unit: EUR, value: 100 EUR}
          - {rule: driven, title: Driven, per: [truck, month], unit: km, value: sum(distance for period)}
          - {rule: part, title: Part, per: [truck, month], unit: EUR, billed: true,
             value: "share(upkeep, driven, 0.01 EUR)"}
        """)
    for run in (tolls.run, lambda: settle(session, session.define(with_=["draft.yaml"]))):
        with pytest.raises(vigente.VigenteError, match="A changes its region on 2024-01-16"):
            run()


def test_a_draft_that_adds_a_level_is_the_only_cause(session, tolls):
    tolls.draft("levels: {region: {from: trucks, keys: [region]}}" + LEVY)
    for by_acts in (False, True):
        view = session.compare(
            session.choice(), session.choice(session.define(with_=["draft.yaml"])), by_acts=by_acts
        )
        assert [frame["change_eur"].to_list() for frame in view.comparison.frames("causes")] == [[72]]


def test_a_failed_run_with_no_positions_says_that_they_are_missing(demo_data, tmp_path):
    files = [path for path in demo_data.iterdir() if path.stem not in ("positions", "balancing")]
    session = WorkbenchSession(files, tmp_path)
    with pytest.raises(vigente.VigenteError) as refusal:
        settle(session)
    first, *others = refusal.value.diagnostics
    assert first.message.startswith("there is no statement: it needs positions")
    assert any("balancing" in each.message for each in others)


def test_a_kept_run_and_its_causes_are_explained_in_plain_words(session, tolls):
    rate = "  - {rule: rate, title: Rate, unit: EUR/km, value: 1 EUR/km}\n"
    (tolls.folder / "rules/acts/base.yaml").write_text(BASE.replace("1 EUR/km", "rate") + rate)
    keep_run(session, session.choice(), "billed", no_progress)
    tolls.draft("""
        provisions:
          - {rule: toll, value: distance * rate + 1 EUR}
          - {rule: rate, value: 2 EUR/km}
        """)
    scenario = session.define(with_=["draft.yaml"])

    async def journey(tab):
        await tab.open("compare", base="vigente-runs/billed", scenario=scenario)
        await tab.pick("lines", "change_eur")
        await tab.see("Base: the kept run billed")
        assert any(text.startswith("vigente-runs/billed/inputs/data-1/trips.csv") for text in tab.words())
        await tab.press("Close")
        await tab.pick("causes", "title")
        await tab.pick("largest", "amount")
        await tab.see("a later cause brings it in")

    seen = simulate(session, journey)
    assert [text for text in seen if str(tolls.folder) in text or "keeping it" in text] == []


def test_a_files_own_mapping_goes_and_comes_back_with_it(session):
    late = correction(session, "late [1].csv", f"A,{DAY}T00:00,60,15\n")
    session.files.remove(late)
    assert listed(session) == ["data"]
    assert settle(session).result.diagnostics == ()
    session.files.restore(late)
    assert next(settle(session).result.frames("statement"))["toll_eur"].sum() == 725


def test_a_replaced_file_takes_its_own_mapping_with_it(session):
    """A's first hour is corrected from 10 km to 15: the bill is 720 + 5."""
    late = correction(session, "late.csv", f"A,{DAY}T00:00,60,15\n")
    (new := late.with_name("trips_late.csv")).write_text(late.read_text())
    session.files.replace(late, new)
    assert listed(session) == ["data", "trips_late.csv"]
    assert settle(session).result.diagnostics == ()
    session.files.remove(new)
    session.files.restore(late)
    assert next(settle(session).result.frames("statement"))["toll_eur"].sum() == 725


def test_a_replacement_of_the_same_name_keeps_the_mapping(session, tmp_path_factory):
    """A's first hour is corrected from 10 km to 17: the bill is 720 + 7."""
    late = correction(session, "late.csv", f"A,{DAY}T00:00,60,15\n")
    (new := tmp_path_factory.mktemp("newer") / "late.csv").write_text(f"{HEADER}A,{DAY}T00:00,60,17\n")
    session.files.replace(late, new)
    assert next(settle(session).result.frames("statement"))["toll_eur"].sum() == 727


def test_a_correction_that_is_put_back_still_yields_to_a_later_one(session):
    """A's first hour is corrected to 15 km, and then to 17: the bill is 720 + 7."""
    first = correction(session, "first.csv", f"A,{DAY}T00:00,60,15\n")
    correction(session, "second.csv", f"A,{DAY}T00:00,60,17\n")
    session.files.remove(first)
    session.files.restore(first)
    assert next(settle(session).result.frames("statement"))["toll_eur"].sum() == 727


def test_a_mapping_for_other_files_too_stays(session):
    late = correction(session, "late.csv", f"A,{DAY}T00:00,60,15\n")
    (mapping,) = session.files.with_role("mapping")
    mapping.write_text(mapping.read_text().replace("late.csv", "late*.csv"))
    session.files.remove(late)
    assert listed(session) == ["data", mapping.name]


def test_a_correction_with_no_rows_is_warned_of(session):
    correction(session, "late.csv")
    for diagnostics in (settle(session).result.diagnostics, session.inspect(session.choice()).notices):
        (warning,) = diagnostics
        assert (warning.severity, warning.code) == ("warning", "corrects-nothing")
        assert warning.message.endswith("late.csv has no rows, so it corrects nothing")


@pytest.mark.parametrize("draft_is_gone", [False, True])
def test_an_adoption_that_was_cut_short_is_finished(session, tolls, draft_is_gone):
    tolls.draft(LEVY)
    session.scenario = session.define(with_=["draft.yaml"])
    draft = Drafts(session).open("draft.yaml")
    (tolls.folder / "rules/acts/draft.yaml").write_text(draft.text)
    if draft_is_gone:
        (tolls.folder / "draft.yaml").unlink()

    async def journey(tab):
        if not draft_is_gone:
            await tab.open("settle")
            await tab.see("Finish adopting it")
        await tab.open("edit")
        await tab.press("Finish adopting it")
        await tab.see("Saved as rules/acts/draft.yaml")
        await tab.open("settle")
        await tab.see("792.0", "summary")

    simulate(session, journey)
    assert not (tolls.folder / "draft.yaml").exists()


def test_a_withdrawal_that_was_cut_short_is_repeated(session, tolls):
    tolls.draft(LEVY)
    (tolls.folder / "drafts").mkdir()
    for name in ("rules/acts/levy.yaml", "drafts/levy.yaml"):
        (tolls.folder / name).write_text((tolls.folder / "draft.yaml").read_text())
    assert (
        TeamRulebook(session).withdraw(Drafts(session).open("rules/acts/levy.yaml")).name
        == "drafts/levy.yaml"
    )
    assert not (tolls.folder / "rules/acts/levy.yaml").exists()


def test_a_list_of_values_may_have_semicolons_but_no_decimal_comma():
    assert SweepQuestion("rate", listed="5%; 7.5%").values() == "5%, 7.5%"
    assert SweepQuestion("count", listed="1,2,3").values() == "1,2,3"
    for listed in ("5%, 7,5%", "1,5 EUR/km", "1,5; 2"):
        with pytest.raises(vigente.VigenteError, match="decimal"):
            SweepQuestion("rate", listed=listed).values()
