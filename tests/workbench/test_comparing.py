"""What Settle and Compare show, on a road toll that can be worked out by hand, and on the two auctions."""

import csv
from decimal import Decimal

import polars as pl
import pytest

import vigente
from support.tolls import LISBON, RULEBOOK, Tolls
from vigente.commands.diff.result import Diff
from vigente.diagnostics import VigenteError
from vigente.export.headings import Headings
from vigente.runtime.progress import no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.workbench.state.figures import Figure, figure_choices
from vigente.workbench.state.kept_runs import keep_run, kept_runs
from vigente.workbench.state.paging import RowQuery, build_paged_table
from vigente.workbench.state.session import ACTUAL_LAW, ScenarioChoice, WorkbenchSession
from vigente.workbench.state.side_by_side import report_of, side_by_side, splits
from vigente.workbench.state.sweeping import SweepQuestion, group_columns, sweep

ACTUAL = ScenarioChoice(ACTUAL_LAW)
PAYMENTS = "payments: {counterparty: the road, member: the fleet, positive: paid}\n"
FEES = """
provisions:
  - {rule: rate, title: The rate for a km, unit: EUR/km, value: 2 EUR/km}
  - {rule: toll, value: distance * rate}
  - {rule: permit, title: The permit, per: [fleet, month], unit: EUR, billed: true, value: 5 EUR}
"""


@pytest.fixture
def tolls(tmp_path):
    """In each of a day's 24 hours, RED's trucks drive 1 and 2 km, and BLUE's drives 10."""
    tolls = Tolls(tmp_path)
    (tmp_path / "rules" / "rulebook.yaml").write_text(RULEBOOK + PAYMENTS)
    tolls.trips("2024-01-31", "2024-01-31", A=1, B=2, C=10)
    tolls.draft(FEES)
    return tolls


@pytest.fixture
def session(tolls):
    return WorkbenchSession([tolls.data], tolls.folder, rules=tolls.folder / "rules")


@pytest.fixture
def drafted(session):
    return ScenarioChoice(session.define("fees", with_=["draft.yaml"]))


def all_rows(table, query=None):
    return table.page(query or RowQuery(), 0, 1000).rows


def marked(side):
    return [
        (step.label, step.value, marks[step.number])
        for answer, marks in zip(side.answers, side.marks, strict=True)
        for step in answer.root.walk()
        if step.kind != "repeat" and step.number in marks
    ]


def test_the_statement_says_who_pays_and_any_of_its_figures_is_explained(session, drafted):
    view = session.settle(drafted)
    table, total = view.summary("statement")
    blue, red = all_rows(table)
    assert blue["who_pays"].startswith("BLUE pays the road 485")
    assert red["who_pays"].startswith("RED pays the road 149")
    assert total["total_eur"] == 634 and total["who_pays"].endswith("in favour of the road.")
    assert view.explain_sum("statement", total, "total_eur", no_progress).amount == 634
    breakdown = view.explain_sum("statement", red, "total_eur", no_progress)
    assert breakdown.split("fee") == {"toll": 144, "permit": 5}
    [answer] = view.explain_line(breakdown.largest[0], no_progress)
    assert (answer.root.label, answer.root.exact) == ("permit", 5)


def test_a_cost_is_red_and_a_figure_that_nobody_pays_has_no_colour(session):
    pytest.importorskip("nicegui")
    from vigente.workbench.pages.grid import tone

    by_day, by_truck = session.settle(ACTUAL).trends("lines")
    assert (by_truck.title, by_truck.series) == (
        "Toll (EUR) by truck",
        {"toll_eur": {"A": 24, "B": 48, "C": 240}},
    )
    assert [tone(by_day.payments, Decimal(amount)) for amount in (1, 0, -1)] == ["cost", "", "gain"]
    assert tone(None, Decimal(-1)) == ""


def test_without_the_facts_the_run_says_why_it_has_no_statement(demo_data, tmp_path):
    files = [file for file in demo_data.iterdir() if file.name != "positions.csv"]
    view = WorkbenchSession(files, tmp_path, from_="2025-03-27", to="2025-03-27").settle(ACTUAL)
    assert view.why_no_statement().startswith("It needs positions (")
    labels = list(map(view.headings.label, ("brp", "zonal_price_eur_mwh", "in_band_mwh")))
    assert labels == ["BRP", "Zonal price (EUR/MWh)", "In band (MWh)"]
    assert view.headings.title("zonal_price_eur_mwh") == "The zone's day-ahead price"
    assert Headings(view.rulebook).label("day") == "Day"


@pytest.mark.parametrize(
    ("words", "found"),
    [("06:45", "A"), ("05/08/2025", "AB"), ("680.67", "AB"), ("-1,680.67", "B"), ("05/08/2025 07:00", "B")],
)
def test_lines_are_found_as_they_are_shown(words, found):
    starts = pl.Series(["2025-08-05 06:45", "2025-08-05 07:00", "2025-05-08 07:00"]).str.to_datetime()
    fees = [Decimal("680.67"), Decimal("-1680.67"), None]
    lines = {"truck": list("ABC"), "start": starts.dt.replace_time_zone(LISBON.key), "fee": fees}
    rows = all_rows(build_paged_table([pl.DataFrame(lines)]), RowQuery(search=words))
    assert "".join(row["truck"] for row in rows) == found


def test_a_column_is_empty_only_if_it_is_in_every_batch():
    schema = dict.fromkeys("abc", pl.Int64)
    batches = [[], [(None, 1, None)], [(1, None, None)]]
    assert build_paged_table(pl.DataFrame(rows, schema, orient="row") for rows in batches).empty_columns == [
        "c"
    ]


def test_scenarios_stand_side_by_side_with_their_billed_fees(session, drafted, tmp_path):
    dearer = ScenarioChoice(session.define("dearer", with_=["draft.yaml"], set=["rate=3 EUR/km"]))
    views = [session.compare(ACTUAL, choice) for choice in (drafted, dearer)]
    offered = {label: name for name, label in splits(views).items()}
    assert list(offered) == ["By fleet and month", "By fee", "By fleet", "By month", "By truck"]
    by_fee, by_fleet = (side_by_side(views, offered[label]) for label in ("By fee", "By fleet"))
    assert by_fee.frame.rows() == [("Toll", 312, 624, 312, 936, 624), ("Permit", 0, 10, 10, 10, 10)]
    assert by_fleet.frame.rows() == [("BLUE", 240, 485, 245, 725, 485), ("RED", 72, 149, 77, 221, 149)]
    assert [by_fleet.total[name] for name in by_fleet.frame.columns[1:]] == [312, 634, 322, 946, 634]

    with pytest.raises(VigenteError) as refusal:
        session.compare(ACTUAL, drafted, figure=Figure("lines", "nothing"))
    Diff(report_of(views, {"A/b": refusal.value.diagnostics}), ScratchFiles()).write(tmp_path / "sent")
    with (tmp_path / "sent" / "scenarios.csv").open(encoding="utf-8-sig") as file:
        sent = [
            (row["title"], row["change_eur"][:3], bool(row["not_computed"])) for row in csv.DictReader(file)
        ]
    assert sent == [("fees", "322", False), ("dearer", "634", False), ("A/b", "", True)]


def test_any_column_of_any_table_can_be_compared(session, drafted):
    choices = figure_choices(map(session.open, (ACTUAL, drafted)))
    changes = {
        label: session.compare(ACTUAL, drafted, figure=Figure.of(key)).comparison.change
        for key, label in choices.items()
    }
    assert changes == {
        "Lines: Toll (EUR)": 312,
        "Lines: Total (EUR)": 312,
        "Fleet month fees: Permit (EUR)": 10,
        "Fleet month fees: Total (EUR)": 10,
    }


@pytest.mark.parametrize(
    ("by_acts", "wanted"), [(False, {"Toll": 312, "The permit": 10}), (True, {"The act (draft)": 322})]
)
def test_each_cause_is_explained(session, drafted, by_acts, wanted):
    view = session.compare(ACTUAL, drafted, by_acts=by_acts)
    causes = view.comparison.causes
    assert {cause.title: view.explain_cause(cause, no_progress)[0].amount for cause in causes} == wanted


def test_two_explanations_part_at_the_rule_that_changed(session, drafted):
    dearer = ScenarioChoice(session.define("dearer", with_=["draft.yaml"], set=["rate=3 EUR/km"]))
    view = session.compare(drafted, dearer)
    old, new = view.explain(all_rows(view.table("changes"))[0], no_progress)
    assert marked(old) == [("rate", "2 EUR/km", "The other side has 3 EUR/km.")]
    assert marked(new) == [("rate", "3 EUR/km", "The other side has 2 EUR/km.")]

    view = session.compare(ACTUAL, drafted)
    old, new = view.explain(all_rows(view.table("changes"))[-1], no_progress)
    assert (old.answers, new.answers[0].root.exact) == ([], 5), "only the scenario has the permit"


def test_a_quarters_price_is_explained_beside_the_hours(demo_data, tmp_path):
    session = WorkbenchSession([demo_data], tmp_path, to="2025-03-27")
    view = session.compare(ACTUAL, ScenarioChoice("single-price"), figure=Figure("prices", "single_price"))
    row = all_rows(view.table("changes"), RowQuery(search="04:15"))[0]
    [quarter], [hour] = (side.answers for side in view.explain(row, no_progress))
    assert quarter.subject.endswith("15 minutes") and hour.subject.endswith("60 minutes")
    assert (quarter.root.exact, hour.root.exact) == (
        row["base_single_price_eur_mwh"],
        row["single_price_eur_mwh"],
    )


@pytest.mark.parametrize(
    ("rules", "day", "wanted"),
    [
        ("it-day-ahead", "2025-03-28", ("transit_limit", "800 MW", "The other side has 400 MW.")),
        ("italy-north-capacity", "2024-04-25", ("cap_share", "20%", "The other side has 10%.")),
    ],
)
def test_both_explanations_reach_the_changed_rule_inside_an_auction(rules, day, wanted, tmp_path):
    data = vigente.demo(tmp_path / "demo", rules=rules).data
    session = WorkbenchSession([data], tmp_path, rules=rules, from_=day, to=day)
    view = session.compare(ACTUAL, ScenarioChoice(session.define(with_=["demo/draft.yaml"])))
    _, scenario = view.explain(view.comparison.changes.largest(1).row(0, named=True), no_progress)
    assert set(marked(scenario)) == {wanted}


def test_a_sweep_finds_who_loses_and_the_break_even(session, drafted):
    question = SweepQuestion("rate", "0 EUR/km", " 1 EUR/km", "0.5 EUR/km", by="region")
    assert question.by in group_columns(session.rulebook())
    report = sweep(session, (ACTUAL, drafted), question, Figure(), no_progress)
    assert report.overall.changes == {"0 EUR/km": -302, "0.5 EUR/km": -146, "1 EUR/km": 10}
    assert [(c.before, c.after) for c in report.overall.crossings] == [("0.5 EUR/km", "1 EUR/km")]
    assert {curve.group: curve.changes["0 EUR/km"] for curve in report.groups("region")} == {
        "north": -264,
        "south": -48,
        "(fleet_month_fees)": 10,
    }


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (SweepQuestion(listed="1"), "no rule is chosen"),
        (SweepQuestion("rate", first="1 EUR/km"), "there are no values to try"),
        (SweepQuestion("rate", first="1 EUR/km", listed="2 EUR/km"), "the values are given twice"),
    ],
)
def test_an_incomplete_sweep_is_refused(question, message):
    with pytest.raises(VigenteError, match=message):
        question.values()


def test_a_kept_run_stands_alone_and_is_never_replaced(session, drafted, tolls):
    place = tolls.folder / keep_run(session, drafted, " January ", no_progress)
    tolls.trips("2024-01-31", "2024-01-31", A=0, B=0, C=0)
    for name in ("January", "", "../January", "a\\b"):
        with pytest.raises(VigenteError):
            keep_run(session, drafted, name, no_progress)
    assert kept_runs(session.workspace) == ["January"]
    assert vigente.explain(place, where={"month": "2024-01"}).amount == 634
